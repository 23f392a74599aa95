/** The projection Q onto the null space of W = AM. */

import { asColumn } from "../../../native/buffers.ts";
import { geqrf, ormqr } from "../../../native/lapack_orthogonal.ts";
import { trtrs } from "../../../native/lapack_triangular.ts";
import { axpy, norm } from "../../linalg/long_vector.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";
import { addSparseProduct, SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { times, weigh } from "../../linalg/vector.ts";
import { scaledRows } from "../constrained/jacobian.ts";
import type { Meter } from "../meter.ts";
import { ShiftedCholesky } from "../steps/shifted_cholesky.ts";
import type { ProductFrame } from "./product_cone.ts";

export interface NullSpace extends Disposable {
  /** v ← Qv = v + Wᵀλ, and returns that λ. */
  project(v: Float64Array): Float64Array;
}

export function nullSpaceOf(
  A: Matrix | SparseMatrix,
  frame: ProductFrame,
  meter: Meter,
): NullSpace {
  if (A.rows === 0) return { project: () => new Float64Array(0), [Symbol.dispose](): void {} };
  return A instanceof Matrix ? byQr(A, frame, meter) : byCholesky(frame.scaleColumns(A), meter);
}

/** Whether A's rows are independent, by more than forming AAᵀ can blur. */
export function hasFullRank(A: Matrix | SparseMatrix, meter: Meter): boolean {
  if (A.rows === 0) return true;
  const { W } = withUnitRows(A instanceof Matrix ? SparseMatrix.from(A) : A);
  using gram = new ShiftedCholesky(W.multiply(W.transpose()), meter);
  return gram.factor(-1e-14);
}

/** WWᵀ grows ill-conditioned at a degenerate solution, which QR of Wᵀ does not mind. */
function byQr(A: Matrix, frame: ProductFrame, meter: Meter): NullSpace {
  const m = A.rows, factors = new Matrix(A.cols, m);
  for (let i = 0; i < m; i++) frame.multiplyTransposed(A.row(i), columnView(factors, i));
  meter.count("factorizations");
  const tau = geqrf(factors);
  return {
    project(v): Float64Array {
      ormqr("T", factors, tau, asColumn(v));
      const lambda = times(-1, v.subarray(0, m));
      ormqr("N", factors, tau, asColumn(v.fill(0, 0, m)));
      trtrs("U", "N", factors, asColumn(lambda));
      return lambda;
    },
    [Symbol.dispose](): void {},
  };
}

function byCholesky(given: SparseMatrix, meter: Meter): NullSpace {
  const { W, scales } = withUnitRows(given), transposed = W.transpose();
  const gram = new ShiftedCholesky(W.multiply(transposed), meter);
  for (let shift = 0; !gram.factor(shift) && shift < 1;) shift = Math.max(100 * shift, 1e-15);
  return {
    project(v): Float64Array {
      const lambda = new Float64Array(W.rows);
      // Refinement wins back the digits that WWᵀ loses.
      for (let k = 0, isSettled = false; k < 5 && !isSettled; k++) {
        const correction = gram.solveInPlace(W.multiply(v));
        addSparseProduct(-1, transposed, correction, v);
        axpy(-1, correction, lambda);
        isSettled = k > 0 && norm(correction) <= 1e-10 * norm(v);
      }
      weigh(scales, lambda);
      return lambda;
    },
    [Symbol.dispose]: () => gram[Symbol.dispose](),
  };
}

function withUnitRows(A: SparseMatrix): { W: SparseMatrix; scales: Float64Array } {
  const scales = new Float64Array(A.rows).map((_, i) =>
    1 / (norm(A.values.subarray(A.rowStart[i], A.rowStart[i + 1])) || 1)
  );
  return { W: scaledRows(A, scales), scales };
}
