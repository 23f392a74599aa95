import {
  check,
  checkChoice,
  checkOptions,
  isList,
  toVector,
  type VectorLike,
} from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { Matrix } from "../linalg/matrix.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { toPath, writeBytes, writeLines } from "./files.ts";
import {
  formatExactly,
  matrixMarketLines,
  type MatrixMarketOptions,
} from "./matrix_market_writer.ts";
import { npyBytes } from "./npy.ts";
import { filledOut } from "./read_numbers.ts";

/** Options for {@linkcode writeMatrix}. */
export interface WriteMatrixOptions extends MatrixMarketOptions {
  /**
   * The kind of file.
   * @default {what the name's extension says: npy, csv, tsv, txt or dat, and otherwise Matrix
   * Market}
   */
  format?: "matrix-market" | "npy" | "csv" | "tsv" | "text";
}

const FORMATS = ["matrix-market", "npy", "csv", "tsv", "text"] as const;
const SEPARATORS = { csv: ",", tsv: "\t", text: " " };

/**
 * Writes a matrix or a vector so that it reads back to the same bits. Only Matrix Market keeps a
 * sparse matrix sparse. A name that ends in ".gz" is gzipped.
 *
 * @example Usage
 * ```ts ignore
 * import { writeMatrix } from "@mantissa/mantissa";
 *
 * await writeMatrix("A.mtx", [[1, -2], [2, 3]]);
 * await writeMatrix("x.npy", [0.5, 0.25]);
 * ```
 */
export async function writeMatrix(
  path: string | URL,
  A: Matrix | SparseMatrix | VectorLike | readonly VectorLike[],
  options: WriteMatrixOptions = {},
): Promise<void> {
  checkOptions("writeMatrix", options, ["format", "field", "symmetry"]);
  const file = toPath(path), matrix = toStored(A);
  const { format = formatOf(file), field = "real", symmetry = "general" } = options;
  checkChoice("format", format, FORMATS);
  if (format === "matrix-market") return await writeLines(file, matrixMarketLines(matrix, options));
  if (field !== "real" || symmetry !== "general") {
    throw new InputError(`A field and a symmetry are for Matrix Market, not for ${format}`);
  }
  const dense = filledOut(matrix);
  if (format === "npy") return await writeBytes(file, npyBytes(dense, isList(A) && !isList(A[0])));
  if (dense.data.length === 0) {
    throw new InputError(`An empty matrix has no rows to write as ${format}`);
  }
  await writeLines(file, tableLines(dense, format));
}

function formatOf(file: string): typeof FORMATS[number] {
  const extension = /\.(\w+)(?:\.gz)?$/i.exec(file.replace(/\.gz$/i, ""))?.[1].toLowerCase() ?? "";
  if (/^(rb|hb|[rp][sur]a|npz|xlsx?)$/.test(extension)) {
    throw new InputError(
      `Mantissa does not write .${extension} files. Use .mtx, .npy, .csv, .tsv or .txt`,
    );
  }
  if (extension === "txt" || extension === "dat") return "text";
  return FORMATS.find((format) => format === extension) ?? "matrix-market";
}

function toStored(A: Parameters<typeof writeMatrix>[1]): StoredMatrix {
  if (A instanceof Matrix || A instanceof SparseMatrix) return A;
  check(isList(A), "A", "be a matrix, an array of rows or a vector", A);
  if (isList(A[0])) return Matrix.from(A as readonly VectorLike[]);
  return new Matrix(A.length, 1, toVector("A", A as VectorLike));
}

function* tableLines(A: Matrix, format: keyof typeof SEPARATORS): Generator<string> {
  const width = format === "text"
    ? A.data.reduce((most, value) => Math.max(most, formatExactly(value).length), 0)
    : 0;
  for (let i = 0; i < A.rows; i++) {
    yield Array.from(A.row(i), (value) => formatExactly(value).padStart(width)).join(
      SEPARATORS[format],
    );
  }
}
