/** Anything that roughly solves Ax = b. */
export interface ApproximateSolver {
  /** x ← M⁻¹x, where M is near A. A solver that iterates returns its number of steps. */
  solveInPlace(x: Float64Array): number | void;
}

/** An approximate solver that also serves Aᵀ, as estimates of ‖A⁻¹‖ need. */
export interface TransposableSolver extends ApproximateSolver {
  /** x ← M⁻ᵀx. */
  solveTransposedInPlace(x: Float64Array): void;
}

/** A solver whose work can be counted. */
export interface CostedSolver extends TransposableSolver {
  /** The floating-point operations of one solve. */
  readonly solveFlops: number;
  /** The precision of a solve. @default {"fp64"} */
  readonly solvePrecision?: string;
}

/** A factorization. A function that makes one returns nothing if it breaks down. */
export interface Factor extends CostedSolver, Disposable {
  /** The floating-point operations that it took. */
  readonly flops: number;
  /** Solves in fp64, however coarse the factor is. Rounded ones would slow GMRES to a crawl. */
  readonly unrounded?: CostedSolver;
}
