/**
 * The factorizations to try for a matrix, cheapest first. Each is made only when it is asked for.
 */

import { CholmodAnalysis } from "../../native/cholmod.ts";
import { FactorTooLarge, type MemoryCheck } from "../../native/memory.ts";
import type { Pivoting } from "../../native/umfpack.ts";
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
import { FP32, FP64, type Routines } from "../linalg/routines.ts";
import {
  type ResidualOperator,
  type RowsAndCols,
  scaled,
  type ScaledMatrix,
  ScaledSparse,
  type StoredMatrix,
} from "../linalg/scaled_matrix.ts";
import { singleSparseCholesky, sparseCholesky, sparseLu } from "../linalg/sparse_factors.ts";
import { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { isUniform, smallest } from "../linalg/vector.ts";
import { augment } from "./least_squares.ts";

/**
 * An fp32 sparse factor is tried from this many operations, and this many for each entry of L.
 * Short of them there is little to save, and more solves to pay for. docs/benchmarks.md has the
 * figures.
 */
const FP32_PAYS_FROM = { flops: 1e8, flopsPerEntry: 100 };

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

/** `checkMemory` may end the climb by throwing. */
export function* ladder(
  A: StoredMatrix,
  maxima: RowsAndCols,
  precisions: readonly Routines[],
  checkMemory: MemoryCheck,
): Generator<Rung, void> {
  if (A.rows !== A.cols) {
    const source = scaled(A, rectangularScaling(A, maxima));
    return yield { name: "QR", precision: FP64, source, factor: undefined, ...augment(source) };
  }

  const symmetric = mayBeDefinite(A) ? scaled(A, symmetricScaling(A.diagonal())) : undefined;
  const general = lazy(() => scaled(A, generalScaling(A, maxima)));
  const dense = (name: string, source: ScaledMatrix, precision: Routines): Rung => {
    const bytes = A.rows ** 2 * precision.storage.BYTES_PER_ELEMENT;
    checkMemory(`${precision.format.name} ${name}`, bytes);
    const factor = name === "QR"
      ? denseQr(source)
      : (name === "LU" ? denseLu : denseCholesky)(source, precision);
    return { name, precision, source, factor };
  };
  const lu = (source: ScaledMatrix, pivoting: Pivoting = "threshold"): Rung => {
    const isStrict = pivoting === "partial";
    if (!(source instanceof ScaledSparse)) return dense(isStrict ? "QR" : "LU", source, FP64);
    const name = isStrict ? "strictly pivoted sparse LU" : "sparse LU";
    const factor = sparseLu(source, pivoting, (bytes) => checkMemory(`fp64 ${name}`, bytes));
    return { name, precision: FP64, source, factor };
  };

  const endsInFp64 = precisions.includes(FP64);
  if (A instanceof SparseMatrix && endsInFp64) {
    if (symmetric) yield* sparseCholeskys(symmetric as ScaledSparse, precisions, checkMemory);
    yield lu(general());
  } else {
    for (const precision of precisions) {
      // Of the coarse factors of a sparse matrix, only fp32 Cholesky is sparse.
      const [first] = symmetric instanceof ScaledSparse && precision === FP32
        ? sparseCholeskys(symmetric, [FP32], checkMemory)
        : [symmetric && dense("Cholesky", symmetric, precision)];
      if (first) yield first;
      // Where a coarse Cholesky factor exists and is too rough, a coarse LU would be too.
      if (!first?.factor || precision === FP64) yield dense("LU", general(), precision);
    }
  }
  if (!endsInFp64) return;

  // What is left to blame, short of the matrix itself, is pivot growth or the scaling.
  yield lu(general(), "partial");
  const { rows, cols } = general().scaling;
  if (!isUniform(rows) || !isUniform(cols)) {
    yield { ...lu(scaled(A, geometricScaling(A))), name: "rescaled LU" };
  }
}

/** The factors in fp32 and in fp64, from one analysis. Given both, it may skip the first. */
function* sparseCholeskys(
  source: ScaledSparse,
  precisions: readonly Routines[],
  checkMemory: MemoryCheck,
): Generator<Rung, void> {
  const name = "sparse Cholesky", hasFp64 = precisions.includes(FP64);
  using analysis = new CholmodAnalysis(source.compressed, hasFp64 ? "if-dense" : "always");
  const { flops, entries, bytes, isSupernodal } = analysis;
  const checkFp64 = (): void => checkMemory(`fp64 ${name}`, bytes.fp64);
  const pays = flops >= Math.max(FP32_PAYS_FROM.flops, FP32_PAYS_FROM.flopsPerEntry * entries);

  if (precisions.includes(FP32) && isSupernodal && (!hasFp64 || pays || !fits(checkFp64))) {
    checkMemory(`fp32 ${name}`, bytes.fp32);
    yield { name, precision: FP32, source, factor: singleSparseCholesky(source, analysis) };
  }
  if (!hasFp64) return;
  checkFp64();
  yield { name, precision: FP64, source, factor: sparseCholesky(source, analysis) };
}

function fits(checkMemory: () => void): boolean {
  try {
    checkMemory();
    return true;
  } catch (error) {
    if (error instanceof FactorTooLarge) return false;
    throw error;
  }
}
