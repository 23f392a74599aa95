/** Test matrices with known properties. */

import { geqrf, ormqr } from "../../native/lapack_orthogonal.ts";
import { Matrix } from "../linalg/matrix.ts";
import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { Triplets } from "../linalg/triplets.ts";

/** The matrix whose entry (i, j) is `entry(i, j)`. */
export function tabulate(
  rows: number,
  cols: number,
  entry: (i: number, j: number) => number,
): Matrix {
  const A = new Matrix(rows, cols);
  for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) A.data[i + j * rows] = entry(i, j);
  return A;
}

/** Positive definite, with a condition number that grows about 30-fold with each order. */
export function hilbert(n: number): Matrix {
  return tabulate(n, n, (i, j) => 1 / (i + j + 1));
}

/** Well conditioned, but partial pivoting makes its last column grow by 2ⁿ⁻¹. */
export function wilkinsonGrowth(n: number): Matrix {
  return tabulate(n, n, (i, j) => i === j || j === n - 1 ? 1 : i > j ? -1 : 0);
}

/** `n` values from 1 down to 1/`condition`, evenly spaced in the logarithm. */
export function geometricSpectrum(n: number, condition: number): Float64Array {
  return new Float64Array(n).map((_, k) => condition ** (-k / Math.max(1, n - 1)));
}

/** A square matrix with these singular values and random singular vectors. */
export function withSingularValues(values: Float64Array, seed: number): Matrix {
  return rotate(rotate(Matrix.diagonal(values), 2 * seed).transpose(), 2 * seed + 1);
}

/** An exactly symmetric matrix with these eigenvalues and random eigenvectors. */
export function withEigenvalues(values: Float64Array, seed: number): Matrix {
  const A = rotate(rotate(Matrix.diagonal(values), seed).transpose(), seed);
  return A.add(A.transpose()).scale(0.5);
}

/** The finite-difference Laplacian on a grid with these sides and zero boundary values. */
export function laplacian(...sides: number[]): SparseMatrix {
  return gridMatrix(sides, 0);
}

/** −Δu + Σ∂u/∂xᵢ by central differences on N points a side of the unit square or cube, times h². */
export function convectionDiffusion(N: number, dimensions: 2 | 3): SparseMatrix {
  return gridMatrix(Array<number>(dimensions).fill(N), 1 / (2 * N + 2));
}

/** The Kronecker sum of tridiag(−1 − drift, 2, −1 + drift) along each side. */
function gridMatrix(sides: number[], drift: number): SparseMatrix {
  const n = sides.reduce((product, side) => product * side, 1);
  const entries = new Triplets();
  for (let point = 0; point < n; point++) {
    entries.add(point, point, 2 * sides.length);
    for (let axis = 0, stride = 1; axis < sides.length; stride *= sides[axis++]) {
      const coordinate = Math.floor(point / stride) % sides[axis];
      if (coordinate > 0) entries.add(point, point - stride, -1 - drift);
      if (coordinate < sides[axis] - 1) entries.add(point, point + stride, -1 + drift);
    }
  }
  return entries.build(n, n);
}

/** Overwrites A with QA, for a random orthogonal Q. */
function rotate(A: Matrix, seed: number): Matrix {
  const reflectors = Matrix.random(A.rows, A.rows, { seed, distribution: "normal" });
  ormqr("N", reflectors, geqrf(reflectors), A);
  return A;
}
