import { gemm, gemv } from "../../native/blas.ts";
import { gesdd } from "../../native/lapack_orthogonal.ts";
import {
  check,
  checkChoice,
  checkInteger,
  checkOptions,
  isList,
  toVector,
  type VectorLike,
} from "../core/checks.ts";
import { Random } from "../core/random.ts";
import {
  checkChain,
  checkPosition,
  checkSameShape,
  type Operator,
  productOperands,
  shapeOf,
} from "./operator.ts";
import { formatGrid, formatNumber } from "./print.ts";
import { norm1, norm2, normInf } from "./vector.ts";

/** Options for random matrices. */
export interface RandomOptions {
  /** The same seed gives the same matrix. @default {0} */
  seed?: number;
  /** Uniform on [0, 1), or standard normal. @default {"uniform"} */
  distribution?: "uniform" | "normal";
}

/**
 * A dense matrix of fp64 numbers, stored by columns. Indices count from 0.
 *
 * @example Usage
 * ```ts
 * import { Matrix } from "@mantissa/mantissa";
 *
 * const A = Matrix.from([[4, 1], [1, 3]]);
 * A.multiply([1, 1]); // Float64Array [5, 4]
 * ```
 */
export class Matrix implements Operator {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly cols: number;
  /** Entry (i, j) is `data[i + j * rows]`. */
  readonly data: Float64Array;

  /** A matrix of zeros, or of `data` by columns. A `Float64Array` is shared, not copied. */
  constructor(rows: number, cols: number, data?: VectorLike) {
    checkInteger("rows", rows);
    checkInteger("cols", cols);
    checkInteger("rows × cols", rows * cols);
    this.rows = rows;
    this.cols = cols;
    this.data = data === undefined
      ? new Float64Array(rows * cols)
      : toVector("data", data, rows * cols);
  }

  /** Builds a matrix from an array of rows, or from an operator's products with unit vectors. */
  static from(source: readonly VectorLike[] | Operator): Matrix {
    if (isList(source)) return fromRows(source as readonly VectorLike[]);
    const isOperator = typeof (source as Operator | undefined)?.multiply === "function";
    check(isOperator, "The matrix", "be an array of rows or an operator", source);
    return fromProducts(source as Operator);
  }

  /** The n×n identity. */
  static identity(n: number): Matrix {
    checkInteger("n", n);
    return Matrix.diagonal(new Float64Array(n).fill(1));
  }

  /** The square matrix with these values on its diagonal. */
  static diagonal(values: VectorLike): Matrix {
    const diagonal = toVector("values", values), n = diagonal.length, A = new Matrix(n, n);
    diagonal.forEach((value, i) => A.data[i + i * n] = value);
    return A;
  }

  /** A matrix of independent, seeded random entries. */
  static random(rows: number, cols: number, options: RandomOptions = {}): Matrix {
    checkOptions("Matrix.random", options, ["seed", "distribution"]);
    const { seed = 0, distribution = "uniform" } = options;
    checkChoice("distribution", distribution, ["uniform", "normal"]);
    const A = new Matrix(rows, cols);
    new Random(seed).fill(A.data, distribution);
    return A;
  }

  /** Returns entry (i, j). */
  get(i: number, j: number): number {
    checkPosition(this, i, j);
    return this.data[i + j * this.rows];
  }

  /** Changes entry (i, j). */
  set(i: number, j: number, value: number): void {
    checkPosition(this, i, j);
    check(typeof value === "number", "value", "be a number", value);
    this.data[i + j * this.rows] = value;
  }

  /** Returns a copy of row `i`. */
  row(i: number): Float64Array {
    checkInteger("The row index", i, 0, this.rows - 1);
    return Float64Array.from({ length: this.cols }, (_, j) => this.data[i + j * this.rows]);
  }

  /** Returns a copy of column `j`. */
  column(j: number): Float64Array {
    checkInteger("The column index", j, 0, this.cols - 1);
    return columnView(this, j).slice();
  }

  /** Returns a copy of the diagonal. */
  diagonal(): Float64Array {
    const length = Math.min(this.rows, this.cols);
    return Float64Array.from({ length }, (_, i) => this.data[i + i * this.rows]);
  }

  /** Returns Ax, in `out` if that is given. */
  multiply(x: VectorLike, out?: Float64Array): Float64Array;
  /** Returns AB. */
  multiply(B: Matrix): Matrix;
  multiply(other: VectorLike | Matrix, out?: Float64Array): Float64Array | Matrix {
    if (other instanceof Matrix) {
      checkChain(this, other);
      const product = new Matrix(this.rows, other.cols);
      gemm("N", "N", 1, this, other, 0, product);
      return product;
    }
    const { x, y } = productOperands(this, other, out);
    gemv("N", 1, this, x, 0, y);
    return y;
  }

