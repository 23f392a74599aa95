import type { Problem } from "../problem.ts";

/**
 * A function that is the mean of many terms, so that a sample of them estimates it. A part that
 * every term shares, such as a ridge penalty, belongs whole to every sample.
 */
export interface FiniteSum extends Problem {
  /** The number of terms. */
  readonly terms: number;
  /** The mean of just these terms. Their indices rise, and count from 0. */
  sample(indices: Int32Array): Problem;
}
