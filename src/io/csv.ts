/** Stands in for `@std/csv`, which is published only on JSR, under the same function name. */

import { stringify as stringifyRecords } from "npm:csv-stringify@6.9.0/sync";

/** Writes rows as CSV. Text that a spreadsheet would run as a formula gets a leading quote mark. */
export function stringify(rows: readonly (readonly (string | number)[])[]): string {
  const asText = (cell: string | number): string =>
    typeof cell === "string" && /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : String(cell);
  return stringifyRecords(rows.map((row) => row.map(asText)));
}
