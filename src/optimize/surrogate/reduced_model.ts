/** Grundvig and Heinkenschloss, "Line-search based optimization …", 2024, section 3. */

import { asColumn } from "../../../native/buffers.ts";
import { getrf, getrs } from "../../../native/lapack_triangular.ts";
import {
  check,
  checkChoice,
  checkFunction,
  checkInteger,
  withDefaults,
} from "../../core/checks.ts";
import { areEqual, axpy, dot, norm, scale } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { Evaluation, Problem } from "../problem.ts";
import {
  adjointGradient,
  type FullSolution,
  type Linearization,
  newton,
  type Simulation,
  solveInFull,
} from "./simulation.ts";

/** Options for {@linkcode reducedModel}. */
export interface ReducedModelOptions {
  /**
   * The iterates whose sensitivities ∂y/∂x join the states and adjoints in the basis: the paper's
   * types 1 to 4. They take n solves with a factor that is at hand. @default {"none"}
   */
  sensitivities?: "none" | "first" | "latest" | "all";
  /**
   * `"petrov-galerkin"` keeps states and adjoints in two bases. Those are smaller, but their
   * reduced system may be singular even if the full one is definite. @default {"galerkin"}
   */
  projection?: "galerkin" | "petrov-galerkin";
}

/** A problem that answers from a reduced basis where it may. */
export interface ReducedModel extends Problem {
  /** The full solves so far, those behind `value` and `gradient` included. */
  readonly fullSolves: number;
  /** The number of vectors in the basis. */
  readonly basisSize: number;
}

type Basis = readonly Float64Array[];

/**
 * A simulation as a problem for `"tunable-line-search"`. Each full solve adds its state and adjoint
 * to a basis, on which the model agrees with f and ∇f there. A run leaves its basis
 * behind.
 *
 * @example Usage
 * ```ts
 * import { Matrix, minimize, reducedModel, SparseMatrix } from "@mantissa/mantissa";
 *
 * // x·y = 1, and y should be 2.
 * const problem = reducedModel({
 *   n: 1,
 *   states: 1,
 *   residual: ([y], [x]) => Float64Array.of(x * y - 1),
 *   stateJacobian: (_, x) => SparseMatrix.diagonal(x),
 *   parameterJacobian: (y) => new Matrix(1, 1, y),
 *   cost: ([y]) => ({
 *     value: (y - 2) ** 2,
 *     byState: Float64Array.of(2 * (y - 2)),
 *     byParameter: Float64Array.of(0),
 *   }),
 *   errorBound: ([y], [x], [r]) => Math.abs(r / x) * (2 * Math.abs(y - 2) + Math.abs(r / x)),
 * });
 * minimize(problem, [1], { method: "tunable-line-search", lower: 0.1 }).x; // [0.5]
 * ```
 */
