/** How far derivatives by differences may be off. */

import { columnView, type Matrix } from "../linalg/matrix.ts";
import { dot } from "../linalg/vector.ts";
import { jacobianByDifferences, raiseTerms, stepFor, type VectorFunction } from "./differences.ts";
import type { Domain } from "./domain.ts";

/** A change below this share of a function's terms may be rounding. */
const UNNOTICED = 100 * Number.EPSILON;

/**
 * The error in each entry of Jᵀ·weights, where J is F's Jacobian by differences. It is Infinity for
 * a variable whose slope the differences miss.
 */
export function errorOfDifferences(
  F: VectorFunction,
  x: Float64Array,
  J: Matrix,
  weights: Float64Array,
  domain?: Domain,
): Float64Array {
  // Eight times the noise doubles the step, which shows the error that curvature causes.
  const coarser = jacobianByDifferences(F, x, { noise: 8 * Number.EPSILON, domain });
  const atX = F(x), terms = atX.map(Math.abs), sizes = weights.map(Math.abs);
  x.forEach((value, j) => raiseTerms(terms, columnView(J, j), value));
  const size = dot(sizes, terms);
  const changeTo = (point: Float64Array): number =>
    dot(weights, F(point).map((value, i) => weights[i] === 0 ? 0 : value - atX[i]));

  return x.map((value, j) => {
    const slopes = columnView(J, j), step = stepFor(Number.EPSILON) * Math.max(1, Math.abs(value));
    const error = Number.EPSILON * size / (4 * step) +
      dot(sizes, columnView(coarser, j).map((slope, i) => Math.abs(slope - slopes[i])));
    const isLost = dot(sizes, slopes.map(Math.abs)) <= 4 * error;
    return isLost && hasHiddenSlope(changeTo, UNNOTICED * size, x, j, domain) ? Infinity : error;
  });
}

/**
 * Whether a function ignores the steps of the differences, but falls to one side over a longer one.
 * That is a variable whose scale is far above its present value, which would pass for solved.
 */
function hasHiddenSlope(
  changeTo: (point: Float64Array) => number,
  noise: number,
  x: Float64Array,
  j: number,
  domain?: Domain,
): boolean {
  const size = Math.max(1, Math.abs(x[j]));
  const lower = domain?.lower[j] ?? -Infinity, upper = domain?.upper[j] ?? Infinity;
  const changeBy = (step: number): number =>
    changeTo(x.with(j, Math.min(Math.max(x[j] + step * size, lower), upper)));
  for (let step = 1e-5; step < 1e12; step *= 100) {
    const ahead = changeBy(step), behind = changeBy(-step);
    if (Math.abs(ahead) + Math.abs(behind) <= noise) continue;
    return step > 1e-5 && ahead * behind < 0 && Math.abs(ahead + behind) < 0.1 * Math.abs(ahead);
  }
  return false;
}
