/** An objective that hides a large system of equations, and its solution in full. */

import { CholmodFactor } from "../../../native/cholmod.ts";
import { checkRows } from "../../../native/compressed.ts";
import { UmfpackFactor } from "../../../native/umfpack.ts";
import { axpy, norm, plus } from "../../linalg/long_vector.ts";
import { columnView, type Matrix } from "../../linalg/matrix.ts";
import type { SparseMatrix } from "../../linalg/sparse_matrix.ts";

/** f(x) = J(y, x), where the state y solves R(y, x) = 0. No method may change its arguments. */
export interface Simulation {
  /** The number of parameters x. */
  readonly n: number;
  /** The number of unknowns in y. */
  readonly states: number;
  /** Whether R is affine in y, so that one Newton step solves it. @default {false} */
  readonly isLinear?: boolean;
  /** R(y, x). */
  residual(y: Float64Array, x: Float64Array): Float64Array;
  /** ∂R/∂y. */
  stateJacobian(y: Float64Array, x: Float64Array): SparseMatrix;
  /** ∂R/∂x, with a column for each parameter. */
  parameterJacobian(y: Float64Array, x: Float64Array): Matrix;
  /** J(y, x), and its gradients in y and in x. */
  cost(
    y: Float64Array,
    x: Float64Array,
  ): { value: number; byState: Float64Array; byParameter: Float64Array };
  /**
   * A bound on |J(y, x) − f(x)| for a state with this residual. It must vanish with the residual.
   */
  errorBound(y: Float64Array, x: Float64Array, residual: Float64Array): number;
}

/** A factored Jacobian. */
export interface Linearization extends Partial<Disposable> {
  solveInPlace(op: "N" | "T", b: Float64Array): void;
}

/**
 * Newton's method from y, damped by the residual. It returns the solution with the factor of its
 * Jacobian, which the caller disposes of, or nothing if it fails.
 */
export function newton(
  y: Float64Array,
  residual: (y: Float64Array) => Float64Array,
  linearize: (y: Float64Array) => Linearization | undefined,
  isLinear = false,
): { y: Float64Array; factor: Linearization } | undefined {
  for (let k = 0, r = residual(y), isDone = false; k < 50; k++) {
    const factor = Number.isFinite(norm(r)) ? linearize(y) : undefined;
    if (!factor) return undefined;
    if (isDone) return { y, factor };
    const step = r.slice(), from = y, before = norm(r);
    factor.solveInPlace("N", step);
    if (isLinear) return { y: plus(y, -1, step), factor };
    factor[Symbol.dispose]?.();
    // Convergence is quadratic, so the error after so short a step is rounding.
    isDone = norm(step) <= 1e-9 * norm(y);
    for (let length = 1; length > 1e-6; length /= 2) {
      r = residual(y = plus(from, -length, step));
      if (isDone || norm(r) < before) break;
    }
  }
}

/** ∇f, from the adjoint p that solves (∂R/∂y)ᵀp = ∂J/∂y. */
export function adjointGradient(
  simulation: Simulation,
  y: Float64Array,
  x: Float64Array,
  p: Float64Array,
): Float64Array {
  const gradient = simulation.cost(y, x).byParameter.slice();
  axpy(-1, simulation.parameterJacobian(y, x).transpose().multiply(p), gradient);
  return gradient;
}

export interface FullSolution {
  state: Float64Array;
  adjoint: Float64Array;
  /** They span ∂y/∂x. There are none unless they were asked for. */
  sensitivities: Float64Array[];
}

export function solveInFull(
  simulation: Simulation,
  x: Float64Array,
  withSensitivities: boolean,
): FullSolution | undefined {
  const solution = newton(
    new Float64Array(simulation.states),
    (y) => simulation.residual(y, x),
    (y) => sparseFactor(simulation.stateJacobian(y, x)),
    simulation.isLinear,
  );
  if (!solution) return undefined;
  const { y: state, factor } = solution;
  try {
    const adjoint = simulation.cost(state, x).byState.slice();
    factor.solveInPlace("T", adjoint);
    const B = withSensitivities ? simulation.parameterJacobian(state, x) : undefined;
    const sensitivities = Array.from({ length: B?.cols ?? 0 }, (_, j) => columnView(B!, j).slice());
    for (const column of sensitivities) factor.solveInPlace("N", column);
    return { state, adjoint, sensitivities };
  } finally {
    factor[Symbol.dispose]?.();
  }
}

function sparseFactor(J: SparseMatrix): Linearization | undefined {
  if (J.isSymmetric()) {
    const L = new CholmodFactor(checkRows(J), 0), dispose = (): void => L[Symbol.dispose]();
    if (L.isPositiveDefinite) {
      return { solveInPlace: (_, b) => L.solveInPlace(b), [Symbol.dispose]: dispose };
    }
    dispose();
  }
  const lu = new UmfpackFactor(checkRows(J.transpose()), "threshold");
  return lu.isSingular ? void lu[Symbol.dispose]() : lu;
}
