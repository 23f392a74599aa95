import { check, checkNotNegative, checkOptions } from "../../core/checks.ts";
import { dot, norm } from "../../linalg/long_vector.ts";
import { normInf } from "../../linalg/vector.ts";
import { conjugate, type DualPair, normP, searchDualBall } from "./dual_ball.ts";
import { l1 } from "./l1.ts";
import { l1Ball } from "./projections.ts";
import type { ProxWork, Regularizer } from "./regularizer.ts";
import { l2, sumOfPowers } from "./shrinkage.ts";

/** The options of {@linkcode lp}. */
export interface LpOptions {
  /** The exponent: any positive number, or Infinity. */
  p: number;
}

/** A threshold this far below the entries changes none of them. */
export const NEGLIGIBLE = 1e-30;

export function checkExponent(p: number): void {
  check(typeof p === "number" && p > 0, "p", "be a positive number or Infinity", p);
}

/** The largest 2-norm of a subgradient of ‖x‖ₚ, in n variables. */
export function steepestSlope(n: number, p: number): number {
  return Math.max(1, n ** (1 / p - 1 / 2));
}

/**
 * The regularizer weight·‖x‖ₚ for p ≥ 1, and weight·Σ|xᵢ|ᵖ for p < 1, which is not convex.
 *
 * @example Usage
 * ```ts
 * import { lp, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => (x - 2) ** 2 + (y - 0.1) ** 2, [0, 0], { regularizer: lp(1, { p: 0.5 }) });
 * // x is [1.814, 0]
 * ```
 */
export function lp(weight: number, options: LpOptions): Regularizer {
  checkNotNegative("weight", weight);
  checkOptions("lp", options, ["p"]);
  const { p } = options;
  checkExponent(p);
  if (p < 1) return sumOfPowers(weight, p);
  if (p === 1 || p === 2) return p === 1 ? l1(weight) : l2(weight);
  return {
    isConvex: true,
    value: (x) => weight * normP(x, p),
    longestMove: (x, slope, step) => step * (slope + weight * steepestSlope(x.length, p)),
    prox(v, step, out, control): ProxWork | void {
      const t = step * weight;
      if (normP(v, conjugate(p)) <= t) return void out.fill(0);
      if (!(t > NEGLIGIBLE * normInf(v))) return out.set(v);
      if (p === Infinity) {
        l1Ball(t).prox(v, step, out);
        return out.set(v.map((value, i) => value - out[i]));
      }
      const gapOf = ({ u, d, shrink }: DualPair): number =>
        (t * normP(d, p) - shrink * dot(u, d) + ((1 - shrink) * norm(u)) ** 2 / 2) / step;
      const isEnough = control && ((pair: DualPair) => control.isEnough(pair.d, gapOf(pair)));
      const { d, iterations } = searchDualBall(v, p, t, false, isEnough);
      out.set(d);
      return { iterations };
    },
  };
}
