/** Phase I: the search for a feasible point, and the evidence that there is none nearby. */

import { formatEstimate } from "../../core/numbers.ts";
import { norm } from "../../linalg/long_vector.ts";
import { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { filled } from "../../linalg/vector.ts";
import type { Ending, MethodDefinition, Task } from "../method.ts";
import type { Smooth } from "../objective.ts";
import { AugmentedLagrangian, Penalty } from "./augmented_lagrangian.ts";
import { innerSolve } from "./inner_solve.ts";
import { Sampler } from "./sample.ts";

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
    const squares = new AugmentedLagrangian(sampler, penalty), g = new Float64Array(x.length);
    squares.gradient(x, g);
    const outcome = innerSolve(method, task, squares, x, {
      tolerance: 1e-8 * Math.min(norm(g), 1),
      maxIterations: 500,
      callback: ({ f }) => Math.sqrt(2 * f) * violation <= target,
    });
    x = outcome.x;
    const left = sampler.at(x).violation;
    if (left <= Math.max(target, 0.9 * violation)) continue;
    const isMinimum = outcome.status === "converged" || outcome.status === "stalled";
    return { x, verdict: isMinimum ? "infeasible" : "unfinished" };
  }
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
