/**
 * The outer loop of transport. Exact proximal steps with the weights L₁, L₂, … end at Sinkhorn's
 * plan for 1/γ = Σ 1/Lᵢ, so one loop serves both a given regularization γ and none.
 */

import {
  checkChoice,
  checkInteger,
  checkNotNegative,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";
import { formatEstimate } from "../../core/numbers.ts";
import type { Status } from "../../core/status.ts";
import type { Couplings, Rounded } from "./couplings.ts";

/** Options for {@linkcode optimalTransport} and {@linkcode barycenter}. */
export interface TransportOptions {
  /**
   * γ: the weight of the entropy, in the cost's units. 0 solves the problem itself.
   * @default {0}
   */
  regularization?: number;
  /**
   * Without regularization, the proven `gap` to reach, as a share of the cost's range. With it, the
   * share of the mass that rounding may have to move. @default {1e-6}
   */
  tolerance?: number;
  /** The most scalings of rows and columns, over all steps. @default {200000} */
  maxIterations?: number;
  /**
   * L of the first proximal step. Equal to `regularization`, it gives plain Sinkhorn or IBP.
   * @default {the cost's range}
   */
  proximalWeight?: number;
  /**
   * Whether L is always `"halving"`, stays `"constant"`, or is `"adaptive"`: halved until a step
   * takes ten times the work of the first. @default {"halving"}
   */
  schedule?: "halving" | "constant" | "adaptive";
}

/** How a computation of transport ended. */
export interface TransportOutcome {
  /** The cost of the plans, without the entropy. */
  cost: number;
  /** A bound, by duality, on how far that lies above the least cost of any plans. */
  gap: number;
  /** `"converged"` if the tolerance was met. The marginals are exact in any case. */
  status: Status;
  /** What happened, and what to try if it failed. */
  message: string;
  /** The scalings of rows and columns. */
  iterations: number;
  /** The proximal steps. */
  steps: number;
}

export type Schedule = Required<Omit<TransportOptions, "proximalWeight">> & {
  proximalWeight?: number;
};

/** Marginals cannot be met more closely than this, and a smaller L only magnifies rounding. */
const LEAST_ERROR = 1e-13, LEAST_WEIGHT = 1e-14;
/** An early step needs marginals only to this share of the gap, or of its own blur. */
const INNER = 0.1;

export function toSchedule(owner: string, options: TransportOptions): Schedule {
  const schedule = withDefaults(owner, options, {
    regularization: 0,
    tolerance: 1e-6,
    maxIterations: 200_000,
    proximalWeight: undefined,
    schedule: "halving",
  });
  checkNotNegative("regularization", schedule.regularization);
  checkPositive("tolerance", schedule.tolerance);
  checkInteger("maxIterations", schedule.maxIterations, 1);
  if (schedule.proximalWeight !== undefined) {
    checkPositive("proximalWeight", schedule.proximalWeight);
  }
  checkChoice("schedule", schedule.schedule, ["halving", "constant", "adaptive"]);
  return schedule;
}

/** The costs of the couplings run from 0 to 1, in units of `range`. */
export function runSchedule(
  couplings: Couplings,
  range: number,
  settings: Schedule,
): Rounded & TransportOutcome {
  const { tolerance, maxIterations, schedule, regularization, proximalWeight = range } = settings;
  const isRegularized = regularization > 0;
  let L = Math.max(proximalWeight / range, LEAST_WEIGHT), isHalving = schedule !== "constant";
  let left = isRegularized ? 1 / Math.max(regularization / range, LEAST_WEIGHT) : Infinity;
  let iterations = 0, firstWork = 0, best: Rounded | undefined;
  for (let steps = 1;; steps++) {
    const isLast = left * L <= 1 + 1e-9, weight = isLast ? 1 / left : L;
    const wanted = isLast
      ? tolerance
      : Math.max(tolerance / 4, INNER * Math.min(best?.gap ?? 1, L));
    const work = couplings.step(weight, Math.max(wanted, LEAST_ERROR), maxIterations - iterations);
    iterations += work.iterations;
    left -= 1 / weight;
    const rounded = couplings.rounded();
    if (!best || isRegularized || rounded.gap < best.gap) best = rounded;

    const measure = isRegularized ? work.error : best.gap;
    const found = isRegularized
      ? `Before rounding, the marginals were off by ${formatEstimate(measure)}`
      : `The cost exceeds the least by at most ${formatEstimate(measure)} of its range`;
    const end = (status: Status, advice: string): Rounded & TransportOutcome => ({
      ...best!,
      status,
      message: `${found}${advice}`,
      iterations,
      steps,
    });
    if ((isLast || !isRegularized) && measure <= tolerance) {
      return end("converged", ", within the tolerance.");
    }
    if (iterations >= maxIterations) {
      return end("iteration-limit", ". Raise maxIterations, the tolerance or the regularization.");
    }
    if (isLast || (L < LEAST_WEIGHT && !isRegularized)) {
      return end("precision-limit", ". Rounding rules out the tolerance.");
    }

    firstWork ||= work.iterations;
    isHalving &&= schedule === "halving" ||
      (work.iterations < 10 * firstWork && L > 2 * LEAST_WEIGHT);
    if (isHalving) L /= 2;
  }
}
