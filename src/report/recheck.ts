/** Optimality from a problem's own functions, sharing no code with the solvers. */

import { partialByDifferences } from "../autodiff/differences.ts";
import type { Domain } from "../autodiff/domain.ts";
import { axpy, dot, filled, norm2 } from "../linalg/vector.ts";
import type { Constraints, Problem } from "../optimize/problem.ts";
import type { MinimizeResult } from "../optimize/result.ts";

/** Each is a 2-norm, and NaN if a multiplier is missing. */
export interface Residuals {
  /** Of the Lagrangian's gradient, projected on the bounds. */
  stationarity: number;
  /** Of the multipliers that press against a limit that does not exist. */
  wrongSigns: number;
  /** Of the smaller of each other multiplier and its constraint's slack. */
  complementarity: number;
  /** Of those three together. */
  optimality: number;
  /** Of the amounts by which bounds and constraints are missed. */
  violation: number;
}

export function recheck(
  problem: Problem,
  { x, multipliers }: Pick<MinimizeResult, "x" | "multipliers">,
): Residuals {
  const { n, constraints, lower = filled(n, -Infinity), upper = filled(n, Infinity) } = problem;
  const g = gradientOf(problem, x, { lower, upper });
  const misses = Array.from(x, (value, i) => value - clamp(value, lower[i], upper[i]));
  const wrong: number[] = [], loose: number[] = [];

  if (constraints) {
    const lambda = constraints.lower.map((_, i) => multipliers[i]);
    axpy(1, weightedGradient(constraints, x, lambda, { lower, upper }), g);
    valuesOf(constraints, x).forEach((c, i) => {
      const low = constraints.lower[i], high = constraints.upper[i], size = Math.abs(lambda[i]);
      misses.push(c - clamp(c, low, high));
      const slack = lambda[i] > 0 ? high - c : c - low;
      if (slack === Infinity) wrong.push(size);
      else if (low < high) loose.push(clamp(slack, 0, size));
    });
  }
  const stationarity = norm2(g.map((slope, i) => clamp(slope, x[i] - upper[i], x[i] - lower[i])));
  const [wrongSigns, complementarity, violation] = [wrong, loose, misses].map((list) =>
    norm2(Float64Array.from(list))
  );
  const optimality = Math.hypot(stationarity, wrongSigns, complementarity);
  return { stationarity, wrongSigns, complementarity, optimality, violation };
}

function gradientOf(problem: Problem, x: Float64Array, domain: Domain): Float64Array {
  if (!problem.gradient) return differences((at) => problem.value(at.slice()), x, domain);
  const g = new Float64Array(problem.n);
  problem.gradient(x.slice(), g);
  return g;
}

/** Σ λᵢ·∇cᵢ(x). */
function weightedGradient(
  constraints: Constraints,
  x: Float64Array,
  lambda: Float64Array,
  domain: Domain,
): Float64Array {
  if (constraints.jacobian) return constraints.jacobian(x.slice()).transpose().multiply(lambda);
  if (!constraints.jacobianTransposeProduct) {
    return differences((at) => dot(lambda, valuesOf(constraints, at)), x, domain);
  }
  const g = new Float64Array(x.length);
  constraints.jacobianTransposeProduct(x.slice(), lambda.slice(), g);
  return g;
}

function valuesOf(constraints: Constraints, x: Float64Array): Float64Array {
  const c = new Float64Array(constraints.m);
  constraints.values(x.slice(), c);
  return c;
}

function differences(
  f: (x: Float64Array) => number,
  x: Float64Array,
  domain: Domain,
): Float64Array {
  const value = (at: Float64Array): Float64Array => Float64Array.of(f(at)), atX = value(x);
  return x.map((_, j) => partialByDifferences(value, x, atX, j, { domain })[0]);
}

function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