export function reducedModel(
  simulation: Simulation,
  options: ReducedModelOptions = {},
): ReducedModel {
  const { sensitivities, projection } = withDefaults("reducedModel", options, {
    sensitivities: "none",
    projection: "galerkin",
  });
  checkChoice("projection", projection, ["galerkin", "petrov-galerkin"]);
  checkChoice("sensitivities", sensitivities, ["none", "first", "latest", "all"]);
  check(
    typeof simulation === "object" && simulation !== null,
    "simulation",
    "be an object",
    simulation,
  );
  checkInteger("simulation.n", simulation.n, 1);
  checkInteger("simulation.states", simulation.states, 1);
  for (
    const name of ["residual", "stateJacobian", "parameterJacobian", "cost", "errorBound"] as const
  ) {
    checkFunction(`simulation.${name}`, simulation[name]);
  }

  let lasting: Basis = [], passing: Basis = [], basis: Basis = [], fullSolves = 0;
  /** The basis W on which residuals are tested, and the adjoints that it must span. */
  let tests: Basis = [], adjoints: Basis = [];
  let guess: Float64Array = new Float64Array(simulation.states);
  let full: { x: Float64Array; solution?: FullSolution } | undefined;
  let reduced: { x: Float64Array; answer: Reduced | undefined } | undefined;

  function fullAt(x: Float64Array): FullSolution | undefined {
    if (full && areEqual(x, full.x)) return full.solution;
    fullSolves++;
    const isWanted = sensitivities === "first" ? basis.length === 0 : sensitivities !== "none";
    full = { x: x.slice(), solution: solveInFull(simulation, x, isWanted) };
    return full.solution;
  }

  function enrich(
    { state, adjoint, sensitivities: slopes }: FullSolution,
    isIterate: boolean,
  ): void {
    const isGalerkin = projection === "galerkin";
    lasting = extended(lasting, isGalerkin ? [state, adjoint] : [state]);
    if (isIterate && sensitivities === "latest") passing = slopes;
    else if (isIterate) lasting = extended(lasting, slopes);
    [basis, guess, reduced] = [extended(lasting, passing), state, undefined];
    if (isGalerkin) tests = basis;
    else {
      adjoints = extended(adjoints, [adjoint]);
      // The reduced system must be square, so the shorter basis borrows from the longer.
      tests = extended(adjoints, basis).slice(0, Math.max(adjoints.length, basis.length));
      basis = extended(basis, tests).slice(0, tests.length);
    }
  }

  function value(x: Float64Array): number {
    const solution = fullAt(x);
    return solution ? simulation.cost(solution.state, x).value : NaN;
  }

  function gradient(x: Float64Array, out: Float64Array): void {
    const solution = fullAt(x);
    if (solution) out.set(adjointGradient(simulation, solution.state, x, solution.adjoint));
    else out.fill(NaN);
  }

  return {
    n: simulation.n,
    value,
    gradient,
    get fullSolves(): number {
      return fullSolves;
    },
    get basisSize(): number {
      return basis.length;
    },
    evaluate(x, request): Evaluation {
      if (request.surrogate !== "reuse" || basis.length === 0) {
        const before = fullSolves, solution = fullAt(x), cost = fullSolves - before;
        if (solution) enrich(solution, request.surrogate !== "refine");
        if (request.gradient) gradient(x, request.gradient);
        return { value: value(x), error: 0, gradientError: 0, cost, level: "full" };
      }
      if (!reduced || !areEqual(x, reduced.x)) {
        reduced = { x: x.slice(), answer: solveReduced(simulation, basis, tests, guess, x) };
      }
      const { answer } = reduced, filed = { level: "reduced", cost: 0, gradientError: Infinity };
      if (!answer) return { value: Infinity, error: Infinity, ...filed };
      request.gradient?.set(answer.gradient());
      return { value: answer.value, error: answer.error, ...filed };
    },
  };
}

interface Reduced {
  value: number;
  error: number;
  gradient(): Float64Array;
}

/** Solves WᵀR(Vz, x) = 0. */
function solveReduced(
  simulation: Simulation,
  V: Basis,
  W: Basis,
  guess: Float64Array,
  x: Float64Array,
): Reduced | undefined {
  const project = (v: Float64Array, basis = W): Float64Array =>
    Float64Array.from(basis, (column) => dot(column, v));
  function lift(z: Float64Array, basis = V): Float64Array {
    const y = new Float64Array(simulation.states);
    basis.forEach((column, k) => axpy(z[k], column, y));
    return y;
  }
  function linearize(z: Float64Array): Linearization | undefined {
    const J = simulation.stateJacobian(lift(z), x), r = V.length;
    const lu = new Matrix(r, r), pivots = new Int32Array(r);
    V.forEach((column, k) => lu.data.set(project(J.multiply(column)), k * r));
    if (getrf(lu, pivots) !== 0) return undefined;
    return { solveInPlace: (op, b) => getrs(op, lu, pivots, asColumn(b)) };
  }

  const residual = (z: Float64Array): Float64Array => project(simulation.residual(lift(z), x));
  const solution = newton(project(guess, V), residual, linearize, simulation.isLinear);
  if (!solution) return undefined;
  const y = lift(solution.y),
    { value, byState } = simulation.cost(y, x),
    adjoint = project(byState, V);
  solution.factor.solveInPlace("T", adjoint);
  return {
    value,
    error: simulation.errorBound(y, x, simulation.residual(y, x)),
    gradient: () => adjointGradient(simulation, y, x, lift(adjoint, W)),
  };
}

/** An orthonormal basis with more vectors. Late ones are nearly dependent, hence the two passes. */
function extended(basis: Basis, vectors: Basis): Basis {
  const result = [...basis];
  for (const vector of vectors) {
    const rest = vector.slice();
    for (const column of [...result, ...result]) axpy(-dot(column, rest), column, rest);
    if (!(norm(rest) > 1e-12 * norm(vector))) continue;
    scale(1 / norm(rest), rest);
    result.push(rest);
  }
  return result;
}
