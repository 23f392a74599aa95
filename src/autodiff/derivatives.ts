/** Derivatives of plain functions. */

import { checkOptions, toFiniteVector, type VectorLike } from "../core/checks.ts";
import type { Matrix } from "../linalg/matrix.ts";
import { type Derivatives, Differentiable, type PlainFunction } from "./differentiable.ts";

/** Options for {@linkcode gradient}, {@linkcode jacobian} and {@linkcode hessian}. */
export interface DerivativeOptions<Data> {
  /**
   * Constants for the function's second argument. Variables that it captures rule out exact
   * derivatives.
   */
  data?: Data;
}

/** The derivative of a function, as a function. */
export interface Derivative<Result> {
  /** Evaluates it at a point. */
  (x: VectorLike): Result;
  /** Where the last result came from. It is undefined before the first. */
  readonly derivatives: Derivatives | undefined;
}

/**
 * The gradient of a function, generated from its source where that can be followed, and by finite
 * differences otherwise.
 *
 * @example Usage
 * ```ts
 * import { gradient } from "@mantissa/mantissa";
 *
 * const slope = gradient(([x, y], { a }) => a * x * y, { data: { a: 2 } });
 * slope([3, 5]); // [10, 6]
 * slope.derivatives?.source; // "generated"
 * ```
 */
export function gradient<Data = undefined>(
  f: PlainFunction<number, Data>,
  options: DerivativeOptions<Data> = {},
): Derivative<Float64Array> {
  return derivative("gradient", f, options, (differentiable, x) => {
    const out = new Float64Array(x.length);
    differentiable.gradient(x, out);
    return out;
  });
}

/**
 * The Jacobian of a function that returns an array: a row for each result.
 *
 * @example Usage
 * ```ts
 * import { jacobian } from "@mantissa/mantissa";
 *
 * jacobian(([x, y]) => [x * y, x + y])([3, 5]).toArray(); // [[5, 3], [1, 1]]
 * ```
 */
export function jacobian<Data = undefined>(
  f: PlainFunction<VectorLike, Data>,
  options: DerivativeOptions<Data> = {},
): Derivative<Matrix> {
  return derivative("jacobian", f, options, (differentiable, x) => differentiable.jacobian(x));
}

/**
 * The matrix of a function's second derivatives.
 *
 * @example Usage
 * ```ts
 * import { hessian } from "@mantissa/mantissa";
 *
 * hessian(([x, y]) => x * x * y)([3, 5]).toArray(); // [[10, 6], [6, 0]]
 * ```
 */
export function hessian<Data = undefined>(
  f: PlainFunction<number, Data>,
  options: DerivativeOptions<Data> = {},
): Derivative<Matrix> {
  return derivative("hessian", f, options, (differentiable, x) => differentiable.hessian(x));
}

function derivative<Data, Result>(
  name: string,
  f: PlainFunction<number | VectorLike, Data>,
  options: DerivativeOptions<Data>,
  evaluate: (differentiable: Differentiable<Data>, x: Float64Array) => Result,
): Derivative<Result> {
  checkOptions(name, options, ["data"]);
  const differentiable = new Differentiable(
    f,
    options.data as Data,
    name === "jacobian" ? "vector" : "scalar",
  );
  const derivativeAt = (point: VectorLike): Result => {
    const x = toFiniteVector("x", point);
    if (!derivativeAt.derivatives) differentiable.probeNear(x);
    const result = evaluate(differentiable, x);
    derivativeAt.derivatives = differentiable.derivatives;
    return result;
  };
  derivativeAt.derivatives = undefined as Derivatives | undefined;
  return derivativeAt;
}
