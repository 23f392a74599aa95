/**
 * The linear algebra of a Gaussian process with a trend, on correlations K and scaled outputs.
 * Rasmussen and Williams, "Gaussian Processes for Machine Learning", 2006, sections 2.7 and 5.4.
 */

import { gemm } from "../../native/blas.ts";
import { potrf, potri, potrs } from "../../native/lapack_triangular.ts";
import { Matrix } from "../linalg/matrix.ts";
import { axpy, dot } from "../linalg/vector.ts";
import { factorize } from "../solve/solve.ts";
import type { Observations } from "./observations.ts";

/** Returns K⁻¹B. */
export type Solver = (B: Matrix) => Matrix;

/** The factor of K + jitter·I, with the least jitter of a growing series that allows one. */
export class JitteredCholesky {
  readonly jitter: number;
  readonly logDeterminant: number;

  /** `L` is the memory to use. */
  constructor(K: Matrix, private readonly L = new Matrix(K.rows, K.rows)) {
    const n = K.rows, least = 10 * n * Number.EPSILON;
    let jitter = 0;
    for (; jitter < 1; jitter = Math.max(10 * jitter, 10 * least)) {
      L.data.set(K.data);
      for (let i = 0; i < n; i++) L.data[i + i * n] += jitter;
      // A pivot that is only rounding, as at a repeated point, has broken down too.
      if (potrf(L) === 0 && L.diagonal().every((pivot) => pivot ** 2 > least * K.data[0] / 10)) {
        break;
      }
    }
    this.jitter = jitter;
    this.logDeterminant = L.diagonal().reduce((sum, pivot) => sum + 2 * Math.log(pivot), 0);
  }

  readonly solve: Solver = (B) => {
    const X = B.clone();
    potrs(this.L, X);
    return X;
  };

  /** The lower triangle of K⁻¹, which takes the factor's place. */
  intoInverse(): Matrix {
    potri(this.L);
    return this.L;
  }
}

/** Solves by an fp32 factor with refinement, and by `fallback` where that does not converge. */
export function mixedSolver(K: Matrix, fallback: Solver): Solver {
  const factor = factorize(K, { precision: "fp32", accuracy: "backward" });
  let hasFailed = false;
  return (B) => {
    const result = hasFailed || B.cols === 0 ? undefined : factor.solve(B);
    if (result?.status === "converged") return result.x;
    hasFailed ||= B.cols > 0;
    return B.cols === 0 ? B : fallback(B);
  };
}

/** The process given the data, with the trend's coefficients integrated out under a flat prior. */
export class Posterior {
  /** K⁻¹(y − Fβ). */
  readonly alpha: Float64Array;
  readonly beta: Float64Array;
  /** K⁻¹F. */
  readonly #U: Matrix;
  /** Of FᵀK⁻¹F. */
  readonly #trendFactor: JitteredCholesky;

  constructor(private readonly data: Observations, private readonly solve: Solver) {
    const { n, y, F } = data, U = this.#U = solve(F);
    this.#trendFactor = new JitteredCholesky(transposedTimes(F, U));
    this.beta = this.#trendFactor.solve(transposedTimes(U, new Matrix(n, 1, y))).data;
    const left = y.slice();
    axpy(-1, F.multiply(this.beta), left);
    this.alpha = solve(new Matrix(n, 1, left)).data;
  }

  /** The observations less the trend's coefficients. */
  get degreesOfFreedom(): number {
    return this.data.n - this.beta.length;
  }

  /** (y − Fβ)ᵀK⁻¹(y − Fβ). */
  get misfit(): number {
    return dot(this.alpha, this.data.y);
  }

  /** Of the scaled outputs, when their covariance is signal·K. */
  logLikelihood(logDeterminant: number, signal: number): number {
    const volume = logDeterminant + this.#trendFactor.logDeterminant;
    return -(this.misfit / signal + volume +
      this.degreesOfFreedom * Math.log(2 * Math.PI * signal)) / 2;
  }

  /** Turns the lower triangle of K⁻¹ into that of P, the matrix for which α = Py. */
  project(inverse: Matrix): Matrix {
    const U = this.#U;
    if (U.cols > 0) gemm("N", "N", -1, U, this.#trendFactor.solve(U.transpose()), 1, inverse);
    return inverse;
  }

  /**
   * The means at new points, and their variances over the signal's. `k` has a column of
   * correlations for each point, and `trend` a row.
   */
  at(k: Matrix, trend: Matrix): { means: Float64Array; shares: Float64Array } {
    const means = k.transpose().multiply(this.alpha);
    axpy(1, trend.multiply(this.beta), means);
    const gap = trend.transpose().add(transposedTimes(this.#U, k), -1);
    const explained = columnDots(k, this.solve(k));
    const added = columnDots(gap, this.#trendFactor.solve(gap));
    return { means, shares: explained.map((part, j) => Math.max(0, 1 - part + added[j])) };
  }
}

function transposedTimes(A: Matrix, B: Matrix): Matrix {
  const product = new Matrix(A.cols, B.cols);
  gemm("T", "N", 1, A, B, 0, product);
  return product;
}

function columnDots(A: Matrix, B: Matrix): Float64Array {
  return new Float64Array(A.cols).map((_, j) => dot(A.column(j), B.column(j)));
}
