/**
 * The loop of trust-region and regularization methods: a step is taken if f falls by a fair share
 * of what its model predicts, and that ratio adjusts how far the model is trusted.
 * Conn, Gould and Toint, "Trust-Region Methods", 2000.
 */

import { type Ending, type Iterate, type Iterations, stalled } from "../method.ts";
import type { Position } from "./position.ts";

export interface Proposal {
  s: Float64Array;
  /** The model's decrease. */
  predicted: number;
  /** The length of s, in the norm of the model. */
  length: number;
  details?: Iterate["details"];
}

/** A model of f at one point. It is kept while its steps are rejected. */
export interface LocalModel extends Partial<Disposable> {
  /** The step for a radius or a weight, or the reason to stop. */
  propose(size: number): Proposal | Ending;
  /** Runs after a step is tried and before it is taken, as for a quasi-Newton update. */
  learn?(isAccepted: boolean): void;
}

/** How the radius or the regularization weight follows the ratio. */
export interface SizeRule {
  /** Its name in the history. */
  name: string;
  /** Called once the first model is made. */
  first(): number;
  /** The least ratio that accepts a step. */
  acceptance: number;
  /** The ratio is −Infinity after a step that left the function's domain. */
  next(size: number, ratio: number, proposal: Proposal): number;
}

/** What the loop needs of a {@linkcode Position}, so that other merits can stand in. */
export type Movable = Pick<
  Position,
  "tryStep" | "canAccept" | "accept" | "isTrialHere" | "iterate"
>;

/** `modelHere` is called at the start, and after each step that is taken. */
export function* ratioTestLoop(
  at: Movable,
  rule: SizeRule,
  modelHere: () => LocalModel,
): Iterations {
  for (let size: number | undefined;;) {
    const model = modelHere();
    try {
      size ??= rule.first();
      for (let isAccepted = false; !isAccepted;) {
        const proposal = model.propose(size);
        if ("status" in proposal) return proposal;
        const { s, predicted, details } = proposal;
        if (!(predicted > 0)) return stalled("The model predicts no decrease.");

        let ratio = at.tryStep(s) / predicted;
        if (at.isTrialHere) return stalled("The step has become too short to change x.");
        isAccepted = ratio >= rule.acceptance && at.canAccept();
        if (!isAccepted && !(ratio < rule.acceptance)) ratio = -Infinity;
        model.learn?.(isAccepted);
        if (isAccepted) at.accept();

        yield at.iterate({ [rule.name]: size, ratio, accepted: isAccepted, ...details });
        size = rule.next(size, ratio, proposal);
      }
    } finally {
      model[Symbol.dispose]?.();
    }
  }
}
