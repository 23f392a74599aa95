/** The text format of LIBSVM and SVMlight: a label, then index:value pairs, on each line. */

import { checkInteger, MAX_INDEX, withDefaults } from "../core/checks.ts";
import { describe, InputError } from "../core/errors.ts";
import { Growing } from "../core/growing.ts";
import { fromCompressed, type SparseMatrix } from "../linalg/sparse_matrix.ts";
import { toPath } from "./files.ts";
import { parseNumber, Scanner } from "./scanner.ts";
import { readLines } from "./text.ts";

/** Options for {@linkcode readLibsvm}. */
export interface LibsvmOptions {
  /**
   * The number of features, for a file that does not use the last ones.
   * @default {the largest index}
   */
  columns?: number;
  /** The index of the first feature. @default {1, or 0 if the file has an index 0} */
  firstIndex?: 0 | 1;
}

/** What {@linkcode readLibsvm} returns. */
export interface LibsvmData {
  /** A row for each example. */
  features: SparseMatrix;
  /** The labels, as the file has them. */
  labels: Float64Array;
}

/**
 * Reads labelled examples from a LIBSVM file, gzipped or not. It passes over blank lines, comments
 * after `#` and `qid:` fields, and takes a line's indices in any order.
 *
 * @example Usage
 * ```ts ignore
 * import { logisticRegression, minimize, readLibsvm } from "@mantissa/mantissa";
 *
 * minimize(logisticRegression(await readLibsvm("a9a.gz"), { ridge: 1e-4 }));
 * ```
 *
 * @throws {InputError} If the file is malformed. The message names the line.
 */
export async function readLibsvm(
  path: string | URL,
  options: LibsvmOptions = {},
): Promise<LibsvmData> {
  const { columns, firstIndex } = withDefaults("readLibsvm", options, {
    columns: undefined,
    firstIndex: undefined,
  });
  checkInteger("columns", columns ?? 0);
  checkInteger("firstIndex", firstIndex ?? 0, 0, 1);
  const file = toPath(path), scanner = new Scanner(file, "#");
  const rows = new Rows(scanner, firstIndex ?? 0);
  for await (const text of readLines(file)) {
    scanner.feed(text);
    while (scanner.findData()) rows.read(scanner.restOfLine());
  }
  if (rows.labels.length === 0) throw new InputError(`${file} has no examples`);

  const first = firstIndex ?? Math.min(rows.least, 1), needed = rows.largest.index + 1 - first;
  if (columns !== undefined && needed > columns) {
    scanner.fail(`the index ${rows.largest.index} is beyond ${columns} columns`, rows.largest.line);
  }
  const features = fromCompressed({
    rows: rows.labels.length,
    cols: columns ?? Math.max(needed, 0),
    rowStart: rows.starts.view().slice(),
    columns: rows.indices.view().map((index) => index - first),
    values: rows.values.view().slice(),
  });
  return { features, labels: rows.labels.view().slice() };
}

class Rows {
  readonly labels = new Growing(Float64Array, 0);
  readonly starts = new Growing(Int32Array, 0);
  readonly indices = new Growing(Int32Array, 0);
  readonly values = new Growing(Float64Array, 0);
  least = Infinity;
  largest = { index: 0, line: 0 };

  constructor(private readonly scanner: Scanner, private readonly firstIndex: number) {
    this.starts.push(0);
  }

  read(line: string): void {
    const [label, ...words] = line.split("#", 1)[0].trim().split(/\s+/);
    if (label.includes(":")) this.scanner.fail("the label is missing");
    this.labels.push(this.#number("the label", label));
    const pairs = words.filter((word) => !word.startsWith("qid:")).map((word) => this.#pair(word));
    if (pairs.some(([index], k) => k > 0 && index < pairs[k - 1][0])) {
      pairs.sort(([i], [j]) => i - j);
    }
    pairs.forEach(([index, value], k) => {
      if (k > 0 && index === pairs[k - 1][0]) this.scanner.fail(`the index ${index} comes twice`);
      if (index > this.largest.index) this.largest = { index, line: this.scanner.line };
      this.least = Math.min(this.least, index);
      this.indices.push(index);
      this.values.push(value);
    });
    this.starts.push(this.indices.length);
  }

  #pair(word: string): [number, number] {
    const colon = word.indexOf(":"), digits = word.slice(0, colon), index = Number(digits);
    if (colon < 0) this.scanner.fail(`expected index:value, but found ${describe(word)}`);
    if (!(/^\d+$/.test(digits) && index >= this.firstIndex && index < MAX_INDEX)) {
      const rule = `an integer from ${this.firstIndex} to ${MAX_INDEX - 1}`;
      this.scanner.fail(`an index must be ${rule}, but is ${describe(digits)}`);
    }
    return [index, this.#number("a feature", word.slice(colon + 1))];
  }

  #number(what: string, word: string): number {
    const value = parseNumber(word) ?? NaN;
    if (Number.isFinite(value)) return value;
    const hint = /\d,\d/.test(word) ? ": write one number, and its decimals with a point" : "";
    this.scanner.fail(`${what} must be a finite number, but is ${describe(word)}${hint}`);
  }
}
