/** From the arguments of `minimize` to what a method is given. */

import type { Derivatives, PlainFunction } from "../autodiff/differentiable.ts";
import { checkInteger, toFiniteVector, type VectorLike } from "../core/checks.ts";
import { Random } from "../core/random.ts";
import { Box } from "./box.ts";
import { joinConstraints } from "./constrained/constraint_set.ts";
import { plainConstraints, ProblemConstraints } from "./constrained/given_constraints.ts";
import { KktConditions } from "./constrained/kkt.ts";
import { type Conditions, smoothConditions } from "./goal.ts";
import { Meter } from "./meter.ts";
import type { Feature, Task } from "./method.ts";
import { PlainObjective, ProblemObjective } from "./objective.ts";
import type { BoundOptions, RunOptions } from "./options.ts";
import type { Problem } from "./problem.ts";
import { checkRegularizer, proxWithin, type Regularizer } from "./prox/regularizer.ts";

/** The options that state a problem, beside its objective and its bounds. */
export interface ProblemOptions<Data = undefined> {
  /**
   * Constants for the second argument of the function and of its constraints. Variables that they
   * capture rule out exact derivatives.
   */
  data?: Data;
  /** Returns the values that must be 0. The start need not meet them. */
  equalities?: PlainFunction<VectorLike, Data>;
  /** Returns the values that must be at most 0. The start need not meet them. */
  inequalities?: PlainFunction<VectorLike, Data>;
  /** A term such as `l1(0.1)`, which is added to the function and need not be smooth. */
  regularizer?: Regularizer;
}

export const PROBLEM_OPTIONS = [
  "data",
  "lower",
  "upper",
  "equalities",
  "inequalities",
  "regularizer",
] as const;

export function taskOf(
  f: PlainFunction<number, unknown> | Problem,
  start: VectorLike | undefined,
  options: ProblemOptions<unknown> & BoundOptions & RunOptions,
): Task {
  const { lower, upper, data, regularizer, timeLimit, seed = 0 } = options;
  const problem = typeof f === "function" ? undefined : f;
  if (problem) checkInteger("problem.n", problem.n);
  const x0 = toFiniteVector("x0", (start ?? problem?.x0)!, problem?.n).slice();
  const box = Box.from(x0.length, lower ?? problem?.lower, upper ?? problem?.upper);
  box?.project(x0);
  if (regularizer !== undefined) checkRegularizer(regularizer, x0, box);
  if (regularizer?.value(x0.slice()) === Infinity) {
    proxWithin({ regularizer, box }, x0.slice(), 1, x0);
  }

  const meter = new Meter(timeLimit), setting = { x0, box, meter };
  const objective = typeof f === "function"
    ? new PlainObjective({ f, data }, x0, meter, box)
    : new ProblemObjective(f, meter, box);
  const sets = (["equalities", "inequalities"] as const).flatMap((name) =>
    options[name] === undefined ? [] : [plainConstraints(name, options[name], data, setting)]
  ).concat(
    problem?.constraints === undefined ? [] : new ProblemConstraints(problem.constraints, setting),
  )
    .filter(({ m }) => m > 0);
  const constraints = sets.length > 0 ? sets.reduce(joinConstraints) : undefined;
  return { ...setting, objective, constraints, regularizer, random: new Random(seed) };
}

export function featuresOf({ box, constraints, regularizer }: Task): Feature[] {
  const features = new Set<Feature>(box ? ["bounds"] : []);
  constraints?.lower.forEach((lower, i) =>
    features.add(lower === constraints.upper[i] ? "equalities" : "inequalities")
  );
  if (regularizer) features.add("regularizer");
  return [...features];
}

export function conditionsOf(task: Task): Conditions {
  const isPlain = !task.constraints && !task.regularizer;
  return isPlain ? smoothConditions(task.objective, task.box) : new KktConditions(task);
}

/** Those of the objective, unless the constraints' are worse. */
export function derivativesOf({ objective: { derivatives }, constraints }: Task): Derivatives {
  const isWorse = derivatives.source !== "finite-differences" &&
    constraints?.derivatives.source === "finite-differences";
  return isWorse ? constraints.derivatives : derivatives;
}

/** What a result's message must add about a problem with variables that were meant to be whole. */
export function relaxationRemark({ objective: { source } }: Task): string {
  const count = "problem" in source ? source.problem.integerVariables?.length : 0;
  return count
    ? ` This is the continuous relaxation: it ignores that ${count} of the variables are integers.`
    : "";
}
