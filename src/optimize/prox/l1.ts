import { checkNotNegative } from "../../core/checks.ts";
import { norm1 } from "../../linalg/vector.ts";
import type { Regularizer } from "./regularizer.ts";

/**
 * The regularizer weight·‖x‖₁, which makes entries of the solution exactly zero.
 *
 * @example Usage
 * ```ts
 * import { l1, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => (x - 2) ** 2 + (y - 0.1) ** 2, [0, 0], { regularizer: l1(1) }).x; // [1.5, 0]
 * ```
 */
export function l1(weight = 1): Regularizer {
  checkNotNegative("weight", weight);
  return {
    isConvex: true,
    isSeparable: true,
    value: (x) => weight * norm1(x),
    prox(v, step, out): void {
      const threshold = step * weight;
      for (let i = 0; i < v.length; i++) {
        out[i] = v[i] - Math.min(Math.max(v[i], -threshold), threshold);
      }
    },
  };
}
