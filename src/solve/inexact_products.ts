/** The operators of variable-precision CG, each with the paper's model of what a product costs. */

import { InputError } from "../core/errors.ts";
import { lazy } from "../core/lazy.ts";
import { Random } from "../core/random.ts";
import type { Norms, Spectrum } from "../krylov/inexact_cg.ts";
import { routinesOf } from "../linalg/arithmetic.ts";
import { LinearOperator } from "../linalg/operator.ts";
import { roundedProduct } from "../linalg/rounded_product.ts";
import { copyScaled } from "../linalg/space.ts";
import { axpy, normInf, scale } from "../linalg/vector.ts";
import { formats } from "../precision/formats.ts";
import { normalizer } from "../precision/power_of_two.ts";
import type { WholeOperator } from "./counted_operator.ts";
import { type LinearLedger, record } from "./result.ts";

/**
 * Writes (A + E)p into `out`, for some E with ‖E‖₂ ≤ `allowedError`, which is 0 when the product
 * must be as exact as it can be. Returns a bound on the ‖E‖₂ that it achieved.
 */
export type InexactMap = (p: Float64Array, out: Float64Array, allowedError: number) => number;

/** What became of one product. */
export interface Receipt {
  /** The ω that was achieved. */
  omega: number;
  precision: string;
  /** In units of one fp64 product. */
  cost: number;
}

/** Writes a product within ω of Ap into `out`. */
export type CostedProduct = (
  p: Float64Array,
  out: Float64Array,
  omega: number,
  norms: Norms,
) => Receipt;

const EXACT: Receipt = { omega: 0, precision: "fp64", cost: 1 };

export function exactProducts(A: WholeOperator): CostedProduct {
  return (p, out) => {
    A.multiply(p, out);
    return EXACT;
  };
}

/**
 * Simulates an inner iteration: adds a random error of just the allowed size to the exact product.
 */
export function continuousProducts(
  A: WholeOperator,
  spectrum: Spectrum,
  seed: number,
): CostedProduct {
  const random = new Random(seed), error = new Float64Array(A.rows);
  return (p, out, omega, norms) => {
    A.multiply(p, out);
    random.fill(error, "normal");
    axpy(omega / norms.inaccuracy(error, p), error, out);
    return { omega, precision: "continuous", cost: continuousCost(omega, spectrum) };
  };
}

/** Wraps the user's operator, which speaks of errors in the 2-norm. */
export function userProducts(
  map: InexactMap,
  spectrum: Spectrum,
  ledger: LinearLedger,
): CostedProduct {
  return (p, out, allowed) => {
    record(ledger, "continuous", "products", 0);
    const error = map(p, out.fill(0), allowed * spectrum.smallest);
    const omega = error / spectrum.smallest;
    if (!(error >= 0)) {
      throw new InputError(`"products" must return a bound on its error, but returned ${error}`);
    }
    return { omega, precision: "continuous", cost: continuousCost(omega, spectrum) };
  };
}

/**
 * Takes the cheapest of fp16, fp32 and fp64 that is accurate enough, and goes up a level on
 * overflow. The paper does not say what a level's error is. We take ‖E‖₂ = `levelError`·u·λmax.
 */
export function discreteProducts(
  A: WholeOperator,
  spectrum: Spectrum,
  levelError: number,
  ledger: LinearLedger,
): CostedProduct {
  const { source } = A;
  if (source instanceof LinearOperator) {
    throw new InputError(
      'Products in fp16 and fp32 need a matrix: for a LinearOperator, give "products" a function',
    );
  }
  const omegaOf = (unitRoundoff: number): number =>
    levelError * unitRoundoff * spectrum.largest / spectrum.smallest;
  const unit = normalizer(A.largestEntry);
  const levels = ([["fp16", 1 / 16], ["fp32", 1 / 4]] as const).map(([precision, cost]) => {
    const routines = routinesOf(precision);
    const [x, y] = [routines.create(A.rows), routines.create(A.rows)];
    const receipt = { omega: omegaOf(routines.format.unitRoundoff), precision, cost };
    return { routines, x, y, receipt, product: lazy(() => roundedProduct(source, routines, unit)) };
  });
  const double = { ...EXACT, omega: omegaOf(formats.fp64.unitRoundoff) };

  return (p, out, omega) => {
    const unitOfP = normalizer(normInf(p));
    for (const { routines, x, y, receipt, product } of levels) {
      if (!(receipt.omega <= omega)) continue;
      record(ledger, receipt.precision, "products", A.flops);
      routines.load(unitOfP, p, x);
      product()(x, y);
      copyScaled(1 / unitOfP, y, out);
      scale(1 / unit, out);
      if (Number.isFinite(normInf(out))) return receipt;
    }
    A.multiply(p, out);
    return double;
  };
}

/** A linearly convergent inner iteration pays for each digit, here of the error relative to ‖A‖. */
function continuousCost(omega: number, { smallest, largest }: Spectrum): number {
  return Math.min(1, Math.max(0, Math.log(omega * smallest / largest) / Math.log(Number.EPSILON)));
}
