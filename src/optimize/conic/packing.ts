import { check, toVector, type VectorLike } from "../../core/checks.ts";
import { Matrix } from "../../linalg/matrix.ts";

/**
 * The variables of a semidefinite cone: a matrix's lower triangle by columns, with the entries off
 * the diagonal times √2. The dot product of two such vectors is the trace of their matrices'
 * product.
 *
 * @example Usage
 * ```ts
 * import { Matrix, packSymmetric } from "@mantissa/mantissa";
 *
 * packSymmetric(Matrix.from([[1, 1], [1, 3]])); // [1, √2, 3]
 * ```
 */
export function packSymmetric(X: Matrix): Float64Array {
  check(X instanceof Matrix && X.rows === X.cols, "X", "be a square Matrix", X);
  const { rows: p, data } = X, x = new Float64Array(p * (p + 1) / 2);
  for (let j = 0, k = 0; j < p; j++) {
    x[k++] = data[j + j * p];
    for (let i = j + 1; i < p; i++) x[k++] = (data[i + j * p] + data[j + i * p]) / Math.SQRT2;
  }
  return x;
}

/**
 * The symmetric matrix that {@linkcode packSymmetric} turned into these variables.
 *
 * @example Usage
 * ```ts
 * import { unpackSymmetric } from "@mantissa/mantissa";
 *
 * unpackSymmetric([1, Math.SQRT2, 3]).toArray(); // [[1, 1], [1, 3]]
 * ```
 */
export function unpackSymmetric(variables: VectorLike): Matrix {
  const x = toVector("x", variables), p = (Math.sqrt(8 * x.length + 1) - 1) / 2;
  check(Number.isInteger(p), "The length of x", "be p(p + 1)/2 for some order p", x.length);
  const X = new Matrix(p, p), { data } = X;
  for (let j = 0, k = 0; j < p; j++) {
    data[j + j * p] = x[k++];
    for (let i = j + 1; i < p; i++) data[i + j * p] = data[j + i * p] = x[k++] / Math.SQRT2;
  }
  return X;
}
