import type { Matrix } from "../linalg/matrix.ts";
import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import type { Format, FormatLike } from "../precision/formats.ts";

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
  /**
   * A cheaper f(x) than `value`: in a format if the problem lists `precisions`, and otherwise to an
   * accuracy. `value` and `gradient` still decide what has converged.
   */
  evaluate?(x: Float64Array, request: EvaluationRequest): Evaluation;
  /** The formats in which `evaluate` works, coarsest first. */
  readonly precisions?: readonly FormatLike[] | "any";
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

/** What a method asks of a problem's `evaluate`. */
export interface EvaluationRequest {
  /** The format to work in. It is fp64 for a problem without `precisions`. */
  readonly precision: Format;
  /** The error allowed in the value, and in the gradient's 2-norm. It is 0 with `precisions`. */
  readonly accuracy: number;
  /** If it is there, the gradient goes into it. */
  readonly gradient?: Float64Array;
  /** Whether the answer is of no use without its error bounds. */
  readonly needsBounds: boolean;
  /**
   * For a problem that keeps a surrogate between calls: to `"rebuild"` it around x, to `"refine"`
   * it at x, or to `"reuse"` it as it is, whatever its error. Other problems ignore this.
   */
  readonly surrogate: "rebuild" | "refine" | "reuse";
}

/** What a problem's `evaluate` returns. */
export interface Evaluation {
  /** The estimate of f(x). */
  value: number;
  /** A bound on its error. Without one, the accuracy that was asked for counts as met. */
  error?: number;
  /** The same for the 2-norm of the gradient's error. */
  gradientError?: number;
  /** The work, in the problem's own unit. @default {1, times the format's share of 64 bits} */
  cost?: number;
  /** The name under which the result's `cost` files it. @default {the format's, or "inexact"} */
  level?: string;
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
