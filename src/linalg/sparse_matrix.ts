import { checkRows, type CompressedRows } from "../../native/compressed.ts";
import {
  check,
  checkChoice,
  checkInteger,
  checkLength,
  checkOptions,
  isList,
  toVector,
  type VectorLike,
} from "../core/checks.ts";
import { Random } from "../core/random.ts";
import {
  addRows,
  compressTriplets,
  multiplyRows,
  rowIndices,
  scatterRows,
  transposeRows,
} from "./compress.ts";
import { columnView, Matrix, type RandomOptions } from "./matrix.ts";
import {
  checkChain,
  checkPosition,
  checkSameShape,
  type Operator,
  productOperands,
  shapeOf,
} from "./operator.ts";
import { formatGrid, formatNumber } from "./print.ts";
import { filled, norm2, normInf } from "./vector.ts";

/**
 * A sparse matrix of fp64 numbers, stored as compressed rows. Indices count from 0.
 *
 * @example Usage
 * ```ts
 * import { SparseMatrix } from "@mantissa/mantissa";
 *
 * const S = SparseMatrix.fromTriplets(2, 2, [0, 1, 1], [0, 0, 1], [4, 1, 3]);
 * S.multiply([1, 1]); // Float64Array [4, 4]
 * ```
 */
export class SparseMatrix implements Operator {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly cols: number;
  /** Row `i` holds the stored entries from `rowStart[i]` up to `rowStart[i + 1]`. */
  readonly rowStart: Int32Array;
  /** The column of each stored entry, rising within a row. */
  readonly columns: Int32Array;
  /** The value of each stored entry. */
  readonly values: Float64Array;

  /**
   * Takes over compressed rows, without copying. {@linkcode SparseMatrix.fromTriplets} is easier.
   */
  constructor(
    rows: number,
    cols: number,
    rowStart: Int32Array,
    columns: Int32Array,
    values: Float64Array,
  ) {
    this.rows = rows;
    this.cols = cols;
    this.rowStart = rowStart;
    this.columns = columns;
    this.values = values;
    checkRows(this);
  }

  /** The matrix with `values[k]` at `(i[k], j[k])`, in any order. Duplicates are summed. */
  static fromTriplets(
    rows: number,
    cols: number,
    i: VectorLike,
    j: VectorLike,
    values: VectorLike,
  ): SparseMatrix {
    checkInteger("rows", rows);
    checkInteger("cols", cols);
    const entries = toVector("values", values);
    checkIndices("i", i, entries.length, rows);
    checkIndices("j", j, entries.length, cols);
    return fromCompressed(compressTriplets(rows, cols, i, j, entries));
  }

  /** The nonzero entries of a dense matrix or of an array of rows. */
  static from(source: Matrix | readonly VectorLike[]): SparseMatrix {
    const { rows, cols, data } = source instanceof Matrix ? source : Matrix.from(source);
    const count = data.reduce((sum, value) => value === 0 ? sum : sum + 1, 0);
    const rowStart = new Int32Array(rows + 1);
    const columns = new Int32Array(count), values = new Float64Array(count);
    for (let i = 0, k = 0; i < rows; rowStart[++i] = k) {
      for (let j = 0; j < cols; j++) {
        if (data[i + j * rows] === 0) continue;
        columns[k] = j;
        values[k++] = data[i + j * rows];
      }
    }
    return new SparseMatrix(rows, cols, rowStart, columns, values);
  }

  /** The n×n identity. */
  static identity(n: number): SparseMatrix {
    checkInteger("n", n);
    return SparseMatrix.diagonal(filled(n, 1));
  }

  /** The square matrix with these values on its diagonal. */
  static diagonal(values: VectorLike): SparseMatrix {
    const diagonal = toVector("values", values).slice(), n = diagonal.length;
    const counting = new Int32Array(n + 1).map((_, k) => k);
    return new SparseMatrix(n, n, counting, counting.slice(0, n), diagonal);
  }

  /** A seeded random matrix, in which each entry is stored with probability `density`. */
  static random(
    rows: number,
    cols: number,
    density: number,
    options: RandomOptions = {},
  ): SparseMatrix {
    checkOptions("SparseMatrix.random", options, ["seed", "distribution"]);
    const { seed = 0, distribution = "uniform" } = options;
    checkChoice("distribution", distribution, ["uniform", "normal"]);
    checkInteger("rows", rows);
    checkInteger("cols", cols);
    check(density >= 0 && density <= 1, "density", "be from 0 to 1", density);

    // The gaps between stored entries are geometric, so the work follows their number.
    const random = new Random(seed), i: number[] = [], j: number[] = [];
    const gap = (): number => Math.floor(Math.log(1 - random.uniform()) / Math.log1p(-density));
    for (let row = 0; row < rows && density > 0; row++) {
      for (let column = gap(); column < cols; column += 1 + gap()) {
        i.push(row);
        j.push(column);
      }
    }
    const values = random.fill(new Float64Array(i.length), distribution);
    return fromCompressed(compressTriplets(rows, cols, i, j, values));
  }

