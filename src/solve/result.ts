import { type Cost, Ledger } from "../core/cost.ts";
import type { Status } from "../core/status.ts";

/**
 * The work that a linear solver counts. `residuals` are those of refinement steps; `products` are
 * the other passes over the matrix; `flops` totals the arithmetic of everything.
 */
export type LinearOperation = "factorizations" | "solves" | "residuals" | "products" | "flops";

export type LinearLedger = Ledger<LinearOperation>;

export function linearLedger(): LinearLedger {
  return new Ledger(["factorizations", "solves", "residuals", "products", "flops"]);
}

/** Counts one operation, and its arithmetic. */
export function record(
  ledger: LinearLedger,
  precision: string,
  operation: LinearOperation,
  flops: number,
): void {
  ledger.add(precision, operation);
  ledger.add(precision, "flops", Math.round(flops));
}

/** One iteration of a linear solver. Direct methods measure it on the equilibrated system. */
export interface LinearStep {
  /** ‖b − Ax‖/‖b‖. Within a cycle of a Krylov method it is the method's own estimate. */
  residual: number;
  /** The precision of the residual, or of an iterative method's product. */
  precision: string;
  /** Refinement: ‖z‖/‖x‖ for the correction z, which estimates the forward error of x. */
  correction?: number;
  /** Refinement: ‖b − Ax‖/(‖A‖‖x‖ + ‖b‖). */
  backwardError?: number;
  /** Refinement: ⌊log₂|bⱼ/rⱼ|⌋, the bits that cancelled in the residual of b's largest entry. */
  cancellationBits?: number;
  /** Refinement: the steps of the inner loop, or of GMRES. GADI: those of its two CG solves. */
  innerSteps?: number;
  /** GADI: α. */
  shift?: number;
  /**
   * Variable-precision CG: ω, the error that the product was allowed, relative to A's smallest
   * eigenvalue.
   */
  inaccuracy?: number;
  /** Variable-precision CG: the cost so far in the paper's model, in units of one fp64 product. */
  modelledCost?: number;
}

/** What `solve` returns. `X` is a `Matrix` when the right-hand side is one. */
export interface LinearResult<X = Float64Array> {
  /** The solution, or the best point found. */
  x: X;
  /** `"converged"` if the promise was checked at `x`, and holds. */
  status: Status;
  /** What happened, and what to try if it failed. */
  message: string;
  /** The method that gave `x`. It is never `"auto"`. */
  method: string;
  /** The factor that gave `x`, such as `"fp32 LU"`, or null if none did. */
  factorization: string | null;
  /** The measure that `"converged"` speaks of. */
  promise: "forward-error" | "backward-error" | "residual";
  /** ‖b − Ax‖₂/‖b‖₂, from an iterative method. */
  residual?: number;
  /** A bound on ‖x − x*‖∞/‖x*‖∞, where x* is the exact solution; Infinity if none is known. */
  forwardError: number;
  /** ‖b − Ax‖∞/(‖A‖∞‖x‖∞ + ‖b‖∞). */
  backwardError: number;
  /**
   * An estimate of ‖A‖∞‖A⁻¹‖∞, for A as it was given. An iterative method knows only a lower bound.
   */
  condition: number;
  /** The number of iterations. */
  iterations: number;
  /** A record of each iteration. */
  history: LinearStep[];
  /** The work done, by precision. */
  cost: Cost<LinearOperation>;
}

/** The two errors of a point. */
export type Errors = Pick<LinearResult, "forwardError" | "backwardError">;
