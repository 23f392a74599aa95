import type { Matrix } from "../linalg/matrix.ts";
import type { SparseMatrix } from "../linalg/sparse_matrix.ts";

/**
 * A function to minimize, with whichever derivatives are known. A method that has an `out`
 * overwrites all of it, and none changes its other arguments.
 */
export interface Problem {
  /** The number of variables. */
  readonly n: number;
  /** f(x). It may be NaN or infinite outside the function's domain. */
  value(x: Float64Array): number;
  /** out ← ∇f(x). */
  gradient?(x: Float64Array, out: Float64Array): void;
  /** out ← ∇²f(x)·v. */
  hessianProduct?(x: Float64Array, v: Float64Array, out: Float64Array): void;
  /** ∇²f(x), with both triangles. */
  hessian?(x: Float64Array): Matrix | SparseMatrix;
  /** The problem's own starting point. It need not lie within the bounds. */
  readonly x0?: Float64Array;
  /** Each variable's lower bound, or −Infinity. */
  readonly lower?: Float64Array;
  /** Each variable's upper bound, or Infinity. */
  readonly upper?: Float64Array;
  /** The constraints other than bounds. */
  readonly constraints?: Constraints;
  /** Variables that are meant to be integers. `minimize` solves the relaxation, and says so. */
  readonly integerVariables?: readonly number[];
}

/** The constraints lower ≤ c(x) ≤ upper. An equality has equal limits. */
export interface Constraints {
  /** The number of constraints. */
  readonly m: number;
  /** Each constraint's lower limit, or −Infinity. */
  readonly lower: Float64Array;
  /** Each constraint's upper limit, or Infinity. */
  readonly upper: Float64Array;
  /** out ← c(x). */
  values(x: Float64Array, out: Float64Array): void;
  /** The m×n matrix whose rows are the gradients ∇cᵢ(x). */
  jacobian?(x: Float64Array): Matrix | SparseMatrix;
  /** out ← Jv. With `jacobianTransposeProduct`, it stands in for a Jacobian too large to form. */
  jacobianProduct?(x: Float64Array, v: Float64Array, out: Float64Array): void;
  /** out ← Σ weightsᵢ·∇cᵢ(x). */
  jacobianTransposeProduct?(x: Float64Array, weights: Float64Array, out: Float64Array): void;
  /** out ← Σ weightsᵢ·∇²cᵢ(x)·v. */
  hessianProduct?(x: Float64Array, weights: Float64Array, v: Float64Array, out: Float64Array): void;
  /** Σ weightsᵢ·∇²cᵢ(x), with both triangles. */
  hessian?(x: Float64Array, weights: Float64Array): Matrix | SparseMatrix;
}
