import { Random } from "../core/random.ts";
import type { TransposableSolver } from "./factor.ts";
import { indexOfLargest, normInf, weigh } from "./vector.ts";

const MOST_ROUNDS = 5;
/** A round that raises the estimate by less than this factor is the last. */
const WORTHWHILE_GAIN = 1.25;

/**
 * Estimates ‖diag(left)·M⁻¹·diag(right)‖∞ from a few solves with M, whose order is n. The estimate
 * is a lower bound, and rarely low by more than a factor of 3. A failed solve gives Infinity.
 * Hager, "Condition estimates", 1984.
 */
export function estimateInverseNorm(
  solver: TransposableSolver,
  n: number,
  weights?: { left: Float64Array; right: Float64Array },
): number {
  // Hager starts from ones, to which the large directions of structured matrices can be orthogonal.
  const x = new Random(1).fill(new Float64Array(n), "normal");
  let estimate = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    // Take the signs of a combination of rows, and find the row that they suit best.
    if (weights) weigh(weights.left, x);
    solver.solveTransposedInPlace(x);
    if (!Number.isFinite(normInf(x))) return Infinity;
    for (let i = 0; i < n; i++) x[i] = x[i] < 0 ? -1 : 1;
    if (weights) weigh(weights.right, x);
    solver.solveInPlace(x);
    if (weights) weigh(weights.left, x);

    const rowSum = normInf(x), row = indexOfLargest(x);
    if (!Number.isFinite(rowSum)) return Infinity;
    if (rowSum <= WORTHWHILE_GAIN * estimate) return Math.max(rowSum, estimate);
    estimate = rowSum;
    x.fill(0)[row] = 1;
  }
  return estimate;
}
