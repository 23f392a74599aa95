/** The rows of a delimited text file, without its comments and empty rows. */

import { InputError } from "../../core/errors.ts";
import { parse } from "../csv.ts";
import { parseNumber } from "../scanner.ts";

/** A space stands for any run of blanks. */
export const SEPARATORS = [",", ";", "\t", "|", " "] as const;
export type Separator = typeof SEPARATORS[number];

/** A line, or several if a quotation spans them. */
export interface Line {
  text: string;
  /** From 1. */
  number: number;
}

/** A quotation that goes on for longer than this is taken to have lost its end. */
const MOST_LINES_IN_A_CELL = 100;

export function failAt(path: string, line: number, problem: string): never {
  throw new InputError(`${path}, line ${line}: ${problem}`);
}

/** Gathers pieces of whole lines into lines that hold something. */
export async function* linesOf(
  path: string,
  pieces: AsyncIterable<string>,
): AsyncGenerator<Line[]> {
  let number = 0, open: Line | undefined;
  for await (const piece of pieces) {
    const lines: Line[] = [];
    for (const text of piece.slice(0, -1).split("\n")) {
      const line: Line = open
        ? { ...open, text: `${open.text}\n${text}` }
        : { text, number: number + 1 };
      number++;
      open = line.text.includes('"') && !isComment(line) && hasOpenQuote(line.text)
        ? line
        : undefined;
      if (open && number - open.number > MOST_LINES_IN_A_CELL) break;
      // deno-lint-ignore no-control-regex
      if (!open && /[^\s,;|"\x1a]/.test(line.text)) lines.push(line);
      // In a single column, an empty quotation is how a missing value is written.
      else if (!open && line.text === '""') lines.push(line);
    }
    if (open && number - open.number > MOST_LINES_IN_A_CELL) break;
    yield lines;
  }
  if (open) failAt(path, open.number, "a quotation does not end. Is the file cut short?");
}

function hasOpenQuote(text: string): boolean {
  // A quote mark inside a cell, as in 5", opens nothing.
  return /(^|[\s,;|])"/.test(text.replace(/(?<=^|[\s,;|])"(?:[^"]|"")*"(?!")/g, "q"));
}

/** A spreadsheet's error, such as #N/A, is a cell. */
export function isComment({ text }: Line): boolean {
  return /^\s*(#(?!N\/A|[A-Z/0]+[!?])|%|\/\/|```)/.test(text);
}

/** A line's trimmed cells, without the empty ones at its end. */
export function cellsOf(text: string, separator: Separator): string[] {
  const cells = separator === " "
    ? Array.from(text.matchAll(/"((?:[^"]|"")*)"|\S+/g), ([word, quoted]) => quoted ?? word)
    : (text.includes('"') && quotedCells(text, separator)) || text.split(separator);
  for (let j = 0; j < cells.length; j++) cells[j] = cells[j].trim();
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

function quotedCells(text: string, separator: string): string[] | undefined {
  try {
    return parse(text, { separator })[0];
  } catch {
    // The quote marks then stay in the cells, and whoever reads those names the line.
    return undefined;
  }
}

/** Whether a cell is a number, with either decimal mark. */
export function isNumeric(cell: string): boolean {
  return parseNumber(cell.replace(",", ".")) !== undefined;
}

/** The separator that most lines have. Commas come last, since they may be decimal marks. */
export function detectSeparator(lines: readonly Line[]): Separator {
  const bare = lines.slice(-50).map(({ text }) => text.replace(/"[^"]*"/g, "q"));
  const mostly = (test: (text: string) => boolean): boolean =>
    2 * bare.filter(test).length > bare.length;
  const isAligned = (text: string): boolean => {
    const words = text.trim().split(/\s+/);
    return words.length > 1 &&
      words.every((word) => !word.includes(",") || /\d,\d/.test(word) && isNumeric(word));
  };
  const marked = ([";", "|"] as const).find((mark) => mostly((text) => text.includes(mark)));
  if (marked) return marked;
  if (mostly((text) => /[^,\s]\s*\t/.test(text) && !/\t,|,\s*$/.test(text))) {
    // Tabs that pad, rather than part empty cells, come in runs of varying length.
    const counts = (separator: Separator): Set<number> =>
      new Set(bare.map((text) => cellsOf(text, separator).length));
    return counts("\t").size > 1 && counts(" ").size === 1 ? " " : "\t";
  }
  return mostly(isAligned) ? " " : ",";
}
