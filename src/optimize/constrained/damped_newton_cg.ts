/**
 * Royer, O'Neill and Wright, "A Newton-CG algorithm with complexity guarantees for smooth
 * unconstrained optimization", 2020, Algorithm 3.
 */

import { dot, norm } from "../../linalg/long_vector.ts";
import {
  finished,
  type Iterations,
  type MethodDefinition,
  NON_FINITE_CURVATURE,
  type Run,
  stalled,
  type Task,
} from "../method.ts";
import type { Smooth } from "../objective.ts";
import { CappedCg } from "../steps/capped_cg.ts";
import {
  findNegativeCurvature,
  type OracleOptions,
  pointDownhill,
} from "../steps/eigenvalue_oracle.ts";
import { backtrack } from "../steps/line_search.ts";
import { Position } from "../steps/position.ts";
import { UNCHECKED_CURVATURE } from "../unconstrained/trust_region.ts";

/** How the message of a run ends if the oracle gave its certificate. */
export const CERTIFIED = "The curvature is certified.";
const ACCURACY = 0.5, ACCEPTANCE = 0.2;

/** ε is both the damping and the negative curvature that a solution may have. */
export function dampedNewtonCg(
  epsilon: number,
  oracle: OracleOptions,
): MethodDefinition<Task<Smooth>> {
  return {
    name: "damped Newton-CG",
    isSecondOrder: true,
    iterate: (run) => iterate(run, epsilon, oracle),
  };
}

function* iterate(run: Run<Task<Smooth>>, epsilon: number, oracle: OracleOptions): Iterations {
  const { objective, goal } = run, at = new Position(run), cg = new CappedCg(objective.n);
  for (let isFlat = false;;) {
    const H = objective.hessianAt(at.x), directions: Float64Array[] = [];
    if (goal.isMet(at) || isFlat) {
      const answer = findNegativeCurvature(H, objective.n, epsilon, run, oracle);
      if (typeof answer !== "object" && isFlat) return stalled("Rounding hides any decrease.");
      if (answer === "certified") return finished(CERTIFIED);
      if (answer === "unknown") return UNCHECKED_CURVATURE;
      directions.push(pointDownhill(answer.v, at.g, -answer.curvature));
    }
    // Beside a set of minima the curvature is slightly negative, and the paper's steps along it
    // crawl. So a Newton step, damped enough to exist, competes with them.
    for (let damping = epsilon, isDone = directions.length > 0; !isDone;) {
      const { kind, d, curvature } = cg.solve(H, at.g, { damping, accuracy: ACCURACY });
      if (kind === "non-finite") return NON_FINITE_CURVATURE;
      const bend = -curvature / dot(d, d);
      isDone = kind === "solution" || bend > at.gradientNorm;
      directions.push(kind === "solution" ? d.slice() : pointDownhill(d.slice(), at.g, bend));
      damping = 4 * Math.max(bend, damping);
    }
    const hasMoved = takeBest(at, directions);
    if (!hasMoved && isFlat) {
      return stalled("No step along negative curvature lowers the function.");
    }
    // Where rounding defeats a Newton step, the point may still be a saddle.
    isFlat = !hasMoved;
    if (hasMoved) yield at.iterate();
  }
}

/** Backtracks along each direction to a cubic decrease, and takes the step that gains the most. */
function takeBest(at: Position, directions: readonly Float64Array[]): boolean {
  const steps = directions.flatMap((d) => {
    const length = norm(d),
      step = backtrack(at, d, (alpha) => ACCEPTANCE / 6 * (alpha * length) ** 3);
    return step ? [{ d, ...step }] : [];
  });
  const [best] = steps.sort((a, b) => b.decrease - a.decrease);
  if (!best) return false;
  if (directions.length > 1) at.tryStep(best.d, best.alpha);
  at.accept();
  return true;
}
