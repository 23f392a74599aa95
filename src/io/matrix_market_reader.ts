/** Boisvert, Pozo and Remington, "The Matrix Market exchange formats: initial design", 1996. */

import { MAX_INDEX } from "../core/checks.ts";
import { describe } from "../core/errors.ts";
import { Matrix } from "../linalg/matrix.ts";
import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { Triplets } from "../linalg/triplets.ts";
import { toPath } from "./files.ts";
import { Growing } from "../core/growing.ts";
import { Scanner } from "./scanner.ts";
import { readLines } from "./text.ts";

/** Each row costs memory even when it is empty, so a size line alone could exhaust the machine. */
const MOST_ROWS = 2 ** 28;

/** The sign with which each symmetry mirrors an entry. A real Hermitian matrix is symmetric. */
const MIRROR = { general: 0, symmetric: 1, "skew-symmetric": -1, hermitian: 1 };

interface Banner {
  format: "coordinate" | "array";
  field: "real" | "double" | "integer" | "pattern";
  symmetry: keyof typeof MIRROR;
}

/** Collects the entries that follow the size line. */
interface Body {
  /** How many entries the size line announces. */
  readonly count: number;
  readEntry(): void;
  build(): Matrix | SparseMatrix;
}

/**
 * Reads a Matrix Market file, gzipped or not. The coordinate format gives a `SparseMatrix`, with
 * duplicates summed, and the array format a `Matrix`.
 *
 * @example Usage
 * ```ts ignore
 * import { readMatrix } from "@mantissa/mantissa";
 *
 * const A = await readMatrix("bcsstk14.mtx.gz");
 * ```
 *
 * @throws {InputError} If the file is complex or malformed. The message names the line.
 */
export async function readMatrix(path: string | URL): Promise<Matrix | SparseMatrix> {
  const file = toPath(path), scanner: Scanner = new Scanner(file, "%");
  let banner: Banner | undefined, body: Body | undefined, entries = 0, lastLine = 1;

  for await (const text of readLines(file)) {
    scanner.feed(text);
    if (!banner && scanner.findText()) banner = readBanner(scanner);
    while (banner && scanner.findData()) {
      lastLine = scanner.line;
      if (!body) body = readSize(scanner, banner);
      else if (entries++ < body.count) body.readEntry();
      else scanner.fail(`there are more entries than the ${body.count} that the size line states`);
    }
  }
  if (!banner) scanner.fail("the file is empty", 1);
  if (!body) scanner.fail("the file ends before its size line", scanner.line - 1);
  if (entries < body.count) {
    scanner.fail(`the file ends after ${entries} of its ${body.count} entries`, lastLine);
  }
  return body.build();
}

function readBanner(scanner: Scanner): Banner {
  const line = scanner.restOfLine(), words = line.trim().toLowerCase().split(/\s+/);
  if (!/^%%?matrixmarket$/.test(words[0])) {
    scanner.fail(`a Matrix Market file begins with "%%MatrixMarket", not ${describe(line)}`);
  }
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
  const rows = scanner.integer("the number of rows", 0, MOST_ROWS);
  const cols = scanner.integer("the number of columns", 0, MOST_ROWS);
  if (banner.symmetry !== "general" && rows !== cols) {
    scanner.fail(`a ${banner.symmetry} matrix must be square, but this is ${rows}×${cols}`);
  }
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
  const sign = MIRROR[banner.symmetry], copies = sign === 0 ? 1 : 2;
  const count = scanner.integer("the number of entries", 0, Math.floor(MAX_INDEX / copies));
  const entries = new Triplets(copies * count);
  // A file that lists both triangles under a symmetric banner would be read with doubled entries.
  let triangle = 0;

  return {
    count,
    readEntry(): void {
      const i = scanner.integer("the row index", 1, rows);
      const j = scanner.integer("the column index", 1, cols);
      const value = readValue(scanner, banner);
      entries.add(i - 1, j - 1, value);
      if (sign < 0 && i === j && value !== 0) {
        scanner.fail(`a skew-symmetric matrix has a zero diagonal, but (${i}, ${j}) is ${value}`);
      }
      if (sign === 0 || i === j) return;
      if ((triangle ||= Math.sign(i - j)) !== Math.sign(i - j)) {
        scanner.fail(
          `a ${banner.symmetry} file lists one triangle, but (${i}, ${j}) is in the other. ` +
            'If the file lists the whole matrix, write "general" in its banner',
        );
      }
      entries.add(j - 1, i - 1, sign * value);
    },
    build: () => entries.build(rows, cols),
  };
}
