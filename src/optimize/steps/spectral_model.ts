/** Subproblems of a small dense Hessian, in its eigenvectors. */

import { gemv } from "../../../native/blas.ts";
import { syevd } from "../../../native/lapack_orthogonal.ts";
import { norm } from "../../linalg/long_vector.ts";
import type { Matrix } from "../../linalg/matrix.ts";

/** A solution of (H + λI)s = −g, with H + λI positive semidefinite. */
export interface ShiftedStep {
  s: Float64Array;
  lambda: number;
}

/** The length that a step must have at a multiplier λ. It must not fall as λ grows. */
export type LengthRule = (lambda: number) => number;

/** H = Q·diag(values)·Qᵀ. Each step from it costs O(n²). */
export class SpectralModel {
  private constructor(readonly values: Float64Array, readonly Q: Matrix) {}

  /** Returns nothing if H is not finite. */
  static of(H: Matrix): SpectralModel | undefined {
    const Q = H.clone(), values = Number.isFinite(norm(H.data)) && syevd("vectors", Q);
    return values ? new SpectralModel(values, Q) : undefined;
  }

  /**
   * The step for H + shift·I that has the wanted length, or that is shorter and has λ = 0. A
   * constant length gives the global minimum in a trust region, and λ/σ that of a cubic model.
   */
  step(g: Float64Array, wanted: LengthRule, shift = 0): ShiftedStep {
    const n = g.length, c = new Float64Array(n), y = new Float64Array(n), s = new Float64Array(n);
    gemv("T", 1, this.Q, g, 0, c);
    // Measuring λ from its least value keeps the digits of a root that is very near the pole.
    const least = Math.max(0, -(this.values[0] + shift));
    const gaps = this.values.map((value) => least > 0 ? value - this.values[0] : value + shift);
    function excessAt(t: number): number {
      for (let i = 0; i < n; i++) y[i] = c[i] === 0 ? 0 : -c[i] / (gaps[i] + t);
      return norm(y) - wanted(least + t);
    }

    const t = excessAt(0) <= 0 ? 0 : rootOfFalling(excessAt), length = wanted(least + t);
    excessAt(t);
    // The hard case: g has no part along the lowest eigenvector, which makes up the length.
    if (least > 0 && t < 1e-290) {
      y[0] = 0;
      y[0] = (c[0] > 0 ? -length : length) * Math.sqrt(Math.max(0, 1 - (norm(y) / length) ** 2));
    }
    gemv("N", 1, this.Q, y, 0, s);
    return { s, lambda: least + t };
  }
}

/**
 * The least t > 0 at which a falling function is at most 0, by bisection of its exponent and
 * digits.
 */
export function rootOfFalling(excessAt: (t: number) => number): number {
  let low = 1e-300, high = 1e300;
  while (high - low > 4 * Number.EPSILON * high) {
    const middle = high > 2 * low ? Math.sqrt(low) * Math.sqrt(high) : (low + high) / 2;
    if (excessAt(middle) <= 0) high = middle;
    else low = middle;
  }
  return high;
}
