/**
 * Phase retrieval as the equations (Ax)² = z. Nabou, "Higher-order methods for composite
 * optimization and applications", 2024, Section 7.2.
 */

import { syevd } from "../../native/lapack_orthogonal.ts";
import { check, checkOptions, toFiniteVector, type VectorLike } from "../core/checks.ts";
import { dot } from "../linalg/long_vector.ts";
import { columnView, Matrix } from "../linalg/matrix.ts";
import { times } from "../linalg/vector.ts";
import { rankOneCurvatures } from "../optimize/composite/curvatures.ts";
import { bareTask } from "../optimize/composite/entry.ts";
import {
  type EquationsResult,
  findRoot,
  ROOT_OPTIONS,
  type RootOptions,
} from "../optimize/composite/equations.ts";

/** Options for {@linkcode retrievePhase}. Its default `method` is `"hopp"`. */
export interface PhaseRetrievalOptions extends RootOptions {
  /** The first guess. @default {the direction that the largest intensities agree on} */
  x0?: VectorLike;
}

/**
 * Recovers a real signal x, up to its sign, from the intensities zᵢ = (aᵢᵀx)² along the rows of A.
 * It takes at least 2n − 1 rows to determine every x, and with 3n the search rarely fails. With
 * noise in z there is no root, so give a `tolerance` above the noise's norm.
 *
 * @example Usage
 * ```ts
 * import { Matrix, retrievePhase } from "@mantissa/mantissa";
 *
 * const A = Matrix.random(12, 3, { distribution: "normal" });
 * retrievePhase(A, A.multiply([1, 2, 3]).map((value) => value * value)).x; // ±[1, 2, 3]
 * ```
 */
export function retrievePhase(
  A: Matrix,
  intensities: VectorLike,
  options: PhaseRetrievalOptions = {},
): EquationsResult {
  check(A instanceof Matrix && A.data.length > 0, "A", "be a Matrix with entries", A);
  toFiniteVector("A.data", A.data);
  checkOptions("retrievePhase", options, [...ROOT_OPTIONS, "x0"]);
  const { rows: m, cols: n } = A, z = toFiniteVector("intensities", intensities, m);
  // The Hessians are 2aᵢaᵢᵀ, after the zero objective's.
  const factors = new Matrix(n, m + 1);
  factors.data.set(times(Math.SQRT2, A.transpose().data), n);
  const curvatures = rankOneCurvatures(factors);
  const x0 = options.x0 === undefined ? spectralStart(A, z) : toFiniteVector("x0", options.x0, n);
  const task = bareTask(x0, options), { meter } = task;

  return findRoot(task, {
    values(x): Float64Array {
      meter.count("values");
      const values = new Float64Array(m + 1);
      values.set(A.multiply(x).map((value, i) => value * value - z[i]), 1);
      return values;
    },
    gradients: (x) => (meter.count("jacobians"), curvatures.products(x)),
    curvatures: () => curvatures,
  }, { ...options, method: options.method ?? "hopp" });
}

/**
 * The leading eigenvector of Σzᵢaᵢaᵢᵀ, at the length that fits z best. Candès, Li and
 * Soltanolkotabi, "Phase retrieval via Wirtinger flow: theory and algorithms", 2015.
 */
function spectralStart(A: Matrix, z: Float64Array): Float64Array {
  const Y = rankOneCurvatures(A.transpose()).sum(z);
  syevd("vectors", Y);
  const v = columnView(Y, A.cols - 1), squares = A.multiply(v).map((value) => value * value);
  return times(Math.sqrt(Math.max(0, dot(squares, z) / dot(squares, squares))) || 0, v);
}
