import type { VectorLike } from "../../core/checks.ts";

/**
 * Residuals as a plain function. It gets its tables as `data` and calls nothing of ours, since its
 * derivatives are generated from its source.
 */
export type ResidualFunction = (x: Float64Array, data: readonly number[][]) => VectorLike;

export interface Definition {
  residuals: ResidualFunction;
  x0: readonly number[];
  data?: readonly number[][];
  /** The published values of Σrᵢ² at local minima, the least first. Empty if there are none. */
  minima: readonly number[];
}

/** entry(1), …, entry(count). */
export function sequence(count: number, entry: (i: number) => number): number[] {
  return Array.from({ length: count }, (_, k) => entry(k + 1));
}
