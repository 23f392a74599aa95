/** Least-squares problems with too few measurements, which a regularizer makes solvable. */

import {
  check,
  checkInteger,
  checkNotNegative,
  checkOptions,
  withDefaults,
} from "../core/checks.ts";
import { Random } from "../core/random.ts";
import { axpy, dot, norm, scale } from "../linalg/long_vector.ts";
import { columnView, Matrix } from "../linalg/matrix.ts";
import { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { sumOf } from "../linalg/vector.ts";
import type { Problem } from "../optimize/problem.ts";
import { type Examples, labelsOf, type ModelOptions, totalOf } from "./learning/examples.ts";
import { linearModel, type ScalarLoss } from "./learning/linear_models.ts";
import type { FiniteSum } from "../optimize/newton_krylov/finite_sum.ts";

const halfSquare: ScalarLoss = (z, b, derivatives) => {
  derivatives[0] = z - b;
  derivatives[1] = 1;
  return (z - b) * (z - b) / 2;
};

/**
 * Linear regression without an intercept: the mean of (aᵀx − b)²/2, from x = 0. Beside `l1` it is
 * the lasso.
 *
 * @example Usage
 * ```ts
 * import { l1, linearRegression, Matrix, minimize } from "@mantissa/mantissa";
 *
 * const examples = { features: Matrix.from([[1, 0], [0, 1]]), labels: [3, 0.5] };
 * minimize(linearRegression(examples), { regularizer: l1(0.5) }).x; // [2, 0]
 * ```
 */
export function linearRegression(examples: Examples, options: ModelOptions = {}): FiniteSum {
  checkOptions("linearRegression", options, ["ridge"]);
  return linearModel(halfSquare, labelsOf(examples), examples.features, options);
}

/** Options for {@linkcode basisPursuit}. */
export interface BasisPursuitOptions {
  /** The number of measurements, which is at most n. @default {200} */
  measurements?: number;
  /** The length of the signal. @default {512} */
  n?: number;
  /** The number of its entries that are ±1. The rest are 0. @default {10} */
  spikes?: number;
  /** The standard deviation of the noise in each measurement. @default {0.01} */
  noise?: number;
  /** Seeds the matrix, the signal and the noise. @default {0} */
  seed?: number;
}

/** What {@linkcode basisPursuit} returns. */
export interface BasisPursuitProblem extends Problem {
  /** The signal that was measured. */
  readonly truth: Float64Array;
}

/**
 * A random instance of basis pursuit denoising: ‖Ax − b‖²/2, where A has orthonormal rows and b
 * measures a sparse signal. For your own data, use {@linkcode linearRegression}.
 *
 * @example Usage
 * ```ts
 * import { basisPursuit, l1, minimize } from "@mantissa/mantissa";
 *
 * minimize(basisPursuit(), { regularizer: l1(0.1) }).x.filter((value) => value !== 0).length; // 10
 * ```
 */
export function basisPursuit(options: BasisPursuitOptions = {}): BasisPursuitProblem {
  const defaults = { measurements: 200, n: 512, spikes: 10, noise: 0.01, seed: 0 };
  const { measurements: m, n, spikes, noise, seed } = withDefaults(
    "basisPursuit",
    options,
    defaults,
  );
  checkInteger("n", n, 1);
  checkInteger("measurements", m, 1, n);
  checkInteger("spikes", spikes, 0, n);
  checkNotNegative("noise", noise);
  const random = new Random(seed), Q = new Matrix(n, m), truth = new Float64Array(n);
  for (let j = 0; j < m; j++) {
    const q = random.fill(columnView(Q, j), "normal");
    for (let i = 0; i < j; i++) axpy(-dot(columnView(Q, i), q), columnView(Q, i), q);
    scale(1 / norm(q), q);
  }
  for (let placed = 0; placed < spikes;) {
    const i = random.integer(n);
    if (truth[i] === 0) [truth[i], placed] = [random.bits() & 1 ? 1 : -1, placed + 1];
  }
  const features = Q.transpose();
  const labels = features.multiply(truth).map((value) => value + noise * random.normal());
  return { ...totalOf(linearRegression({ features, labels })), truth };
}

/**
 * Half the squared misfit to the known entries of a matrix, in which NaN marks an unknown one. x is
 * the whole matrix by columns, as in `Matrix.data`, and starts from the known entries and their
 * mean.
 *
 * @example Usage
 * ```ts
 * import { Matrix, matrixCompletion, minimize, totalVariation } from "@mantissa/mantissa";
 *
 * const image = Matrix.from([[1, 5], [NaN, NaN], [1, 5]]);
 * const { x } = minimize(matrixCompletion(image), { regularizer: totalVariation(0.1) });
 * new Matrix(3, 2, x); // the first column is all 1.05, and the second 4.95
 * ```
 */
export function matrixCompletion(observed: Matrix): Problem {
  check(observed instanceof Matrix, "observed", "be a Matrix", observed);
  const { data } = observed, known = [...data.keys()].filter((i) => !Number.isNaN(data[i]));
  check(known.length > 0, "The number of known entries", "be at least 1", known.length);
  const labels = known.map((i) => data[i]), stray = labels.find((value) => !Number.isFinite(value));
  check(stray === undefined, "Each entry of observed", "be finite or NaN", stray);
  const rows = [...known.keys()], ones = rows.map(() => 1);
  const features = SparseMatrix.fromTriplets(rows.length, data.length, rows, known, ones);
  const mean = sumOf(labels) / labels.length;
  const x0 = data.map((value) => Number.isNaN(value) ? mean : value);
  return { ...totalOf(linearRegression({ features, labels })), x0 };
}
