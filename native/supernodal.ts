/**
 * Sparse Cholesky factorization in fp32, which CHOLMOD lacks before version 5.1. The ordering and
 * the supernodes are CHOLMOD's, and the arithmetic is BLAS's. It is the left-looking method of Ng
 * and Peyton, "Block sparse Cholesky algorithms on advanced uniprocessor computers", 1993.
 */

import { InputError } from "../src/core/errors.ts";
import { checkBuffer, type Real } from "./buffers.ts";
import type { Supernodes } from "./cholmod.ts";
import type { CheckedRows } from "./compressed.ts";
import { callFortran } from "./fortran.ts";
import { type Kernels, kernelsFor } from "./kernels/loader.ts";
import { largeArray } from "./kernels/mod.ts";
import { bindOpenBlas } from "./openblas.ts";

const I = "i32", F = "f32", B = "buffer";
const blas = bindOpenBlas({
  cblas_sgemm: { parameters: [I, I, I, I, I, I, F, B, I, B, I, F, B, I], result: "void" },
  cblas_strsm: { parameters: [I, I, I, I, I, I, I, F, B, I, B, I], result: "void" },
  cblas_sgemv: { parameters: [I, I, I, I, F, B, I, B, I, F, B, I], result: "void" },
  cblas_strsv: { parameters: [I, I, I, I, I, B, I, B, I], result: "void" },
});
const COLUMN_MAJOR = 102, PLAIN = 111, TRANSPOSED = 112, LOWER = 122, NON_UNIT = 131, RIGHT = 142;

/** An update is formed this many columns at a time, which keeps its workspace small. */
const UPDATE_WIDTH = 192;
/** Fill decays quickly, so A and b are scaled up to this size, far from slow subnormal numbers. */
const WORKING_EXPONENT = 64;
/** Most supernodes are so small that plain loops are done before calls to BLAS would begin. */
const LARGEST_WITHOUT_BLAS = 256;
const NONE = -1;

/** The fp32 factor LLᵀ of a symmetric matrix. It keeps no reference to the matrix. */
export class SupernodalFactor implements Disposable {
  readonly order: number;
  /** If false, the last factorization broke off, and the factor cannot solve. */
  isPositiveDefinite = false;
  readonly #nodes: Supernodes;
  readonly #pattern: Pick<CheckedRows, "rowStart" | "columns">;
  /** Where each entry of A's lower triangle goes in `#values`. */
  readonly #slots: Int32Array;
  /** The supernode of each column of L. */
  readonly #nodeOf: Int32Array;
  readonly #values: Float32Array<ArrayBuffer>;
  readonly #work: Float32Array;
  readonly #permuted: Float32Array;
  readonly #kernels: Kernels;
  readonly #tallest: number = 0;
  /** LLᵀ is A times this power of two. */
  #scale = 1;

  /** Factors `a` + shift·I, given the supernodes of `a`. Only the lower triangle is read. */
  constructor(a: CheckedRows, nodes: Supernodes, shift = 0) {
    const { firstColumn, rowStart, valueStart, count } = this.#nodes = nodes;
    this.order = nodes.permutation.length;
    checkBuffer("rowStart", a.rowStart, Int32Array, this.order + 1);
    this.#pattern = { rowStart: a.rowStart.slice(), columns: a.columns.slice() };
    this.#nodeOf = new Int32Array(this.order);
    for (let s = 0; s < count; s++) {
      this.#nodeOf.fill(s, firstColumn[s], firstColumn[s + 1]);
      this.#tallest = Math.max(this.#tallest, rowStart[s + 1] - rowStart[s]);
    }
    this.#slots = slotsOf(a, nodes, this.#nodeOf);
    this.#values = largeArray(Float32Array, valueStart[count]);
    this.#work = new Float32Array(this.#tallest * UPDATE_WIDTH);
    this.#permuted = new Float32Array(this.order);
    this.#kernels = kernelsFor(this.#values.length);
    this.#factor(a, shift);
  }

  /** Factors `a` + shift·I in the same memory. `a` must have the first matrix's pattern. */
  refactor(a: CheckedRows, shift = 0): void {
    this.#checkAlive();
    const { rowStart, columns } = this.#pattern;
    if (!areEqual(a.rowStart, rowStart) || !areEqual(a.columns, columns)) {
      throw new InputError("A matrix to refactor must have the pattern of the first");
    }
    this.#values.fill(0);
    this.#factor(a, shift);
  }

  /** x ← A⁻¹x, in fp32 arithmetic. */
  solveInPlace(x: Float64Array): void {
    this.#solve(x, this.#permuted, LARGEST_WITHOUT_BLAS);
  }

  /** x ← A⁻¹x, in fp64 arithmetic. It is slower, and linear to fp64's precision, as GMRES needs. */
  solveUnroundedInPlace(x: Float64Array): void {
    this.#solve(x, new Float64Array(this.order), Infinity);
  }

