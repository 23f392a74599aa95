/** Dense and sparse matrices under a scaling of rows and columns, behind one interface. */

import { gemv } from "../../native/blas.ts";
import type { Dense, Real } from "../../native/buffers.ts";
import { type CheckedRows, checkRows, type CompressedRows } from "../../native/compressed.ts";
import { DensePasses, subtractSparseProductExtended } from "../../native/kernels/mod.ts";
import type { ExtendedVector } from "../core/error_free.ts";
import { scatterRows, transposeRows } from "./compress.ts";
import { Matrix } from "./matrix.ts";
import { addSparseProduct, type SparseMatrix } from "./sparse_matrix.ts";
import { filled, weigh } from "./vector.ts";

/** A matrix whose entries are at hand. */
export type StoredMatrix = Matrix | SparseMatrix;

/** One number for each row and one for each column. */
export interface RowsAndCols {
  readonly rows: Float64Array;
  readonly cols: Float64Array;
}

/** The passes over a matrix Â that refinement makes. */
export interface ResidualOperator {
  readonly rows: number;
  readonly cols: number;
  /** The number of entries that a pass reads. */
  readonly entries: number;
  /** The most terms in one row's sum. */
  readonly rowLength: number;
  /** r ← r − Âx. */
  subtractProduct(x: Float64Array, r: Float64Array): void;
  /** r ← r − Âx, in double-double. */
  subtractProductExtended(x: ExtendedVector, r: ExtendedVector): void;
  /** out ← out + |Â||x|. */
  addMagnitudes(x: Float64Array, out: Float64Array): void;
}

/** Â = RAC, where R and C are diagonal and hold powers of two, so that Â is exact. */
export interface ScaledMatrix extends ResidualOperator {
  /** The diagonals of R and C. */
  readonly scaling: RowsAndCols;
  /** The largest magnitude in each row and in each column. A NaN counts as the largest. */
  maxima(): RowsAndCols;
  /** Writes all of Â by columns, rounded to the element type of `out`. */
  copyTo(out: Real): void;
  /** out ← Âᵀx. Unlike the other passes, it may overflow or underflow under an extreme scaling. */
  multiplyTransposed(x: Float64Array, out: Float64Array): void;
  transpose(): ScaledMatrix;
  /** Â with entries of its own. */
  materialize(): Dense<Float64Array> | CompressedRows;
}

export function scaled(A: StoredMatrix, scaling: RowsAndCols): ScaledMatrix {
  return A instanceof Matrix ? new ScaledDense(A, scaling) : ScaledSparse.of(A, scaling);
}

export function unitScaling(A: StoredMatrix): RowsAndCols {
  return { rows: filled(A.rows, 1), cols: filled(A.cols, 1) };
}

/** A dense matrix is scaled as it is read, since a copy would double the memory. */
class ScaledDense extends DensePasses implements ScaledMatrix {
  readonly entries: number;
  readonly rowLength: number;
  readonly #matrix: Matrix;
  #scaledInput: Float64Array | undefined;

  constructor(A: Matrix, readonly scaling: RowsAndCols) {
    super(A, scaling.rows, scaling.cols);
    this.entries = A.data.length;
    this.rowLength = A.cols;
    this.#matrix = A;
  }

  multiplyTransposed(x: Float64Array, out: Float64Array): void {
    this.#scaledInput ??= new Float64Array(this.rows);
    this.#scaledInput.set(x);
    weigh(this.scaling.rows, this.#scaledInput);
    gemv("T", 1, this.#matrix, this.#scaledInput, 0, out);
    weigh(this.scaling.cols, out);
  }

  materialize(): Matrix {
    const copy = new Matrix(this.rows, this.cols);
    this.copyTo(copy.data);
    return copy;
  }

  transpose(): ScaledMatrix {
    return new ScaledDense(this.#matrix.transpose(), swapped(this.scaling));
  }
}

/** A sparse matrix gets scaled values of its own, which the sparse factorizations need anyway. */
export class ScaledSparse implements ScaledMatrix {
  readonly rows: number;
  readonly cols: number;
  readonly entries: number;
  readonly rowLength: number = 0;

  /** `compressed` holds Â itself. */
  private constructor(readonly compressed: CheckedRows, readonly scaling: RowsAndCols) {
    const { rows, cols, rowStart, values } = compressed;
    this.rows = rows;
    this.cols = cols;
    this.entries = values.length;
    for (let i = 0; i < rows; i++) {
      this.rowLength = Math.max(this.rowLength, rowStart[i + 1] - rowStart[i]);
    }
  }

  static of(A: SparseMatrix, scaling: RowsAndCols): ScaledSparse {
    const { rows, cols, rowStart, columns } = A, values = new Float64Array(A.values.length);
    const compressed = checkRows({ rows, cols, rowStart, columns, values });
    for (let i = 0; i < rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        values[k] = A.values[k] * scaling.cols[columns[k]] * scaling.rows[i];
      }
    }
    return new ScaledSparse(compressed, scaling);
  }

  subtractProduct(x: Float64Array, r: Float64Array): void {
    addSparseProduct(-1, this.compressed, x, r);
  }

  subtractProductExtended(x: ExtendedVector, r: ExtendedVector): void {
    subtractSparseProductExtended(this.compressed, x, r);
  }

  addMagnitudes(x: Float64Array, out: Float64Array): void {
    const { rowStart, columns, values } = this.compressed;
    for (let i = 0; i < this.rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        out[i] += Math.abs(values[k] * x[columns[k]]);
      }
    }
  }

  maxima(): RowsAndCols {
    const { rowStart, columns, values } = this.compressed;
    const rows = new Float64Array(this.rows), cols = new Float64Array(this.cols);
    for (let i = 0; i < this.rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        rows[i] = Math.max(rows[i], Math.abs(values[k]));
        cols[columns[k]] = Math.max(cols[columns[k]], Math.abs(values[k]));
      }
    }
    return { rows, cols };
  }

  copyTo(out: Real): void {
    scatterRows(this.compressed, out.fill(0));
  }

  multiplyTransposed(x: Float64Array, out: Float64Array): void {
    const { rowStart, columns, values } = this.compressed;
    out.fill(0);
    for (let i = 0; i < this.rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) out[columns[k]] += values[k] * x[i];
    }
  }

  materialize(): CompressedRows {
    return this.compressed;
  }

  transpose(): ScaledSparse {
    return new ScaledSparse(checkRows(transposeRows(this.compressed)), swapped(this.scaling));
  }
}

function swapped({ rows, cols }: RowsAndCols): RowsAndCols {
  return { rows: cols, cols: rows };
}
