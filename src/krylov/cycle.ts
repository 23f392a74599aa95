import type { Real } from "../../native/buffers.ts";

/** Why a cycle ended. */
export type CycleEnd =
  /** Its own estimate of the residual met the target. Only a true residual can confirm that. */
  | "reduced"
  | "out-of-steps"
  /** A direction had negative curvature. */
  | "indefinite"
  /** A direction was mapped to nothing. */
  | "singular"
  | "non-finite";

export interface CycleLimits {
  /** The factor by which the residual's 2-norm should fall. */
  reduction: number;
  maxSteps: number;
  /** Called after each step with the estimated residual, relative to the first. */
  onStep(residual: number): void;
}

/** One run of a Krylov method on Az = r from z = 0, in memory that is kept for the next run. */
export interface Cycle {
  /** Writes the last sound iterate into `z`. The residual `r` must not be zero. */
  run(r: Real, z: Real, limits: CycleLimits): CycleEnd;
}
