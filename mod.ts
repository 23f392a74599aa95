/**
 * Mantissa solves linear systems with only the precision that the answer needs, and says how
 * accurate the answer is.
 *
 * ```ts
 * import { solve } from "@mantissa/mantissa";
 *
 * const { x, status, forwardError } = solve([[4, 1], [1, 3]], [5, 4]);
 * ```
 *
 * @module
 */

export type { VectorLike } from "./src/core/checks.ts";
export type { Cost } from "./src/core/cost.ts";
export { InputError, SetupError } from "./src/core/errors.ts";
export type { Status } from "./src/core/status.ts";

export { Matrix, type RandomOptions } from "./src/linalg/matrix.ts";
export {
  type LinearMap,
  LinearOperator,
  type LinearOperatorOptions,
  type Operator,
} from "./src/linalg/operator.ts";
export { SparseMatrix } from "./src/linalg/sparse_matrix.ts";

export type { LinearMethod } from "./src/solve/method.ts";
export {
  breakEvenRatio,
  type LoopCounts,
  refinement,
  type RefinementOptions,
  transprecision,
  type TransprecisionOptions,
} from "./src/solve/refinement.ts";
export type { LinearOperation, LinearResult, LinearStep } from "./src/solve/result.ts";
export {
  type Factorization,
  factorize,
  type FactorizeOptions,
  type LinearMethodName,
  type MatrixLike,
  solve,
  type SolveOptions,
} from "./src/solve/solve.ts";

export { readMatrix } from "./src/io/matrix_market_reader.ts";
export { writeMatrix, type WriteMatrixOptions } from "./src/io/matrix_market_writer.ts";
