/**
 * HOPP, the higher-order proximal point method. Nabou, "Higher-order methods for composite
 * optimization and applications", 2024, Algorithm 9.
 */

import { checkBoolean, checkInteger, checkPositive, withDefaults } from "../../core/checks.ts";
import { filled } from "../../linalg/vector.ts";
import { defineMethod, type MinimizeMethod } from "../method.ts";
import { descend, usualWeight } from "./descent.ts";
import { taylorRule } from "./options.ts";
import { Search } from "./search.ts";
import { Site } from "./site.ts";
import { statementOf } from "./statement.ts";

/** Options for {@linkcode hopp}. */
export interface HoppOptions {
  /** p in the term M‖d‖ᵖ⁺¹/(p + 1): 1 or 2. @default {1} */
  order?: number;
  /** M, or its first value. A small one lets a step reach a distant root. @default {0.01} */
  weight?: number;
  /** Whether M halves after each step, and doubles if one fails. @default {true} */
  adaptive?: boolean;
}

/**
 * A method of {@linkcode solveEquations} for quadratic equations, such as those of phase retrieval.
 * Each step minimizes ‖F(x + d)‖ + M‖d‖ᵖ⁺¹/(p + 1), globally if the dual allows. Other equations
 * are replaced by their Taylor models of order 2.
 *
 * @example Usage
 * ```ts
 * import { hopp, solveEquations } from "@mantissa/mantissa";
 *
 * solveEquations(([x, y]) => [x * y - 6, x * x - 4], [1, 1], { method: hopp() }).x; // [2, 3]
 * ```
 */
export function hopp(options: HoppOptions = {}): MinimizeMethod {
  const settings = withDefaults("hopp", options, { order: 1, weight: undefined, adaptive: true });
  const { order, weight, adaptive } = settings;
  checkInteger("order", order, 1, 2);
  checkPositive("weight", weight ?? 1);
  checkBoolean("adaptive", adaptive);
  return defineMethod({
    name: "hopp",
    handles: ["bounds"],
    isSecondOrder: true,
    iterate(run) {
      const problem = statementOf(run), start = new Site(problem.functions, run.start.x);
      const rows = start.values.length;
      const rule = {
        ...taylorRule({ adaptive }, "decrease", [order, order], rows - 1),
        curved: rows,
      };
      // The search divides by (p + 1)!, and for these p that is p times p + 1.
      const M = filled(rows, order * (weight ?? 0.01 * usualWeight(run, start)));
      return descend(run, problem, new Search(problem, rule, start, M));
    },
  });
}
