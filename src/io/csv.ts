/** Stands in for `@std/csv`, which is published only on JSR, under the same function names. */

import { parse as parseRecords } from "npm:csv-parse@7.0.3/sync";
import { stringify as stringifyRecords } from "npm:csv-stringify@6.9.0/sync";

/** Splits text into rows of trimmed cells. It throws at a quotation that does not end. */
export function parse(text: string, { separator = "," }: { separator?: string } = {}): string[][] {
  return parseRecords(text, {
    delimiter: separator,
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
  });
}

/** Writes rows as CSV. Text that a spreadsheet would run as a formula gets a leading quote mark. */
export function stringify(rows: readonly (readonly (string | number)[])[]): string {
  const asText = (cell: string | number): string =>
    typeof cell === "string" && /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : String(cell);
  return stringifyRecords(rows.map((row) => row.map(asText)));
}
