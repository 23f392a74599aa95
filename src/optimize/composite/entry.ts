/** What `minimax` and `solveEquations` share. */

import {
  check,
  checkChoice,
  checkFunction,
  checkLength,
  toFiniteVector,
  type VectorLike,
} from "../../core/checks.ts";
import { Differentiable, type PlainFunction } from "../../autodiff/differentiable.ts";
import { chooseMethod } from "../choice.ts";
import type { ConstraintSet } from "../constrained/constraint_set.ts";
import { ProblemConstraints } from "../constrained/given_constraints.ts";
import { storedJacobian } from "../constrained/jacobian.ts";
import type { Goal } from "../goal.ts";
import type { MinimizeMethod, Task } from "../method.ts";
import { type BoundOptions, checkRunOptions, type RunOptions } from "../options.ts";
import type { Constraints } from "../problem.ts";
import type { Regularizer } from "../prox/regularizer.ts";
import type { MinimizeResult } from "../result.ts";
import { runMethod } from "../run.ts";
import { featuresOf, taskOf } from "../task.ts";
import type { Functions } from "./site.ts";
import { functionsOf, type Row, type StatedTask, type Statement } from "./statement.ts";

export type EntryOptions = RunOptions & BoundOptions & { regularizer?: Regularizer };

/** A task with the start, the bounds and the regularizer, whose smooth objective is 0. */
export function bareTask(x0: VectorLike, options: EntryOptions): Task {
  checkRunOptions(options);
  const start = toFiniteVector("x0", x0), { lower, upper, regularizer, timeLimit, seed } = options;
  return taskOf({ n: start.length, value: () => 0 }, start, {
    lower,
    upper,
    regularizer,
    timeLimit,
    seed,
  });
}

/** A user's vector function, counted and with its derivatives. */
export function vectorFunction(
  F: PlainFunction<VectorLike, unknown>,
  data: unknown,
  { x0, box, meter }: Task,
): ConstraintSet {
  checkFunction("F", F);
  const resultName = "The result of F", onDifference = (): void => meter.count("values");
  const given = new Differentiable(F, data, "vector", { domain: box, resultName, onDifference });
  const m = given.values(x0).length, zeros = new Float64Array(m);
  given.probeNear(x0);
  return {
    m,
    lower: zeros,
    upper: zeros,
    isMatrixFree: false,
    get derivatives() {
      return given.derivatives;
    },
    values(x): Float64Array {
      meter.count("values");
      const values = given.values(x);
      checkLength(resultName, values, m);
      return values;
    },
    jacobian: (x) => (meter.count("jacobians"), storedJacobian(given.sparseJacobian(x))),
    hessianAt: (x, weights) => (v, out) => {
      meter.count("hessianProducts");
      given.hessianProduct(x, v, out, weights);
    },
  };
}

/** Equations that bring their own Jacobian. Differences of it stand in for absent Hessians. */
export type OwnEquations = Omit<Constraints, "lower" | "upper">;

export function ownFunctions(equations: OwnEquations, task: Task): Functions {
  return functionsOf(undefined, ownVectorFunction(equations, task), rowsOf(equations.m, 1));
}

export function ownVectorFunction(equations: OwnEquations, task: Task): ConstraintSet {
  const zeros = new Float64Array(equations.m);
  function values(x: Float64Array, out: Float64Array): void {
    task.meter.count("values");
    equations.values(x, out);
  }
  return new ProblemConstraints({ ...equations, values, lower: zeros, upper: zeros }, task);
}

/** All m results of a function, with a sign. */
export function rowsOf(m: number, sign: number): Row[] {
  return Array.from({ length: m }, (_, index) => ({ index, sign, limit: 0 }));
}

/** The method that was asked for, if it is one of these. The first is the default. */
export function methodAmong(
  wanted: string | MinimizeMethod | undefined,
  known: Readonly<Record<string, () => MinimizeMethod>>,
): MinimizeMethod {
  const names = Object.keys(known);
  check(wanted !== null, "method", "be a name, or a value such as rhota()", wanted);
  checkChoice("method", typeof wanted === "object" ? wanted.name : wanted ?? names[0], names);
  return typeof wanted === "object" ? wanted : known[wanted ?? names[0]]();
}

export function runStated(
  method: MinimizeMethod,
  task: Task,
  statement: Statement,
  goal: Goal,
  options: RunOptions,
): Omit<MinimizeResult, "derivatives" | "cost"> {
  const stated: StatedTask = { ...task, statement };
  return runMethod(chooseMethod(method, task, featuresOf(task)), stated, goal, options);
}
