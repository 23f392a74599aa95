/**
 * The error bounds behind "converged".
 *
 * For any x and z, with r = b − Ax and s = r − Az, the exact solution is x + z + A⁻¹s. The computed
 * r and s carry rounding errors, so the error of x + z is at most, entry by entry,
 *
 *     |A⁻¹|·(|s| + γ(|A||z| + |r|) + 3γu(|A||x| + |b|)),
 *
 * where u is fp64's unit roundoff and γ that of a row's sum. The last term covers the double-double
 * residual. Since z is tiny, so is the bound, even when ‖A⁻¹‖ is large and only estimated.
 * Compare Higham, "Accuracy and Stability of Numerical Algorithms", 2002, chapter 12.
 */

import { addToVector } from "../core/error_free.ts";
import type { TransposableSolver } from "../linalg/factor.ts";
import { estimateInverseNorm } from "../linalg/inverse_norm.ts";
import { scaled, type StoredMatrix } from "../linalg/scaled_matrix.ts";
import { filled, isUniform, normInf, times, weightedNormInf } from "../linalg/vector.ts";
import { normalizer, UNIT_ROUNDOFF } from "../precision/power_of_two.ts";
import { type Inspection, widenUntilResolved } from "./inspect.ts";
import { type Correction, correctionAt, type Goal, refineCorrection } from "./refine.ts";
import type { Errors } from "./result.ts";
import type { ScaledSystem } from "./scaled_system.ts";

/** Allows for ‖A⁻¹‖ being estimated, from below and through an inexact factor. */
const ESTIMATE_MARGIN = 10;
/** The terms for rounding are pessimistic already, and need less. */
const ROUNDING_MARGIN = 2;
/** More than all that underflow can lose, in the scaled matrix and in double-double products. */
const UNDERFLOW = 2 ** -500;

/** Covers the rounding errors of a bound's own few operations. */
export const ROUND_UP = 1 + 2 ** -40;

/** What the bounds rest on. */
export interface Evidence extends Inspection {
  system: ScaledSystem;
  solver: TransposableSolver;
}

/** Bounds the errors of approximate solutions of one scaled system. */
export class ErrorBounds {
  constructor(private readonly evidence: Evidence, private readonly b: Float64Array) {}

  /** The goal of a relative forward error of at most `tolerance`. */
  forwardGoal(tolerance: number): Goal<Errors> {
    const { system } = this.evidence;
    return {
      proveCorrected: (correction) => {
        const { x, z, s } = correction, y = { hi: x.hi.slice(), lo: x.lo.slice() };
        addToVector(y, z);
        const relative = (tail: number): number => this.#relative(y.hi, this.#size(y.lo) + tail);

        let forwardError = relative(this.#normwiseTail(correction));
        // The sharper bound costs several solves, so it waits until x has stopped moving.
        if (!(forwardError <= tolerance) && this.#size(z) <= tolerance / 10 * this.#size(x.hi)) {
          forwardError = relative(this.#sharpestTail(correction));
        }
        if (!(forwardError <= tolerance)) return undefined;

        // The residual of the rounded point is s + Â·lo: no second double-double pass is needed.
        const residual = s.slice();
        system.subtractProduct(times(-1, y.lo), residual);
        return { forwardError, backwardError: system.backwardError(y.hi, this.b, residual) };
      },
    };
  }

  /** The goal of a backward error of at most `tolerance`, before scaling and after. */
  backwardGoal(tolerance: number): Goal<Errors> {
    const { system, isTrusted } = this.evidence, { b } = this;
    const isSmall = (y: Float64Array, r: Float64Array): boolean =>
      system.backwardError(y, b, r) <= tolerance &&
      system.scaledBackwardError(y, b, r) <= tolerance;
    return {
      proveIterate: (y, roughResidual) => {
        if (!isTrusted || !isSmall(y, roughResidual)) return undefined;
        const correction = correctionAt(y), { x, r, s } = correction;
        system.preciseResidual(x, b, r);
        s.set(r);
        return isSmall(y, r) ? this.#errorsOf(correction) : undefined;
      },
    };
  }

  /** The errors of any point, as tightly as they can be bounded. */
  at(y: Float64Array): Errors {
    const { system, solver, isTrusted } = this.evidence;
    const correction = correctionAt(y), { x, r, z } = correction;
    system.preciseResidual(x, this.b, r);
    if (isTrusted) {
      z.set(r);
      solver.solveInPlace(z);
      refineCorrection(system, solver, correction);
    }
    return this.#errorsOf(correction);
  }

  /** The errors of x itself, which lies z away from x + z. */
  #errorsOf(correction: Correction): Errors {
    const { x, r, z } = correction;
    const { system } = this.evidence, backwardError = system.backwardError(x.hi, this.b, r);
    // The sharper bound costs several solves, and gains little where all unknowns count alike.
    const tail = isUniform(system.weights) && normInf(z) === 0
      ? this.#normwiseTail(correction)
      : this.#sharpestTail(correction);
    return {
      forwardError: this.#relative(x.hi, this.#size(z) + tail),
      backwardError: Number.isNaN(backwardError) ? Infinity : backwardError,
    };
  }

  /** Bounds the error of x + z with norms alone, which costs no pass over the matrix. */
  #normwiseTail({ x, r, z, s }: Correction): number {
    const { system: { norm }, inverseNorm, isTrusted } = this.evidence;
    if (!isTrusted) return Infinity;
    const inner = norm * normInf(z) + normInf(r), outer = norm * normInf(x.hi) + normInf(this.b);
    return inverseNorm * this.#uncertainty(normInf(s), inner, outer);
  }