  /** Returns entry (i, j), which is 0 unless it is stored. */
  get(i: number, j: number): number {
    checkPosition(this, i, j);
    const k = slotOf(this, i, j);
    return k < 0 ? 0 : this.values[k];
  }

  /** Returns a copy of the diagonal. */
  diagonal(): Float64Array {
    return new Float64Array(Math.min(this.rows, this.cols)).map((_, i) => this.get(i, i));
  }

  /** Returns Ax, in `out` if that is given. */
  multiply(x: VectorLike, out?: Float64Array): Float64Array;
  /** Returns AB for a dense B. */
  multiply(B: Matrix): Matrix;
  /** Returns AB for a sparse B. */
  multiply(B: SparseMatrix): SparseMatrix;
  multiply(
    other: VectorLike | Matrix | SparseMatrix,
    out?: Float64Array,
  ): Float64Array | Matrix | SparseMatrix {
    if (other instanceof SparseMatrix) {
      checkChain(this, other);
      return fromCompressed(multiplyRows(this, other));
    }
    if (other instanceof Matrix) {
      checkChain(this, other);
      const C = new Matrix(this.rows, other.cols);
      for (let j = 0; j < C.cols; j++) this.multiply(columnView(other, j), columnView(C, j));
      return C;
    }
    const { x, y } = productOperands(this, other, out);
    addSparseProduct(1, this, x, y.fill(0));
    return y;
  }

  /** Returns A + factor·B. */
  add(B: SparseMatrix, factor = 1): SparseMatrix {
    check(B instanceof SparseMatrix, "B", "be a SparseMatrix", B);
    checkSameShape(this, B);
    check(typeof factor === "number", "factor", "be a number", factor);
    return fromCompressed(addRows(this, B, factor));
  }

  /** Returns factor·A. */
  scale(factor: number): SparseMatrix {
    check(typeof factor === "number", "factor", "be a number", factor);
    const { rows, cols, rowStart, columns } = this, values = this.values.map((v) => factor * v);
    return new SparseMatrix(rows, cols, rowStart.slice(), columns.slice(), values);
  }

  /** Returns Aᵀ. */
  transpose(): SparseMatrix {
    return fromCompressed(transposeRows(this));
  }

  /** Whether A equals Aᵀ exactly. */
  isSymmetric(): boolean {
    const { rows, rowStart, columns, values } = this;
    if (this.cols !== rows) return false;
    for (let i = 0; i < rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        if (columns[k] !== i && values[k] !== this.get(columns[k], i)) return false;
      }
    }
    return true;
  }

  /** The Frobenius norm, the largest column sum (1) or the largest row sum ("inf"). */
  norm(kind: "frobenius" | 1 | "inf" = "frobenius"): number {
    if (kind === "frobenius") return norm2(this.values);
    check(kind === 1 || kind === "inf", "kind", 'be "frobenius", 1 or "inf"', kind);
    const lineOf = kind === 1 ? this.columns : rowIndices(this);
    const sums = new Float64Array(kind === 1 ? this.cols : this.rows);
    this.values.forEach((value, k) => sums[lineOf[k]] += Math.abs(value));
    return normInf(sums);
  }

  /** Returns a copy that shares nothing. */
  clone(): SparseMatrix {
    return this.scale(1);
  }

  /** Returns the same matrix with every entry stored. */
  toDense(): Matrix {
    const A = new Matrix(this.rows, this.cols);
    scatterRows(this, A.data);
    return A;
  }

  /** The size and the entries, with a dot for each that is not stored. */
  toString(): string {
    const title = `SparseMatrix ${shapeOf(this)}, ${this.values.length} stored`;
    return formatGrid(title, this, (i, j) => {
      const k = slotOf(this, i, j);
      return k < 0 ? "·" : formatNumber(this.values[k]);
    });
  }

  /** What `console.log` shows. */
  [Symbol.for("Deno.customInspect")](): string {
    return this.toString();
  }
}

export function fromCompressed(a: CompressedRows): SparseMatrix {
  return new SparseMatrix(a.rows, a.cols, a.rowStart, a.columns, a.values);
}

/** y ← y + αAx. */
export function addSparseProduct(
  alpha: number,
  { rows, rowStart, columns, values }: CompressedRows,
  x: Float64Array,
  y: Float64Array,
): void {
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) sum += values[k] * x[columns[k]];
    y[i] += alpha * sum;
  }
}

/** Where entry (i, j) is stored, or −1. */
export function slotOf({ rowStart, columns }: CompressedRows, i: number, j: number): number {
  for (let low = rowStart[i], high = rowStart[i + 1]; low < high;) {
    const middle = (low + high) >>> 1;
    if (columns[middle] === j) return middle;
    if (columns[middle] < j) low = middle + 1;
    else high = middle;
  }
  return -1;
}

function checkIndices(name: string, indices: VectorLike, length: number, count: number): void {
  check(isList(indices), name, "be an array of indices", indices);
  checkLength(name, indices, length);
  for (let k = 0; k < length; k++) {
    const index = indices[k];
    if (Number.isInteger(index) && index >= 0 && index < count) continue;
    checkInteger(`${name}[${k}]`, index, 0, count - 1);
  }
}
