/** Line searches. One that succeeds leaves its point as the trial, for the caller to accept. */

import { dot } from "../../linalg/long_vector.ts";
import type { Position } from "./position.ts";

/** A step length that passed, with the decrease in f and the number of lengths that failed. */
export interface LineStep {
  alpha: number;
  decrease: number;
  failures: number;
}

export interface BacktrackOptions {
  /** The first length. */
  first?: number;
  /** What each failure multiplies it by. */
  factor?: number;
  /** The most failures. */
  maxFailures?: number;
  /** Whether to try −α after each α, for a direction whose sign is in doubt. */
  bothWays?: boolean;
}

/** What backtracking needs of a {@linkcode Position}, so that other merits can stand in. */
export type Searchable = Pick<Position, "tryStep" | "canAccept" | "isTrialHere">;

/** Shortens the step along d until f falls by `required(α)`. */
export function backtrack(
  at: Searchable,
  d: Float64Array,
  required: (alpha: number) => number,
  { first = 1, factor = 0.5, maxFailures = 200, bothWays = false }: BacktrackOptions = {},
): LineStep | undefined {
  for (let failures = 0, length = first; failures <= maxFailures; failures++, length *= factor) {
    for (const alpha of bothWays ? [length, -length] : [length]) {
      const decrease = at.tryStep(d, alpha);
      if (at.isTrialHere) return undefined;
      if (decrease >= required(alpha) && at.canAccept()) return { alpha, decrease, failures };
    }
  }
  return undefined;
}

/** The decrease that Armijo's rule requires along a direction of this slope. */
export function armijo(slope: number, share = 1e-4): (alpha: number) => number {
  return (alpha) => -share * alpha * slope;
}

/** f − f(x) and its slope, at a step length. */
interface Sample {
  alpha: number;
  rise: number;
  slope: number;
}

/**
 * Finds a length that meets the strong Wolfe conditions, or failing that Armijo's alone.
 * Nocedal and Wright, "Numerical Optimization", 2006, Algorithms 3.5 and 3.6.
 */
export function wolfeSearch(
  at: Position,
  d: Float64Array,
  first = 1,
  flatness = 0.9,
): LineStep | undefined {
  const slope = dot(at.g, d), required = armijo(slope);
  if (!(slope < 0)) return undefined;
  // The best point so far, and one beyond which the minimum cannot lie.
  let low: Sample = { alpha: 0, rise: 0, slope }, high: Sample | undefined;
  let alpha = first, failures = 0;
  for (; failures < 60; failures++) {
    const decrease = at.tryStep(d, alpha);
    const here = { alpha, rise: -decrease, slope: NaN };
    if (at.isTrialHere) {
      if (high) break;
      alpha *= 100;
      continue;
    }
    if (decrease >= required(alpha) && here.rise < low.rise && at.canAccept()) {
      here.slope = at.trialSlope(d);
      if (Math.abs(here.slope) <= -flatness * slope) return { alpha, decrease, failures };
      if (here.slope * (alpha - low.alpha) > 0) high = low;
      low = here;
    } else high = here;
    alpha = high ? between(low, high) : 4 * alpha;
    if (alpha === low.alpha || alpha === high?.alpha) break;
  }
  if (low.alpha === 0) return undefined;
  const decrease = at.tryStep(d, low.alpha);
  return at.canAccept() ? { alpha: low.alpha, decrease, failures } : undefined;
}

/** The minimum of the cubic or quadratic through two samples, kept away from both. */
function between(low: Sample, high: Sample): number {
  const width = high.alpha - low.alpha, a = low.slope * width, b = high.slope * width;
  const excess = high.rise - low.rise - a, cubic = b - a - 2 * excess || 0;
  const quadratic = excess - cubic;
  const share = -a / (quadratic + Math.sqrt(quadratic ** 2 - 3 * cubic * a));
  return low.alpha + width * Math.min(Math.max(share || 0, low.alpha === 0 ? 0.01 : 0.1), 0.9);
}
