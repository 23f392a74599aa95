/** Runs a search as a method of the run loop. */

import { norm } from "../../linalg/long_vector.ts";
import { filled } from "../../linalg/vector.ts";
import {
  type Ending,
  finished,
  type Iterate,
  type Iterations,
  NON_FINITE_CURVATURE,
  type Run,
  stalled,
} from "../method.ts";
import { SpectralModel } from "../steps/spectral_model.ts";
import { hessianOf } from "./dual_function.ts";
import type { Search } from "./search.ts";
import type { Site } from "./site.ts";
import type { Statement } from "./statement.ts";
import { isGlobal } from "./subproblem.ts";

/** Each step that leaves x where it is lightens the weight by 2¹⁰. */
const MAX_STILL_STEPS = 12;

const NO_STEP = stalled("No step lowers the function, whatever the weight.");
const LIGHT_WEIGHT = stalled(
  "A step failed with the fixed weight. Use a larger weight, or the adaptive form.",
);

/** 1, unless the functions' scale is far from that. */
export function usualWeight({ goal }: Run, { x, gradients }: Site): number {
  return Math.max(goal.scale, 1e-6 * norm(gradients().data) / Math.max(1, norm(x)) ** 2);
}

/** `after` may end the run once a step is taken, or change the problem and say that it did. */
export function* descend(
  { goal, start }: Run,
  statement: Statement,
  search: Search,
  after: () => boolean | Ending = () => false,
): Iterations {
  const { rule } = search;
  for (let iterate: Iterate = start, still = 0;;) {
    const before = search.model(), y = search.step?.y ?? filled(before.m + 1, 1);
    const H = rule.curved > 0 ? hessianOf(before, y, 0) : undefined;
    if (H && !Number.isFinite(norm(H.data)) && !goal.isMet(iterate)) return NON_FINITE_CURVATURE;
    const isMet = goal.isMet(iterate);
    // An equation's root is its answer, however the functions curve there.
    const maySlide = isMet && H && before.data.outer.set !== "ball" &&
      SpectralModel.of(H)?.values[0]! < -goal.curvatureTolerance;
    if (isMet && !maySlide) return finished();

    const advance = search.advance(), { step, site, weight, trials } = search;
    const noise = step ? Math.max(before.noiseAt(step.y), goal.tolerance) : 0;
    if (isMet && !(advance === "moved" && step!.change < -noise)) return finished();
    if (advance === "failed" || !step) return rule.isAdaptive ? NO_STEP : LIGHT_WEIGHT;

    const details = {
      weight,
      trials,
      stepLength: norm(step.d),
      gap: step.change - step.bound,
      isGlobal: isGlobal(before, step),
    };
    yield iterate = { ...statement.iterateAt(site, step.y), details };
    const change = after();
    if (typeof change === "object") return change;
    still = change || advance === "moved" ? 0 : still + 1;
    const isStuck = still >= (rule.isAdaptive && trials === 1 ? MAX_STILL_STEPS : 1);
    if (isStuck && !goal.isMet(iterate)) return NO_STEP;
  }
}
