/** Grapiglia, "Stochastic three points method with an inexact oracle …", 2026, Algorithm 2. */

import {
  check,
  checkFunction,
  checkInteger,
  toFiniteVector,
  type VectorLike,
  withDefaults,
} from "../../core/checks.ts";
import { axpy, norm } from "../../linalg/long_vector.ts";
import { applyMap } from "../../linalg/operator.ts";
import type { Evaluation, Problem } from "../problem.ts";

/** A system that settles to a steady state under any fixed input. */
export interface SettlingPlant {
  /** The number of inputs. */
  readonly n: number;
  /** The first state. */
  readonly state: VectorLike;
  /** out ← the state one time step later. It must be a contraction in the state. */
  advance(state: Float64Array, input: Float64Array, out: Float64Array): void;
  /** The cost of a state and an input. */
  cost(state: Float64Array, input: Float64Array): number;
}

/** Options for {@linkcode steadyState}. */
export interface SteadyStateOptions {
  /** The time steps after which a plant that has not settled gives NaN. @default {100000} */
  maxSteps?: number;
}

/**
 * The cost of a plant's steady state, as a function of its input. `evaluate` runs the plant on from
 * where the last call left it, until two states differ by at most the accuracy, and its cost is the
 * time steps. So each run needs a new problem to be repeatable.
 *
 * @example Usage
 * ```ts
 * import { istp, minimize, steadyState } from "@mantissa/mantissa";
 *
 * const room = steadyState({
 *   n: 1,
 *   state: [10],
 *   advance: ([heat], [power], out) => void out.fill(0.5 * heat + power),
 *   cost: ([heat]) => (heat - 20) ** 2,
 * });
 * minimize(room, [0], { method: istp({ step: 5, maxCost: 5000 }) }).x; // about [10]
 * ```
 */
export function steadyState(plant: SettlingPlant, options: SteadyStateOptions = {}): Problem {
  const { maxSteps } = withDefaults("steadyState", options, { maxSteps: 100_000 });
  check(typeof plant === "object" && plant !== null, "plant", "be an object", plant);
  checkInteger("plant.n", plant.n);
  checkFunction("plant.advance", plant.advance);
  checkFunction("plant.cost", plant.cost);
  checkInteger("maxSteps", maxSteps, 1);
  let current: Float64Array = toFiniteVector("plant.state", plant.state).slice();

  function settle(input: Float64Array, accuracy: number): Evaluation & { state: Float64Array } {
    let state = current.slice(), next = current.slice(), cost = 0;
    const advance = (from: Float64Array, out: Float64Array): void =>
      plant.advance(from, input, out);
    while (cost++ < maxSteps) {
      applyMap("plant.advance", advance, state, next);
      axpy(-1, next, state);
      const change = norm(state);
      [state, next] = [next, state];
      if (!Number.isFinite(change)) break;
      if (change <= Math.max(accuracy, 16 * Number.EPSILON * norm(state))) {
        return { value: plant.cost(state.slice(), input), cost, state };
      }
    }
    // A state that has run away would spoil every later call.
    return { value: NaN, cost: Math.min(cost, maxSteps), state: current };
  }

  return {
    n: plant.n,
    // A check must not disturb the run, so it settles a copy of the state.
    value: (input) => settle(input, 0).value,
    evaluate(input, { accuracy, gradient }): Evaluation {
      const rule = 'be "istp" for a plant, which has no gradient';
      check(gradient === undefined, "method", rule, "one that asks for it");
      const { value, cost, state } = settle(input, accuracy);
      current = state;
      return { value, cost };
    },
  };
}
