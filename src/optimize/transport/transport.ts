/** Optimal transport and barycenters of discrete distributions. */

import { check, checkOptions, toFiniteVector, type VectorLike } from "../../core/checks.ts";
import { displayable } from "../../core/display.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { norm1, smallest } from "../../linalg/vector.ts";
import { Couplings, type Source } from "./couplings.ts";
import {
  runSchedule,
  toSchedule,
  type TransportOptions,
  type TransportOutcome,
} from "./schedule.ts";

/** What {@linkcode optimalTransport} returns. */
export interface TransportResult extends TransportOutcome {
  /** The mass that goes from each row to each column. Its sums are the source and the target. */
  plan: Matrix;
}

/** Options for {@linkcode barycenter}. */
export interface BarycenterOptions extends TransportOptions {
  /** A weight for each distribution. They are scaled to sum to 1. @default {equal ones} */
  weights?: VectorLike;
}

/** What {@linkcode barycenter} returns. */
export interface BarycenterResult extends TransportOutcome {
  /** The barycenter: a mass for each column of the cost, with a sum of 1. */
  masses: Float64Array;
  /** The plan from each distribution to it. */
  plans: Matrix[];
}

/**
 * The cheapest plan that moves the masses `source` to `target`, at `cost[i][j]` for each unit from
 * i to j. It is Sinkhorn's method with a regularization, and its proximal form without.
 *
 * @example Usage
 * ```ts
 * import { optimalTransport } from "@mantissa/mantissa";
 *
 * optimalTransport([[0, 1], [1, 0]], [0.7, 0.3], [0.4, 0.6]).cost; // 0.3
 * ```
 *
 * @throws {InputError} If a mass is negative, or the two totals differ.
 */
export function optimalTransport(
  cost: Matrix | readonly VectorLike[],
  source: VectorLike,
  target: VectorLike,
  options: TransportOptions = {},
): TransportResult {
  const schedule = toSchedule("optimalTransport", options), C = new Costs(cost);
  const p = massesOf("source", source, C.rows), q = massesOf("target", target, C.cols);
  const isBalanced = Math.abs(p.total - q.total) <= 1e-9 * p.total;
  check(isBalanced, "The total of target", `be that of source, ${p.total}`, q.total);
  const couplings = new Couplings(
    [{ cost: C.between(p, q), masses: p.shares, weight: 1 }],
    q.shares,
  );
  const { plans, target: _, ...outcome } = runSchedule(couplings, C.range, schedule);
  return displayable({
    plan: C.spread(plans[0].scale(p.total), p, q),
    ...C.inUnits(outcome, p.total),
  });
}

/**
 * The distribution whose weighted cost of transport from the given ones is least. Each of those has
 * a mass for each row of `cost`, and is scaled to sum to 1. It is the method of iterative Bregman
 * projections with a regularization, and its proximal form without.
 *
 * @example Usage
 * ```ts
 * import { barycenter } from "@mantissa/mantissa";
 *
 * const squares = [[0, 1, 4], [1, 0, 1], [4, 1, 0]];
 * barycenter(squares, [[1, 0, 0], [0, 0, 1]]).masses; // [0, 1, 0]
 * ```
 */
export function barycenter(
  cost: Matrix | readonly VectorLike[],
  distributions: readonly VectorLike[],
  options: BarycenterOptions = {},
): BarycenterResult {
  checkOptions("barycenter", options, [
    "weights",
    "regularization",
    "tolerance",
    "maxIterations",
    "proximalWeight",
    "schedule",
  ]);
  const isList = Array.isArray(distributions) && distributions.length > 0;
  check(isList, "distributions", "be a list of at least one", distributions);
  const { weights = distributions.map(() => 1), ...rest } = options;
  const schedule = toSchedule("barycenter", rest), C = new Costs(cost);
  const { total } = massesOf("weights", weights, distributions.length);
  const everywhere = massesOf("columns", new Float64Array(C.cols).fill(1), C.cols);
  const given = distributions.map((masses, l) => massesOf(`distributions[${l}]`, masses, C.rows));
  const sources = given.map((p, l): Source => ({
    cost: C.between(p, everywhere),
    masses: p.shares,
    weight: weights[l] / total,
  }));
  const { plans, target, ...outcome } = runSchedule(new Couplings(sources), C.range, schedule);
  return displayable({
    masses: target,
    plans: plans.map((plan, l) => C.spread(plan, given[l], everywhere)),
    ...C.inUnits(outcome, 1),
  });
}

/** A distribution without its empty places, whose logarithms would be infinite. */
interface Masses {
  places: number[];
  shares: Float64Array;
  total: number;
}

function massesOf(name: string, given: VectorLike, length: number): Masses {
  const masses = toFiniteVector(name, given, length), total = norm1(masses);
  const stray = masses.findIndex((mass) => mass < 0);
  check(stray < 0, `${name}[${stray}]`, "be at least 0", masses[stray]);
  check(total > 0 && total < Infinity, `The total of ${name}`, "be a positive number", total);
  const places = [...masses.keys()].filter((i) => masses[i] / total > 0);
  return { places, shares: Float64Array.from(places, (i) => masses[i] / total), total };
}

/** A matrix of costs, which the solver sees shifted and scaled to lie from 0 to 1. */
class Costs {
  readonly rows: number;
  readonly cols: number;
  readonly range: number;
  readonly #C: Matrix;
  readonly #least: number;

  constructor(cost: Matrix | readonly VectorLike[]) {
    check(
      cost instanceof Matrix || Array.isArray(cost),
      "cost",
      "be a Matrix or a list of rows",
      cost,
    );
    const C = this.#C = cost instanceof Matrix ? cost : Matrix.from(cost);
    const k = C.data.findIndex((value) => !Number.isFinite(value));
    check(k < 0, `cost[${k % C.rows}][${Math.floor(k / C.rows)}]`, "be finite", C.data[k]);
    [this.rows, this.cols, this.#least] = [C.rows, C.cols, smallest(C.data)];
    this.range = C.data.reduce((most, value) => Math.max(most, value - this.#least), 0) || 1;
    check(this.range < Infinity, "The range of cost", "be finite", this.range);
  }

  between(p: Masses, q: Masses): Matrix {
    const part = new Matrix(p.places.length, q.places.length);
    this.#each(p, q, (whole, k) => part.data[k] = (this.#C.data[whole] - this.#least) / this.range);
    return part;
  }

  /** A plan with the empty places put back. */
  spread(part: Matrix, p: Masses, q: Masses): Matrix {
    const plan = new Matrix(this.rows, this.cols);
    this.#each(p, q, (whole, k) => plan.data[whole] = part.data[k]);
    return plan;
  }

  inUnits(outcome: TransportOutcome, mass: number): TransportOutcome {
    const cost = mass * (this.#least + this.range * outcome.cost);
    return { ...outcome, cost, gap: mass * this.range * outcome.gap };
  }

  #each(p: Masses, q: Masses, visit: (whole: number, part: number) => void): void {
    let k = 0;
    for (const j of q.places) for (const i of p.places) visit(i + j * this.rows, k++);
  }
}
