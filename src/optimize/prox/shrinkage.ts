/** Penalties whose prox shrinks each entry, or each group of them, by a formula. */

import { check, checkInteger, checkNotNegative, isList } from "../../core/checks.ts";
import { norm } from "../../linalg/long_vector.ts";
import { sumOf } from "../../linalg/vector.ts";
import type { Regularizer } from "./regularizer.ts";

/**
 * The regularizer weight·(the number of nonzero entries). It is not convex.
 *
 * @example Usage
 * ```ts
 * import { l0, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => (x - 2) ** 2 + (y - 0.8) ** 2, [0, 0], { regularizer: l0(1) }).x; // [2, 0]
 * ```
 */
export function l0(weight = 1): Regularizer {
  checkNotNegative("weight", weight);
  return {
    isSeparable: true,
    value: (x) => weight * x.reduce((count, value) => count + Number(value !== 0), 0),
    prox(v, step, out): void {
      const threshold = Math.sqrt(2 * step * weight);
      for (let i = 0; i < v.length; i++) out[i] = Math.abs(v[i]) <= threshold ? 0 : v[i];
    },
  };
}

/**
 * The regularizer weight·‖x‖₂, which is not squared. It makes the whole of x zero, or none of it.
 *
 * @example Usage
 * ```ts
 * import { l2, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => (x - 3) ** 2 + (y - 4) ** 2, [0, 0], { regularizer: l2(5) }).x; // [1.5, 2]
 * ```
 */
export function l2(weight = 1): Regularizer {
  checkNotNegative("weight", weight);
  return {
    isConvex: true,
    value: (x) => weight * norm(x),
    prox(v, step, out): void {
      const length = norm(v);
      for (let i = 0; i < v.length; i++) out[i] = shrunk(v[i], length, step * weight);
    },
  };
}

/**
 * The regularizer weight·Σ‖x[group]‖₂, which makes whole groups zero. A group lists indices from 0.
 * Groups must not overlap, and a variable in none of them is free.
 *
 * @example Usage
 * ```ts
 * import { groupL2, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y, z]) => (x - 3) ** 2 + (y - 4) ** 2 + (z - 1) ** 2, [0, 0, 0], {
 *   regularizer: groupL2(5, [[0, 1], [2]]),
 * }).x; // [1.5, 2, 0]
 * ```
 */
export function groupL2(weight: number, groups: readonly ArrayLike<number>[]): Regularizer {
  checkNotNegative("weight", weight);
  check(Array.isArray(groups), "groups", "be an array of arrays of indices", groups);
  const seen = new Set<number>();
  let needed = 0;
  const members = groups.map((group: ArrayLike<number>, k) => {
    check(isList(group), `groups[${k}]`, "be an array of indices", group);
    return Array.from(group, (i, j) => {
      checkInteger(`groups[${k}][${j}]`, i);
      check(!seen.has(i), `groups[${k}][${j}]`, "be in one group only", i);
      seen.add(i);
      needed = Math.max(needed, i + 1);
      return i;
    });
  });
  const parts = members.map(({ length }) => new Float64Array(length));
  function lengthsOf(x: Float64Array): number[] {
    check(needed <= x.length, "Each index in groups", `be below ${x.length}`, needed - 1);
    return members.map((group, k) => {
      for (let j = 0; j < group.length; j++) parts[k][j] = x[group[j]];
      return norm(parts[k]);
    });
  }
  return {
    isConvex: true,
    value: (x) => weight * sumOf(lengthsOf(x)),
    prox(v, step, out): void {
      out.set(v);
      lengthsOf(v).forEach((length, k) => {
        for (const i of members[k]) out[i] = shrunk(v[i], length, step * weight);
      });
    },
  };
}

function shrunk(entry: number, length: number, threshold: number): number {
  return length <= threshold ? 0 : entry - threshold / length * entry;
}

/** weight·Σ|xᵢ|ᵖ, for 0 < p < 1. Its prox is the global minimum. */
export function sumOfPowers(weight: number, p: number): Regularizer {
  return {
    isSeparable: true,
    value: (x) => weight * x.reduce((sum, value) => sum + Math.abs(value) ** p, 0),
    prox(v, step, out): void {
      // At the threshold, 0 and `least` have the same value.
      const t = step * weight, least = (2 * t * (1 - p)) ** (1 / (2 - p));
      const threshold = least * (2 - p) / (2 - 2 * p);
      for (let i = 0; i < v.length; i++) {
        const size = Math.abs(v[i]);
        out[i] = size <= threshold ? 0 : Math.sign(v[i]) * largerRoot(size, t, p);
      }
    },
  };
}

/** Solves z + tp·zᵖ⁻¹ = a. That is convex in z, so Newton's method falls to the root from a. */
function largerRoot(a: number, t: number, p: number): number {
  for (let z = a;;) {
    const pull = t * p * z ** (p - 1), next = z - (z - a + pull) / (1 - (1 - p) * pull / z);
    if (!(next < z)) return z;
    z = next;
  }
}
