/** Sets as regularizers: 0 inside and Infinity outside, so that the prox is the projection. */

import { checkPositive } from "../../core/checks.ts";
import { norm, scale } from "../../linalg/long_vector.ts";
import { smallest } from "../../linalg/vector.ts";
import type { Regularizer } from "./regularizer.ts";

/** A projected point lies outside its set by no more than this, relatively. */
const ROUNDING = 1e-12;

/** The set x ≥ 0, ‖x‖₂ ≤ radius. */
export function nonnegativeBall(radius: number): Regularizer {
  checkPositive("radius", radius);
  return {
    isConvex: true,
    value: (x) => smallest(x) >= 0 && norm(x) <= radius * (1 + ROUNDING) ? 0 : Infinity,
    prox(v, _, out): void {
      // In the other order, the result would be feasible but not the nearest.
      for (let i = 0; i < v.length; i++) out[i] = Math.max(v[i], 0);
      const length = norm(out);
      if (length > radius) scale(radius / length, out);
    },
  };
}
