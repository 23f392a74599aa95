/**
 * Monnet and Orban, "A multi-precision quadratic regularization method for unconstrained
 * optimization with rounding error analysis", 2023, Algorithm 1. With exact answers it is R2.
 */

import { areEqual, dot, norm } from "../../linalg/long_vector.ts";
import type { Ending, Iterations, Run } from "../method.ts";
import { type Tunable, withdrawingRises } from "../tunable/tunable.ts";

export interface Thresholds {
  eta0: number;
  eta1: number;
  eta2: number;
  kappa: number;
}

export function outOfPrecision(reason: string): Ending {
  return { status: "precision-limit", message: `${reason} Loosen the tolerance, or rescale.` };
}

export const STEP_IS_LOST = outOfPrecision("Rounding in fp64 hides the effect of every step.");

/** A power of two, as all its successors are, so that dividing by it is exact in every format. */
export function firstSigma(gradientNorm: number): number {
  return 2 ** Math.round(Math.log2(1 + gradientNorm));
}

export function nextSigma(sigma: number, ratio: number, { eta1, eta2 }: Thresholds): number {
  return ratio >= eta2 ? Math.max(sigma / 2, 2 ** -26) : ratio >= eta1 ? sigma : 2 * sigma;
}

export function* inexactR2(run: Run, tunable: Tunable, thresholds: Thresholds): Iterations {
  const { eta0, eta1, kappa } = thresholds, report = withdrawingRises(run.start.f);
  const g = run.start.g!.slice();
  let x = run.start.x, here = { value: run.start.f, error: 0 };

  /** Fills in g, to a relative error of κ or until it is surely small enough. */
  function findGradient(): boolean {
    for (let accuracy = kappa * norm(g), tries = 0; tries < 30; tries++) {
      const { gradientError } = tunable.within(accuracy, x, g), length = norm(g);
      if (gradientError <= kappa * length) return true;
      if (length + gradientError <= run.goal.tolerance / 1000) return true;
      accuracy = Math.max(accuracy / 100, Math.min(accuracy, kappa * length) / 2) || accuracy / 100;
    }
    return false;
  }

  for (let sigma = firstSigma(norm(g));;) {
    const c = x.map((value, i) => value - g[i] / sigma), predicted = dot(g, g) / sigma;
    if (areEqual(c, x)) return STEP_IS_LOST;
    const allowed = eta0 * predicted, there = tunable.within(allowed, c);
    if (here.error > allowed) here = tunable.within(allowed, x);
    const isFinite = Number.isFinite(there.value);
    if (isFinite && Math.max(here.error, there.error) > allowed) {
      return outOfPrecision("The function cannot be evaluated as accurately as a step needs.");
    }
    const ratio = isFinite ? (here.value - there.value) / predicted : -Infinity;
    const accepted = ratio >= eta1;
    if (accepted) [x, here] = [c, there];
    if (accepted && !findGradient()) {
      return outOfPrecision("The gradient cannot be evaluated as accurately as a step needs.");
    }
    yield { x, f: report(here.value), g, details: { sigma, ratio, accepted, predicted } };
    sigma = nextSigma(sigma, ratio, thresholds);
  }
}
