/** Derivatives by central differences, with steps that follow each variable's scale. */

import { columnView, Matrix } from "../linalg/matrix.ts";
import { filled, normInf } from "../linalg/vector.ts";
import { contains, type Domain, roomierSide } from "./domain.ts";

/** Returns a new vector, and leaves `x` alone. */
export type VectorFunction = (x: Float64Array) => Float64Array;

export interface DifferenceOptions {
  /** The relative error of the function's values. */
  noise?: number;
  domain?: Domain;
  /**
   * The size of the terms in each value, which sets its rounding. The value itself says nothing of
   * that where they cancel, as in a constraint that holds.
   */
  terms?: Float64Array;
}

/** Below this share of the usual size, a variable may be small just because it is near 0. */
const NEAR_ZERO = 0.01;

/**
 * The relative step that balances rounding against curvature, for values that are good to `noise`.
 */
export const stepFor = (noise: number): number => Math.cbrt(noise);

/** The relative error of a central difference of exact values. */
export const DIFFERENCE_NOISE = stepFor(Number.EPSILON) ** 2;

export function jacobianByDifferences(
  F: VectorFunction,
  x: Float64Array,
  options: DifferenceOptions = {},
): Matrix {
  const atX = F(x), J = new Matrix(atX.length, x.length), terms = atX.map(Math.abs);
  // Large variables go first, since their columns show the terms against which the others are lost.
  for (const j of [...x.keys()].sort((a, b) => Math.abs(x[b]) - Math.abs(x[a]))) {
    const slopes = partialByDifferences(F, x, atX, j, { ...options, terms });
    columnView(J, j).set(slopes);
    raiseTerms(terms, slopes, x[j]);
  }
  return J;
}

/** Raises each term to what its slope makes of a distance. */
export function raiseTerms(
  terms: Float64Array,
  slopes: Float64Array,
  distance: number,
): Float64Array {
  slopes.forEach((slope, i) => {
    if (Math.abs(slope * distance) > terms[i]) terms[i] = Math.abs(slope * distance);
  });
  return terms;
}

/** ∂F/∂xⱼ, given `atX` = F(x). It is 0 for a variable that its domain fixes. */
export function partialByDifferences(
  F: VectorFunction,
  x: Float64Array,
  atX: Float64Array,
  j: number,
  { noise = Number.EPSILON, domain, terms = atX }: DifferenceOptions = {},
): Float64Array {
  const point = x.slice(), lower = domain?.lower[j] ?? -Infinity;
  const upper = domain?.upper[j] ?? Infinity;
  if (lower === upper) return new Float64Array(atX.length);
  function shifted(t: number): Float64Array {
    point[j] = x[j] + t;
    return point[j] < lower || point[j] > upper ? filled(atX.length, NaN) : F(point);
  }
  return slopeAtZero(shifted, atX, terms, Math.abs(x[j]), noise);
}

/** The derivative of F along v, given `atX` = F(x). */
export function directionalByDifferences(
  F: VectorFunction,
  x: Float64Array,
  atX: Float64Array,
  v: Float64Array,
  { noise = Number.EPSILON, domain }: DifferenceOptions = {},
): Float64Array {
  function along(direction: Float64Array): Float64Array {
    const length = normInf(direction);
    if (length === 0) return new Float64Array(atX.length);
    const unit = direction.map((value) => value / length);
    function shifted(t: number): Float64Array {
      const point = x.map((value, i) => value + t * unit[i]);
      return contains(domain, point) ? F(point) : filled(atX.length, NaN);
    }
    const size = normInf(x.map((value, i) => value * unit[i]));
    const terms = size < NEAR_ZERO * Math.min(1, normInf(x))
      ? termsAt(F, x, atX, noise, domain)
      : atX;
    return slopeAtZero(shifted, atX, terms, size, noise).map((slope) => slope * length);
  }
  if (!domain) return along(v);
  // In a corner both v and −v may leave the domain. Of these two parts, one can be followed
  // forwards and the other backwards.
  const [inward, outward] = [1, -1].map((side) =>
    along(
      v.map((value, i) =>
        domain.lower[i] < domain.upper[i] && side * value * roomierSide(domain, x, i) > 0
          ? value
          : 0
      ),
    )
  );
  return inward.map((value, i) => value + outward[i]);
}

/** The size of F's terms, from one step that shrinks all variables alike. */
function termsAt(
  F: VectorFunction,
  x: Float64Array,
  atX: Float64Array,
  noise: number,
  domain?: Domain,
): Float64Array {
  const share = stepFor(noise),
    near = x.map((value, i) => {
      const shrunk = (1 - share) * value;
      return domain && (shrunk < domain.lower[i] || shrunk > domain.upper[i]) ? value : shrunk;
    });
  return raiseTerms(atX.map(Math.abs), F(near).map((value, i) => value - atX[i]), 1 / share);
}

/** The derivative at 0 of a function of the shift of a variable whose magnitude is `size`. */
function slopeAtZero(
  shifted: (t: number) => Float64Array,
  atZero: Float64Array,
  terms: Float64Array,
  size: number,
  noise: number,
): Float64Array {
  const relative = stepFor(noise);
  let largest = relative * Math.max(size, 1);
  let wanted = size > 0 ? Math.max(relative * size, 1e-300) : largest;
  // Each entry keeps the slope from the shortest step that it notices.
  const kept = filled(atZero.length, NaN);
  const completed = (slopes: Float64Array): Float64Array =>
    kept.map((slope, i) => Number.isNaN(slope) ? slopes[i] : slope);
  for (;;) {
    const h = (size + wanted) - size, { slopes, bends } = difference(shifted, atZero, h);
    if (!Number.isFinite(normInf(slopes))) {
      // The domain is narrower than the step.
      if (wanted < 1e-14 * size || wanted < 1e-30 || !Number.isFinite(normInf(atZero))) {
        return completed(slopes);
      }
      largest = wanted /= 10;
      continue;
    }
    // A small variable may be small by nature, or just near 0. It is the second if F hardly notices
    // it.
    let noticed = 0;
    slopes.forEach((slope, i) => {
      const change = Math.max(200 * Math.abs(slope * h), 30 * Math.abs(bends[i]) / relative);
      if (Number.isNaN(kept[i]) && change > relative * Math.abs(terms[i])) kept[i] = slope;
      if (!Number.isNaN(kept[i])) noticed++;
    });
    const isSettled = size < NEAR_ZERO ? noticed === kept.length : noticed > 0;
    if (isSettled || wanted === largest) return completed(slopes);
    wanted = Math.min(100 * wanted, largest);
  }
}

/** Slopes from steps of length h, and the second differences. */
function difference(
  shifted: (t: number) => Float64Array,
  atZero: Float64Array,
  h: number,
): { slopes: Float64Array; bends: Float64Array } {
  const ahead = shifted(h), behind = shifted(-h);
  const isAheadSound = Number.isFinite(normInf(ahead));
  if (isAheadSound === Number.isFinite(normInf(behind))) {
    return {
      slopes: ahead.map((value, i) => (value - behind[i]) / (2 * h)),
      bends: ahead.map((value, i) => (value - atZero[i]) + (behind[i] - atZero[i])),
    };
  }
  // At the edge of the domain: the one-sided formula of the same order.
  const step = isAheadSound ? h : -h, near = isAheadSound ? ahead : behind, far = shifted(2 * step);
  const slopes = near.map((value, i) =>
    (4 * (value - atZero[i]) - (far[i] - atZero[i])) / (2 * step)
  );
  return { slopes, bends: near.map((value, i) => (far[i] - value) - (value - atZero[i])) };
}
