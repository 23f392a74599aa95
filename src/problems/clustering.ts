/**
 * The low-rank form of the k-means relaxation: the least ‖A‖² − ‖AᵀX‖² with XXᵀ1 = 1, X ≥ 0 and
 * ‖X‖² ≤ r. El Bourkhissi, Necoara, Patrinos and Tran-Dinh, "Complexity of Linearized Perturbed
 * Augmented Lagrangian Methods for Nonsmooth Nonconvex Optimization with Nonlinear Equality
 * Constraints", 2024, problem (52).
 */

import { gemm, gemv } from "../../native/blas.ts";
import { Random } from "../core/random.ts";
import { axpy, dot, norm, scale } from "../linalg/long_vector.ts";
import { columnView, Matrix } from "../linalg/matrix.ts";
import { filled } from "../linalg/vector.ts";
import type { Problem } from "../optimize/problem.ts";
import { nonnegativeBall } from "../optimize/prox/projections.ts";
import type { Regularizer } from "../optimize/prox/regularizer.ts";

/** A has a row for each point. The variables are X, by columns: a row for each point, r columns. */
export function clusteringProblem(
  A: Matrix,
  r: number,
  seed = 0,
): { problem: Problem; regularizer: Regularizer } {
  const m = A.rows, ones = filled(m, 1), AtX = new Matrix(A.cols, r), total = dot(A.data, A.data);
  const asMatrix = (x: Float64Array): Matrix => new Matrix(m, r, x);
  /** Xᵀw. */
  function combine(x: Float64Array, w: Float64Array): Float64Array {
    const sums = new Float64Array(r);
    gemv("T", 1, asMatrix(x), w, 0, sums);
    return sums;
  }

  // X = 0 traps a first-order method, so the start is scaled until XXᵀ1 has mean 1.
  const x0 = new Random(seed).fill(new Float64Array(m * r), "uniform");
  scale(Math.sqrt(m) / norm(combine(x0, ones)), x0);
  const problem: Problem = {
    n: m * r,
    x0,
    value(x): number {
      gemm("T", "N", 1, A, asMatrix(x), 0, AtX);
      return total - dot(AtX.data, AtX.data);
    },
    gradient(x, out): void {
      gemm("T", "N", 1, A, asMatrix(x), 0, AtX);
      gemm("N", "N", -2, A, AtX, 0, asMatrix(out));
    },
    constraints: {
      m,
      lower: ones,
      upper: ones,
      values: (x, out) => gemv("N", 1, asMatrix(x), combine(x, ones), 0, out),
      jacobianProduct(x, v, out): void {
        gemv("N", 1, asMatrix(v), combine(x, ones), 0, out);
        gemv("N", 1, asMatrix(x), combine(v, ones), 1, out);
      },
      jacobianTransposeProduct(x, y, out): void {
        const sums = combine(x, ones), weighted = combine(x, y), G = asMatrix(out);
        for (let j = 0; j < r; j++) axpy(sums[j], y, columnView(G, j).fill(weighted[j]));
      },
    },
  };
  return { problem, regularizer: nonnegativeBall(Math.sqrt(r)) };
}
