/** Reads any file of numbers, by what its content shows it to be. */

import { checkOptions } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { columnView, Matrix } from "../linalg/matrix.ts";
import { shapeOf } from "../linalg/operator.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { peek, readBytes, toPath } from "./files.ts";
import { isHarwellBoeing, readHarwellBoeing } from "./harwell_boeing.ts";
import { readMatrixMarket } from "./matrix_market_reader.ts";
import { NPY_MAGIC, readNpy } from "./npy.ts";
import { type Column, readColumns, type TableOptions } from "./table/columns.ts";
import { decodeLines } from "./text.ts";

/** Columns by name. A column without any number holds its text. */
export type Table = Record<string, Float64Array | string[]>;

/** The most entries to which a sparse matrix is filled out, for a file or a table. */
const MOST_FILLED = 2 ** 27;
const MOST_COLUMNS = 2 ** 20;

/**
 * Reads a matrix, gzipped or not: Matrix Market, Harwell-Boeing, Rutherford-Boeing, NumPy's npy,
 * CSV, TSV or aligned text. The sparse formats give a `SparseMatrix`, with duplicates summed.
 *
 * @example Usage
 * ```ts ignore
 * import { readMatrix } from "@mantissa/mantissa";
 *
 * const A = await readMatrix("bcsstk14.mtx.gz");
 * ```
 *
 * @throws {InputError} If the file is complex, malformed or ambiguous. The message names the line.
 */
export async function readMatrix(
  path: string | URL,
  options: TableOptions = {},
): Promise<Matrix | SparseMatrix> {
  const file = toPath(path), content = await readContent("readMatrix", file, options);
  if (!Array.isArray(content)) return content;
  // A header that names all columns but the first leaves that one to the rows' labels.
  const hasLabels = content.length > 1 && content.every(({ isNamed }, j) => isNamed === j > 0);
  const columns = content.slice(Number(hasLabels)).map((column) => column.numbers());
  const A = new Matrix(columns[0].length, columns.length);
  columns.forEach((values, j) => columnView(A, j).set(values));
  if (options.separator === undefined && !content[0].isNamed && lacksBanner(file, A)) {
    throw new InputError(
      `${file}, line 1: this looks like a Matrix Market file without its "%%MatrixMarket" banner. ` +
        "Add that, or if it is a table, set the option separator",
    );
  }
  return A;
}

/**
 * Reads named columns from CSV, TSV, aligned text, or any file that {@linkcode readMatrix} reads.
 * Without a header the columns are `column1`, `column2` and so on.
 *
 * @example Usage
 * ```ts ignore
 * import { fit, readTable } from "@mantissa/mantissa";
 *
 * fit("a * exp(-k * t)", await readTable("decay.csv"), { a: 1, k: 1 });
 * ```
 *
 * @throws {InputError} At a missing value, a ragged row or an ambiguous number, naming the line.
 */
export async function readTable(path: string | URL, options: TableOptions = {}): Promise<Table> {
  const file = toPath(path), content = await readContent("readTable", file, options);
  if (Array.isArray(content)) {
    return Object.fromEntries(content.map((column) => [column.name, column.values()]));
  }
  if (content.cols > MOST_COLUMNS) throw new InputError(`${file} has too many columns for a table`);
  const A = filledOut(content);
  return Object.fromEntries(
    Array.from({ length: A.cols }, (_, j) => [`column${j + 1}`, A.column(j)]),
  );
}

export function filledOut(A: StoredMatrix): Matrix {
  if (A instanceof Matrix) return A;
  if (A.rows * A.cols <= MOST_FILLED) return A.toDense();
  throw new InputError(`This sparse ${shapeOf(A)} matrix is too large to fill out with its zeros`);
}

async function readContent(
  owner: string,
  file: string,
  options: TableOptions,
): Promise<StoredMatrix | Column[]> {
  checkOptions(owner, options, ["separator", "decimal", "header"]);
  const source = readBytes(file);
  try {
    const { head, all } = await peek(source, 4096);
    if (NPY_MAGIC.every((byte, k) => head[k] === byte)) return await readNpy(file, all);
    if (String.fromCharCode(...head.subarray(0, 4)) === "PK\x03\x04") {
      throw new InputError(
        `${file} is a zip archive, as xlsx and npz files are. Save it as CSV or npy`,
      );
    }
    const pieces = decodeLines(file, all), start = (await pieces.next()).value ?? "";
    const lines = (async function* (): AsyncGenerator<string> {
      if (start) yield start;
      yield* pieces;
    })();
    if (/^[^\S\n]*%+ *matrix *market/im.test(start)) return await readMatrixMarket(file, lines);
    return await (isHarwellBoeing(start)
      ? readHarwellBoeing(file, lines)
      : readColumns(file, lines, options));
  } finally {
    await source.return(undefined);
  }
}

/** Whether a table is really a size line, and then entries with their indices. */
function lacksBanner(file: string, A: Matrix): boolean {
  if (A.cols !== 3 || A.rows < 2) return false;
  const [rows, cols, count] = A.row(0), isClaimed = /\.(mtx|mm)(\.gz)?$/i.test(file);
  const areIndices = (j: number, most: number): boolean =>
    columnView(A, j).every((index) => Number.isInteger(index) && index >= 1 && index <= most);
  return areIndices(0, rows) && areIndices(1, cols) &&
    (isClaimed || (count === A.rows - 1 && A.rows > 3));
}
