/** What every method for linear systems is made of. */

import type { NativePrecision } from "../linalg/dense_factors.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import type { LinearOperator } from "../linalg/operator.ts";
import type { LinearLedger, LinearResult } from "./result.ts";

/** The options that methods share. */
export interface Settings {
  /**
   * `"full"` promises a small forward error: every digit of x. `"backward"` promises a small
   * backward error, as LAPACK does, and leaves an error that grows with the condition number.
   * @default {"full"}
   */
  accuracy?: "full" | "backward";
  /** The factor's precision. Naming one rules out going on to a finer one. */
  precision?: NativePrecision;
  /** The error to reach. @default {10·2⁻⁵³ for "full", √n·2⁻⁵³ for "backward"} */
  tolerance?: number;
  /** Most refinement steps. @default {50 for each factor} */
  maxIterations?: number;
}

/** A method, set up for one matrix. */
export interface PreparedSolver extends Disposable {
  solve(b: Float64Array, x0?: Float64Array): Omit<LinearResult, "cost">;
}

export type Prepare = (
  A: StoredMatrix | LinearOperator,
  settings: Settings,
  ledger: LinearLedger,
) => PreparedSolver;

/** A method with its own options filled in, such as `transprecision({ verify: true })`. */
export interface LinearMethod {
  /** The name under which the method runs with its defaults. */
  readonly name: string;
}

// Kept apart from the values, so that how a method works is no part of the public API.
const preparers = new WeakMap<LinearMethod, Prepare>();

export function defineMethod(name: string, prepare: Prepare): LinearMethod {
  const method = Object.freeze({ name });
  preparers.set(method, prepare);
  return method;
}

/** Returns nothing for a value that {@linkcode defineMethod} did not make. */
export function preparerOf(method: LinearMethod): Prepare | undefined {
  return preparers.get(method);
}