  /** Returns A + factor·B. */
  add(B: Matrix, factor = 1): Matrix {
    check(B instanceof Matrix, "B", "be a Matrix", B);
    check(typeof factor === "number", "factor", "be a number", factor);
    checkSameShape(this, B);
    return new Matrix(
      this.rows,
      this.cols,
      this.data.map((value, k) => value + factor * B.data[k]),
    );
  }

  /** Returns factor·A. */
  scale(factor: number): Matrix {
    check(typeof factor === "number", "factor", "be a number", factor);
    return new Matrix(this.rows, this.cols, this.data.map((value) => factor * value));
  }

  /** Returns Aᵀ. */
  transpose(): Matrix {
    const { rows, cols, data } = this, result = new Matrix(cols, rows);
    for (let band = 0; band < cols; band += BAND) {
      for (let i = 0, end = Math.min(band + BAND, cols); i < rows; i++) {
        for (let j = band; j < end; j++) result.data[j + i * cols] = data[i + j * rows];
      }
    }
    return result;
  }

  /** Whether A equals Aᵀ exactly. */
  isSymmetric(): boolean {
    const { rows: n, data } = this;
    if (this.cols !== n) return false;
    for (let band = 0; band < n; band += BAND) {
      for (let i = band + 1; i < n; i++) {
        for (let j = band, end = Math.min(band + BAND, i); j < end; j++) {
          if (data[i + j * n] !== data[j + i * n]) return false;
        }
      }
    }
    return true;
  }

  /** The Frobenius norm, the largest column sum (1), singular value (2) or row sum ("inf"). */
  norm(kind: "frobenius" | 1 | 2 | "inf" = "frobenius"): number {
    if (kind === "frobenius") return norm2(this.data);
    if (kind === 2) return largestSingularValue(this);
    if (kind === 1) {
      return normInf(
        Float64Array.from({ length: this.cols }, (_, j) => norm1(columnView(this, j))),
      );
    }
    check(kind === "inf", "kind", 'be "frobenius", 1, 2 or "inf"', kind);
    const sums = new Float64Array(this.rows);
    for (let j = 0; j < this.cols; j++) {
      columnView(this, j).forEach((value, i) => sums[i] += Math.abs(value));
    }
    return normInf(sums);
  }

  /** Returns a copy that shares nothing. */
  clone(): Matrix {
    return new Matrix(this.rows, this.cols, this.data.slice());
  }

  /** Returns the rows as plain arrays. */
  toArray(): number[][] {
    return Array.from({ length: this.rows }, (_, i) => Array.from(this.row(i)));
  }

  /** The size and the entries, without the middle of a large matrix. */
  toString(): string {
    return formatGrid(`Matrix ${shapeOf(this)}`, this, (i, j) => formatNumber(this.get(i, j)));
  }

  /** What `console.log` shows. */
  [Symbol.for("Deno.customInspect")](): string {
    return this.toString();
  }
}

/** Loops along rows take this many columns at a time, to use whole cache lines on both sides. */
const BAND = 16;

/** Column `j`, sharing the matrix's memory. */
export function columnView(A: Matrix, j: number): Float64Array {
  return A.data.subarray(j * A.rows, (j + 1) * A.rows);
}

/** The matrix of a product that is symmetric but for its errors, made exactly so. */
export function symmetricFromProducts(
  n: number,
  multiply: (v: Float64Array, out: Float64Array) => void,
): Matrix {
  const A = new Matrix(n, n), { data } = A, unit = new Float64Array(n);
  for (let j = 0; j < n; j++) {
    unit.fill(0)[j] = 1;
    multiply(unit, columnView(A, j));
    for (let i = 0; i < j; i++) {
      data[i + j * n] = data[j + i * n] = (data[i + j * n] + data[j + i * n]) / 2;
    }
  }
  return A;
}

function fromRows(rows: readonly VectorLike[]): Matrix {
  const A = new Matrix(rows.length, rows.length > 0 ? toVector("A[0]", rows[0]).length : 0);
  for (let i = 0; i < A.rows; i++) {
    toVector(`A[${i}]`, rows[i], A.cols).forEach((value, j) => A.data[i + j * A.rows] = value);
  }
  return A;
}

function fromProducts(operator: Operator): Matrix {
  if (operator instanceof Matrix) return operator.clone();
  const A = new Matrix(operator.rows, operator.cols), unit = new Float64Array(A.cols);
  for (let j = 0; j < A.cols; j++) {
    unit.fill(0)[j] = 1;
    operator.multiply(unit, columnView(A, j));
  }
  return A;
}

function largestSingularValue(A: Matrix): number {
  const largest = normInf(A.data);
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  return gesdd(A.clone())?.values[0] ?? NaN;
}
