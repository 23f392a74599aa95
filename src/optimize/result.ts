import type { Derivatives } from "../autodiff/differentiable.ts";
import type { Cost } from "../core/cost.ts";
import type { Status } from "../core/status.ts";

/**
 * The work that an optimizer counts. `values` include the calls that finite differences make, and
 * `curvatureChecks` are searches for a negative eigenvalue of the Hessian.
 */
export type MinimizeOperation =
  | "values"
  | "gradients"
  | "hessianProducts"
  | "hessians"
  | "jacobians"
  | "factorizations"
  | "curvatureChecks";

export const OPERATIONS: readonly MinimizeOperation[] = [
  "values",
  "gradients",
  "hessianProducts",
  "hessians",
  "jacobians",
  "factorizations",
  "curvatureChecks",
];

/** What the evaluations of one level took, for a method that tunes them. */
export interface Effort {
  /** The sum of their costs. It is a model: an emulated format saves no time. */
  modelled?: number;
  /** Their time on the clock, which alone differs from run to run. */
  seconds?: number;
}

/** The state after one iteration. A rejected step is an iteration that leaves x where it was. */
export interface MinimizeStep {
  /** The objective, as the method knows it. */
  f: number;
  /** The distance from stationarity, as the method knows it, or NaN if it does not. */
  optimality: number;
  /** How far the constraints are from being met. */
  violation: number;
  /** The method's own quantities, such as its radius or the kind of its step. */
  details: Readonly<Record<string, number | string | boolean>>;
}

/** What a callback gets. */
export interface Progress extends MinimizeStep {
  /** Counts from 1. */
  iteration: number;
  /** A copy of the iterate. */
  x: Float64Array;
}

/** What `minimize` and `leastSquares` return. */
export interface MinimizeResult {
  /** The solution, or the best point found. */
  x: Float64Array;
  /** The objective at `x`. */
  f: number;
  /** `"converged"` if `optimality` and `violation` were checked at `x`, and are small enough. */
  status: Status;
  /** What happened, and what to try if it failed. */
  message: string;
  /** The name of the method that gave `x`. */
  method: string;
  /** The 2-norm at `x` of the gradient, projected gradient, KKT residual or prox step. */
  optimality: number;
  /** The 2-norm of the amounts by which `x` misses its constraints. Bounds hold exactly. */
  violation: number;
  /**
   * λ in the Lagrangian f + λᵀc: for `equalities`, then `inequalities`, then a problem's own
   * constraints in their order. It is at least 0 at an upper limit, and at most 0 at a lower one.
   */
  multipliers: Float64Array;
  /** Where the derivatives came from. */
  derivatives: Derivatives;
  /** The number of iterations. */
  iterations: number;
  /** A record of each iteration. */
  history: MinimizeStep[];
  /** The work done, by precision. */
  cost: Cost<MinimizeOperation> & Record<string, Effort>;
}