  /** Frees the values now, which the garbage collector might do much later. */
  [Symbol.dispose](): void {
    if (!this.#values.buffer.detached) this.#values.buffer.transfer(0);
  }

  #checkAlive(): void {
    if (this.#values.buffer.detached) throw new InputError("This factor was already disposed of");
  }

  /** Runs both substitutions on a scaled and permuted copy `y` of x. */
  #solve(x: Float64Array, y: Real, largestWithoutBlas: number): void {
    this.#checkAlive();
    checkBuffer("x", x, Float64Array, this.order);
    if (!this.isPositiveDefinite) throw new InputError("A factor that broke off cannot solve");
    const { permutation, valueStart, count } = this.#nodes, scale = scaleFor(x);
    for (let k = 0; k < y.length; k++) y[k] = scale * x[permutation[k]];
    for (let step = 0; step < 2 * count; step++) {
      const isForward = step < count, s = isForward ? step : 2 * count - 1 - step;
      const isSmall = valueStart[s + 1] - valueStart[s] <= largestWithoutBlas;
      if (isSmall) this.#substituteByLoops(s, y, isForward);
      else this.#substituteByBlas(s, y, isForward);
    }
    for (let k = 0; k < y.length; k++) x[permutation[k]] = this.#scale / scale * y[k];
  }

  #substituteByBlas(s: number, y: Real, isForward: boolean): void {
    const { cblas_sgemv: gemv, cblas_strsv: trsv } = blas(), below = this.#work;
    const { firstColumn, rowStart, rows, valueStart } = this.#nodes;
    const width = firstColumn[s + 1] - firstColumn[s], height = rowStart[s + 1] - rowStart[s];
    const top = rowStart[s] + width, m = height - width, own = y.subarray(firstColumn[s]);
    const block = this.#values.subarray(valueStart[s]), panel = block.subarray(width);
    if (isForward) {
      trsv(COLUMN_MAJOR, LOWER, PLAIN, NON_UNIT, width, block, height, own, 1);
      gemv(COLUMN_MAJOR, PLAIN, m, width, 1, panel, height, own, 1, 1, below.fill(0, 0, m), 1);
      for (let i = 0; i < m; i++) y[rows[top + i]] -= below[i];
    } else {
      for (let i = 0; i < m; i++) below[i] = y[rows[top + i]];
      gemv(COLUMN_MAJOR, TRANSPOSED, m, width, -1, panel, height, below, 1, 1, own, 1);
      trsv(COLUMN_MAJOR, LOWER, TRANSPOSED, NON_UNIT, width, block, height, own, 1);
    }
  }

  #substituteByLoops(s: number, y: Real, isForward: boolean): void {
    const { firstColumn, rowStart, rows, valueStart } = this.#nodes, L = this.#values;
    const first = firstColumn[s], width = firstColumn[s + 1] - first;
    const top = rowStart[s], height = rowStart[s + 1] - top;
    for (let done = 0; done < width; done++) {
      const k = isForward ? done : width - 1 - done, at = valueStart[s] + k * height;
      let value = y[first + k];
      if (isForward) {
        y[first + k] = value /= L[at + k];
        for (let i = k + 1; i < height; i++) y[rows[top + i]] -= L[at + i] * value;
      } else {
        for (let i = k + 1; i < height; i++) value -= L[at + i] * y[rows[top + i]];
        y[first + k] = value / L[at + k];
      }
    }
  }

  #factor(a: CheckedRows, shift: number): void {
    const { firstColumn, rowStart, rows, count } = this.#nodes;
    this.#load(a, shift);
    // Each finished supernode waits in the list of the next one that it updates.
    const head = new Int32Array(count).fill(NONE), next = new Int32Array(count);
    const rowsUsed = new Int32Array(count);
    const enlist = (d: number, used: number): void => {
      if (rowStart[d] + used === rowStart[d + 1]) return;
      const target = this.#nodeOf[rows[rowStart[d] + used]];
      rowsUsed[d] = used;
      next[d] = head[target];
      head[target] = d;
    };
    const placeOf = new Int32Array(this.order), places = new Int32Array(this.#tallest);

    this.isPositiveDefinite = false;
    for (let s = 0; s < count; s++) {
      for (let k = rowStart[s]; k < rowStart[s + 1]; k++) placeOf[rows[k]] = k - rowStart[s];
      while (head[s] !== NONE) {
        const d = head[s], first = rowStart[d] + rowsUsed[d];
        head[s] = next[d];
        let shared = 0;
        for (let k = first; k < rowStart[d + 1]; k++) {
          places[k - first] = placeOf[rows[k]];
          if (rows[k] < firstColumn[s + 1]) shared++;
        }
        this.#update(s, d, rowsUsed[d], shared, places);
        enlist(d, rowsUsed[d] + shared);
      }
      if (!this.#eliminate(s)) return;
      enlist(s, firstColumn[s + 1] - firstColumn[s]);
    }
    this.isPositiveDefinite = true;
  }

  #load({ rowStart, columns, values }: CheckedRows, shift: number): void {
    const { firstColumn, valueStart, rowStart: tops } = this.#nodes, L = this.#values;
    const scale = this.#scale = scaleFor(values, shift);
    for (let j = 0; j < this.order; j++) {
      const s = this.#nodeOf[j];
      L[valueStart[s] + (j - firstColumn[s]) * (tops[s + 1] - tops[s] + 1)] = scale * shift;
    }
    for (let i = 0; i < this.order; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1] && columns[k] <= i; k++) {
        L[this.#slots[k]] = scale * (columns[k] === i ? values[k] + shift : values[k]);
      }
    }
  }

  /**
   * Subtracts from supernode `s` the product of the rows of `d` from `first` on, of which `shared`
   * are columns of `s`. `places` has their positions among the rows of `s`.
   */
  #update(s: number, d: number, first: number, shared: number, places: Int32Array): void {
    const { firstColumn, rowStart, valueStart } = this.#nodes, work = this.#work;
    const depth = firstColumn[d + 1] - firstColumn[d], stride = rowStart[d + 1] - rowStart[d];
    const target = this.#values.subarray(valueStart[s]), height = rowStart[s + 1] - rowStart[s];
    for (let done = 0; done < shared; done += UPDATE_WIDTH) {
      const m = stride - first - done, n = Math.min(UPDATE_WIDTH, shared - done);
      const part = this.#values.subarray(valueStart[d] + first + done);
      // deno-fmt-ignore
      blas().cblas_sgemm(
        COLUMN_MAJOR, PLAIN, TRANSPOSED, m, n, depth, 1, part, stride, part, stride, 0, work, m,
      );
      this.#kernels.subtractScattered(m, n, work, places.subarray(done), target, height);
    }
  }

  /**
   * Factors a supernode that has all its updates. Returns false at a pivot that is not positive.
   */
  #eliminate(s: number): boolean {
    const { firstColumn, rowStart, valueStart } = this.#nodes;
    const width = firstColumn[s + 1] - firstColumn[s], height = rowStart[s + 1] - rowStart[s];
    const L = this.#values, at = valueStart[s];
    if (width === 1) {
      const pivot = L[at] = Math.sqrt(L[at]);
      for (let i = 1; i < height; i++) L[at + i] /= pivot;
      return pivot > 0 && pivot < Infinity;
    }
    const block = L.subarray(at);
    if (callFortran("spotrf", "L", width, block, height) !== 0) return false;
    // deno-fmt-ignore
    blas().cblas_strsm(
      COLUMN_MAJOR, RIGHT, LOWER, TRANSPOSED, NON_UNIT, height - width, width,
      1, block, height, block.subarray(width), height,
    );
    // OpenBLAS lets a NaN pass for a pivot.
    return Number.isFinite(block[(width - 1) * (height + 1)]);
  }
}

