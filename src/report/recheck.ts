/** Optimality from a problem's own functions, sharing no code with the solvers. */

import { partialByDifferences } from "../autodiff/differences.ts";
import { norm2 } from "../linalg/vector.ts";
import type { Problem } from "../optimize/problem.ts";
import type { MinimizeResult } from "../optimize/result.ts";

export function recheck(
  problem: Problem,
  { x }: Pick<MinimizeResult, "x" | "multipliers">,
): { optimality: number; violation: number } {
  const lower = (i: number): number => problem.lower?.[i] ?? -Infinity;
  const upper = (i: number): number => problem.upper?.[i] ?? Infinity;
  const g = gradientOf(problem, x);
  return {
    optimality: norm2(g.map((slope, i) => clamp(slope, x[i] - upper(i), x[i] - lower(i)))),
    violation: norm2(x.map((value, i) => value - clamp(value, lower(i), upper(i)))),
  };
}

function gradientOf(problem: Problem, x: Float64Array): Float64Array {
  const value = (at: Float64Array): Float64Array => Float64Array.of(problem.value(at.slice()));
  if (!problem.gradient) return x.map((_, j) => partialByDifferences(value, x, value(x), j)[0]);
  const g = new Float64Array(problem.n);
  problem.gradient(x.slice(), g);
  return g;
}

function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
