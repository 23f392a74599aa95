import type { Derivatives, PlainFunction } from "../../autodiff/differentiable.ts";
import { checkOptions, type VectorLike } from "../../core/checks.ts";
import { displayable } from "../../core/display.ts";
import { formatEstimate } from "../../core/numbers.ts";
import type { MinimizeMethod, Task } from "../method.ts";
import { type BoundOptions, RUN_OPTIONS, type RunOptions } from "../options.ts";
import type { MinimizeResult } from "../result.ts";
import { bareTask, methodAmong, rowsOf, runStated, vectorFunction } from "./entry.ts";
import { hopp } from "./hopp.ts";
import { scaledNorm } from "./outer.ts";
import { rhota } from "./rhota.ts";
import { RootGoal } from "./root_goal.ts";
import type { Functions } from "./site.ts";
import { functionsOf } from "./statement.ts";

/** The options of everything that solves equations. `tolerance` is the ‖F‖₂ to reach. */
export interface RootOptions extends RunOptions {
  /** A name, or a value such as `rhota({ order: 2 })`. @default {"rhota"} */
  method?: "rhota" | "hopp" | MinimizeMethod;
}

/** Options for {@linkcode solveEquations}. */
export interface EquationsOptions<Data = undefined> extends RootOptions, BoundOptions {
  /** Constants for the function's second argument. */
  data?: Data;
}

/** What {@linkcode solveEquations} returns. Its `f` and its `optimality` are both ‖F(x)‖₂. */
export interface EquationsResult extends MinimizeResult {
  /** F(x). */
  residuals: Float64Array;
}

export const ROOT_OPTIONS = ["method", ...RUN_OPTIONS] as const;

/**
 * Solves F(x) = 0, for any number of equations and of unknowns. Only a root is `"converged"`: at a
 * local minimum of ‖F‖ the status is `"stalled"`.
 *
 * @example Usage
 * ```ts
 * import { solveEquations } from "@mantissa/mantissa";
 *
 * const { x, status } = solveEquations(([x, y]) => [x * x + y * y - 25, x - y - 1], [1, 1]);
 * // x is [4, 3], and status is "converged"
 * ```
 *
 * @throws {InputError} If an argument is wrong. A numerical outcome is a status instead.
 */
export function solveEquations<Data = undefined>(
  F: PlainFunction<VectorLike, Data>,
  x0: VectorLike,
  options: EquationsOptions<Data> = {},
): EquationsResult {
  checkOptions("solveEquations", options, [...ROOT_OPTIONS, "data", "lower", "upper"]);
  const task = bareTask(x0, options);
  const given = vectorFunction(F as PlainFunction<VectorLike, unknown>, options.data, task);
  const rows = rowsOf(given.m, 1);
  return findRoot(task, functionsOf(undefined, given, rows), options, given);
}

/** For functions with their own derivatives. The task's regularizer, if any, must be a set. */
export function findRoot(
  task: Task,
  functions: Functions,
  options: RootOptions,
  source: { readonly derivatives: Derivatives } = OWN,
): EquationsResult {
  const method = methodAmong(options.method, { rhota, hopp }), { meter } = task;
  const goal = new RootGoal(functions, task.box, options.tolerance);
  const statement = { functions, outer: scaledNorm(), iterateAt: goal.iterateAt.bind(goal) };
  const outcome = runStated(method, task, statement, goal, options);
  const residuals = meter.regardlessOfTime(() => functions.values(outcome.x).slice(1));
  const isAtMinimum = outcome.status === "stalled" && !outcome.message.includes("fixed weight");
  const message = isAtMinimum
    ? `No root was found: the norm of the residuals falls no further than ${
      formatEstimate(outcome.f)
    }. ` +
      "Try another start. There may be no root, or rounding may rule out the tolerance."
    : outcome.message;
  return displayable({
    ...outcome,
    message,
    residuals,
    derivatives: source.derivatives,
    cost: meter.settle(),
  });
}

const OWN = {
  derivatives: { source: "provided", message: "Derivatives are the problem's own." },
} as const;
