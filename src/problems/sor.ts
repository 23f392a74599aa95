/** Successive over-relaxation on the 2-D Poisson matrix: a solver whose best parameter is known. */

import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { filled, norm2 } from "../linalg/vector.ts";

/** The best factor in the long run, on an N×N grid. Young, 1954. */
export function bestSorFactor(N: number): number {
  return 2 / (1 + Math.sin(Math.PI / (N + 1)));
}

/** The relative residual after each sweep on Ax = A·1 from 0, until the tolerance or the limit. */
export function sorResiduals(
  A: SparseMatrix,
  factor: number,
  tolerance: number,
  maxSweeps: number,
): number[] {
  const { rows: n, rowStart, columns, values } = A, diagonal = A.diagonal();
  const b = A.multiply(filled(n, 1)), x = new Float64Array(n), residuals: number[] = [];
  while (residuals.length < maxSweeps && !(residuals.at(-1)! <= tolerance)) {
    for (let i = 0; i < n; i++) {
      let left = b[i];
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) left -= values[k] * x[columns[k]];
      x[i] += factor * left / diagonal[i];
    }
    residuals.push(norm2(A.multiply(x).map((value, i) => b[i] - value)) / norm2(b));
  }
  return residuals;
}
