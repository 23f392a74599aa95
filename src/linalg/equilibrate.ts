/** Scalings by powers of two that bring a matrix's rows and columns to like sizes. */

import { check } from "../core/checks.ts";
import { exponentOf, normalizer, powerOfTwo } from "../precision/power_of_two.ts";
import { rowIndices } from "./compress.ts";
import { Matrix } from "./matrix.ts";
import { type RowsAndCols, scaled, type StoredMatrix, unitScaling } from "./scaled_matrix.ts";
import { SparseMatrix } from "./sparse_matrix.ts";
import { filled, isUniform, normInf, smallest, times } from "./vector.ts";

/** Lines within this factor of each other are scaled alike, much as in LAPACK's `xLAQGE`. */
const HARMLESS_SPREAD = 8;

/** Returns the largest magnitude of each row and column, and throws at a NaN or an infinity. */
export function finiteMaxima(A: StoredMatrix): RowsAndCols {
  const maxima = scaled(A, unitScaling(A)).maxima();
  if (Number.isFinite(normInf(maxima.rows))) return maxima;
  const i = maxima.rows.findIndex((largest) => !Number.isFinite(largest));
  for (let j = 0; j < A.cols; j++) {
    if (!Number.isFinite(A.get(i, j))) check(false, `A[${i}][${j}]`, "be finite", A.get(i, j));
  }
  return maxima;
}

/** Brings the largest entry of each row, and then of each column, near 1. */
export function generalScaling(A: StoredMatrix, maxima: RowsAndCols): RowsAndCols {
  const rows = scalesFor(maxima.rows);
  const columnMaxima = isUniform(rows)
    ? times(rows[0], maxima.cols)
    : scaled(A, { rows, cols: filled(A.cols, 1) }).maxima().cols;
  // A column whose entries all underflowed under the row scaling needs all the help there is.
  for (let j = 0; j < A.cols; j++) if (maxima.cols[j] > 0) columnMaxima[j] ||= Number.MIN_VALUE;
  return { rows, cols: scalesFor(columnMaxima) };
}

/** Brings a positive diagonal near 1, and keeps the symmetry. */
export function symmetricScaling(diagonal: Float64Array): RowsAndCols {
  // The limit keeps the ratio of any two scales finite.
  const scales = scalesFor(diagonal.map((value) => Math.max(Math.sqrt(value), 2 ** -510)));
  return { rows: scales, cols: scales };
}

/**
 * Scales the shorter side of a rectangular matrix only. Weighting the longer side would change
 * which solution has the least residual, or the least norm.
 */
export function rectangularScaling(A: StoredMatrix, maxima: RowsAndCols): RowsAndCols {
  const { rows, cols } = unitScaling(A);
  return A.rows > A.cols
    ? { rows, cols: scalesFor(maxima.cols) }
    : { rows: scalesFor(maxima.rows), cols };
}

/**
 * Brings the geometric mean of each line's nonzero magnitudes near 1. Unlike scaling by maxima,
 * this sees through a bad scaling of both sides of a sparse or triangular matrix.
 * Curtis and Reid, "On the automatic scaling of matrices for Gaussian elimination", 1972.
 */
export function geometricScaling(A: StoredMatrix): RowsAndCols {
  const SWEEPS = 100;
  const S = A instanceof Matrix ? SparseMatrix.from(A) : A;
  const logs = S.values.map(exponentOf), rowOf = rowIndices(S);
  const rowShift = new Float64Array(S.rows), colShift = new Float64Array(S.cols);

  /** Gives each line of one side the shift that centres it, and returns the largest change. */
  function centre(shift: Float64Array, lineOf: Int32Array): number {
    const mean = new Float64Array(shift.length), count = new Int32Array(shift.length);
    for (let k = 0; k < logs.length; k++) {
      if (logs[k] === -Infinity) continue;
      const deviation = logs[k] + rowShift[rowOf[k]] + colShift[S.columns[k]] - mean[lineOf[k]];
      mean[lineOf[k]] += deviation / ++count[lineOf[k]];
    }
    mean.forEach((value, line) => shift[line] -= value);
    return normInf(mean);
  }
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    if (centre(rowShift, rowOf) + centre(colShift, S.columns) < 0.1) break;
  }

  // Scales of at least 1 cannot make an entry underflow before its row is scaled.
  const least = smallest(colShift);
  const cols = colShift.map((shift) => powerOfTwo(Math.round(shift - least)));
  return { rows: scaled(A, { rows: filled(A.rows, 1), cols }).maxima().rows.map(normalizer), cols };
}

function scalesFor(sizes: Float64Array): Float64Array {
  const largest = normInf(sizes);
  return largest <= HARMLESS_SPREAD * smallest(sizes)
    ? filled(sizes.length, normalizer(largest))
    : sizes.map(normalizer);
}
