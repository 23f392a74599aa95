/**
 * Altschuler, Weed and Rigollet, "Near-linear time approximation algorithms for optimal transport
 * via Sinkhorn iteration", 2017, Algorithm 2.
 */

import { axpy, scale } from "../../linalg/long_vector.ts";
import { columnView, type Matrix } from "../../linalg/matrix.ts";
import { filled, norm1, weigh } from "../../linalg/vector.ts";

/**
 * Gives a plan the row sums p and the column sums q. It moves by at most twice what they missed.
 */
export function roundToMarginals(plan: Matrix, p: Float64Array, q: Float64Array): Matrix {
  const columns = Array.from(q, (_, j) => columnView(plan, j)), ones = filled(q.length, 1);
  const cuts = plan.multiply(ones).map((sum, i) => sum > p[i] ? p[i] / sum : 1);
  columns.forEach((column, j) => {
    weigh(cuts, column);
    if (norm1(column) > q[j]) scale(q[j] / norm1(column), column);
  });
  const lacking = plan.multiply(ones).map((sum, i) => Math.max(0, p[i] - sum)),
    total = norm1(lacking);
  if (total === 0) return plan;
  columns.forEach((column, j) => axpy(Math.max(0, q[j] - norm1(column)) / total, lacking, column));
  return plan;
}
