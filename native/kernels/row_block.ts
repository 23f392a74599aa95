/**
 * Rows of a sparse matrix, in fp32 or fp64, laid out for fast passes. Rows are summed in fp64.
 *
 * Sliced ELL groups the rows in slices of 16, pads those of a slice to one length, and interleaves
 * them, so that each vector lane takes a row. With slices of one row it is CSR.
 * Kreutzer, Hager, Wellein, Fehske and Bishop, "A unified sparse matrix data format for efficient
 * general sparse matrix-vector multiplication on modern processors with wide SIMD units", 2014.
 */

import { check, checkInteger, MAX_INDEX } from "../../src/core/checks.ts";
import { checkBuffer, type Real, type Storage } from "../buffers.ts";
import type { CheckedRows } from "../compressed.ts";
import { type Kernels, kernelsFor } from "./loader.ts";
import { largeArray } from "./mod.ts";
import { PASS } from "./slices_twin.ts";

const SLICE = 16;
/** Rows of uneven length stay in CSR, where padding would grow them by more than this factor. */
const MOST_PADDING = 1.25;

export interface BlockOptions {
  /** The rows to take, none of them twice. @default {all} */
  rows?: Int32Array;
  /** What the values are multiplied by, before they are rounded. @default {1} */
  factor?: number;
  /** @default {"sliced-ell", unless it needs too much padding} */
  layout?: "csr" | "sliced-ell";
  kernels?: Kernels;
}

/** The vectors of a pass are as long as for the whole matrix. It leaves the other rows alone. */
export class RowBlock {
  /** The number of entries, without padding. */
  readonly entries: number = 0;
  /** What a pass reads of the matrix. */
  readonly bytes: number;
  readonly #shape: { rows: number; cols: number; taken: number };
  readonly #storage: Storage;
  readonly #height: number;
  readonly #arrays: [start: Int32Array, rows: Int32Array, columns: Int32Array, values: Real];
  readonly #run: Kernels["slicesFloat"];

  /** In fp64 CSR, all rows unscaled share the arrays of `a`. Any other block is a copy. */
  constructor(a: CheckedRows, storage: Storage, options: BlockOptions = {}) {
    const { rows = counting(a.rows), factor = 1, layout } = options;
    for (let k = 0; k < rows.length; k++) {
      if (!(rows[k] >= 0 && rows[k] < a.rows)) checkInteger(`rows[${k}]`, rows[k], 0, a.rows - 1);
      this.entries += a.rowStart[rows[k] + 1] - a.rowStart[rows[k]];
    }
    const padded = layout === "csr" ? Infinity : paddedSize(a, rows);
    const isSliced = padded <= Math.min(MAX_INDEX, layout ? Infinity : MOST_PADDING * this.entries);
    const isShared = !isSliced && !options.rows && factor === 1 && storage === Float64Array;
    this.#height = isSliced ? SLICE : 1;
    this.#arrays = isShared
      ? [a.rowStart, rows, a.columns, a.values]
      : pack(a, rows, this.#height, factor, largeArray(storage, isSliced ? padded : this.entries));
    this.bytes = this.#arrays.reduce((sum, { byteLength }) => sum + byteLength, 0);
    this.#shape = { rows: a.rows, cols: a.cols, taken: rows.length };
    this.#storage = storage;
    const { kernels = kernelsFor(this.entries) } = options;
    this.#run = storage === Float32Array ? kernels.slicesFloat : kernels.slicesDouble;
  }

  /** y ← Ax. */
  multiply(x: Real, y: Real): void {
    this.#pass(PASS.multiply, x, y, y, y);
  }

  /** y ← y + Ax. */
  addProduct(x: Real, y: Real): void {
    this.#pass(PASS.add, x, y, y, y);
  }

  /** y ← y − Ax. */
  subtractProduct(x: Real, y: Real): void {
    this.#pass(PASS.subtract, x, y, y, y);
  }

  /** Writes b − Ax at the block's rows alone, one after another, into `out`. */
  restrictResidual(b: Real, x: Real, out: Real): void {
    this.#pass(PASS.restrict, x, b, b, out);
  }

  /**
   * xᵢ ← xᵢ + weightsᵢ·(b − Ax)ᵢ. Rows that are `"together"` must not refer to each other. In CSR,
   * rows may instead take turns, and each then sees the new values of those before it.
   */
  relax(b: Real, weights: Real, x: Real, order: "together" | "forward" | "backward"): void {
    check(order === "together" || this.#height === 1, "order", 'be "together" in slices', order);
    this.#pass(order === "together" ? PASS.relax : PASS[order], x, b, weights, x);
  }

  #pass(pass: number, x: Real, b: Real, weights: Real, y: Real): void {
    const { rows, cols, taken } = this.#shape, type = this.#storage;
    checkBuffer("x", x, type, cols);
    checkBuffer("The output vector", y, type, pass === PASS.restrict ? taken : rows);
    checkBuffer("b", b, type, rows);
    checkBuffer("weights", weights, type, rows);
    const [start, slots, columns, values] = this.#arrays;
    this.#run(
      pass,
      this.#height,
      start.length - 1,
      start,
      slots,
      columns,
      values,
      x,
      b,
      weights,
      y,
    );
  }
}

/** The integers from 0 to `length - 1`. */
export function counting(length: number): Int32Array {
  const integers = new Int32Array(length);
  for (let k = 0; k < length; k++) integers[k] = k;
  return integers;
}

function longestRow({ rowStart }: CheckedRows, rows: Int32Array, from: number, to: number): number {
  let longest = 0;
  for (let k = from; k < to && k < rows.length; k++) {
    longest = Math.max(longest, rowStart[rows[k] + 1] - rowStart[rows[k]]);
  }
  return longest;
}

function paddedSize(a: CheckedRows, rows: Int32Array): number {
  let size = 0;
  for (let k = 0; k < rows.length; k += SLICE) size += SLICE * longestRow(a, rows, k, k + SLICE);
  return size;
}

function pack(
  a: CheckedRows,
  rows: Int32Array,
  height: number,
  factor: number,
  values: Real,
): [Int32Array, Int32Array, Int32Array, Real] {
  const count = Math.ceil(rows.length / height), start = new Int32Array(count + 1);
  const slots = new Int32Array(count * height).fill(-1);
  const columns = largeArray(Int32Array, values.length);
  slots.set(rows);
  for (let s = 0; s < count; s++) {
    const first = s * height, last = Math.min(first + height, rows.length);
    const end = start[s + 1] = start[s] + height * longestRow(a, rows, first, last);
    for (let slot = first; slot < last; slot++) {
      let at = start[s] + slot - first, column = 0;
      for (let k = a.rowStart[rows[slot]], stop = a.rowStart[rows[slot] + 1]; k < stop; k++) {
        column = columns[at] = a.columns[k];
        values[at] = factor * a.values[k];
        at += height;
      }
      // Padding is a zero times an entry of x that the row has just read.
      for (; at < end; at += height) columns[at] = column;
    }
  }
  return [start, slots, columns, values];
}
