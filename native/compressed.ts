import { check, checkInteger } from "../src/core/checks.ts";
import { checkBuffer } from "./buffers.ts";

/**
 * A matrix in compressed sparse rows: row `i` has the entries `rowStart[i]` to `rowStart[i+1]-1`.
 */
export interface CompressedRows {
  readonly rows: number;
  readonly cols: number;
  readonly rowStart: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

declare const checked: unique symbol;

/** Rows whose indices native code can follow. Checking takes a pass, so it is done once. */
export type CheckedRows = CompressedRows & { readonly [checked]: true };

/** Checks the arrays' types and lengths, and that each row's columns rise and are in range. */
export function checkRows(a: CompressedRows): CheckedRows {
  const { rows, cols, rowStart, columns, values } = a;
  checkInteger("rows", rows);
  checkInteger("cols", cols);
  checkBuffer("rowStart", rowStart, Int32Array, rows + 1);
  check(rowStart[0] === 0, "rowStart[0]", "be 0", rowStart[0]);
  checkBuffer("columns", columns, Int32Array, rowStart[rows]);
  checkBuffer("values", values, Float64Array, rowStart[rows]);
  for (let i = 0; i < rows; i++) {
    const start = rowStart[i], end = rowStart[i + 1];
    if (end < start || end > values.length) {
      checkInteger(`rowStart[${i + 1}]`, end, start, values.length);
    }
    for (let k = start, least = 0; k < end; least = columns[k++] + 1) {
      if (columns[k] >= least && columns[k] < cols) continue;
      checkInteger(`columns[${k}]`, columns[k], least, cols - 1);
    }
  }
  return a as CheckedRows;
}
