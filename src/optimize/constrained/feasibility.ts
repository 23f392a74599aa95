/** Phase I: the search for a feasible point, and the evidence that there is none nearby. */

import { formatEstimate } from "../../core/numbers.ts";
import { norm } from "../../linalg/long_vector.ts";
import { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { filled } from "../../linalg/vector.ts";
import type { Ending, MethodDefinition, Task } from "../method.ts";
import { gradientAt, type Smooth } from "../objective.ts";
import { AugmentedLagrangian, Penalty } from "./augmented_lagrangian.ts";
import { innerSolve } from "./inner_solve.ts";
import { type Sample, Sampler } from "./sample.ts";
import { scalesAt } from "./scales.ts";

export interface Restoration {
  x: Float64Array;
  /** `"infeasible"` at a local minimum of the violation that misses the target. */
  verdict: "feasible" | "infeasible" | "unfinished";
}

/** Lowers the violation to a target, by a second-order method on half its square. */
export function restoreFeasibility(
  method: MethodDefinition<Task<Smooth>>,
  task: Task<Smooth>,
  x0: Float64Array,
  target: number,
): Restoration {
  const sampler = new Sampler({ ...task, objective: zeroFunction(x0.length) });
  const { constraints } = sampler, { m } = constraints;
  for (let x = x0, round = 0;; round++) {
    const { violation } = sampler.at(x);
    if (violation <= target) return { x, verdict: "feasible" };
    if (round === 20) return { x, verdict: "unfinished" };
    // In units of the violation and of its slope, a small Jacobian cannot pass for a minimum.
    const penalty = new Penalty(constraints, new Float64Array(m), filled(m, violation ** -2));
    const squares = new AugmentedLagrangian(sampler, penalty), g = gradientAt(squares, x);
    const outcome = innerSolve(method, task, squares, x, {
      tolerance: 1e-8 * Math.min(norm(g), 1),
      maxIterations: 500,
      callback: ({ f }) => Math.sqrt(2 * f) * violation <= target,
    });
    x = outcome.x;
    const at = sampler.at(x);
    if (at.violation <= Math.max(target, 0.9 * violation)) continue;
    const isMinimum = outcome.status === "converged" || outcome.status === "stalled";
    const isMissed = at.violation > roundingAt(sampler, at);
    return { x, verdict: isMinimum && isMissed ? "infeasible" : "unfinished" };
  }
}

/** The violation that rounding can explain. */
function roundingAt(sampler: Sampler, at: Sample): number {
  return 1e-13 * norm(scalesAt(sampler, at).constraints);
}

/**
 * Whether f falls without limit on the feasible set. A subproblem that runs away from `from`
 * through `through` proves nothing, so its direction is followed, with a return to the set after
 * each leap.
 */
export function fallsWhileFeasible(
  method: MethodDefinition<Task<Smooth>>,
  sampler: Sampler,
  [from, through]: readonly Float64Array[],
  tolerance: number,
): boolean {
  const { task } = sampler;
  function landNear(x: Float64Array): Sample | undefined {
    const at = sampler.at(task.box?.project(x) ?? x);
    if (!at.isFinite) return undefined;
    const rounding = roundingAt(sampler, at);
    const landing = restoreFeasibility(method, task, at.x, Math.max(tolerance, rounding));
    return landing.verdict === "feasible" ? sampler.at(landing.x) : undefined;
  }
  let [last, at] = [from, through].map((x) => landNear(x.slice()));
  const bottom = -1e20 * Math.max(1, Math.abs(last?.f ?? 0));
  for (let gain = 0; last && at && last.f - at.f > 2 * gain;) {
    if (at.f < bottom) return true;
    const behind = last.x;
    gain = last.f - at.f;
    [last, at] = [at, landNear(at.x.map((value, i) => value + 10 * (value - behind[i])))];
  }
  return false;
}

export function infeasible(violation: number): Ending {
  return {
    status: "infeasible",
    message: `The constraints are missed by ${formatEstimate(violation)}, and no nearby point ` +
      "does better. Check that they can hold together, or try another start.",
  };
}

function zeroFunction(n: number): Smooth {
  return {
    n,
    value: () => 0,
    gradient: (_, out) => void out.fill(0),
    hessianAt: () => (_, out) => void out.fill(0),
    hessian: () => SparseMatrix.fromTriplets(n, n, [], [], []),
  };
}
