/** Sets as regularizers: 0 inside and Infinity outside, so that the prox is the projection. */

import { gemm } from "../../../native/blas.ts";
import { syevd } from "../../../native/lapack_orthogonal.ts";
import { checkPositive, toVector } from "../../core/checks.ts";
import { norm, scale, setScaled } from "../../linalg/long_vector.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";
import { norm1, normInf, smallest } from "../../linalg/vector.ts";
import { type Bound, Box } from "../box.ts";
import { packSymmetric, unpackSymmetric } from "../conic/packing.ts";
import type { Regularizer } from "./regularizer.ts";
import { projectOnSimplex } from "./simplex_projection.ts";

/** A projected point lies outside its set by no more than this, relatively. */
export function slackFor(x: Float64Array): number {
  return Math.max(1e-12, 4 * x.length * Number.EPSILON);
}

/** The value of a set. */
export function indicator(isInside: boolean): number {
  return isInside ? 0 : Infinity;
}

/**
 * The set lower ≤ x ≤ upper, with a number for all variables or one for each. The options `lower`
 * and `upper` of `minimize` do the same, and also hold during finite differences.
 *
 * @example Usage
 * ```ts
 * import { box, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => x - y, [0, 0], { regularizer: box(-1, [1, 2]) }).x; // [-1, 2]
 * ```
 */
export function box(lower: Bound, upper: Bound): Regularizer {
  const [low, high] = Object.entries({ lower, upper }).map(([name, bound]) =>
    typeof bound === "number" ? bound : toVector(name, bound).slice()
  );
  let n = [low, high].find((bound) => typeof bound !== "number")?.length ?? 1;
  let bounds = Box.from(n, low, high);
  function project(x: Float64Array): Float64Array {
    if (x.length !== n) [bounds, n] = [Box.from(x.length, low, high), x.length];
    return bounds?.project(x) ?? x;
  }
  return {
    isConvex: true,
    isSeparable: true,
    value: (x) => indicator(project(x.slice()).every((value, i) => value === x[i])),
    prox(v, _, out): void {
      out.set(v);
      project(out);
    },
  };
}

/**
 * The set x ≥ 0, Σx = total.
 *
 * @example Usage
 * ```ts
 * import { minimize, simplex } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => x + 2 * y, [0, 0], { regularizer: simplex() }).x; // [1, 0]
 * ```
 */
export function simplex(total = 1): Regularizer {
  checkPositive("total", total);
  return {
    isConvex: true,
    value: (x) => indicator(smallest(x) >= 0 && Math.abs(norm1(x) - total) <= total * slackFor(x)),
    prox(v, _, out): void {
      projectOnSimplex(v, total, out);
      scale(total / norm1(out), out);
    },
  };
}

/**
 * The set ‖x‖₁ ≤ radius.
 *
 * @example Usage
 * ```ts
 * import { l1Ball, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => x + 2 * y, [0, 0], { regularizer: l1Ball(3) }).x; // [0, -3]
 * ```
 */
export function l1Ball(radius = 1): Regularizer {
  checkPositive("radius", radius);
  const face = simplex(radius);
  return {
    isConvex: true,
    value: (x) => indicator(norm1(x) <= radius * (1 + slackFor(x))),
    prox(v, step, out): void {
      if (norm1(v) <= radius) return out.set(v);
      face.prox(v.map(Math.abs), step, out);
      copySigns(v, out);
    },
  };
}

/**
 * The set ‖x‖₂ ≤ radius.
 *
 * @example Usage
 * ```ts
 * import { l2Ball, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => 3 * x + 4 * y, [0, 0], { regularizer: l2Ball(5) }).x; // [-3, -4]
 * ```
 */
export function l2Ball(radius = 1): Regularizer {
  checkPositive("radius", radius);
  return {
    isConvex: true,
    value: (x) => indicator(norm(x) <= radius * (1 + slackFor(x))),
    prox: (v, _, out) => void setScaled(out, Math.min(1, radius / norm(v)), v),
  };
}

/** The set x ≥ 0, ‖x‖₂ ≤ radius. */
export function nonnegativeBall(radius: number): Regularizer {
  checkPositive("radius", radius);
  const ball = l2Ball(radius);
  return {
    isConvex: true,
    value: (x) => smallest(x) >= 0 ? ball.value(x) : Infinity,
    // In the other order, the result would be feasible but not the nearest.
    prox: (v, step, out) => ball.prox(v.map((value) => Math.max(value, 0)), step, out),
  };
}

/**
 * The positive semidefinite matrices, with x as {@linkcode packSymmetric} lays one out.
 *
 * @example Usage
 * ```ts
 * import { minimize, semidefinite } from "@mantissa/mantissa";
 *
 * const distance = ([a, b, c]: Float64Array) => (a - 1) ** 2 + b ** 2 + (c + 1) ** 2;
 * minimize(distance, [0, 0, 0], { regularizer: semidefinite() }).x; // [1, 0, 0]
 * ```
 */
export function semidefinite(): Regularizer {
  return {
    isConvex: true,
    value(x): number {
      const values = Number.isFinite(norm(x)) && syevd("values", unpackSymmetric(x));
      return indicator(!!values && smallest(values) >= -slackFor(x) * normInf(values));
    },
    prox(v, _, out): void {
      const Q = unpackSymmetric(v), values = Number.isFinite(norm(v)) && syevd("vectors", Q);
      if (!values) return void out.fill(NaN);
      if (smallest(values) >= 0) return out.set(v);
      values.forEach((value, j) => scale(Math.sqrt(Math.max(value, 0)), columnView(Q, j)));
      const X = new Matrix(Q.rows, Q.rows);
      gemm("N", "T", 1, Q, Q, 0, X);
      out.set(packSymmetric(X));
    },
  };
}

/** Gives magnitudes the signs of v. A zero stays +0. */
export function copySigns(v: Float64Array, magnitudes: Float64Array): Float64Array {
  for (let i = 0; i < v.length; i++) if (v[i] < 0) magnitudes[i] = 0 - magnitudes[i];
  return magnitudes;
}
