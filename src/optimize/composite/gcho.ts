/**
 * GCHO, the general composite higher-order method, and its adaptive form. Nabou, "Higher-order
 * methods for composite optimization and applications", 2024, Algorithms 1 and 2.
 */

import { check, checkChoice, withDefaults } from "../../core/checks.ts";
import { filled } from "../../linalg/vector.ts";
import { defineMethod, type Iterations, type MinimizeMethod, type Run } from "../method.ts";
import { descend, usualWeight } from "./descent.ts";
import {
  checkTaylorOptions,
  TAYLOR_DEFAULTS,
  type TaylorOptions,
  taylorRule,
  usualOrder,
} from "./options.ts";
import { polish } from "./polish.ts";
import { type Rule, Search } from "./search.ts";
import { type Functions, Site } from "./site.ts";
import { statementOf } from "./statement.ts";

/** Options for {@linkcode gcho}. */
export interface GchoOptions extends TaylorOptions {
  /**
   * What the regularizing term is added to: Taylor models, or the functions themselves, which an
   * inner run of order 1 then minimizes. @default {"taylor"}
   */
  surrogate?: "taylor" | "proximal";
}

/**
 * Minimizes upper models of several functions at once. It is the method of {@linkcode minimax}. In
 * `minimize`, order 1 is the proximal gradient method and order 2 is cubic Newton.
 *
 * @example Usage
 * ```ts
 * import { gcho, minimax } from "@mantissa/mantissa";
 *
 * minimax(([x]) => [x * x - 1, 1 - x * x], [2], { method: gcho({ order: 1 }) }).x; // [1]
 * ```
 */
export function gcho(options: GchoOptions = {}): MinimizeMethod {
  const settings = withDefaults("gcho", options, { ...TAYLOR_DEFAULTS, surrogate: "taylor" });
  checkTaylorOptions(settings);
  checkChoice("surrogate", settings.surrogate, ["taylor", "proximal"]);
  const { surrogate, subproblem } = settings;
  check(
    !subproblem || surrogate === "taylor",
    "surrogate",
    'be "taylor" beside a subproblem',
    surrogate,
  );
  return defineMethod({
    name: "gcho",
    handles: ["bounds", "regularizer"],
    isSecondOrder: true,
    iterate: (run) => iterate(run, settings),
  });
}

function iterate(run: Run, settings: GchoOptions): Iterations {
  const problem = statementOf(run), start = new Site(problem.functions, run.start.x);
  const m = start.values.length - 1;
  const {
    order = usualOrder(start.x.length, m, !!run.regularizer),
    weight = usualWeight(run, start),
  } = settings;
  const rule = taylorRule(settings, "upper model", [order, order], m);
  if (settings.surrogate === "proximal") {
    Object.assign(rule, { curved: 0, solve: proximalStep(problem.functions) });
  }
  return descend(run, problem, new Search(problem, rule, start, filled(m + 1, weight)));
}

function proximalStep(functions: Functions): Rule["solve"] {
  return (model, { x, values }) =>
    polish(model, {
      values: (point) => functions.values(point).map((value, i) => value - values[i]),
      gradients: (point) => functions.gradients(point),
    }, x);
}
