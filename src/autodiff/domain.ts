import type { Random } from "../core/random.ts";

/** Limits on each variable, outside which a function must not be called. */
export interface Domain {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export function contains(domain: Domain | undefined, x: Float64Array): boolean {
  return !domain || x.every((value, i) => !(value < domain.lower[i] || value > domain.upper[i]));
}

/** 1 if variable i has more room above x than below it, and −1 otherwise. */
export function roomierSide({ lower, upper }: Domain, x: Float64Array, i: number): number {
  return upper[i] - x[i] >= x[i] - lower[i] ? 1 : -1;
}

/** A random point of the domain, each of whose entries is between ½ and 1 `distance` from x's. */
export function pointNear(
  x: Float64Array,
  distance: (i: number) => number,
  random: Random,
  domain?: Domain,
): Float64Array {
  return x.map((value, i) => {
    const draw = random.uniform(), step = (draw < 0.5 ? draw - 1 : draw) * distance(i);
    if (!domain) return value + step;
    const lower = domain.lower[i], upper = domain.upper[i];
    const moved = value + step < lower || value + step > upper ? value - step : value + step;
    return Math.min(Math.max(moved, lower), upper);
  });
}
