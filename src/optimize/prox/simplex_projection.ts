/**
 * Michelot, "A finite algorithm for finding the projection of a point onto the canonical simplex of
 * Rⁿ", 1986: the entries below a level are dropped, and the level is found again from the rest.
 */

import { largest } from "../../linalg/vector.ts";

/** out ← the nearest point to v with z ≥ 0 and Σz = total. `out` may be v. */
export function projectOnSimplex(v: Float64Array, total: number, out: Float64Array): void {
  // Measured from the largest entry, a small total is not lost beside a large v.
  const top = largest(v);
  let level = -total;
  for (let before = Infinity;;) {
    let sum = 0, count = 0;
    for (let i = 0; i < v.length; i++) {
      if (!(v[i] - top > level)) continue;
      sum += v[i] - top;
      count++;
    }
    if (count === 0 || count >= before) break;
    level = (sum - total) / count;
    before = count;
  }
  for (let i = 0; i < v.length; i++) out[i] = Math.max(v[i] - top - level, 0);
}

/** out ← the nearest point to v ≥ 0 with z ≥ 0 and wᵀz ≤ total. An infinite weight gives 0. */
export function projectOnWeightedBall(
  v: Float64Array,
  w: Float64Array,
  total: number,
  out: Float64Array,
): void {
  for (let i = 0; i < v.length; i++) out[i] = w[i] < 1e150 ? v[i] : 0;
  for (let hasDropped = true; hasDropped;) {
    let sum = 0, squares = 0;
    for (let i = 0; i < v.length; i++) {
      if (out[i] === 0) continue;
      sum += w[i] * v[i];
      squares += w[i] * w[i];
    }
    const level = Math.max(0, (sum - total) / squares);
    hasDropped = false;
    for (let i = 0; i < v.length; i++) {
      if (out[i] === 0) continue;
      out[i] = v[i] - level * w[i];
      // An entry whose weight dwarfs the others sets the level alone, and cancels to rounding.
      if (out[i] > 8 * Number.EPSILON * v[i]) continue;
      out[i] = 0;
      hasDropped = true;
    }
  }
}
