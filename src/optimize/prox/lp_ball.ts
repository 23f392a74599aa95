import { checkInteger, checkPositive, withDefaults } from "../../core/checks.ts";
import { dot, norm, setScaled, setSum } from "../../linalg/long_vector.ts";
import { times } from "../../linalg/vector.ts";
import { conjugate, type DualPair, normP, searchDualBall } from "./dual_ball.ts";
import { checkExponent } from "./lp.ts";
import { box, indicator, l1Ball, l2Ball, slackFor } from "./projections.ts";
import type { ProxWork, Regularizer } from "./regularizer.ts";
import { ReweightedProjection } from "./reweighted_projection.ts";

/** The options of {@linkcode lpBall}. */
export interface LpBallOptions {
  /** The exponent: any positive number, or Infinity. */
  p: number;
  /** For p < 1: the random starts of each projection, beside the current point. @default {1} */
  starts?: number;
}

/**
 * The set (Σ|xᵢ|ᵖ)^(1/p) ≤ radius. For p < 1 it is not convex, and the projection is the best of
 * several local ones.
 *
 * @example Usage
 * ```ts
 * import { lpBall, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => (x - 2) ** 2 + (y - 0.5) ** 2, [0, 0], {
 *   regularizer: lpBall(1, { p: 0.5 }),
 * }).x; // [1, 0]
 * ```
 */
export function lpBall(radius: number, options: LpBallOptions): Regularizer {
  checkPositive("radius", radius);
  const { p, starts } = withDefaults("lpBall", options, { p: NaN, starts: 1 });
  checkExponent(options.p);
  checkInteger("starts", starts, 1);
  if (p === Infinity) return box(-radius, radius);
  if (p === 1 || p === 2) return p === 1 ? l1Ball(radius) : l2Ball(radius);
  return {
    isConvex: p > 1,
    value: (x) => indicator(normP(x, p) <= radius * (1 + slackFor(x) / Math.min(p, 1))),
    longestMove: (x, slope, step) => p > 1 ? step * slope : radius + norm(x),
    prox(v, step, out, control): ProxWork | void {
      if (!(normP(v, p) > radius)) return out.set(v);
      if (p < 1) return new ReweightedProjection(v, p, radius, out, control).run(starts);

      // The projection is what the prox of the dual norm takes away.
      const isEnough = control && (({ u, d, shrink }: DualPair) => {
        const z = times(shrink, u), rest = norm(setSum(z.slice(), u, -1, z));
        const gap = radius * normP(d, conjugate(p)) - dot(z, d) + rest ** 2 / 2;
        return control.isEnough(z, gap / step);
      });
      const { u, shrink, iterations } = searchDualBall(v, conjugate(p), radius, false, isEnough);
      setScaled(out, shrink, u);
      return { iterations };
    },
  };
}
