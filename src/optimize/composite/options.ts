/** The options that `gcho`, `mta` and `rhota` share. */

import {
  check,
  checkBoolean,
  checkFunction,
  checkInteger,
  checkPositive,
  toFiniteVector,
  type VectorLike,
} from "../../core/checks.ts";
import type { Model, Step } from "./model.ts";
import type { Rule } from "./search.ts";
import { solveSubproblem } from "./subproblem.ts";

/** Options of the methods that regularize Taylor models of several functions. */
export interface TaylorOptions {
  /**
   * p, the order of the Taylor models. Above 2 it needs a `subproblem`.
   * @default {2 for a small problem without a regularizer, and otherwise 1}
   */
  order?: number;
  /** M in the term M‖d‖ᵖ⁺¹/(p + 1)!, or its first value. @default {1 at the usual scale} */
  weight?: number;
  /** Whether M doubles until a step passes its test, and then halves. @default {true} */
  adaptive?: boolean;
  /** R: an adaptive step lowers f by at least R‖d‖ᵖ⁺¹/(p + 1)!. @default {M/10000} */
  margin?: number;
  /** Your own solver of the subproblem, for any order. */
  subproblem?: (request: TaylorRequest) => TaylorAnswer;
}

/**
 * What a subproblem solver is asked. Its lists begin with the smooth objective, which is 0 in
 * `minimax` and `solveEquations`, and go on with the other functions.
 */
export interface TaylorRequest {
  /** The centre of the Taylor models. */
  x: Float64Array;
  /** `weights[p][i]` is the factor of ‖d‖ᵖ⁺¹/(p + 1)! in the model of function i. */
  weights: Readonly<Record<number, Float64Array>>;
}

/** What a subproblem solver returns. A step that does not lower the model is refused. */
export interface TaylorAnswer {
  /** The step d. */
  step: VectorLike;
  /** The change over d in each function's Taylor polynomial, the objective's first. */
  changes: VectorLike;
  /** One for each function but the objective. The test of convergence needs them. */
  multipliers?: VectorLike;
}

export const TAYLOR_DEFAULTS = {
  order: undefined,
  weight: undefined,
  adaptive: true,
  margin: undefined,
  subproblem: undefined,
};

export function checkTaylorOptions(options: TaylorOptions): void {
  const { order = 1, weight = 1, adaptive = true, margin = 1, subproblem } = options;
  checkOrder("order", order, options);
  checkPositive("weight", weight);
  checkBoolean("adaptive", adaptive);
  checkPositive("margin", margin);
  if (subproblem === undefined) return;
  checkFunction("subproblem", subproblem);
  check(options.order !== undefined, "order", "be given beside a subproblem", options.order);
}

export function checkOrder(name: string, order: number, { subproblem }: TaylorOptions): void {
  checkInteger(name, order, 1, 20);
  check(order <= 2 || subproblem !== undefined, name, "be 1 or 2 without a subproblem", order);
}

/** Order 2 holds m dense Hessians, and each step of its dual costs mn³ + m²n². */
export function usualOrder(n: number, m: number, hasRegularizer: boolean): 1 | 2 {
  return !hasRegularizer && (m === 0 ? n <= 200 : n <= 50 && m * n <= 2500) ? 2 : 1;
}

/** The rule for models of order p for the objective, and q for the m other functions. */
export function taylorRule(
  { adaptive = true, margin, subproblem }: TaylorOptions,
  test: Rule["test"],
  orders: readonly [number, number],
  m: number,
): Rule {
  const [p, q] = orders, curved = subproblem || p === 1 ? 0 : q === 1 ? 1 : m + 1;
  const solve = subproblem ? (model: Model): Step => ownStep(model, subproblem) : solveSubproblem;
  return { orders, curved, test, isAdaptive: adaptive, margin, solve };
}

function ownStep(model: Model, solver: NonNullable<TaylorOptions["subproblem"]>): Step {
  const { n, m, data: { x } } = model, weights: Record<number, Float64Array> = {};
  model.data.weights.forEach((M, p) => M && (weights[p] = M.slice()));
  const answer = solver({ x: x.slice(), weights });
  check(
    typeof answer === "object" && answer !== null,
    "subproblem's result",
    "be an object",
    answer,
  );
  const { step, changes, multipliers = [] } = answer, y = new Float64Array(m + 1).fill(1);
  if (model.data.outer.set !== "ball" || answer.multipliers) {
    y.set(toFiniteVector("subproblem's multipliers", multipliers, m), 1);
  }
  const move = model.moveBy(toFiniteVector("subproblem's step", step, n).slice());
  return model.judge(
    move,
    y,
    -Infinity,
    toFiniteVector("subproblem's changes", changes, m + 1).slice(),
  );
}
