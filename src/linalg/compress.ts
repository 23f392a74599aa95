/** Builds compressed sparse rows. */

import type { Real } from "../../native/buffers.ts";
import type { CompressedRows } from "../../native/compressed.ts";

/**
 * Compresses triplets whose indices are known to be in range. Duplicates are summed in the order
 * given, and zeros stay stored.
 */
export function compressTriplets(
  rows: number,
  cols: number,
  i: ArrayLike<number>,
  j: ArrayLike<number>,
  entries: ArrayLike<number>,
): CompressedRows {
  const count = entries.length, rowStart = startsOfGroups(i, rows), next = rowStart.slice();
  const columns = new Int32Array(count), values = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    const slot = next[i[k]]++;
    columns[slot] = j[k];
    values[slot] = entries[k];
  }
  return sortAndSum({ rows, cols, rowStart, columns, values });
}

/** The rows of Aᵀ. They come out sorted whether or not those of A are. */
export function transposeRows(a: CompressedRows): CompressedRows {
  const rowStart = startsOfGroups(a.columns, a.cols), next = rowStart.slice();
  const columns = new Int32Array(a.columns.length), values = new Float64Array(a.values.length);
  for (let i = 0; i < a.rows; i++) {
    for (let k = a.rowStart[i]; k < a.rowStart[i + 1]; k++) {
      const slot = next[a.columns[k]]++;
      columns[slot] = i;
      values[slot] = a.values[k];
    }
  }
  return { rows: a.cols, cols: a.rows, rowStart, columns, values };
}

/** The rows of AB, by Gustavson's method: each is a combination of rows of B. */
export function multiplyRows(a: CompressedRows, b: CompressedRows): CompressedRows {
  const rowStart = new Int32Array(a.rows + 1), columns: number[] = [], values: number[] = [];
  const slotOf = new Int32Array(b.cols).fill(-1);
  for (let i = 0; i < a.rows; i++) {
    for (let p = a.rowStart[i]; p < a.rowStart[i + 1]; p++) {
      for (let q = b.rowStart[a.columns[p]]; q < b.rowStart[a.columns[p] + 1]; q++) {
        const j = b.columns[q], term = a.values[p] * b.values[q];
        if (slotOf[j] >= rowStart[i]) values[slotOf[j]] += term;
        else {
          slotOf[j] = columns.push(j) - 1;
          values.push(term);
        }
      }
    }
    rowStart[i + 1] = columns.length;
  }
  const unsorted = { columns: Int32Array.from(columns), values: Float64Array.from(values) };
  return sortAndSum({ rows: a.rows, cols: b.cols, rowStart, ...unsorted });
}

/** The matrix of these rows of A. */
export function takeRows(a: CompressedRows, rows: Int32Array): CompressedRows {
  const rowStart = new Int32Array(rows.length + 1);
  rows.forEach((i, k) => rowStart[k + 1] = rowStart[k] + a.rowStart[i + 1] - a.rowStart[i]);
  const columns = new Int32Array(rowStart[rows.length]), values = new Float64Array(columns.length);
  rows.forEach((i, k) => {
    for (let from = a.rowStart[i], to = rowStart[k]; to < rowStart[k + 1]; from++, to++) {
      columns[to] = a.columns[from];
      values[to] = a.values[from];
    }
  });
  return { rows: rows.length, cols: a.cols, rowStart, columns, values };
}

/** Writes the stored entries into a dense matrix of zeros, by columns. */
export function scatterRows({ rows, rowStart, columns, values }: CompressedRows, out: Real): void {
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) out[i + columns[k] * rows] = values[k];
  }
}

/** The row of each stored entry. */
export function rowIndices({ rows, rowStart }: CompressedRows): Int32Array {
  const indices = new Int32Array(rowStart[rows]);
  for (let i = 0; i < rows; i++) indices.fill(i, rowStart[i], rowStart[i + 1]);
  return indices;
}

