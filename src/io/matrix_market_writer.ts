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
import { shapeOf } from "../linalg/operator.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import { slotOf, SparseMatrix } from "../linalg/sparse_matrix.ts";
import { toPath, writeText } from "./files.ts";

/** Options for {@linkcode writeMatrix}. */
export interface WriteMatrixOptions {
  /**
   * `"integer"` refuses fractions. `"pattern"` drops the values of a sparse matrix.
   * @default {"real"}
   */
  field?: "real" | "integer" | "pattern";
  /** With a symmetry, only the lower triangle is written. @default {whichever A has exactly} */
  symmetry?: "general" | "symmetric" | "skew-symmetric";
}

type Field = Required<WriteMatrixOptions>["field"];
type Symmetry = Required<WriteMatrixOptions>["symmetry"];

const LINES_PER_PIECE = 4096;

/**
 * Writes a Matrix Market file that reads back to the same bits: the coordinate format for a sparse
 * matrix, and the array format for a dense one or a vector. A name that ends in ".gz" is gzipped.
 *
 * @example Usage
 * ```ts ignore
 * import { writeMatrix } from "@mantissa/mantissa";
 *
 * await writeMatrix("A.mtx", [[1, -2], [2, 3]]);
 * ```
 */
export async function writeMatrix(
  path: string | URL,
  A: Matrix | SparseMatrix | VectorLike | readonly VectorLike[],
  options: WriteMatrixOptions = {},
): Promise<void> {
  checkOptions("writeMatrix", options, ["field", "symmetry"]);
  const file = toPath(path), matrix = toStored(A);
  const { field = "real", symmetry = symmetryOf(matrix, field) } = options;
  checkChoice("field", field, ["real", "integer", "pattern"]);
  checkChoice("symmetry", symmetry, ["general", "symmetric", "skew-symmetric"]);
  checkField(matrix, field, symmetry);
  if (options.symmetry && !hasSymmetry(matrix, symmetry)) {
    throw new InputError(`This ${shapeOf(matrix)} matrix is not exactly ${symmetry}`);
  }
  await writeText(file, inPieces(lines(matrix, field, symmetry)));
}

function toStored(A: Parameters<typeof writeMatrix>[1]): StoredMatrix {
  if (A instanceof Matrix || A instanceof SparseMatrix) return A;
  check(isList(A), "A", "be a matrix, an array of rows or a vector", A);
  if (isList(A[0])) return Matrix.from(A as readonly VectorLike[]);
  return new Matrix(A.length, 1, toVector("A", A as VectorLike));
}

function checkField(A: StoredMatrix, field: Field, symmetry: Symmetry): void {
  if (field === "pattern" && (A instanceof Matrix || symmetry === "skew-symmetric")) {
    throw new InputError("A pattern needs a SparseMatrix, and cannot be skew-symmetric");
  }
  if (field !== "integer") return;
  const fraction = (A instanceof Matrix ? A.data : A.values).find((value) =>
    !Number.isInteger(value)
  );
  check(fraction === undefined, "Every entry", 'be an integer for the field "integer"', fraction);
}

function symmetryOf(A: StoredMatrix, field: Field): Symmetry {
  // Readers of vectors expect "general", also for a vector of one entry.
  if (A.rows < 2) return "general";
  if (hasSymmetry(A, "symmetric")) return "symmetric";
  return field !== "pattern" && hasSymmetry(A, "skew-symmetric") ? "skew-symmetric" : "general";
}

/** Whether mirroring the lower triangle gives A back, with its signed and its stored zeros. */
function hasSymmetry(A: StoredMatrix, symmetry: Symmetry): boolean {
  if (symmetry === "general") return true;
  if (A.rows !== A.cols) return false;
  const isSkew = symmetry === "skew-symmetric", isDense = A instanceof Matrix;
  for (const [i, j, value] of entries(A)) {
    if (i === j && isSkew && !(isDense && Object.is(value, 0))) return false;
    if (!isDense && slotOf(A, j, i) < 0) return false;
    const mirrored = !isSkew ? value : isDense ? 0 - value : -value;
    if (i > j && !Object.is(A.get(j, i), mirrored)) return false;
  }
  return true;
}

/** Every entry by columns if A is dense, and the stored ones by rows if it is sparse. */
function* entries(A: StoredMatrix): Generator<[i: number, j: number, value: number]> {
  if (A instanceof Matrix) {
    for (let k = 0; k < A.data.length; k++) yield [k % A.rows, Math.floor(k / A.rows), A.data[k]];
    return;
  }
  for (let i = 0; i < A.rows; i++) {
    for (let k = A.rowStart[i]; k < A.rowStart[i + 1]; k++) yield [i, A.columns[k], A.values[k]];
  }
}

function* lines(A: StoredMatrix, field: Field, symmetry: Symmetry): Generator<string> {
  const isDense = A instanceof Matrix;
  const isListed = (i: number, j: number): boolean =>
    symmetry === "general" || i > j || (i === j && symmetry === "symmetric");

  yield `%%MatrixMarket matrix ${isDense ? "array" : "coordinate"} ${field} ${symmetry}`;
  if (isDense) yield `${A.rows} ${A.cols}`;
  else {yield `${A.rows} ${A.cols} ${
      entries(A).reduce((n, [i, j]) => n + Number(isListed(i, j)), 0)
    }`;}

  for (const [i, j, value] of entries(A)) {
    if (!isListed(i, j)) continue;
    const text = field === "integer" ? String(BigInt(value)) : formatExactly(value);
    if (isDense) yield text;
    else yield field === "pattern" ? `${i + 1} ${j + 1}` : `${i + 1} ${j + 1} ${text}`;
  }
}

/** The shortest decimal that reads back to the same bits. */
function formatExactly(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

function* inPieces(all: Generator<string>): Generator<string> {
  let piece: string[] = [];
  for (const line of all) {
    if (piece.push(`${line}\n`) < LINES_PER_PIECE) continue;
    yield piece.join("");
    piece = [];
  }
  yield piece.join("");
}
