import type { PlainFunction } from "../autodiff/differentiable.ts";
import { check, checkOptions, isList, type VectorLike } from "../core/checks.ts";
import { displayable } from "../core/display.ts";
import { chooseMethod } from "./choice.ts";
import { Stationarity } from "./goal.ts";
import type { MinimizeMethod } from "./method.ts";
import type { MinimizeMethodName } from "./methods.ts";
import { type BoundOptions, checkRunOptions, RUN_OPTIONS, type RunOptions } from "./options.ts";
import type { Problem } from "./problem.ts";
import type { MinimizeResult } from "./result.ts";
import { runMethod } from "./run.ts";
import {
  conditionsOf,
  derivativesOf,
  featuresOf,
  PROBLEM_OPTIONS,
  type ProblemOptions,
  relaxationRemark,
  taskOf,
} from "./task.ts";

/** Options for {@linkcode minimize}. */
export interface MinimizeOptions<Data = undefined>
  extends RunOptions, BoundOptions, ProblemOptions<Data> {
  /** A name, or a value such as `arncg({ theta: 0.5 })`. @default {one that suits the problem} */
  method?: MinimizeMethodName | MinimizeMethod;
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
  second?: VectorLike | MinimizeOptions,
  third?: MinimizeOptions<unknown>,
): MinimizeResult {
  const isProblem = typeof f === "object" && f !== null && !isList(f);
  check(isProblem || typeof f === "function", "f", "be a function or a Problem", f);
  const hasOwnStart = isProblem && third === undefined && !isList(second);
  const options = ((hasOwnStart ? second : third) ?? {}) as MinimizeOptions<unknown>;
  checkOptions("minimize", options, ["method", ...RUN_OPTIONS, ...PROBLEM_OPTIONS]);
  checkRunOptions(options);

  const task = taskOf(f, hasOwnStart ? undefined : second as VectorLike | undefined, options);
  const method = chooseMethod(options.method, task, featuresOf(task));
  const conditions = method.conditions?.(task) ?? conditionsOf(task);
  const goal = new Stationarity(
    conditions,
    task.box,
    options.tolerance,
    method.tolerance,
    method.relativeTolerance,
  );
  const outcome = runMethod(method, task, goal, options);
  return displayable({
    ...outcome,
    message: outcome.message + relaxationRemark(task),
    derivatives: derivativesOf(task),
    cost: task.meter.settle(),
  });
}
