/**
 * RHOTA, the regularized higher-order Taylor approximation, and its adaptive form. Nabou,
 * "Higher-order methods for composite optimization and applications", 2024, Algorithms 4 and 5.
 */

import { checkPositive, withDefaults } from "../../core/checks.ts";
import { norm } from "../../linalg/long_vector.ts";
import { filled } from "../../linalg/vector.ts";
import {
  defineMethod,
  type Ending,
  type Iterations,
  type MinimizeMethod,
  type Run,
  stalled,
} from "../method.ts";
import { proxResidual } from "../prox/regularizer.ts";
import { descend, usualWeight } from "./descent.ts";
import {
  checkTaylorOptions,
  TAYLOR_DEFAULTS,
  type TaylorOptions,
  taylorRule,
  usualOrder,
} from "./options.ts";
import { scaledNorm } from "./outer.ts";
import { Search } from "./search.ts";
import { Site } from "./site.ts";
import { type StatedTask, statementOf } from "./statement.ts";

/** Options for {@linkcode rhota}. Its `order` is 1 by default in `solveEquations`. */
export interface RhotaOptions extends TaylorOptions {
  /**
   * ρ in f + ρ‖c‖, for equalities c = 0 in `minimize`. The penalty is exact once ρ exceeds the
   * multipliers' norm. @default {one that grows as needed}
   */
  penalty?: number;
}

/** The penalty grows to at most this multiple of its first value. */
const MAX_GROWTH = 1e14;

/**
 * Minimizes a norm of Taylor models, plus one regularizing term. It is the method of
 * {@linkcode solveEquations}, where order 1 is the prox-linear form of Gauss-Newton. In `minimize`
 * it meets equalities by an exact penalty.
 *
 * @example Usage
 * ```ts
 * import { rhota, solveEquations } from "@mantissa/mantissa";
 *
 * solveEquations(([x]) => [x ** 3 - 8], [1], { method: rhota({ order: 2 }) }).x; // [2]
 * ```
 */
export function rhota(options: RhotaOptions = {}): MinimizeMethod {
  const settings = withDefaults("rhota", options, { ...TAYLOR_DEFAULTS, penalty: undefined });
  checkTaylorOptions(settings);
  checkPositive("penalty", settings.penalty ?? 1);
  return defineMethod({
    name: "rhota",
    handles: ["bounds", "equalities", "regularizer"],
    isSecondOrder: true,
    iterate: (run) => iterate(run, settings),
  });
}

function* iterate(run: Run<StatedTask>, settings: RhotaOptions): Iterations {
  const problem = statementOf(run), start = new Site(problem.functions, run.start.x);
  const n = start.x.length,
    m = start.values.length - 1,
    usual = usualOrder(n, m, !!run.regularizer);
  const searchFrom = (site: Site, order: number): Search => {
    const rule = taylorRule(settings, "decrease", [order, order], m);
    return new Search(
      problem,
      rule,
      site,
      filled(m + 1, settings.weight ?? usualWeight(run, site)),
    );
  };
  const search = searchFrom(start, settings.order ?? (run.statement ? 1 : usual));
  if (run.constraints) return yield* withPenalty(run, problem, search, settings.penalty);

  const ending = yield* descend(run, problem, search);
  const mayRetry = run.statement && settings.order === undefined && usual === 2;
  if (ending.status !== "stalled" || !mayRetry) return ending;
  // Where J is singular, curvature may still lead on to a root.
  const second = yield* descend(
    run,
    problem,
    searchFrom(new Site(problem.functions, search.site.x), 2),
  );
  return second.status === "non-finite" ? ending : second;
}

function withPenalty(
  run: Run,
  problem: ReturnType<typeof statementOf>,
  search: Search,
  fixed: number | undefined,
): Iterations {
  const { goal } = run, misses = (): Float64Array => search.site.values.subarray(1);
  const G = search.site.gradients(), n = G.rows;
  // The multipliers' norm, if the objective's slope at x0 were to be balanced.
  const usual = norm(G.data.subarray(0, n)) / norm(G.data.subarray(n));
  const first = fixed ?? (usual > 0 && usual < Infinity ? 2 * usual : goal.scale);
  problem.outer = scaledNorm(first);
  let before = misses();
  return descend(run, problem, search, () => {
    const { y, taylor, change } = search.step!, { outer } = problem, c = before;
    before = misses();
    // The penalty is too small while it binds and yet earns little of the model's decrease.
    const earned = -outer.change(c, taylor.subarray(1)), owed = outer.radius * norm(c);
    const isWeak = norm(y.subarray(1)) >= 0.99 * outer.radius &&
      earned <= Math.max(-change / 2, 1e-6 * owed);
    if (fixed !== undefined || !isWeak) return false;
    if (outer.radius > MAX_GROWTH * first) return withoutFeasibility(run, search.site);
    problem.outer = scaledNorm(4 * outer.radius);
    return true;
  });
}

function withoutFeasibility({ box }: Run, { x, values, gradients }: Site): Ending {
  const violation = norm(values.subarray(1));
  const slope = gradients().multiply(values.map((value, i) => i === 0 ? 0 : value / violation));
  if (!(norm(proxResidual({ box }, x, slope)) * Math.max(norm(x), 1) <= 1e-6 * violation)) {
    return stalled("No penalty makes the equalities hold.");
  }
  return {
    status: "infeasible",
    message:
      "No small step brings the equalities nearer to 0. They may contradict each other, or " +
      "another start may meet them.",
  };
}
