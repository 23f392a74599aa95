/** Stands in for `@std/csv`, which is published only on JSR, under the same function names. */

import { parseCsv, stringifyCsv } from "../core/dependencies.ts";

/** Splits text into rows of trimmed cells. It throws at a quotation that does not end. */
export function parse(text: string, { separator = "," }: { separator?: string } = {}): string[][] {
  return parseCsv(text, {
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
  return stringifyCsv(rows.map((row) => row.map(asText)));
}
