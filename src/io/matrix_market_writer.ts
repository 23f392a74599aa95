import { check, checkChoice } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { Matrix } from "../linalg/matrix.ts";
import { shapeOf } from "../linalg/operator.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import { slotOf } from "../linalg/sparse_matrix.ts";

/** How a Matrix Market file is written. */
export interface MatrixMarketOptions {
  /**
   * `"integer"` refuses fractions. `"pattern"` drops the values of a sparse matrix.
   * @default {"real"}
   */
  field?: "real" | "integer" | "pattern";
  /** With a symmetry, only the lower triangle is written. @default {whichever A has exactly} */
  symmetry?: "general" | "symmetric" | "skew-symmetric";
}

type Field = Required<MatrixMarketOptions>["field"];
type Symmetry = Required<MatrixMarketOptions>["symmetry"];

/** The coordinate format for a sparse matrix, and the array format for a dense one. */
export function matrixMarketLines(
  matrix: StoredMatrix,
  options: MatrixMarketOptions,
): Iterable<string> {
  const { field = "real", symmetry = symmetryOf(matrix, field) } = options;
  checkChoice("field", field, ["real", "integer", "pattern"]);
  checkChoice("symmetry", symmetry, ["general", "symmetric", "skew-symmetric"]);
  checkField(matrix, field, symmetry);
  if (options.symmetry && !hasSymmetry(matrix, symmetry)) {
    throw new InputError(`This ${shapeOf(matrix)} matrix is not exactly ${symmetry}`);
  }
  return lines(matrix, field, symmetry);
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
  const count = (): number => entries(A).reduce((n, [i, j]) => n + Number(isListed(i, j)), 0);
  yield isDense ? `${A.rows} ${A.cols}` : `${A.rows} ${A.cols} ${count()}`;

  for (const [i, j, value] of entries(A)) {
    if (!isListed(i, j)) continue;
    const text = field === "integer" ? String(BigInt(value)) : formatExactly(value);
    if (isDense) yield text;
    else yield field === "pattern" ? `${i + 1} ${j + 1}` : `${i + 1} ${j + 1} ${text}`;
  }
}

/** The shortest decimal that reads back to the same bits. */
export function formatExactly(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}
