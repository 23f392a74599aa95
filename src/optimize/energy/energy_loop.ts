/**
 * In the norm of a positive definite B, a trust-region or cubic step is a share δ of Newton's.
 * Bergou, Diouane and Gratton, "On the use of the energy norm in trust-region and adaptive cubic
 * regularization subproblems", 2017, Algorithms 2 and 3.
 */

import { norm } from "../../linalg/long_vector.ts";
import { times } from "../../linalg/vector.ts";
import { type Iterations, NON_FINITE_CURVATURE, type Run, stalled } from "../method.ts";
import type { Position } from "../steps/position.ts";
import {
  type LocalModel,
  type Proposal,
  ratioTestLoop,
  type SizeRule,
} from "../steps/ratio_test.ts";
import { type NewtonStep, newtonSystem } from "./newton_systems.ts";
import type { EnergySettings } from "./options.ts";

/** A closed form, in the radius or the weight. */
export interface ClosedForm {
  /** δ, for a Newton step of this energy. */
  share(size: number, energy: number): number;
  /** What the model adds to the quadratic, for a step of this energy. */
  penalty(size: number, length: number): number;
}

const INDEFINITE = stalled(
  'The Hessian is not positive definite, as the energy norm needs. Use "arc", or raiseShift.',
);
const CRAWLING = stalled(
  "Newton's direction leads nowhere, since the Hessian is nearly singular, and the energy norm " +
    'cannot turn it. Use "arc", or raiseShift.',
);
/** Relative to ‖H‖, the shift that makes a semidefinite matrix safely definite. */
const LEAST_SHIFT = 1e-12;
/** A share of Newton's step below which it is a poor direction, and how often that may recur. */
const SMALL_SHARE = 0.01, MOST_SMALL_SHARES = 1000;

export function closedFormStep(
  form: ClosedForm,
  size: number,
  { s, energy }: NewtonStep,
): Proposal {
  const delta = form.share(size, energy), length = delta * energy;
  const predicted = length * energy * (1 - delta / 2) - form.penalty(size, length);
  return { s: times(delta, s), length, predicted };
}

export function energyLoop(
  run: Run,
  at: Position,
  rule: SizeRule,
  form: ClosedForm,
  settings: EnergySettings,
): Iterations {
  const { objective, goal } = run, { raiseShift } = settings;
  const least = settings.shift ?? (objective.isGaussNewton ? 1e-5 * goal.scale : 0);
  let shift = least, smallShares = 0;

  return ratioTestLoop(at, rule, (): LocalModel => {
    const system = newtonSystem(run, at, settings);
    let delta = 1;
    // Without curvature, a step as long as x.
    const unit = (): number => system.size() || at.gradientNorm / (norm(at.x) || 1) / LEAST_SHIFT;
    const raised = (): number => Math.max(10 * shift, LEAST_SHIFT * unit());
    return {
      propose(size) {
        if (smallShares > MOST_SMALL_SHARES) return CRAWLING;
        const shareOf = (energy: number): number => form.share(size, energy);
        let step = system.solve(shift, shareOf);
        while (!step) {
          if (!Number.isFinite(system.size() + shift)) return NON_FINITE_CURVATURE;
          if (!(shift < LEAST_SHIFT * unit() || (raiseShift && shift < 10 * unit()))) {
            return INDEFINITE;
          }
          step = system.solve(shift = raised(), shareOf);
        }
        delta = shareOf(step.energy);
        const details = { delta, shift, innerSteps: step.innerSteps };
        return { ...closedFormStep(form, size, step), details };
      },
      learn(isAccepted): void {
        if (delta < SMALL_SHARE && !isAccepted && raiseShift) shift = raised();
        if (!isAccepted) return;
        smallShares = delta < SMALL_SHARE ? smallShares + 1 : 0;
        if (!raiseShift) shift = least;
        else if (delta > 0.5) shift = Math.max(least, shift / 10);
      },
    };
  });
}