  /** Bounds the error of x + z entry by entry too, which matters when the scaling is uneven. */
  #sharpestTail(correction: Correction): number {
    const { system, solver } = this.evidence, { x, r, z, s } = correction;
    const normwise = this.#normwiseTail(correction);
    if (!Number.isFinite(normwise)) return normwise;
    const Az = system.magnitudes(z), Ax = system.magnitudes(x.hi);
    const right = s.map((si, i) =>
      this.#uncertainty(Math.abs(si), Az[i] + Math.abs(r[i]), Ax[i] + Math.abs(this.b[i]))
    );
    if (!widenUntilResolved(system, solver, right)) return normwise;
    return Math.min(
      normwise,
      estimateInverseNorm(solver, s.length, { left: system.weights, right }),
    );
  }

  /** The bracket of the formula above, from |s|, |A||z| + |r| and |A||x| + |b|. */
  #uncertainty(s: number, inner: number, outer: number): number {
    const rounding = this.evidence.system.roundoff * (inner + 3 * UNIT_ROUNDOFF * outer);
    return ESTIMATE_MARGIN * s + ROUNDING_MARGIN * rounding + UNDERFLOW;
  }

  #size(y: Float64Array): number {
    return weightedNormInf(this.evidence.system.weights, y);
  }

  /** Turns a bound on ‖y − y*‖ into one relative to ‖y*‖, rounded upward. */
  #relative(y: Float64Array, distance: number): number {
    const least = this.#size(y) - distance;
    return least > 0 ? distance / least * ROUND_UP : Infinity;
  }
}

/** The backward error of x where there is no factor, from a double-double residual. */
export function backwardErrorOf(A: StoredMatrix, x: Float64Array, b: Float64Array): number {
  const unit = normalizer(A.norm("inf")), r = { hi: times(unit, b), lo: filled(A.rows, 0) };
  const size = A.norm("inf") * unit * normInf(x) + normInf(r.hi);
  scaled(A, { rows: filled(A.rows, unit), cols: filled(A.cols, 1) })
    .subtractProductExtended({ hi: x, lo: filled(A.cols, 0) }, r);
  // No backward error exceeds 1, which stands in if the residual overflowed.
  return normInf(r.hi) === 0 ? 0 : normInf(r.hi) / size || 1;
}
