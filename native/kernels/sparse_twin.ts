/** The twin of sparse.c. */

import { addToEntry, productError } from "../../src/core/error_free.ts";

export function sparseSubtractProductExtended(
  rows: number,
  rowStart: Int32Array,
  columns: Int32Array,
  values: Float64Array,
  xHi: Float64Array,
  xLo: Float64Array,
  hi: Float64Array,
  lo: Float64Array,
): void {
  const r = { hi, lo };
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      const entry = values[k], j = columns[k], product = entry * xHi[j];
      addToEntry(r, i, -product, -(productError(entry, xHi[j], product) + entry * xLo[j]));
    }
  }
}
