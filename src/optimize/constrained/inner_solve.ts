import { smoothConditions, Stationarity } from "../goal.ts";
import { Meter } from "../meter.ts";
import type { Iterations, MethodDefinition, Task } from "../method.ts";
import { ProblemObjective, type Smooth } from "../objective.ts";
import type { Problem } from "../problem.ts";
import { type Limits, type Outcome, runMethod } from "../run.ts";

/** Minimizes a smooth function within the task's bounds, and under its time limit. */
export function innerSolve(
  method: MethodDefinition<Task<Smooth>>,
  { box, meter, random }: Task<Smooth>,
  objective: Smooth,
  x0: Float64Array,
  { tolerance, ...limits }: Limits & { tolerance: number },
): Outcome {
  const goal = new Stationarity(smoothConditions(objective, box), box, tolerance);
  return runMethod(method, { objective, x0, box, meter, random }, goal, limits);
}

/** Lets a user's method run on a subproblem, which it sees as a `Problem`. */
export function asInnerMethod(method: MethodDefinition): MethodDefinition<Task<Smooth>> {
  return {
    ...method,
    conditions: undefined,
    iterate(run): Iterations {
      const psi = run.objective;
      const problem: Problem = {
        n: psi.n,
        value: (x) => psi.value(x),
        gradient: (x, out) => psi.gradient(x, out),
        hessianProduct: (x, v, out) => psi.hessianAt(x)(v, out),
      };
      // The subproblem counts its own work, so this meter is thrown away.
      return method.iterate({ ...run, objective: new ProblemObjective(problem, new Meter()) });
    },
  };
}
