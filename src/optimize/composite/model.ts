/**
 * The subproblem of every composite method: minimize q₀(d) + g(q₁(d), …, qₘ(d)) + h(x + d), where
 * qᵢ(d) = cᵢ + Gᵢᵀd + ½dᵀHᵢd + Σₚ Mₚᵢ‖d‖ᵖ⁺¹/(p + 1)!. Row 0 is always the objective's.
 */

import { axpy, dot, norm } from "../../linalg/long_vector.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";
import type { Meter } from "../meter.ts";
import type { Nonsmooth } from "../prox/regularizer.ts";
import { type Curvatures, transposedProduct } from "./curvatures.ts";
import type { Outer } from "./outer.ts";

/** The weights Mₚᵢ of the regularizing terms, as `weights[p][i]`. Any order may be absent. */
export type Weights = readonly (Float64Array | undefined)[];

export interface ModelData {
  readonly x: Float64Array;
  readonly c: Float64Array;
  /** A gradient in each column. */
  readonly G: Matrix;
  readonly curvatures?: Curvatures;
  readonly weights: Weights;
  readonly outer: Outer;
  readonly nonsmooth: Nonsmooth;
  /** The rounding error of each cᵢ. */
  readonly noise: Float64Array;
  readonly meter: Meter;
}

/** A step d, and x + d without the rounding that could take it off a bound or a zero. */
export interface Move {
  d: Float64Array;
  point: Float64Array;
}

export interface Step extends Move {
  /** The change in each Taylor polynomial. */
  taylor: Float64Array;
  /** The change in the whole model, or Infinity if the step breaks one of its constraints. */
  change: number;
  /** The multipliers, after a 1 for the objective. */
  y: Float64Array;
  /** No step changes the model by less: the dual's value, or −Infinity if that is unknown. */
  bound: number;
}

/** Σₚ Mₚᵢ·rᵖ⁺¹/(p + 1)!, for each of `rows` functions. */
export function penaltiesOf(weights: Weights, rows: number, r: number): Float64Array {
  const sum = new Float64Array(rows);
  for (let p = 1, term = r * r / 2; p < weights.length; p++, term *= r / (p + 1)) {
    const M = weights[p];
    if (M) axpy(term, M, sum);
  }
  return sum;
}

export class Model {
  readonly n: number;
  /** The number of functions inside g. */
  readonly m: number;
  readonly quadratic: Float64Array;
  readonly cubic: Float64Array;
  readonly #h: number;

  constructor(readonly data: ModelData) {
    const { x, c, weights, nonsmooth } = data, none = new Float64Array(c.length);
    this.n = x.length;
    this.m = c.length - 1;
    this.quadratic = weights[1] ?? none;
    this.cubic = weights[2] ?? none;
    this.#h = nonsmooth.regularizer?.value(x) ?? 0;
  }

  /** The change in h from x to a point. */
  nonsmoothChange(point: Float64Array): number {
    return (this.data.nonsmooth.regularizer?.value(point) ?? 0) - this.#h;
  }

  /** How far rounding may put off a change in the model, at these multipliers. */
  noiseAt(y: Float64Array): number {
    return dot(y.map(Math.abs), this.data.noise) + 10 * Number.EPSILON * Math.abs(this.#h);
  }

  /** `products` are the Hᵢd, for a caller that has them. */
  taylor(d: Float64Array, products = this.data.curvatures?.products(d)): Float64Array {
    const changes = transposedProduct(this.data.G, d);
    if (products) axpy(0.5, transposedProduct(products, d), changes);
    return changes;
  }

  /** Each qᵢ(d) − cᵢ. */
  rowChanges(d: Float64Array, taylor = this.taylor(d)): Float64Array {
    const changes = penaltiesOf(this.data.weights, this.m + 1, norm(d));
    axpy(1, taylor, changes);
    return changes;
  }

  /** The columns Gᵢ + Hᵢd + shiftsᵢ·d. */
  slopes(d: Float64Array, shifts: Float64Array, products?: Matrix): Matrix {
    const V = this.data.G.clone(), { n } = this;
    if (products) axpy(1, products.data, V.data);
    for (let j = 0; j <= this.m; j++) {
      for (let i = 0; i < n && shifts[j] !== 0; i++) V.data[i + j * n] += shifts[j] * d[i];
    }
    return V;
  }

  /** The change in q₀ + g(q), for given changes of the rows. */
  smoothChange(changes: Float64Array): number {
    return changes[0] + this.data.outer.change(this.data.c.subarray(1), changes.subarray(1));
  }

  /** Whether these changes break a constraint by more than its share of the rounding. */
  breaks(changes: Float64Array): boolean {
    const { c, noise, outer } = this.data;
    return outer.set === "orthant" &&
      changes.some((change, i) => i > 0 && !(c[i] + change <= noise[i] / 8));
  }

  /** The nearest move to d that stays within the bounds. */
  moveBy(d: Float64Array): Move {
    const { x, nonsmooth: { box } } = this.data, point = x.map((value, i) => value + d[i]);
    if (!box) return { d, point };
    const within = d.map((value, i) =>
      Math.min(Math.max(value, box.lower[i] - x[i]), box.upper[i] - x[i])
    );
    within.forEach((value, i) => {
      if (value === box.lower[i] - x[i]) point[i] = box.lower[i];
      if (value === box.upper[i] - x[i]) point[i] = box.upper[i];
    });
    return { d: within, point: box.project(point) };
  }

  judge(move: Move, y: Float64Array, bound = -Infinity, taylor = this.taylor(move.d)): Step {
    const changes = this.rowChanges(move.d, taylor);
    const change = this.smoothChange(changes) + this.nonsmoothChange(move.point);
    const isUsable = !this.breaks(changes) && !Number.isNaN(change);
    return { ...move, taylor, y, bound, change: isUsable ? change : Infinity };
  }

  /** The same model with amount·‖d‖²/2 added to its objective. */
  shifted(amount: number): Model {
    const weights = [...this.data.weights];
    weights[1] = this.quadratic.map((value, i) => i === 0 ? value + amount : value);
    return new Model({ ...this.data, weights });
  }

  /** The model of some rows alone, in rising order from row 0. */
  restricted(rows: readonly number[]): Model {
    const { c, G, curvatures, weights, noise } = this.data, part = new Matrix(this.n, rows.length);
    const pick = (v: Float64Array): Float64Array => Float64Array.from(rows, (i) => v[i]);
    rows.forEach((i, k) => columnView(part, k).set(columnView(G, i)));
    return new Model({
      ...this.data,
      c: pick(c),
      G: part,
      noise: pick(noise),
      curvatures: curvatures?.select?.(rows),
      weights: weights.map((M) => M && pick(M)),
    });
  }
}
