/**
 * Assembled sparse matrices in fixed Fortran fields.
 * Duff, Grimes and Lewis, "Users' guide for the Harwell-Boeing sparse matrix collection", 1992, and
 * "The Rutherford-Boeing sparse matrix collection", 1997.
 */

import { describe } from "../core/errors.ts";
import { Growing } from "../core/growing.ts";
import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { overflows, parseNumber, Scanner } from "./scanner.ts";
import { SparseEntries } from "./sparse_entries.ts";

const TYPE_LINE = /^\s*([rcpiq][suhzr][ae])((?:\s+\d+){3,4})\s*$/i;
const SYMMETRIES = {
  u: "general",
  r: "general",
  s: "symmetric",
  h: "symmetric",
  z: "skew-symmetric",
} as const;

/** Whether a file that begins like this is one. */
export function isHarwellBoeing(start: string): boolean {
  const lines = start.split("\n", 20).filter((line) => line.trim() !== "");
  const k = lines.findIndex((line) => TYPE_LINE.test(line));
  return (k === 1 || k === 2) && /^[\s\d]+$/.test(lines[k - 1]);
}

/** One of the three runs of numbers: column starts, row indices and values. */
class Section {
  readonly numbers = new Growing(Float64Array, 0);
  readonly #perLine: number;
  readonly #width: number;
  readonly #decimals: number;
  readonly #scale: number;
  /** Whether its first number has a whole exponent, as the last must then have too. */
  #hasExponents: boolean | undefined;

  constructor(
    private readonly scanner: Scanner,
    readonly name: string,
    readonly count: number,
    format = "",
  ) {
    const scale = /([+-]?\d+)P,?/i.exec(format);
    const parts = /^\((\d*)\(?[IEDFG]S?(\d+)(?:\.(\d+))?(?:E\d+)?\)?\)$/i.exec(
      format.replace(scale?.[0] ?? "", ""),
    );
    if (!parts || !(Number(parts[1] || 1) * Number(parts[2]) > 0)) {
      scanner.fail(
        `the format of the ${name} must be like (16I5) or (1P3D24.15), but is ${describe(format)}`,
      );
    }
    this.#perLine = Number(parts[1] || 1);
    this.#width = Number(parts[2]);
    this.#decimals = /I/i.test(format) ? 0 : Number(parts[3] ?? 0);
    this.#scale = /I/i.test(format) ? 0 : Number(scale?.[1] ?? 0);
  }

  get isFull(): boolean {
    return this.numbers.length === this.count;
  }

  read(line: string): void {
    const wanted = Math.min(this.#perLine, this.count - this.numbers.length), width = this.#width;
    // Fields may touch, but some writers do not keep to their own widths.
    const words = line.trim().split(/\s+/), isParted = words.length === wanted;
    if (!isParted && line.trimEnd().length > wanted * width) {
      this.scanner.fail(`there are too many ${this.name}`);
    }
    for (let k = 0; k < wanted; k++) {
      const word = isParted ? words[k] : line.slice(k * width, (k + 1) * width).trim();
      this.numbers.push(this.#valueOf(word.replace(/([ed]) /i, "$1+")));
    }
  }

  #valueOf(word: string): number {
    const value = parseNumber(word), hasExponent = /[\d.][ed]?[+-]\d\d+$/i.test(word);
    const isLast = this.numbers.length === this.count - 1;
    this.#hasExponents ??= hasExponent;
    if (word === "" || (isLast && this.#hasExponents && !hasExponent && value !== 0)) {
      this.scanner.fail(`one of the ${this.name} is missing or cut short`);
    }
    if (value === undefined || overflows(word, value)) {
      this.scanner.fail(`each of the ${this.name} must be a number, but one is ${describe(word)}`);
    }
    // Fortran implies a missing point, and applies its scale factor where there is no exponent.
    const shift = (word.includes(".") ? 0 : this.#decimals) +
      (/\d[ed+-]|\.[ed]/i.test(word) ? 0 : this.#scale);
    return shift === 0 ? value : value / 10 ** shift;
  }
}

/** Right-hand sides, which may follow the matrix, are passed over. */
export async function readHarwellBoeing(
  path: string,
  pieces: AsyncIterable<string>,
): Promise<SparseMatrix> {
  const scanner = new Scanner(path, ""), reader = parse(scanner);
  let step = reader.next();
  for await (const piece of pieces) {
    for (const line of piece.slice(0, -1).split("\n")) {
      if (line.trim() !== "") step = reader.next(line);
      if (step.done) return step.value;
      scanner.line++;
    }
  }
  return scanner.fail(`the file ends within its ${step.value}`, scanner.line - 1);
}

/** Yields what it is reading, and takes the next line that is not blank. */
function* parse(scanner: Scanner): Generator<string, SparseMatrix, string> {
  let counts = "", type: RegExpExecArray | null;
  for (let line; !(type = TYPE_LINE.exec(line = yield "header"));) counts = line;
  const [field, symmetry, layout] = type[1].toLowerCase();
  if (field === "c") scanner.fail("the matrix is complex, and Mantissa reads only real ones");
  if (layout === "e") scanner.fail("the matrix is a sum of elements, and must be assembled first");
  const [rows, cols, count] = type[2].trim().split(/\s+/).map(Number);
  const entries = new SparseEntries(
    scanner,
    { rows, cols, count },
    SYMMETRIES[symmetry as keyof typeof SYMMETRIES],
  );

  const formats = (yield "header").replaceAll(" ", "").match(/\((?:[^()]|\([^()]*\))*\)/g) ?? [];
  const starts = new Section(scanner, "column starts", cols + 1, formats[0]);
  const indices = new Section(scanner, "row indices", count, formats[1]);
  const values = "pq".includes(field) || count === 0
    ? undefined
    : new Section(scanner, "values", count, formats[2]);
  if (Number(counts.trim().split(/\s+/)[4]) > 0) yield "header";

  while (!starts.isFull) starts.read(yield starts.name);
  const first = starts.numbers.view();
  const isInOrder = first.every((start, j) =>
    Number.isInteger(start) && start >= (first[j - 1] ?? 1)
  );
  if (!isInOrder || first[0] !== 1 || first[cols] !== count + 1) {
    scanner.fail(`the column starts must rise from 1 to ${count + 1}`);
  }
  while (!indices.isFull) {
    const checked = indices.numbers.length;
    indices.read(yield indices.name);
    const stray = indices.numbers.view().subarray(checked).find((i) =>
      !(Number.isInteger(i) && i >= 1 && i <= rows)
    );
    if (stray !== undefined) scanner.fail(`a row index must be from 1 to ${rows}, but is ${stray}`);
  }
  while (values && !values.isFull) values.read(yield values.name);

  const rowOf = indices.numbers.view(), valueOf = values?.numbers.view();
  for (let j = 0; j < cols; j++) {
    for (let k = first[j] - 1; k < first[j + 1] - 1; k++) {
      entries.add(rowOf[k], j + 1, valueOf?.[k] ?? 1);
    }
  }
  return entries.build();
}
