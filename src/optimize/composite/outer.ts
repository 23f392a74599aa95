/**
 * The outer function g of a composite problem. Each is max uᵀv over a convex set of multipliers u,
 * less an entropy if it is smoothed, and comes with a logarithmic barrier for that set.
 */

import { dot, norm } from "../../linalg/long_vector.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { filled, largest, sumOf } from "../../linalg/vector.ts";

type Square = Pick<Matrix, "rows" | "data">;

export interface Outer {
  readonly set: "simplex" | "orthant" | "ball";
  /** The ball's radius, or 1. */
  readonly radius: number;
  /** τ in the term −τ·Σuᵢ log uᵢ, or 0. */
  readonly smoothing: number;
  value(v: Float64Array): number;
  /** g(v + change) − g(v), without the cancellation. */
  change(v: Float64Array, change: Float64Array): number;
  /** Adds weight·∇B(u) to `gradient` and curvatureWeight·∇²B(u) to `N`, for the barrier B. */
  addBarrier(u: Float64Array, weights: [number, number], gradient: Float64Array, N: Square): void;
  /** B(u), which is not finite outside the set. */
  barrier(u: Float64Array): number;
  /** The t at which u + t·step leaves the set. */
  reach(u: Float64Array, step: Float64Array): number;
}

const POSITIVE: Omit<Outer, "set" | "value" | "change"> = {
  radius: 1,
  smoothing: 0,
  addBarrier(u, [weight, curvatureWeight], gradient, N): void {
    for (let i = 0; i < u.length; i++) {
      gradient[i] -= weight / u[i];
      N.data[i + i * N.rows] += curvatureWeight / u[i] / u[i];
    }
  },
  barrier: (u) => u.reduce((sum, value) => sum - Math.log(value), 0),
  reach: (u, step) =>
    u.reduce((t, value, i) => step[i] < 0 ? Math.min(t, -value / step[i]) : t, Infinity),
};

/** g(v) = max vᵢ. */
export const LARGEST: Outer = {
  ...POSITIVE,
  set: "simplex",
  value: largest,
  change(v, change): number {
    const top = largest(v);
    return largest(v.map((value, i) => value - top + change[i]));
  },
};

/** g(v) = τ·log Σ exp(vᵢ/τ). */
export function logSumExp(tau: number): Outer {
  function value(v: Float64Array): number {
    const top = largest(v);
    return top + tau * Math.log(sumOf(v.map((entry) => Math.exp((entry - top) / tau))));
  }
  return {
    ...POSITIVE,
    set: "simplex",
    smoothing: tau,
    value,
    change(v, change): number {
      const top = largest(v), below = v.map((entry) => entry - top), total = value(below);
      const rough = value(below.map((entry, i) => entry + change[i])) - total;
      if (!(Math.abs(rough) < tau / 2)) return rough;
      const rises = softmax(v, tau).map((share, i) =>
        change[i] < tau
          ? share * Math.expm1(change[i] / tau)
          : Math.exp((below[i] + change[i] - total) / tau) - share
      );
      return tau * Math.log1p(sumOf(rises));
    },
  };
}

/** The gradient of {@linkcode logSumExp}. */
export function softmax(v: Float64Array, tau: number): Float64Array {
  const top = largest(v), terms = v.map((entry) => Math.exp((entry - top) / tau));
  const total = sumOf(terms);
  return terms.map((term) => term / total);
}

/** The constraints v ≤ 0. Whether they hold is tested apart from the value. */
export const CONSTRAINTS: Outer = { ...POSITIVE, set: "orthant", value: () => 0, change: () => 0 };

/** g(v) = radius·‖v‖₂. */
export function scaledNorm(radius = 1): Outer {
  const room = (u: Float64Array): number => (radius - norm(u)) * (radius + norm(u));
  return {
    set: "ball",
    radius,
    smoothing: 0,
    value: (v) => radius * norm(v),
    change(v, change): number {
      const next = v.map((value, i) => value + change[i]), both = norm(next) + norm(v);
      if (both === 0) return 0;
      return radius * dot(change, next.map((value, i) => (value + v[i]) / both));
    },
    addBarrier(u, [weight, curvatureWeight], gradient, N): void {
      const k = 2 / room(u);
      for (let j = 0; j < u.length; j++) {
        gradient[j] += weight * k * u[j];
        N.data[j + j * N.rows] += curvatureWeight * k;
        const factor = curvatureWeight * k * k * u[j];
        for (let i = 0; i < u.length; i++) N.data[i + j * N.rows] += factor * u[i];
      }
    },
    barrier: (u) => -Math.log(room(u)),
    reach(u, step): number {
      const a = dot(step, step), b = dot(u, step), root = Math.sqrt(b * b + a * room(u));
      return b > 0 ? room(u) / (b + root) : a > 0 ? (root - b) / a : Infinity;
    },
  };
}

/** A point well inside the set. The orthant has no centre, so `usual` gives its sizes. */
export function centreOf({ set }: Outer, m: number, usual: (i: number) => number): Float64Array {
  const u = filled(m, set === "simplex" ? 1 / m : 0);
  return set === "orthant" ? u.map((_, i) => usual(i)) : u;
}
