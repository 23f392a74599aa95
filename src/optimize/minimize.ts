import type { PlainFunction } from "../autodiff/differentiable.ts";
import {
  check,
  checkInteger,
  checkOptions,
  isList,
  toFiniteVector,
  type VectorLike,
} from "../core/checks.ts";
import { Random } from "../core/random.ts";
import { Box } from "./box.ts";
import { chooseMethod } from "./choice.ts";
import { smoothConditions, Stationarity } from "./goal.ts";
import { Meter } from "./meter.ts";
import type { Feature, MinimizeMethod, Task } from "./method.ts";
import type { MinimizeMethodName } from "./methods.ts";
import { PlainObjective, ProblemObjective } from "./objective.ts";
import { type BoundOptions, checkRunOptions, RUN_OPTIONS, type RunOptions } from "./options.ts";
import type { Problem } from "./problem.ts";
import type { MinimizeResult } from "./result.ts";
import { runMethod } from "./run.ts";

/** Options for {@linkcode minimize}. */
export interface MinimizeOptions<Data = undefined> extends RunOptions, BoundOptions {
  /** A name, or a value such as `arncg({ theta: 0.5 })`. @default {one that suits the problem} */
  method?: MinimizeMethodName | MinimizeMethod;
  /**
   * Constants for the function's second argument. Variables that it captures rule out exact
   * derivatives.
   */
  data?: Data;
}

/**
 * Finds a local minimum of a function, with exact derivatives generated from its source.
 *
 * @example Usage
 * ```ts
 * import { minimize } from "@mantissa/mantissa";
 *
 * const { x, status } = minimize((x) => 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2, [-1.2, 1]);
 * // x is [1, 1], and status is "converged"
 * ```
 *
 * @throws {InputError} If an argument is wrong. A numerical outcome is a status instead.
 */
export function minimize<Data = undefined>(
  f: PlainFunction<number, Data> | Problem,
  x0: VectorLike | undefined,
  options?: MinimizeOptions<Data>,
): MinimizeResult;
/** Finds a local minimum of a problem, from its own starting point. */
export function minimize(problem: Problem, options?: MinimizeOptions): MinimizeResult;
export function minimize(
  f: PlainFunction<number, unknown> | Problem,
  second?: VectorLike | MinimizeOptions<unknown>,
  third?: MinimizeOptions<unknown>,
): MinimizeResult {
  const isProblem = typeof f === "object" && f !== null && !isList(f);
  check(isProblem || typeof f === "function", "f", "be a function or a Problem", f);
  const hasOwnStart = isProblem && third === undefined && !isList(second);
  const options = ((hasOwnStart ? second : third) ?? {}) as MinimizeOptions<unknown>;
  checkOptions("minimize", options, ["method", ...RUN_OPTIONS, "data", "lower", "upper"]);
  checkRunOptions(options);

  const task = taskOf(f, hasOwnStart ? undefined : second as VectorLike | undefined, options);
  const method = chooseMethod(options.method, task, featuresOf(task));
  const conditions = method.conditions?.(task) ?? smoothConditions(task.objective, task.box);
  const goal = new Stationarity(conditions, task.box, options.tolerance, method.tolerance);
  const outcome = runMethod(method, task, goal, options);
  return { ...outcome, derivatives: task.objective.derivatives, cost: task.meter.settle() };
}

function taskOf(
  f: PlainFunction<number, unknown> | Problem,
  start: VectorLike | undefined,
  { lower, upper, data, timeLimit, seed = 0 }: MinimizeOptions<unknown>,
): Task {
  const problem = typeof f === "function" ? undefined : f;
  if (problem) checkInteger("problem.n", problem.n);
  const x0 = toFiniteVector("x0", (start ?? problem?.x0)!, problem?.n).slice();
  const box = Box.from(x0.length, lower ?? problem?.lower, upper ?? problem?.upper);
  box?.project(x0);
  const meter = new Meter(timeLimit);
  const objective = typeof f === "function"
    ? new PlainObjective({ f, data }, x0, meter, box)
    : new ProblemObjective(f, meter, box);
  return { objective, x0, box, meter, random: new Random(seed) };
}

function featuresOf({ objective: { source }, box }: Task): Feature[] {
  const features = new Set<Feature>(box ? ["bounds"] : []);
  const constraints = "problem" in source ? source.problem.constraints : undefined;
  constraints?.lower.forEach((lower, i) =>
    features.add(lower === constraints.upper[i] ? "equalities" : "inequalities")
  );
  return [...features];
}
