/** The twins of dense.c. Entry (i, j) is read as `a[i + j * rows] * colScale[j] * rowScale[i]`. */

import { addToEntry, productError } from "../../src/core/error_free.ts";
import type { Real } from "../buffers.ts";

/** The leading arguments of every dense kernel. */
export type DenseArguments = [
  rows: number,
  cols: number,
  a: Float64Array,
  rowScale: Float64Array,
  colScale: Float64Array,
];

const GROUP = 8;

export function denseSubtractProduct(
  ...[rows, cols, a, rowScale, colScale, x, r]: [...DenseArguments, Float64Array, Float64Array]
): void {
  for (let j = 0, end; j < cols; j = end) {
    end = endOfGroup(j, cols);
    for (let i = 0; i < rows; i++) {
      let sum = 0;
      for (let k = j; k < end; k++) sum += a[i + k * rows] * colScale[k] * rowScale[i] * x[k];
      r[i] -= sum;
    }
  }
}

export function denseSubtractProductExtended(
  ...[rows, cols, a, rowScale, colScale, xHi, xLo, hi, lo]: [
    ...DenseArguments,
    Float64Array,
    Float64Array,
    Float64Array,
    Float64Array,
  ]
): void {
  const r = { hi, lo };
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) {
      const entry = a[i + j * rows] * colScale[j] * rowScale[i], product = entry * xHi[j];
      addToEntry(r, i, -product, -(productError(entry, xHi[j], product) + entry * xLo[j]));
    }
  }
}

export function denseAddMagnitudes(
  ...[rows, cols, a, rowScale, colScale, x, out]: [...DenseArguments, Float64Array, Float64Array]
): void {
  for (let j = 0, end; j < cols; j = end) {
    end = endOfGroup(j, cols);
    for (let i = 0; i < rows; i++) {
      let sum = 0;
      for (let k = j; k < end; k++) {
        sum += Math.abs(a[i + k * rows] * colScale[k] * rowScale[i] * x[k]);
      }
      out[i] += sum;
    }
  }
}

function denseCopy(...[rows, cols, a, rowScale, colScale, out]: [...DenseArguments, Real]): void {
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) out[i + j * rows] = a[i + j * rows] * colScale[j] * rowScale[i];
  }
}
export { denseCopy as denseCopyToDouble, denseCopy as denseCopyToFloat };

export function denseRaiseToMaxima(
  ...[rows, cols, a, rowScale, colScale, rowMax, colMax]: [
    ...DenseArguments,
    Float64Array,
    Float64Array,
  ]
): void {
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) {
      const magnitude = Math.abs(a[i + j * rows] * colScale[j] * rowScale[i]);
      rowMax[i] = Math.max(rowMax[i], magnitude);
      colMax[j] = Math.max(colMax[j], magnitude);
    }
  }
}

/** Columns go in full groups, and those left over go one by one. */
function endOfGroup(j: number, cols: number): number {
  return j + GROUP <= cols ? j + GROUP : j + 1;
}
