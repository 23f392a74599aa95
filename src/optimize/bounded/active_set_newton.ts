/** The default under bounds: Newton's method in a scaled trust region, on the free variables. */

import { norm } from "../../linalg/long_vector.ts";
import {
  defineMethod,
  finished,
  type Iterations,
  type MethodDefinition,
  type MinimizeMethod,
  type Run,
  type Task,
} from "../method.ts";
import type { Smooth } from "../objective.ts";
import { Position } from "../steps/position.ts";
import { type LocalModel, ratioTestLoop } from "../steps/ratio_test.ts";
import { isWorthFactoring } from "../unconstrained/default.ts";
import { radiusRule, TRUST_REGION_DEFAULTS } from "../unconstrained/trust_region.ts";
import { BoxModel } from "./box_model.ts";
import { FaceSolvers } from "./face_solver.ts";
import { Margins } from "./margins.ts";
import { openGradient } from "./near_bounds.ts";

const REGION = {
  ...TRUST_REGION_DEFAULTS,
  scaled: true,
  regularization: 0,
  maxRadius: Infinity,
};
/** The negative curvature to put up with, in a Hessian whose diagonal is scaled to about 1. */
const CURVATURE_TOLERANCE = 1e-5;

export function activeSetNewton(): MinimizeMethod {
  return defineMethod({
    ...boxedNewton(false),
    iterate: (run) => iterate(run, isWorthFactoring(run)),
  });
}

/** The same as an inner solver. It either factors the Hessian, or runs CG on its products. */
export function boxedNewton(factors: boolean): MethodDefinition<Task<Smooth>> {
  return {
    name: "active-set-newton",
    handles: ["bounds"],
    isSecondOrder: true,
    iterate: (run) => iterate(run, factors),
  };
}

function iterate(run: Run<Task<Smooth>>, factors: boolean): Iterations {
  const { objective, goal } = run, at = new Position(run), margins = new Margins(run.box);
  const solvers = new FaceSolvers(objective.n, run), { units } = solvers;
  const first = { x: run.start.x, f: at.f, g: openGradient(run.box, at.x, at.g) };
  const firstSlope = norm(first.g);

  return ratioTestLoop(at, radiusRule(REGION, first, units), (): LocalModel => {
    const box = margins.around(at.x), open = { x: at.x, g: openGradient(box, at.x, at.g) };
    const slope = norm(open.g), forcing = Math.min(0.1, Math.sqrt(slope / firstSlope) || 0);
    const solver = factors
      ? solvers.factoring(objective.hessian(at.x), open)
      : solvers.iterating(objective.hessianAt(at.x), forcing);

    let downward: Float64Array | undefined;
    // In a narrow box every point meets the goal, so the slopes must be small without projection.
    if (goal.isMet(at) && slope <= goal.tolerance) {
      const free = at.g.map((g, i) => {
        const isHeld = box?.holds(at.x, g, i) && Math.abs(g) > goal.tolerance;
        return isHeld || (box && box.lower[i] === box.upper[i]) ? 0 : 1;
      });
      const answer = solver.curvesDown(free, CURVATURE_TOLERANCE);
      if (answer === false) return { propose: () => finished() };
      if (answer !== true) downward = answer;
    }
    return {
      propose: (radius) =>
        new BoxModel(at, solver, units, margins.around(at.x)).propose(radius, downward),
      learn(isAccepted): void {
        const isRise = at.trial.f >= at.f && at.trial.f < Infinity;
        if (!isAccepted && !isRise && !at.canAccept()) margins.learn(at.x, at.trial);
      },
    };
  });
}
