/** Transport between masses on the points 0, 1, 2, … of a line, where the answers are known. */

import type { Matrix } from "../linalg/matrix.ts";
import { norm1, sumOf, times } from "../linalg/vector.ts";
import { tabulate } from "./matrices.ts";

export function squaredDistances(n: number): Matrix {
  return tabulate(n, n, (i, j) => (i - j) ** 2);
}

export function bell(n: number, mean: number, deviation: number): Float64Array {
  const masses = new Float64Array(n).map((_, i) => Math.exp(-(((i - mean) / deviation) ** 2) / 2));
  return times(1 / norm1(masses), masses);
}

/** Walks up the quantiles of distributions together: each slice of mass, and its place in each. */
function* slices(distributions: readonly Float64Array[]): Generator<[number, number[]]> {
  const left = distributions.map((masses) => masses.slice()), places = left.map(() => 0);
  while (places.every((i, l) => i < left[l].length)) {
    const mass = Math.min(...places.map((i, l) => left[l][i]));
    yield [mass, places];
    places.forEach((i, l) => (left[l][i] -= mass) <= 0 && places[l]++);
  }
}

/** The least squared cost, which the monotone plan has. */
export function monotoneCost(p: Float64Array, q: Float64Array): number {
  let cost = 0;
  for (const [mass, [i, j]] of slices([p, q])) cost += mass * (i - j) ** 2;
  return cost;
}

/** The barycenter at equal weights, and its cost: the mean of the quantiles, rounded to a point. */
export function quantileBarycenter(
  distributions: readonly Float64Array[],
): { masses: Float64Array; cost: number } {
  const masses = new Float64Array(distributions[0].length), count = distributions.length;
  let cost = 0;
  for (const [mass, places] of slices(distributions)) {
    const centre = Math.round(sumOf(places) / count);
    masses[centre] += mass;
    cost += mass * places.reduce((sum, i) => sum + (i - centre) ** 2, 0) / count;
  }
  return { masses, cost };
}
