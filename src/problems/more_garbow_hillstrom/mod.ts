/**
 * The 35 sums of squares of Moré, Garbow and Hillstrom, "Testing unconstrained optimization
 * software", 1981, from their standard starts.
 */

import { Differentiable } from "../../autodiff/differentiable.ts";
import { check, checkChoice, checkInteger } from "../../core/checks.ts";
import { dot } from "../../linalg/long_vector.ts";
import { type Matrix, symmetricFromProducts } from "../../linalg/matrix.ts";
import type { Problem } from "../../optimize/problem.ts";
import type { Definition, ResidualFunction } from "./definition.ts";
import { FIXED_SIZE } from "./fixed_size.ts";
import { VARIABLE_SIZE } from "./variable_size.ts";

export type FixedSizeName = keyof typeof FIXED_SIZE;
export type VariableSizeName = keyof typeof VARIABLE_SIZE;
export const FIXED_SIZE_NAMES = Object.keys(FIXED_SIZE) as FixedSizeName[];
export const VARIABLE_SIZE_NAMES = Object.keys(VARIABLE_SIZE) as VariableSizeName[];

/** ½Σrᵢ² with its true Hessian, and the residuals rᵢ with their own exact derivatives. */
export interface ResidualProblem extends Problem {
  readonly name: string;
  readonly x0: Float64Array;
  /** The number of residuals. */
  readonly m: number;
  /** The published values of Σrᵢ² at local minima, the least first. Empty if there are none. */
  readonly minima: readonly number[];
  /** For `leastSquares(plain.residuals, x0, { data: plain.data })`. */
  readonly plain: { residuals: ResidualFunction; data: readonly number[][] };
  residuals(x: Float64Array): Float64Array;
  jacobian(x: Float64Array): Matrix;
  /** out ← Σ weightsᵢ·∇²rᵢ(x)·v. */
  residualHessianProduct(
    x: Float64Array,
    weights: Float64Array,
    v: Float64Array,
    out: Float64Array,
  ): void;
}

/** A problem by name. Only those of variable size take n. */
export function moreGarbowHillstrom(
  name: FixedSizeName | VariableSizeName,
  n?: number,
): ResidualProblem {
  const { residuals, data = [], minima, x0: start } = definitionOf(name, n);
  const F = new Differentiable(residuals, data, "vector"), x0 = Float64Array.from(start);

  function hessian(x: Float64Array): Matrix {
    const r = F.values(x), J = F.jacobian(x);
    const rest = symmetricFromProducts(x.length, (v, out) => F.hessianProduct(x, v, out, r));
    const H = J.transpose().multiply(J).add(rest);
    return H.add(H.transpose()).scale(0.5);
  }
  return {
    name: n === undefined ? name : `${name}-${n}`,
    n: x0.length,
    m: F.values(x0).length,
    x0,
    minima,
    plain: { residuals, data },
    residuals: F.values,
    jacobian: (x) => F.jacobian(x),
    residualHessianProduct: (x, weights, v, out) => F.hessianProduct(x, v, out, weights),
    value(x): number {
      const r = F.values(x);
      return dot(r, r) / 2;
    },
    gradient: (x, out) => void F.jacobian(x).transpose().multiply(F.values(x), out),
    hessian,
  };
}

function definitionOf(name: string, n: number | undefined): Definition {
  checkChoice("name", name, [...FIXED_SIZE_NAMES, ...VARIABLE_SIZE_NAMES]);
  if (name in FIXED_SIZE) {
    check(n === undefined, "n", `be left out for "${name}"`, n);
    return FIXED_SIZE[name as FixedSizeName];
  }
  checkInteger("n", n!, 1);
  return VARIABLE_SIZE[name as VariableSizeName](n!);
}
