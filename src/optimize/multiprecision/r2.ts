/**
 * Monnet and Orban, "A multi-precision quadratic regularization method for unconstrained
 * optimization with rounding error analysis", 2023, Algorithm 1. With exact answers it is R2.
 */

import { areEqual, dot, norm } from "../../linalg/long_vector.ts";
import { powerOfTwo } from "../../precision/power_of_two.ts";
import type { Ending, Iterations, Run } from "../method.ts";
import { type Tunable, withdrawingRises } from "../tunable/tunable.ts";

export interface Thresholds {
  valueTolerance: number;
  acceptance: number;
  greatSuccess: number;
  stepTolerance: number;
}

export function outOfPrecision(reason: string): Ending {
  return { status: "precision-limit", message: `${reason} Loosen the tolerance, or rescale.` };
}

export const STEP_IS_LOST = outOfPrecision("Rounding in fp64 hides the effect of every step.");

/** The weights σ. They are powers of two, so that dividing by one is exact in every format. */
export function sigmaRule(
  { goal: { scale }, start }: Run,
  { acceptance, greatSuccess }: Thresholds,
): { first: number; next(sigma: number, ratio: number): number } {
  const nearestPower = (size: number): number => powerOfTwo(Math.round(Math.log2(size)));
  // A gradient may be small because f is, or because x is large, which counts twice in σ.
  const least = nearestPower(2 ** -26 * scale ** 2);
  return {
    first: nearestPower(scale + norm(start.g!)),
    next: (sigma, ratio) =>
      ratio >= greatSuccess ? Math.max(sigma / 2, least) : ratio >= acceptance ? sigma : 2 * sigma,
  };
}

export function* inexactR2(run: Run, tunable: Tunable, thresholds: Thresholds): Iterations {
  const { valueTolerance, acceptance, stepTolerance } = thresholds,
    report = withdrawingRises(run.start.f);
  const g = run.start.g!.slice(), sigmas = sigmaRule(run, thresholds);
  let x = run.start.x, here = { value: run.start.f, error: 0 };

  /** Fills in g, to a relative error of κ or until it is surely small enough. */
  function findGradient(): boolean {
    for (let accuracy = stepTolerance * norm(g), tries = 0; tries < 30; tries++) {
      const { gradientError } = tunable.within(accuracy, x, g), length = norm(g);
      if (gradientError <= stepTolerance * length) return true;
      if (length + gradientError <= run.goal.tolerance / 1000) return true;
      accuracy = Math.max(accuracy / 100, Math.min(accuracy, stepTolerance * length) / 2) ||
        accuracy / 100;
    }
    return false;
  }

  for (let sigma = sigmas.first;;) {
    const c = x.map((value, i) => value - g[i] / sigma), predicted = dot(g, g) / sigma;
    if (areEqual(c, x)) return STEP_IS_LOST;
    const allowed = valueTolerance * predicted, there = tunable.within(allowed, c);
    if (here.error > allowed) here = tunable.within(allowed, x);
    const isFinite = Number.isFinite(there.value);
    if (isFinite && Math.max(here.error, there.error) > allowed) {
      return outOfPrecision("The function cannot be evaluated as accurately as a step needs.");
    }
    const ratio = isFinite ? (here.value - there.value) / predicted : -Infinity;
    const accepted = ratio >= acceptance;
    if (accepted) [x, here] = [c, there];
    if (accepted && !findGradient()) {
      return outOfPrecision("The gradient cannot be evaluated as accurately as a step needs.");
    }
    yield { x, f: report(here.value), g, details: { weight: sigma, ratio, accepted, predicted } };
    sigma = sigmas.next(sigma, ratio);
  }
}
