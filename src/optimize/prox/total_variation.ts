import { check, checkNotNegative, withDefaults } from "../../core/checks.ts";
import { dot, norm, vectors } from "../../linalg/long_vector.ts";
import { normInf, sumOf } from "../../linalg/vector.ts";
import { conjugate, type DualPair, normP, searchDualBall } from "./dual_ball.ts";
import { NEGLIGIBLE, steepestSlope } from "./lp.ts";
import type { ProxWork, Regularizer } from "./regularizer.ts";

/** Options for {@linkcode totalVariation}. */
export interface TotalVariationOptions {
  /** The norm of the differences: finite, and at least 1. @default {1} */
  p?: number;
}

/**
 * The regularizer weight·‖(x₁ − x₀, x₂ − x₁, …)‖ₚ. With p = 1 it makes neighbours exactly equal.
 *
 * @example Usage
 * ```ts
 * import { minimize, totalVariation } from "@mantissa/mantissa";
 *
 * minimize(([x, y, z]) => x ** 2 + (y - 0.1) ** 2 + (z - 3) ** 2, [0, 0, 0], {
 *   regularizer: totalVariation(1),
 * }).x; // [0.3, 0.3, 2.5]
 * ```
 */
export function totalVariation(weight = 1, options: TotalVariationOptions = {}): Regularizer {
  checkNotNegative("weight", weight);
  const { p } = withDefaults("totalVariation", options, { p: 1 });
  check(Number.isFinite(p) && p >= 1, "p", "be finite and at least 1", p);
  return {
    isConvex: true,
    value: (x) => weight * normP(differences(x), p),
    longestMove({ length: n }, slope, step): number {
      const normOfD = 2 * Math.cos(Math.PI / (2 * n));
      return step * (slope + weight * normOfD * steepestSlope(n - 1, p));
    },
    prox(v, step, out, control): ProxWork | void {
      const t = step * weight, b = differences(v);
      if (!(t > NEGLIGIBLE * normInf(b)) || normInf(b) === 0) return out.set(v);
      const mean = sumOf(v) / v.length;
      let sum = 0;
      const flattening = b.map((_, i) => sum += mean - v[i]);
      if (normP(flattening, conjugate(p)) <= t) return void out.fill(mean);
      if (p === 1) return fuse(v, t, out);

      function primalOf({ u }: DualPair): Float64Array {
        for (let i = 0; i < v.length; i++) out[i] = v[i] + ((u[i] ?? 0) - (u[i - 1] ?? 0));
        return out;
      }
      const isEnough = control && ((pair: DualPair) => {
        const z = primalOf(pair), d = differences(z), { u, shrink } = pair;
        const moved = (1 - shrink) * norm(z.map((value, i) => value - v[i]));
        return control.isEnough(z, (t * normP(d, p) - shrink * dot(u, d) + moved ** 2 / 2) / step);
      });
      const last = searchDualBall(b, p, t, true, isEnough);
      primalOf(last);
      return { iterations: last.iterations };
    },
  };
}

function differences(x: Float64Array): Float64Array {
  return x.subarray(1).map((value, i) => value - x[i]);
}

/**
 * The prox for p = 1, in linear time. The least cost of the first k entries, as a function of the
 * last of them, has a piecewise linear slope, which each difference clips to ±t.
 * Johnson, "A dynamic programming algorithm for the fused lasso and L0-segmentation", 2013.
 */
function fuse(v: Float64Array, t: number, out: Float64Array): void {
  // At each knot, the slope a·z + b gains these amounts. The knots in use are `first` to `last`.
  const n = v.length, [knots, gainA, gainB] = vectors(3, 2 * n), high = new Float64Array(n);
  for (let k = 0, first = n, last = n - 1;; k++) {
    const pull = k > 0 ? t : 0, floor = k < n - 1 ? -t : 0;
    let a = 1, b = -v[k] - pull;
    for (; first <= last && a * knots[first] + b <= floor; first++) {
      a += gainA[first];
      b += gainB[first];
    }
    out[k] = (floor - b) / a;
    if (k === n - 1) break;
    first--;
    [knots[first], gainA[first], gainB[first]] = [out[k], a, b + t];

    [a, b] = [1, pull - v[k]];
    for (; last > first && a * knots[last] + b >= t; last--) {
      a -= gainA[last];
      b -= gainB[last];
    }
    high[k] = (t - b) / a;
    last++;
    [knots[last], gainA[last], gainB[last]] = [high[k], -a, t - b];
  }
  for (let k = n - 2; k >= 0; k--) out[k] = Math.min(Math.max(out[k + 1], out[k]), high[k]);
}