function slotsOf(a: CheckedRows, nodes: Supernodes, nodeOf: Int32Array): Int32Array {
  const { permutation, firstColumn, rowStart, rows, valueStart } = nodes;
  const position = new Int32Array(a.rows), slots = new Int32Array(a.columns.length);
  for (let k = 0; k < a.rows; k++) position[permutation[k]] = k;
  for (let i = 0; i < a.rows; i++) {
    for (let k = a.rowStart[i]; k < a.rowStart[i + 1] && a.columns[k] <= i; k++) {
      const row = Math.max(position[i], position[a.columns[k]]);
      const column = Math.min(position[i], position[a.columns[k]]), s = nodeOf[column];
      let low = rowStart[s];
      for (let high = rowStart[s + 1] - 1; low < high;) {
        const middle = (low + high) >>> 1;
        if (rows[middle] < row) low = middle + 1;
        else high = middle;
      }
      if (rows[low] !== row) throw new InputError("The supernodes are those of another matrix");
      const height = rowStart[s + 1] - rowStart[s];
      slots[k] = valueStart[s] + (column - firstColumn[s]) * height + low - rowStart[s];
    }
  }
  return slots;
}

/** The power of two that brings the largest of the values, and of `extra`, to the working size. */
function scaleFor(values: Float64Array, extra = 0): number {
  let largest = Math.abs(extra);
  for (let k = 0; k < values.length; k++) {
    if (Math.abs(values[k]) > largest) largest = Math.abs(values[k]);
  }
  return 2 ** Math.min(WORKING_EXPONENT - Math.floor(Math.log2(largest || 1)), 1023);
}

function areEqual(a: Int32Array, b: Int32Array): boolean {
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}
