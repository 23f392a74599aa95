/** What every method for linear systems is made of. */

import { check } from "../core/checks.ts";
import { DistributedMatrix } from "../linalg/distributed_matrix.ts";
import type { LinearOperator, Shape } from "../linalg/operator.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import type { Settings } from "./options.ts";
import type { LinearLedger, LinearResult } from "./result.ts";

/** The matrix of a system. */
export type Operand = StoredMatrix | LinearOperator | DistributedMatrix;

/** The lengths of b and of x on this rank. */
export function localShapeOf(A: Operand): Shape {
  return A instanceof DistributedMatrix ? { rows: A.localRows, cols: A.localRows } : A;
}

/** A method, set up for one matrix. */
export interface PreparedSolver extends Disposable {
  solve(b: Float64Array, x0?: Float64Array): Omit<LinearResult, "cost">;
}

export type Prepare = (A: Operand, settings: Settings, ledger: LinearLedger) => PreparedSolver;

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

/** Sets a method up for a matrix. */
export function prepare(method: LinearMethod, ...args: Parameters<Prepare>): PreparedSolver {
  const preparer = preparers.get(method);
  check(preparer !== undefined, "method", "be a name, or a value such as refinement()", method);
  return preparer(...args);
}
