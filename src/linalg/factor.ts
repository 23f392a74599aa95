/** Anything that roughly solves Ax = b. */
export interface ApproximateSolver {
  /** x ← M⁻¹x, where M is near A. */
  solveInPlace(x: Float64Array): void;
}

/** An approximate solver that also serves Aᵀ, as estimates of ‖A⁻¹‖ need. */
export interface TransposableSolver extends ApproximateSolver {
  /** x ← M⁻ᵀx. */
  solveTransposedInPlace(x: Float64Array): void;
}

/** A factorization. A function that makes one returns nothing if it breaks down. */
export interface Factor extends TransposableSolver, Disposable {
  /** The floating-point operations that it took. */
  readonly flops: number;
  /** The floating-point operations of one solve. */
  readonly solveFlops: number;
}
