/**
 * What every method of `minimize` is made of. A method is a generator that yields its iterate after
 * each iteration. The run loop counts, records, applies the limits and decides what has converged.
 */

import { check } from "../core/checks.ts";
import type { Random } from "../core/random.ts";
import type { Box } from "./box.ts";
import type { ConstraintSet } from "./constrained/constraint_set.ts";
import type { Conditions, Goal } from "./goal.ts";
import type { Ending, Iterate } from "./iterate.ts";
import type { Meter } from "./meter.ts";
import type { Objective, Smooth } from "./objective.ts";
import type { Regularizer } from "./prox/regularizer.ts";

export type { Ending, Iterate };

export type Iterations = Generator<Iterate, Ending, undefined>;

/** What a method is asked to minimize. */
export interface Task<O extends Smooth = Objective> {
  readonly objective: O;
  /** It lies within the box. */
  readonly x0: Float64Array;
  readonly box?: Box;
  readonly constraints?: ConstraintSet;
  /** It is added to the objective, and is finite at x0. */
  readonly regularizer?: Regularizer;
  readonly meter: Meter;
  readonly random: Random;
}

/** A task under way. */
export type Run<T extends Task<Smooth> = Task> = T & {
  /** The first point, as the goal evaluated it. Its numbers are finite. */
  readonly start: Iterate;
  readonly goal: Goal;
};

/** A part of a problem that not every method can take. */
export type Feature = "bounds" | "equalities" | "inequalities" | "regularizer";

export interface MethodDefinition<T extends Task<Smooth> = Task> {
  readonly name: string;
  iterate(run: Run<T>): Iterations;
  readonly handles?: readonly Feature[];
  /** Whether a stationary point is not enough, so that the method says when to stop. */
  readonly isSecondOrder?: boolean;
  /** Whether its own test may take any number of iterations more than the goal, not just 100. */
  readonly outlastsGoal?: boolean;
  /** In place of 1e-8, for a method that cannot get that far. */
  readonly tolerance?: number;
  /** The share of the first gradient's norm that is added to a given tolerance, or to 0. */
  readonly relativeTolerance?: number;
  /** In place of 10,000. */
  readonly maxIterations?: number;
  /** The iterations without progress after which it has stalled, in place of 100. */
  readonly patience?: number;
  /** In place of the task's own, for a method that has no gradient or measures another way. */
  conditions?(task: T): Conditions;
}

/** A method with its own options filled in, such as `arncg({ theta: 0.5 })`. */
export interface MinimizeMethod {
  /** The name under which the method runs with its defaults. */
  readonly name: string;
}

// Kept apart from the values, so that how a method works is no part of the public API.
const definitions = new WeakMap<MinimizeMethod, MethodDefinition>();

export function defineMethod(definition: MethodDefinition): MinimizeMethod {
  const method = Object.freeze({ name: definition.name });
  definitions.set(method, definition);
  return method;
}

export function definitionOf(method: MinimizeMethod): MethodDefinition {
  const definition = definitions.get(method);
  check(definition !== undefined, "method", "be a name, or a value such as arncg()", method);
  return definition;
}

/** The end of a method whose own test is met. */
export function finished(message = ""): Ending {
  return { status: "converged", message };
}

export function stalled(reason: string): Ending {
  return { status: "stalled", message: reason };
}

export const NON_FINITE_CURVATURE: Ending = {
  status: "non-finite",
  message: 'The second derivatives are not finite at x. Try the method "lbfgs", which needs none.',
};