function startsOfGroups(keys: ArrayLike<number>, groups: number): Int32Array {
  const starts = new Int32Array(groups + 1);
  for (let k = 0; k < keys.length; k++) starts[keys[k] + 1]++;
  for (let group = 0; group < groups; group++) starts[group + 1] += starts[group];
  return starts;
}

/** Sorts each row by column and merges its duplicates, in the arrays given. */
function sortAndSum(a: CompressedRows): CompressedRows {
  const { rows, rowStart, columns, values } = a;
  let kept = 0;
  for (let i = 0; i < rows; i++) {
    const start = rowStart[i], end = rowStart[i + 1];
    sortStably(columns, values, start, end);
    rowStart[i] = kept;
    for (let k = start; k < end; k++) {
      if (k > start && columns[k] === columns[kept - 1]) values[kept - 1] += values[k];
      else {
        columns[kept] = columns[k];
        values[kept++] = values[k];
      }
    }
  }
  rowStart[rows] = kept;
  return { ...a, columns: columns.subarray(0, kept), values: values.subarray(0, kept) };
}

let spareColumns = new Int32Array(0), spareValues = new Float64Array(0);

/** A merge sort, so that sorted rows cost one pass and long shuffled ones stay fast. */
function sortStably(columns: Int32Array, values: Float64Array, start: number, end: number): void {
  if (end - start <= 32) return insertionSort(columns, values, start, end);
  const middle = (start + end) >>> 1, half = middle - start;
  sortStably(columns, values, start, middle);
  sortStably(columns, values, middle, end);
  if (columns[middle - 1] <= columns[middle]) return;

  if (spareColumns.length < half) {
    spareColumns = new Int32Array(2 * half);
    spareValues = new Float64Array(2 * half);
  }
  for (let k = 0; k < half; k++) {
    spareColumns[k] = columns[start + k];
    spareValues[k] = values[start + k];
  }
  for (let left = 0, right = middle, k = start; left < half; k++) {
    const fromRight = right < end && columns[right] < spareColumns[left];
    columns[k] = fromRight ? columns[right] : spareColumns[left];
    values[k] = fromRight ? values[right++] : spareValues[left++];
  }
}

function insertionSort(
  columns: Int32Array,
  values: Float64Array,
  start: number,
  end: number,
): void {
  for (let k = start + 1; k < end; k++) {
    const column = columns[k], value = values[k];
    let slot = k;
    for (; slot > start && columns[slot - 1] > column; slot--) {
      columns[slot] = columns[slot - 1];
      values[slot] = values[slot - 1];
    }
    columns[slot] = column;
    values[slot] = value;
  }
}

/** A + factor·B, by merging each pair of rows. */
export function addRows(a: CompressedRows, b: CompressedRows, factor: number): CompressedRows {
  const { rows, cols } = a, rowStart = new Int32Array(rows + 1);
  /** Visits the entries of row i in order, with their slots in A and B, or −1. */
  function merge(i: number, visit: (column: number, p: number, q: number) => void): void {
    const aEnd = a.rowStart[i + 1], bEnd = b.rowStart[i + 1];
    for (let p = a.rowStart[i], q = b.rowStart[i]; p < aEnd || q < bEnd;) {
      const left = p < aEnd ? a.columns[p] : cols, right = q < bEnd ? b.columns[q] : cols;
      visit(Math.min(left, right), left <= right ? p++ : -1, right <= left ? q++ : -1);
    }
  }
  // Counting first spares fresh memory, which costs more than the pass.
  let k = 0;
  const count = (): number => k++;
  for (let i = 0; i < rows; rowStart[++i] = k) merge(i, count);
  const columns = new Int32Array(k), values = new Float64Array(k);
  function store(column: number, p: number, q: number): void {
    columns[k] = column;
    values[k++] = q < 0
      ? a.values[p]
      : p < 0
      ? factor * b.values[q]
      : a.values[p] + factor * b.values[q];
  }
  for (let i = k = 0; i < rows; i++) merge(i, store);
  return { rows, cols, rowStart, columns, values };
}
