import type { Status } from "../core/status.ts";
import type { MinimizeStep } from "./result.ts";

/**
 * A point, with what is known there. The run loop copies what it keeps, so arrays may be reused.
 */
export interface Iterate {
  readonly x: Float64Array;
  /** NaN if the method has not evaluated it. */
  readonly f: number;
  /** The gradient: of the Lagrangian under constraints, and of the smooth part beside a prox. */
  readonly g?: Float64Array;
  /** The size of the terms that cancel in each entry of g, which is small only beside them. */
  readonly gradientTerms?: Float64Array;
  /** The vector whose norm is `optimality`, unless that is g, projected on the bounds. */
  readonly residual?: Float64Array;
  readonly violation?: number;
  /**
   * What a default tolerance bounds in place of `violation`: a small constraint counts in its own
   * units, and a large one is excused its rounding.
   */
  readonly scaledViolation?: number;
  readonly multipliers?: Float64Array;
  readonly details?: MinimizeStep["details"];
}

/** Why a method or a run ends. */
export interface Ending {
  /** From a method, `"converged"` is only a request for the final check. */
  readonly status: Status;
  readonly message: string;
}
