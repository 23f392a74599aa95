import { smoothConditions, Stationarity } from "../goal.ts";
import type { MethodDefinition, Task } from "../method.ts";
import type { Smooth } from "../objective.ts";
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
