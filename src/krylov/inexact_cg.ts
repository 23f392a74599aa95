/**
 * Conjugate gradients that tell the operator how rough each product may be: Algorithms 1 and 2 of
 * Gratton, Simon, Titley-Peloquin and Toint, "Minimizing convex quadratics with variable precision
 * conjugate gradients", 2020. They minimize q(x) = ½xᵀAx − bᵀx to a relative accuracy ε in q.
 *
 * A product is (A + E)p, and ω bounds the size of E relative to A.
 */

import type { LinearMap } from "../linalg/operator.ts";
import { FP64_SPACE } from "../linalg/space.ts";
import { dot, norm2 } from "../linalg/vector.ts";
import { UNIT_ROUNDOFF } from "../precision/power_of_two.ts";
import { Basis } from "./basis.ts";
import { breakdownOf, CgRecurrence } from "./cg.ts";
import type { CycleEnd } from "./cycle.ts";

/** The vectors of the recurrence. */
export type CgState = Readonly<Record<"x" | "r" | "p" | "Ap", Float64Array> & { rho: number }>;

/** Rough values of A's extreme eigenvalues, and its trace. */
export interface Spectrum {
  smallest: number;
  largest: number;
  trace: number;
}

/** How the norms of the theory are had: exactly (Algorithm 1), or by estimates (Algorithm 2). */
export interface Norms {
  /** ‖b‖ in the A⁻¹-norm, times ‖p‖ in the A-norm. */
  weight(cg: CgState): number;
  /** The ω of a product with p whose error is `error`. */
  inaccuracy(error: Float64Array, p: Float64Array): number;
  /** Whether q(x) is within ε of its minimum. It is asked once after every step. */
  isAccurate(cg: CgState): boolean;
}

/** Writes a product within ω of Ap into `out`, and returns the ω that it achieved. */
export type InexactProduct = (
  p: Float64Array,
  out: Float64Array,
  omega: number,
  norms: Norms,
) => number;

export interface InexactCgRun {
  epsilon: number;
  /** k_max: the most products, over which the inaccuracy is budgeted. */
  maxSteps: number;
  norms: Norms;
  multiply: InexactProduct;
  reorthogonalize: boolean;
  /** Replaces the test on q by this reduction of the residual. */
  reduction?: number;
  /**
   * Called after each step with the relative residual, ω, and the share of the budget spent so far.
   */
  onStep(residual: number, omega: number, spent: number): void;
}

export function inexactCg(b: Float64Array, x: Float64Array, run: InexactCgRun): CycleEnd {
  const { epsilon, maxSteps, norms, multiply, reduction } = run, n = b.length;
  const recurrence = new CgRecurrence(FP64_SPACE, n), cg = recurrence as CgState;
  const residuals = run.reorthogonalize ? new Basis(FP64_SPACE, n) : undefined;
  recurrence.start(b);
  const first = recurrence.residualNorm();
  let spent = 0, end: CycleEnd | undefined;

  for (let k = 0; k < maxSteps && !end; k++) {
    // Equations 12 and 17, with the share 1/φ in place of φ, since a product may be exact.
    const unit = Math.sqrt(epsilon) * norms.weight(cg) / (2 * cg.rho);
    const share = Math.max(0, 1 - spent) / (maxSteps - k);
    const omega = share * unit / (1 + share * unit);
    let achieved = multiply(cg.p, cg.Ap, omega, norms);
    // The error may be to blame for a lack of curvature.
    if (!(recurrence.curvature() > 0) && omega > 0) achieved = multiply(cg.p, cg.Ap, 0, norms);
    spent += achieved < 1 ? achieved / ((1 - achieved) * unit) : Infinity;

    const curvature = recurrence.curvature();
    end = breakdownOf(curvature, cg.rho);
    if (end) break;
    residuals?.append(cg.r, recurrence.residualNorm());
    recurrence.advance(curvature);
    residuals?.orthogonalize(cg.r, "mgs");
    recurrence.turn();

    const residual = recurrence.residualNorm() / first;
    run.onStep(residual, omega, spent);
    // Exact convergence can come before the test on q has waited out its delay.
    const isExhausted = residual <= UNIT_ROUNDOFF || residuals?.size === n;
    if (isExhausted || (reduction === undefined ? norms.isAccurate(cg) : residual <= reduction)) {
      end = "reduced";
    }
  }
  x.set(cg.x);
  return end ?? "out-of-steps";
}

/** Algorithm 1: the true norms, from products with A and A⁻¹, and the test of equation 13. */
export function exactNorms(
  b: Float64Array,
  epsilon: number,
  A: LinearMap,
  inverse: LinearMap,
): Norms {
  const image = new Float64Array(b.length);
  const normIn = (map: LinearMap, v: Float64Array): number => {
    map(v, image);
    return Math.sqrt(dot(v, image));
  };
  const normOfB = normIn(inverse, b);
  return {
    weight: ({ p }) => normOfB * normIn(A, p),
    inaccuracy: (error, p) => normIn(inverse, error) / normIn(A, p),
    isAccurate: ({ r }) => normIn(inverse, r) <= Math.sqrt(epsilon) / 2 * normOfB,
  };
}

/**
 * Algorithm 2: the estimates of equation 28, and the test of equation 27, which waits `delay`
 * steps.
 */
export function estimatedNorms(
  b: Float64Array,
  epsilon: number,
  spectrum: Spectrum,
  delay: number,
): Norms {
  const q = ({ x }: CgState): number => -dot(b, x) / 2;
  const past = new Float64Array(delay), meanEigenvalue = spectrum.trace / b.length;
  let steps = 0;
  return {
    weight(cg): number {
      const normOfB = Math.sqrt(2 * Math.abs(q(cg))) || norm2(b) / Math.sqrt(spectrum.largest);
      return normOfB * Math.sqrt(meanEigenvalue) * norm2(cg.p);
    },
    inaccuracy: (error, p) => norm2(error) / (spectrum.smallest * norm2(p)),
    isAccurate(cg): boolean {
      // With inexact products q need not fall in every step.
      const now = q(cg), slot = ++steps % delay, change = Math.abs(past[slot] - now);
      past[slot] = now;
      return steps >= delay && change <= epsilon / 4 * Math.abs(now);
    },
  };
}
