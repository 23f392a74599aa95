/** The Hessians Hᵢ of several functions at one point, in the forms that the dual needs. */

import { gemm, gemv } from "../../../native/blas.ts";
import { dot } from "../../linalg/long_vector.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";

/** For a symmetric K: tr(KHᵢ), tr(KHᵢK) and tr(KHᵢKHⱼ). */
export interface Traces {
  first: Float64Array;
  mixed: Float64Array;
  second: Matrix;
}

/** Those of the first `count` functions. The models of any others are flat. */
export interface Curvatures {
  readonly count: number;
  /** ΣyᵢHᵢ, in a new matrix. */
  sum(y: Float64Array): Matrix;
  /** The columns Hᵢd. */
  products(d: Float64Array): Matrix;
  traces(K: Matrix): Traces;
  /** Those of some functions, in rising order. Without it, they are all used. */
  select?(rows: readonly number[]): Curvatures;
  /** The same with B added to the first. */
  plus?(B: Matrix): Curvatures;
}

export function denseCurvatures(hessians: readonly Matrix[]): Curvatures {
  const count = hessians.length, n = hessians[0].rows, stacked = new Matrix(n * n, count);
  hessians.forEach((H, i) => stacked.data.set(H.data, i * n * n));
  const sideBySide = new Matrix(n, n * count, stacked.data);
  return {
    count,
    sum: (y) => new Matrix(n, n, stacked.multiply(y.subarray(0, count))),
    products: (d) => new Matrix(n, count, transposedProduct(sideBySide, d)),
    traces(K): Traces {
      const KH = new Matrix(n * n, count, K.multiply(sideBySide).data);
      const HK = new Matrix(n * n, count), second = new Matrix(count, count);
      for (let at = 0; at < KH.data.length; at += n * n) {
        for (let j = 0; j < n; j++) {
          for (let i = 0; i < n; i++) HK.data[at + i + j * n] = KH.data[at + j + i * n];
        }
      }
      gemm("T", "N", 1, KH, HK, 0, second);
      const first = transposedProduct(stacked, K.data);
      return { first, mixed: transposedProduct(KH, K.data), second };
    },
    plus: (B) => denseCurvatures(hessians.with(0, hessians[0].add(B))),
    select: (rows) => denseCurvatures(rows.filter((i) => i < count).map((i) => hessians[i])),
  };
}

/** Hᵢ = aᵢaᵢᵀ for the columns aᵢ of A. No Hᵢ is formed. */
export function rankOneCurvatures(A: Matrix): Curvatures {
  const { rows: n, cols: count } = A;
  function scaled(factors: Float64Array): Matrix {
    const B = A.clone();
    for (let j = 0; j < count; j++) for (let i = 0; i < n; i++) B.data[i + j * n] *= factors[j];
    return B;
  }
  return {
    count,
    sum(y): Matrix {
      const H = new Matrix(n, n);
      gemm("N", "T", 1, scaled(y), A, 0, H);
      return H;
    },
    products: (d) => scaled(transposedProduct(A, d)),
    traces(K): Traces {
      const KA = K.multiply(A), second = new Matrix(count, count);
      gemm("T", "N", 1, A, KA, 0, second);
      const first = second.diagonal();
      for (let k = 0; k < count * count; k++) second.data[k] *= second.data[k];
      const mixed = first.map((_, i) => dot(columnView(KA, i), columnView(KA, i)));
      return { first, mixed, second };
    },
  };
}

/** Aᵀv. */
export function transposedProduct(A: Matrix, v: Float64Array): Float64Array {
  const out = new Float64Array(A.cols);
  gemv("T", 1, A, v, 0, out);
  return out;
}
