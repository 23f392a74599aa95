/** The inner systems of GADI. Each is made symmetric and positive definite. */

import { CholmodAnalysis } from "../../../native/cholmod.ts";
import { InputError } from "../../core/errors.ts";
import { lazy } from "../../core/lazy.ts";
import { cgCycle } from "../../krylov/cg.ts";
import type { Cycle } from "../../krylov/cycle.ts";
import { denseCholesky } from "../../linalg/dense_factors.ts";
import type { Factor } from "../../linalg/factor.ts";
import { norm, scale } from "../../linalg/long_vector.ts";
import { FP32, type Routines } from "../../linalg/routines.ts";
import { scaled, ScaledSparse, unitScaling } from "../../linalg/scaled_matrix.ts";
import { FP64_SPACE, type Product, type Space } from "../../linalg/space.ts";
import { singleSparseCholesky, sparseCholesky } from "../../linalg/sparse_factors.ts";
import { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { normInf } from "../../linalg/vector.ts";
import { normalizer } from "../../precision/power_of_two.ts";
import { CountedOperator } from "../counted_operator.ts";
import { innerSystem } from "../inner_system.ts";
import { type LinearLedger, record } from "../result.ts";

/** An emulated Cholesky factor is dense, and computed in TypeScript. */
const MOST_EMULATED_ROWS = 2000;

/** Solves with αI + S for one α. */
export interface ShiftedSolver extends Disposable {
  /** x ← (αI + S)⁻¹x, to a relative residual. Returns the steps taken, or NaN at a breakdown. */
  solveInPlace(x: Float64Array, tolerance: number): number;
}

/** One part S of the splitting. Unless it is symmetric, B = αI + S is inverted as Bᵀ(BBᵀ)⁻¹. */
export class ShiftedPart {
  readonly #transposed = lazy(() => this.S.transpose());

  constructor(
    private readonly S: SparseMatrix,
    private readonly symmetry: "symmetric" | "skew" | "general",
    private readonly precision: Routines,
    private readonly ledger: LinearLedger,
  ) {}

  /** CG, with its vectors and its products with S in the precision. */
  iterative(): (alpha: number) => ShiftedSolver {
    const { S, precision, ledger, symmetry } = this;
    const systemOf = (A: SparseMatrix) =>
      innerSystem(new CountedOperator(A, ledger), { precision }, ledger);
    const { space: own, n, unit, multiply } = systemOf(S);
    const space = precision.isNative ? own : withWideSums(own);
    const multiplyTransposed = symmetry === "general" && systemOf(this.#transposed()).multiply;
    const [b, solution, work] = [0, 1, 2].map(() => space.create(n));
    // The products are those of unit·S. With these two, the shifted matrix has a size near 1.
    let shift = 0, weight = 1;
    const shifted = (product: Product, sign = 1): Product => (x, out) => {
      product(x, out);
      if (sign * weight !== 1) space.scale(sign * weight, out);
      space.axpy(shift, x, out);
    };
    const B = shifted(multiply);
    const transposedB = multiplyTransposed ? shifted(multiplyTransposed) : shifted(multiply, -1);
    const normal: Product = (x, out) => (transposedB(x, work), B(work, out));
    const cycle: Cycle = cgCycle(space, n, symmetry === "symmetric" ? B : normal);
    const largest = normInf(S.values);

    return (alpha) => ({
      solveInPlace(x, tolerance): number {
        const size = symmetry === "symmetric" && alpha <= largest
          ? unit
          : normalizer(Math.max(alpha, largest));
        [shift, weight] = [alpha * size, largest === 0 ? 0 : size / unit];
        const length = norm(x), factor = normalizer(length / Math.sqrt(n));
        if (length === 0) return 0;
        scale(factor, x);
        if (precision.isNative) b.set(x);
        else precision.load(1, x, b);
        let steps = 0;
        const reduction = Math.max(tolerance, precision.format.unitRoundoff);
        const end = cycle.run(b, solution, {
          reduction,
          maxSteps: 20 + 2 * n,
          onStep: () => steps++,
        });
        if (symmetry !== "symmetric") transposedB(solution, work);
        x.set(symmetry === "symmetric" ? solution : work);
        scale(size / factor, x);
        return end === "reduced" || end === "out-of-steps" ? steps : NaN;
      },
      [Symbol.dispose](): void {},
    });
  }

  /** Cholesky in the precision. */
  direct(): (alpha: number) => ShiftedSolver {
    const { S, precision, ledger, symmetry } = this, { name } = precision.format, n = S.rows;
    if (!precision.isNative && n > MOST_EMULATED_ROWS) {
      throw new InputError(
        `A factor in an emulated ${name} is dense, and limited to ${MOST_EMULATED_ROWS} rows: use inner "cg"`,
      );
    }
    return (alpha) => {
      const size = normalizer(Math.max(alpha, normInf(S.values))), I = SparseMatrix.identity(n);
      const part = S.scale(size), B = part.add(I, alpha * size);
      const transposedB = symmetry === "symmetric" ? undefined : B.transpose();
      // The terms in α·S cancel for a skew S, and would only add fill.
      const definite = symmetry === "skew"
        ? part.multiply(part.transpose()).add(I, (alpha * size) ** 2)
        : transposedB
        ? B.multiply(transposedB)
        : B;
      const factor = choleskyOf(definite, precision);
      record(ledger, name, "factorizations", factor?.flops ?? 0);
      return {
        solveInPlace(x): number {
          if (!factor) return NaN;
          record(ledger, name, "solves", factor.solveFlops);
          factor.solveInPlace(x);
          if (transposedB) x.set(transposedB.multiply(x));
          scale(size, x);
          return 0;
        },
        [Symbol.dispose]: () => factor?.[Symbol.dispose](),
      };
    };
  }
}

/** Summed in 8 or 11 bits, a dot product stops growing after a few hundred terms. */
function withWideSums(space: Space): Space {
  return {
    ...FP64_SPACE,
    axpy: (alpha, x, y) => space.axpy(alpha, x, y),
    scale: (alpha, x) => space.scale(alpha, x),
  };
}

function choleskyOf(A: SparseMatrix, precision: Routines): Factor | undefined {
  if (!precision.isNative) return denseCholesky(scaled(A.toDense(), unitScaling(A)), precision);
  const source = ScaledSparse.of(A, unitScaling(A));
  if (precision !== FP32) return sparseCholesky(source);
  using analysis = new CholmodAnalysis(source.compressed, "always");
  return singleSparseCholesky(source, analysis);
}
