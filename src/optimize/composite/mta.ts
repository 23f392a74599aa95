/**
 * MTA, the moving Taylor approximation. Nabou, "Higher-order methods for composite optimization and
 * applications", 2024, Algorithm 3. The thesis has fixed weights, and the adaptive form is ours.
 */

import {
  check,
  checkNotNegative,
  checkPositive,
  toFiniteVector,
  type VectorLike,
  withDefaults,
} from "../../core/checks.ts";
import { InputError } from "../../core/errors.ts";
import { formatEstimate } from "../../core/numbers.ts";
import { filled } from "../../linalg/vector.ts";
import { defineMethod, type Iterations, type MinimizeMethod, type Run } from "../method.ts";
import { descend, usualWeight } from "./descent.ts";
import {
  checkOrder,
  checkTaylorOptions,
  TAYLOR_DEFAULTS,
  type TaylorOptions,
  taylorRule,
  usualOrder,
} from "./options.ts";
import { Search } from "./search.ts";
import { Site } from "./site.ts";
import { statementOf } from "./statement.ts";

/** Options for {@linkcode mta}. */
export interface MtaOptions extends TaylorOptions {
  /** q, the order of the constraints' models, which is at most `order`. @default {order} */
  constraintOrder?: number;
  /**
   * The weight of the constraints' models: one for all, or one for each finite limit, a
   * constraint's upper before its lower. @default {1}
   */
  constraintWeight?: number | VectorLike;
  /** The fixed weight of a second term in the objective's model, of order q. @default {0} */
  damping?: number;
}

/**
 * Minimizes under inequalities from a feasible start, and keeps every iterate feasible. Orders 1
 * and 1 are the method of moving balls.
 *
 * @example Usage
 * ```ts
 * import { minimize, mta } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => x + y, [0, 0], {
 *   inequalities: ([x, y]) => [x * x + y * y - 2],
 *   method: mta({ order: 2, constraintOrder: 1 }),
 * }).x; // [-1, -1]
 * ```
 */
export function mta(options: MtaOptions = {}): MinimizeMethod {
  const settings = withDefaults("mta", options, {
    ...TAYLOR_DEFAULTS,
    constraintOrder: undefined,
    constraintWeight: 1,
    damping: 0,
  });
  const { order = Infinity, constraintOrder = 1, constraintWeight: given } = settings;
  checkTaylorOptions(settings);
  checkOrder("constraintOrder", constraintOrder, settings);
  check(
    constraintOrder <= order,
    "constraintOrder",
    `be at most the order, ${order}`,
    constraintOrder,
  );
  checkNotNegative("damping", settings.damping);
  const constraintWeight = typeof given === "number"
    ? given
    : toFiniteVector("constraintWeight", given).slice();
  for (const M of typeof constraintWeight === "number" ? [constraintWeight] : constraintWeight) {
    checkPositive("constraintWeight", M);
  }
  return defineMethod({
    name: "mta",
    handles: ["bounds", "inequalities", "regularizer"],
    isSecondOrder: true,
    iterate: (run) => iterate(run, { ...settings, constraintWeight }),
  });
}

function iterate(run: Run, settings: MtaOptions): Iterations {
  const problem = statementOf(run), start = new Site(problem.functions, run.start.x);
  const m = start.values.length - 1, miss = start.values.find((value, i) => i > 0 && value > 0);
  if (miss !== undefined) {
    throw new InputError(
      `The method "mta" needs a feasible x0, but it misses a constraint by ${
        formatEstimate(miss)
      }. ` +
        'Find one with minimax, or use "augmented-lagrangian", which starts anywhere',
    );
  }
  const usual = Math.max(
    usualOrder(start.x.length, m, !!run.regularizer),
    settings.constraintOrder ?? 1,
  );
  const { order = usual, constraintOrder = order, constraintWeight = 1, damping } = settings;
  const M = filled(m + 1, settings.weight ?? usualWeight(run, start));
  if (typeof constraintWeight === "number") M.fill(constraintWeight, 1);
  else M.set(toFiniteVector("constraintWeight", constraintWeight, m), 1);
  const rule = { ...taylorRule(settings, "upper model", [order, constraintOrder], m), damping };
  return descend(run, problem, new Search(problem, rule, start, M));
}
