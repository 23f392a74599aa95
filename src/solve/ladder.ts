/**
 * The factorizations to try for a matrix, cheapest first. Each is made only when it is asked for.
 */

import { lazy } from "../core/lazy.ts";
import { denseCholesky, denseLu } from "../linalg/dense_factors.ts";
import {
  generalScaling,
  geometricScaling,
  rectangularScaling,
  symmetricScaling,
} from "../linalg/equilibrate.ts";
import type { Factor } from "../linalg/factor.ts";
import { denseQr } from "../linalg/qr.ts";
import { FP64, type Routines } from "../linalg/routines.ts";
import {
  type ResidualOperator,
  type RowsAndCols,
  scaled,
  type ScaledMatrix,
  ScaledSparse,
  type StoredMatrix,
} from "../linalg/scaled_matrix.ts";
import { sparseCholesky, sparseLu } from "../linalg/sparse_factors.ts";
import { isUniform, smallest } from "../linalg/vector.ts";
import { augment } from "./least_squares.ts";

/** One try at factoring. */
export interface Rung {
  /** Such as "LU", or "rescaled LU". */
  name: string;
  precision: Routines;
  source: ScaledMatrix;
  /** The square matrix that was factored, where that is not `source`. */
  matrix?: ResidualOperator;
  /** Absent if the factorization broke down. */
  factor: Factor | undefined;
}

/** Such as "fp32 LU". */
export function nameOf({ precision, name }: Rung): string {
  return `${precision.format.name} ${name}`;
}

/** Whether Cholesky, or CG, is worth a try. */
export function mayBeDefinite(A: StoredMatrix): boolean {
  return smallest(A.diagonal()) > 0 && A.isSymmetric();
}

export function* ladder(
  A: StoredMatrix,
  maxima: RowsAndCols,
  precisions: readonly Routines[],
): Generator<Rung, void> {
  if (A.rows !== A.cols) {
    const source = scaled(A, rectangularScaling(A, maxima));
    return yield { name: "QR", precision: FP64, source, factor: undefined, ...augment(source) };
  }

  const triesCholesky = mayBeDefinite(A);
  const symmetric = lazy(() => scaled(A, symmetricScaling(A.diagonal())));
  const general = lazy(() => scaled(A, generalScaling(A, maxima)));

  for (const precision of precisions) {
    const first = triesCholesky ? cholesky(symmetric(), precision) : undefined;
    if (first) yield first;
    // Where a coarse Cholesky factor exists and is too rough, a coarse LU would be too.
    if (!first?.factor || precision === FP64) yield lu(general(), precision);
  }
  if (!precisions.includes(FP64)) return;

  // What is left to blame, short of the matrix itself, is pivot growth or the scaling.
  yield withoutGrowth(general());
  const { rows, cols } = general().scaling;
  if (!isUniform(rows) || !isUniform(cols)) {
    yield { ...lu(scaled(A, geometricScaling(A)), FP64), name: "rescaled LU" };
  }
}

/** SuiteSparse has only fp64, so a coarser factor of a sparse matrix is a dense one. */
function staysSparse(source: ScaledMatrix, precision: Routines): source is ScaledSparse {
  return source instanceof ScaledSparse && precision === FP64;
}

function cholesky(source: ScaledMatrix, precision: Routines): Rung {
  return staysSparse(source, precision)
    ? { name: "sparse Cholesky", precision, source, factor: sparseCholesky(source) }
    : {
      name: "Cholesky",
      precision,
      source,
      factor: denseCholesky(source, precision),
    };
}

function lu(source: ScaledMatrix, precision: Routines): Rung {
  return staysSparse(source, precision)
    ? { name: "sparse LU", precision, source, factor: sparseLu(source, "threshold") }
    : { name: "LU", precision, source, factor: denseLu(source, precision) };
}

function withoutGrowth(source: ScaledMatrix): Rung {
  const precision = FP64;
  return staysSparse(source, precision)
    ? { name: "strictly pivoted sparse LU", precision, source, factor: sparseLu(source, "partial") }
    : { name: "QR", precision, source, factor: denseQr(source) };
}
