/** Where a table begins in its file, and what its columns are called. */

import { InputError } from "../../core/errors.ts";
import {
  cellsOf,
  detectSeparator,
  failAt,
  isComment,
  isNumeric,
  type Line,
  type Separator,
  SEPARATORS,
} from "./records.ts";

export interface Layout {
  separator: Separator;
  /** The header's cells, if there is one. */
  header: string[] | undefined;
  /** The number of cells in a row. */
  width: number;
  /** The number of the first line of data. */
  firstLine: number;
}

/** What spreadsheets and statistics packages write for a value that is not there. */
export function isMissing(cell: string): boolean {
  return /^(|na|n\/a|#n\/a|#[a-z/0]+[!?]|null|none|missing|[-–—?.]+)$/i.test(cell);
}

/** Finds the layout from a file's first lines. Titles above the header are passed over. */
export function detectLayout(
  path: string,
  head: readonly Line[],
  options: { separator?: Separator; header?: boolean },
): Layout {
  const declared = SEPARATORS.find((mark) => head[0]?.text.replaceAll('"', "") === `sep=${mark}`);
  const lines = head.slice(declared ? 1 : 0).filter((line) => !isComment(line));
  if (lines.length === 0) failAt(path, 1, "the file is empty, or has only comments");
  const separator = options.separator ?? declared ?? detectSeparator(lines);
  const rows = lines.map(({ text }) => cellsOf(text, separator));

  const shape = usualShape(rows);
  if (!shape) failAt(path, lines.at(-1)!.number, "the table ends without any numbers");
  const firstWhole = rows.findIndex((cells) =>
    cells.length === shape.width && cells.filter(isNumeric).length === shape.numbers
  );
  const above = rows.slice(0, Math.max(firstWhole, 0));
  // Names above too many whole numbers may be the header of numbers with decimal commas.
  const mayBeSplit = (cells: string[]): boolean =>
    separator === "," && options.header !== false && 2 * cells.length >= shape.width &&
    !/\s/.test(cells.join("")) && !rows.flat().some((cell) => cell.includes("."));
  // With blanks between cells, a longer line of words is a title.
  const named = above.findLastIndex((cells) =>
    isWords(cells) && !isDecoration(cells) &&
    (cells.length === shape.width || (cells.length > shape.width && separator !== " ") ||
      mayBeSplit(cells))
  );
  // Whatever might be a faulty row counts as one, so that it is refused rather than lost.
  const isTitle = (cells: string[]): boolean =>
    !isNumeric(cells[0]) && !isMissing(cells[0]) &&
    (isWords(cells) || cells.length !== shape.width);
  let first = named + 1;
  while (
    first < above.length && (isDecoration(rows[first]) || (named < 0 && isTitle(rows[first])))
  ) first++;

  let header: string[] | undefined = rows[named];
  if (options.header === false && header) [header, first] = [undefined, named];
  else if (options.header && !header) header = rows[first++];
  else if (options.header === undefined) {
    header ??= commentedHeader(head, lines[first].number, separator, shape.width);
  }
  if (first === rows.length) throw new InputError(`${path} has a header, but no data`);
  return {
    separator,
    header,
    width: header?.length ?? shape.width,
    firstLine: lines[first].number,
  };
}

/** The cells, and the numbers among them, that most rows with numbers have. */
function usualShape(rows: string[][]): { width: number; numbers: number } | undefined {
  const numeric = rows.filter((cells) => cells.some(isNumeric));
  if (numeric.length === 0) return undefined;
  const width = mostCommon(numeric.map((cells) => cells.length));
  const whole = numeric.filter((cells) => cells.length === width);
  return { width, numbers: mostCommon(whole.map((cells) => cells.filter(isNumeric).length)) };
}

function isWords(cells: string[]): boolean {
  return !cells.some(isNumeric) && !cells.every(isMissing);
}

/** A row of units in brackets, or a rule under the header. */
function isDecoration(cells: string[]): boolean {
  return cells.some(Boolean) && cells.every((cell) => /^([[(].*[\])]|[-=_+:]{2,}|)$/.test(cell));
}

/** NumPy and gnuplot put the header in a comment, just above the data. */
function commentedHeader(
  head: readonly Line[],
  firstLine: number,
  separator: Separator,
  width: number,
): string[] | undefined {
  const above = head.find((line) => line.number === firstLine - 1 && isComment(line));
  const cells = above && cellsOf(above.text.replace(/^\s*(#+|%+|\/\/) ?/, ""), separator);
  return width > 1 && cells?.length === width && !cells.some(isNumeric) ? cells : undefined;
}

/** The largest of the most frequent values. */
function mostCommon(values: readonly number[]): number {
  const groups = [...Map.groupBy(values, (value) => value)];
  return groups.sort(([a, as], [b, bs]) => bs.length - as.length || b - a)[0][0];
}
