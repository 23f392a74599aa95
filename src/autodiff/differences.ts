/** Derivatives by central differences, with steps that follow each variable's scale. */

import { normInf } from "../linalg/vector.ts";

/** Returns a new vector, and leaves `x` alone. */
export type VectorFunction = (x: Float64Array) => Float64Array;

/**
 * The relative step that balances rounding against curvature, for values that are good to `noise`.
 */
const stepFor = (noise: number): number => Math.cbrt(noise);

/** The relative error of a central difference of exact values. */
export const DIFFERENCE_NOISE = stepFor(Number.EPSILON) ** 2;

/** ∂F/∂xⱼ, given `atX` = F(x). */
export function partialByDifferences(
  F: VectorFunction,
  x: Float64Array,
  atX: Float64Array,
  j: number,
  noise = Number.EPSILON,
): Float64Array {
  const point = x.slice();
  return slopeAtZero(
    (t) => {
      point[j] = x[j] + t;
      return F(point);
    },
    atX,
    Math.abs(x[j]),
    noise,
  );
}

/** The derivative of F along v, given `atX` = F(x). */
export function directionalByDifferences(
  F: VectorFunction,
  x: Float64Array,
  atX: Float64Array,
  v: Float64Array,
  noise = Number.EPSILON,
): Float64Array {
  const length = normInf(v);
  if (length === 0) return new Float64Array(atX.length);
  const size = normInf(x.map((value, i) => value * (v[i] / length)));
  return slopeAtZero((t) => F(x.map((value, i) => value + t * (v[i] / length))), atX, size, noise)
    .map((slope) => slope * length);
}

/** The derivative at 0 of a function of the shift of a variable whose magnitude is `size`. */
function slopeAtZero(
  shifted: (t: number) => Float64Array,
  atZero: Float64Array,
  size: number,
  noise: number,
): Float64Array {
  const relative = stepFor(noise), largest = relative * Math.max(size, 1);
  // A small variable may be small by nature, or just near 0. It is the second if F hardly notices
  // it.
  for (
    let wanted = size > 0 ? Math.max(relative * size, 1e-300) : largest;;
    wanted = Math.min(100 * wanted, largest)
  ) {
    const h = (size + wanted) - size, ahead = shifted(h), behind = shifted(-h);
    const [isAheadSound, isBehindSound] = [ahead, behind].map((values) =>
      Number.isFinite(normInf(values))
    );
    if (isAheadSound !== isBehindSound) {
      // At the edge of the domain: the one-sided formula of the same order.
      const step = isAheadSound ? h : -h,
        near = isAheadSound ? ahead : behind,
        far = shifted(2 * step);
      return near.map((value, i) => (4 * (value - atZero[i]) - (far[i] - atZero[i])) / (2 * step));
    }
    const isNoticed = ahead.some((value, i) =>
      Math.abs(value - behind[i]) > relative / 100 * Math.abs(atZero[i])
    );
    if (isNoticed || wanted === largest) {
      return ahead.map((value, i) => (value - behind[i]) / (2 * h));
    }
  }
}
