import { Matrix } from "../linalg/matrix.ts";
import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { axpy, dot } from "../linalg/vector.ts";
import type { Constraints, Problem } from "../optimize/problem.ts";

/** ½xᵀHx + qᵀx, for a symmetric H. */
export function quadratic(H: Matrix, q: Float64Array = new Float64Array(H.rows)): Problem {
  return {
    n: H.rows,
    value: (x) => dot(x, H.multiply(x)) / 2 + dot(q, x),
    gradient: (x, out) => axpy(1, q, H.multiply(x, out)),
    hessianProduct: (_, v, out) => void H.multiply(v, out),
  };
}

/** lower ≤ Ax ≤ upper. */
export function linearConstraints(
  A: Matrix | SparseMatrix,
  lower: Float64Array,
  upper: Float64Array,
): Constraints {
  return {
    m: A.rows,
    lower,
    upper,
    values: (x, out) => void A.multiply(x, out),
    jacobian: () => A,
    hessianProduct: (_x, _weights, _v, out) => void out.fill(0),
  };
}

/** The symmetric part of a standard normal matrix. */
export function symmetricMatrix(n: number, seed: number): Matrix {
  const G = Matrix.random(n, n, { seed, distribution: "normal" });
  return G.add(G.transpose()).scale(0.5);
}
