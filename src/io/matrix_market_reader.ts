/** Boisvert, Pozo and Remington, "The Matrix Market exchange formats: initial design", 1996. */

import { MAX_INDEX } from "../core/checks.ts";
import { describe } from "../core/errors.ts";
import { Growing } from "../core/growing.ts";
import { Matrix } from "../linalg/matrix.ts";
import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { Scanner } from "./scanner.ts";
import { checkSquareIfMirrored, MIRROR, SparseEntries, type Symmetry } from "./sparse_entries.ts";

interface Banner {
  format: "coordinate" | "array";
  field: "real" | "double" | "integer" | "pattern";
  symmetry: Symmetry;
}

/** Collects the entries that follow the size line. */
interface Body {
  /** How many entries the size line announces. */
  readonly count: number;
  readEntry(): void;
  build(): Matrix | SparseMatrix;
}

/** The coordinate format gives a `SparseMatrix`, and the array format a `Matrix`. */
export async function readMatrixMarket(
  path: string,
  pieces: AsyncIterable<string>,
): Promise<Matrix | SparseMatrix> {
  const scanner: Scanner = new Scanner(path, "%");
  let banner: Banner | undefined, body: Body | undefined, entries = 0, lastLine = 1;

  for await (const text of pieces) {
    scanner.feed(text);
    while (!banner && scanner.findText()) {
      const line = scanner.restOfLine();
      if (/^%+ *matrix *market/i.test(line)) banner = readBanner(scanner, line);
    }
    while (banner && scanner.findData()) {
      lastLine = scanner.line;
      if (!body) body = readSize(scanner, banner);
      else if (entries++ < body.count) body.readEntry();
      else scanner.fail(`there are more entries than the ${body.count} that the size line states`);
    }
  }
  if (!body) scanner.fail("the file ends before its size line", scanner.line - 1);
  if (entries < body.count) {
    scanner.fail(`the file ends after ${entries} of its ${body.count} entries`, lastLine);
  }
  return body.build();
}

function readBanner(scanner: Scanner, line: string): Banner {
  const words = line.trim().toLowerCase().replace(/^%+ *matrix *market/, "banner").split(/\s+/);
  if (words[3] === "complex") {
    scanner.fail("the matrix is complex, and Mantissa reads only real ones");
  }

  function word<const T extends string>(position: number, name: string, choices: readonly T[]): T {
    const found = words[position] as T | undefined;
    if (found && choices.includes(found)) return found;
    const problem = found ? `is ${describe(found)}` : "is missing";
    scanner.fail(`the banner's ${name} must be one of ${choices.join(", ")}, but ${problem}`);
  }
  word(1, "object", ["matrix"]);
  const format = word(2, "format", ["coordinate", "array"]);
  const field = word(3, "field", ["real", "double", "integer", "pattern"]);
  const symmetry = word(4, "symmetry", Object.keys(MIRROR) as Banner["symmetry"][]);
  if (format === "array" && field === "pattern") scanner.fail("an array cannot be a pattern");
  return { format, field, symmetry };
}

function readSize(scanner: Scanner, banner: Banner): Body {
  const rows = scanner.integer("the number of rows", 0, MAX_INDEX);
  const cols = scanner.integer("the number of columns", 0, MAX_INDEX);
  checkSquareIfMirrored(scanner, banner.symmetry, rows, cols);
  const body = (banner.format === "array" ? arrayBody : coordinateBody)(
    scanner,
    banner,
    rows,
    cols,
  );
  scanner.endLine(`the size of this ${banner.format} matrix`);
  return body;
}

function readValue(scanner: Scanner, { field }: Banner): number {
  const value = field === "pattern" ? 1 : scanner.number("the value");
  if (field === "integer" && !Number.isInteger(value)) {
    scanner.fail(`the banner says "integer", but the value is ${value}`);
  }
  scanner.endLine("the entry");
  return value;
}

/** Values by columns. With a symmetry, each column starts at the diagonal, or below it if skew. */
function arrayBody(scanner: Scanner, banner: Banner, rows: number, cols: number): Body {
  if (rows * cols > MAX_INDEX) scanner.fail(`${rows}×${cols} is too large for a dense matrix`);
  const sign = MIRROR[banner.symmetry], count = sign === 0 ? rows * cols : rows * (rows + sign) / 2;
  const values = new Growing(Float64Array, count);
  return {
    count,
    readEntry: () => values.push(readValue(scanner, banner)),
    build(): Matrix {
      if (sign === 0) return new Matrix(rows, cols, values.view());
      const A = new Matrix(rows, cols), stored = values.view();
      for (let j = 0, k = 0; j < cols; j++) {
        for (let i = sign > 0 ? j : j + 1; i < rows; i++, k++) {
          A.data[i + j * rows] = stored[k];
          A.data[j + i * rows] = sign > 0 ? stored[k] : 0 - stored[k];
        }
      }
      return A;
    },
  };
}

function coordinateBody(scanner: Scanner, banner: Banner, rows: number, cols: number): Body {
  const count = scanner.integer("the number of entries", 0, MAX_INDEX);
  const entries = new SparseEntries(scanner, { rows, cols, count }, banner.symmetry);
  return {
    count,
    readEntry(): void {
      const i = scanner.integer("the row index", 1, rows);
      entries.add(i, scanner.integer("the column index", 1, cols), readValue(scanner, banner));
    },
    build: () => entries.build(),
  };
}
