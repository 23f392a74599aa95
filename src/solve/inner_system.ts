/** The system that a Krylov cycle works on: A and its preconditioner, in the cycle's precision. */

import { InputError } from "../core/errors.ts";
import { type Inverse, inverseFor, type Preconditioner } from "../krylov/preconditioners.ts";
import { acrossRanks, blasSpace } from "../linalg/blas_space.ts";
import { DistributedMatrix } from "../linalg/distributed_matrix.ts";
import { Matrix } from "../linalg/matrix.ts";
import { applyMap, type LinearMap, LinearOperator } from "../linalg/operator.ts";
import { roundedProduct } from "../linalg/rounded_product.ts";
import { FP64, type Routines } from "../linalg/routines.ts";
import type { Product, Space } from "../linalg/space.ts";
import { AS_GIVEN, SparseOperator, type Working } from "../linalg/sparse_operator.ts";
import { normalizer } from "../precision/power_of_two.ts";
import type { CountedOperator } from "./counted_operator.ts";
import type { Settings } from "./options.ts";
import { type LinearLedger, record } from "./result.ts";

export interface InnerSystem {
  space: Space;
  /** The length of a vector on this rank. */
  n: number;
  /** The number of unknowns on all ranks. */
  order: number;
  /** The product with `unit`·A. */
  multiply: Product;
  precondition?: Product;
  /** The power of two that makes A fit the format. */
  unit: number;
}

export function innerSystem(
  A: CountedOperator,
  { precision = FP64, preconditioner }: Pick<Settings, "precision" | "preconditioner">,
  ledger: LinearLedger,
): InnerSystem {
  checkPrecision(A, precision);
  const { rows: n, order, profiler } = A, { storage, isNative, format } = precision;
  const unit = precision === FP64 ? 1 : normalizer(A.largestEntry);
  const working = { storage, factor: unit, profiler };
  const inverse = preconditioner === undefined
    ? undefined
    : countedInverse(A, preconditioner, precision, working, ledger);
  const product = productOf(A, precision, working, inverse?.operator);
  const space = precision === FP64
    ? A.space
    : isNative
    ? acrossRanks(blasSpace(storage, profiler), A.team)
    : precision;
  const multiply: Product = (x, out) => {
    record(ledger, format.name, "products", A.flops);
    product(x, out);
  };
  return { space, n, order, unit, multiply, precondition: inverse?.apply };
}

function checkPrecision({ source }: CountedOperator, precision: Routines): void {
  const { name } = precision.format;
  if (source instanceof LinearOperator && precision !== FP64) {
    throw new InputError(
      `A LinearOperator's own products cannot be done in ${name}: leave out "precision", or pass a matrix`,
    );
  }
  if (source instanceof DistributedMatrix && !precision.isNative) {
    throw new InputError(`A DistributedMatrix works in fp32 or fp64, not in an emulated ${name}`);
  }
}

function productOf(
  A: CountedOperator,
  precision: Routines,
  working: Working,
  shared: SparseOperator | undefined,
): Product {
  const { entries } = A;
  if (shared) return (x, out) => shared.multiply(x, out);
  if (!entries || precision === FP64) {
    return (x, out) => A.multiplyUncounted(x as Float64Array, out as Float64Array);
  }
  if (entries instanceof Matrix) return roundedProduct(entries, precision, working.factor);
  if (!precision.isNative) return roundedProduct(entries.own, precision, working.factor);
  const operator = new SparseOperator(entries, working);
  return (x, out) => operator.multiply(x, out);
}

/** Our own preconditioners work in fp32 or fp64. Under any other format, and a user's, in fp64. */
function countedInverse(
  A: CountedOperator,
  choice: Preconditioner,
  precision: Routines,
  working: Working,
  ledger: LinearLedger,
): Inverse {
  const isInPrecision = precision === FP64 || (precision.isNative && typeof choice !== "function");
  const { apply, operator }: Inverse = typeof choice === "function"
    ? {
      apply: (r, out) =>
        applyMap("The preconditioner", choice as LinearMap, r as Float64Array, out as Float64Array),
    }
    : inverseFor(A.entries, choice, isInPrecision ? working : AS_GIVEN);
  const counted: Product = (r, out) => {
    record(ledger, isInPrecision ? precision.format.name : "fp64", "solves", 0);
    apply(r, out);
  };
  if (isInPrecision) return { apply: counted, operator };

  const [wide, image] = [new Float64Array(A.rows), new Float64Array(A.rows)];
  return {
    apply(r, out): void {
      wide.set(r);
      counted(wide, image);
      precision.load(1 / working.factor, image, out);
    },
  };
}
