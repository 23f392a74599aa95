/** The memory-bound loops that BLAS lacks, behind checks of their arguments. */

import type { ExtendedVector } from "../../src/core/error_free.ts";
import type { Transpose, Triangle } from "../blas.ts";
import {
  type ArrayType,
  checkBuffer,
  checkDense,
  checkSquare,
  type Dense,
  type Real,
  realType,
} from "../buffers.ts";
import type { CheckedRows } from "../compressed.ts";
import type { DenseArguments } from "./dense_twin.ts";
import { type Kernels, kernelsFor } from "./loader.ts";

/** Passes over Â = diag(rowScale)·A·diag(colScale), which is never stored. */
export class DensePasses {
  readonly rows: number;
  readonly cols: number;
  readonly #matrix: DenseArguments;
  readonly #kernels: Kernels;

  constructor(
    a: Dense<Float64Array>,
    rowScale: Float64Array,
    colScale: Float64Array,
    kernels: Kernels = kernelsFor(a.data.length),
  ) {
    checkDense("A", a, Float64Array);
    this.rows = a.rows;
    this.cols = a.cols;
    checkOperands(a, colScale, rowScale);
    this.#matrix = [a.rows, a.cols, a.data, rowScale, colScale];
    this.#kernels = kernels;
  }

  /** r ← r − Âx. */
  subtractProduct(x: Float64Array, r: Float64Array): void {
    checkOperands(this, x, r);
    this.#kernels.denseSubtractProduct(...this.#matrix, x, r);
  }

  /** r ← r − Âx, in double-double. */
  subtractProductExtended(x: ExtendedVector, r: ExtendedVector): void {
    checkOperands(this, x.hi, r.hi);
    checkOperands(this, x.lo, r.lo);
    this.#kernels.denseSubtractProductExtended(...this.#matrix, x.hi, x.lo, r.hi, r.lo);
  }

  /** out ← out + |Â||x|. */
  addMagnitudes(x: Float64Array, out: Float64Array): void {
    checkOperands(this, x, out);
    this.#kernels.denseAddMagnitudes(...this.#matrix, x, out);
  }

  /** Writes Â by columns, rounded to the element type of `out`. */
  copyTo(out: Real): void {
    checkBuffer("out", out, realType(out).type, this.rows * this.cols);
    if (out instanceof Float32Array) this.#kernels.denseCopyToFloat(...this.#matrix, out);
    else this.#kernels.denseCopyToDouble(...this.#matrix, out);
  }

  /** The largest magnitude in each row and in each column of Â. A NaN counts as the largest. */
  maxima(): { rows: Float64Array; cols: Float64Array } {
    const rows = new Float64Array(this.rows), cols = new Float64Array(this.cols);
    this.#kernels.denseRaiseToMaxima(...this.#matrix, rows, cols);
    return { rows, cols };
  }
}

/** r ← r − Ax for a sparse A, in double-double. */
export function subtractSparseProductExtended(
  a: CheckedRows,
  x: ExtendedVector,
  r: ExtendedVector,
  kernels: Kernels = kernelsFor(a.values.length),
): void {
  checkOperands(a, x.hi, r.hi);
  checkOperands(a, x.lo, r.lo);
  kernels
    .sparseSubtractProductExtended(a.rows, a.rowStart, a.columns, a.values, x.hi, x.lo, r.hi, r.lo);
}

/** x ← op(T)⁻¹x in fp64, for a triangle that is stored in fp32. */
export function substituteMixed(
  triangle: Triangle,
  op: Transpose,
  a: Dense,
  x: Real,
  kernels: Kernels = kernelsFor(a.data.length),
): void {
  const n = checkSquare("A", a, Float32Array);
  checkBuffer("x", x, Float64Array, n);
  const substitute = op === "N" ? kernels.mixedSubstitute : kernels.mixedSubstituteTransposed;
  substitute(
    n,
    a.data as Float32Array,
    Number(triangle === "upper"),
    Number(triangle === "unit lower"),
    x as Float64Array,
  );
}

/** Asks the system to back a large, untouched buffer with huge pages. */
export function adviseHugePages(buffer: ArrayBuffer): void {
  const HUGE_PAGE = 2 ** 21, bytes = buffer.byteLength;
  if (bytes >= 2 * HUGE_PAGE) {
    kernelsFor(bytes).adviseHugePages(new Uint8Array(buffer), BigInt(bytes));
  }
}

/** New zeros, in huge pages if they are many. */
export function largeArray<T extends ArrayType>(type: T, length: number): InstanceType<T> {
  const array = new type(length);
  adviseHugePages(array.buffer);
  return array as InstanceType<T>;
}

function checkOperands(
  shape: { rows: number; cols: number },
  input: Float64Array,
  output: Float64Array,
): void {
  checkBuffer("The input vector", input, Float64Array, shape.cols);
  checkBuffer("The output vector", output, Float64Array, shape.rows);
}
