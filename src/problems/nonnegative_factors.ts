/** Nonnegative matrix factorization: the least ½‖WY − V‖² over W ≥ 0 and Y ≥ 0. */

import { gemm } from "../../native/blas.ts";
import {
  check,
  checkInteger,
  checkOptions,
  toFiniteVector,
  type VectorLike,
} from "../core/checks.ts";
import { displayable } from "../core/display.ts";
import { Random } from "../core/random.ts";
import { areEqual, dot, scale } from "../linalg/long_vector.ts";
import { Matrix } from "../linalg/matrix.ts";
import { norm1 } from "../linalg/vector.ts";
import type { MinimizeMethod } from "../optimize/method.ts";
import type { MinimizeMethodName } from "../optimize/methods.ts";
import { minimize } from "../optimize/minimize.ts";
import { RUN_OPTIONS, type RunOptions } from "../optimize/options.ts";
import type { Problem } from "../optimize/problem.ts";
import type { MinimizeResult } from "../optimize/result.ts";

/** The factors of V ≈ WY. */
export interface Factors {
  /** It has V's rows, and `rank` columns. */
  W: Matrix;
  /** It has `rank` rows, and V's columns. */
  Y: Matrix;
}

/** Options for {@linkcode nonnegativeFactors}. */
export interface NonnegativeFactorsOptions extends RunOptions {
  /** A method that takes bounds. @default {the default of `minimize`} */
  method?: MinimizeMethodName | MinimizeMethod;
  /** Avoid zeros: they are a stationary point. @default {random factors of V's scale} */
  start?: Factors;
}

/**
 * Finds W ≥ 0 and Y ≥ 0 at a local minimum of ½‖WY − V‖², in the Frobenius norm.
 *
 * @example Usage
 * ```ts
 * import { nonnegativeFactors } from "@mantissa/mantissa";
 *
 * const { W, Y } = nonnegativeFactors([[1, 2], [2, 4], [3, 6]], 1);
 * W.multiply(Y).get(2, 1); // 6
 * ```
 */
export function nonnegativeFactors(
  matrix: Matrix | readonly VectorLike[],
  rank: number,
  options: NonnegativeFactorsOptions = {},
): MinimizeResult & Factors {
  checkOptions("nonnegativeFactors", options, ["method", "start", ...RUN_OPTIONS]);
  const V = matrix instanceof Matrix ? matrix : Matrix.from(matrix), { start, ...rest } = options;
  toFiniteVector("V.data", V.data);
  checkInteger("rank", rank, 1);
  const x0 = new Float64Array((V.rows + V.cols) * rank), first = factorsIn(x0, V, rank);
  const random = new Random(options.seed ?? 0);
  for (const name of ["W", "Y"] as const) {
    const { rows, cols, data } = first[name], given = start?.[name];
    const fits = given instanceof Matrix && given.rows === rows && given.cols === cols;
    check(fits || start === undefined, `start.${name}`, `be a ${rows}×${cols} Matrix`, given);
    data.set(given?.data ?? halfNormal(data.length, random, Math.sqrt(meanSize(V.data) / rank)));
  }
  const result = minimize(factorizationProblem(V, rank), x0, rest);
  return displayable({ ...result, ...factorsIn(result.x.slice(), V, rank) });
}

/** Its variables are W and then Y, by columns. */
export function factorizationProblem(V: Matrix, rank: number): Problem {
  const n = (V.rows + V.cols) * rank, split = (x: Float64Array): Factors => factorsIn(x, V, rank);
  const E = V.clone(), D = V.clone(), at = new Float64Array(n).fill(NaN), { W, Y } = split(at);
  function moveTo(x: Float64Array): void {
    if (areEqual(x, at)) return;
    at.set(x);
    E.data.set(V.data);
    gemm("N", "N", 1, W, Y, -1, E);
  }
  return {
    n,
    lower: new Float64Array(n),
    value: (x) => (moveTo(x), dot(E.data, E.data) / 2),
    gradient(x, out): void {
      moveTo(x);
      const g = split(out);
      gemm("N", "T", 1, E, Y, 0, g.W);
      gemm("T", "N", 1, W, E, 0, g.Y);
    },
    hessianProduct(x, v, out): void {
      moveTo(x);
      const { W: A, Y: B } = split(v), product = split(out);
      gemm("N", "N", 1, A, Y, 0, D);
      gemm("N", "N", 1, W, B, 1, D);
      gemm("N", "T", 1, D, Y, 0, product.W);
      gemm("N", "T", 1, E, B, 1, product.W);
      gemm("T", "N", 1, W, D, 0, product.Y);
      gemm("T", "N", 1, A, E, 1, product.Y);
    },
  };
}

/** Magnitudes of normal draws, scaled to a mean. */
export function halfNormal(length: number, random: Random, mean = 1): Float64Array {
  const values = random.fill(new Float64Array(length), "normal").map(Math.abs);
  scale(mean / meanSize(values), values);
  return values;
}

export function meanSize(values: Float64Array): number {
  return norm1(values) / values.length;
}

/** Views of x. */
function factorsIn(x: Float64Array, { rows, cols }: Matrix, rank: number): Factors {
  return {
    W: new Matrix(rows, rank, x.subarray(0, rows * rank)),
    Y: new Matrix(rank, cols, x.subarray(rows * rank)),
  };
}
