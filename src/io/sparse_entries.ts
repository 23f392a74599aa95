import { MAX_INDEX } from "../core/checks.ts";
import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { Triplets } from "../linalg/triplets.ts";
import type { Scanner } from "./scanner.ts";

/** The sign with which each symmetry mirrors an entry. A real Hermitian matrix is symmetric. */
export const MIRROR = { general: 0, symmetric: 1, "skew-symmetric": -1, hermitian: 1 };
export type Symmetry = keyof typeof MIRROR;

/**
 * Each row costs memory even when it is empty, so a size line alone could exhaust the machine. Past
 * the first number, rows and columns must be backed by entries.
 */
const FREE_DIMENSION = 2 ** 25, DIMENSION_PER_ENTRY = 16;

export function checkSquareIfMirrored(
  scanner: Scanner,
  symmetry: Symmetry,
  rows: number,
  cols: number,
): void {
  if (symmetry === "general" || rows === cols) return;
  scanner.fail(`a ${symmetry} matrix must be square, but this is ${rows}×${cols}`);
}

/** Collects the entries that a file lists, with indices from 1, and mirrors them. */
export class SparseEntries {
  readonly #entries: Triplets;
  readonly #sign: number;
  /** A file that lists both triangles of a symmetric matrix would be read with doubled entries. */
  #triangle = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly size: { rows: number; cols: number; count: number },
    private readonly symmetry: Symmetry,
  ) {
    const { rows, cols, count } = size, copies = symmetry === "general" ? 1 : 2;
    checkSquareIfMirrored(scanner, symmetry, rows, cols);
    if (copies * count > MAX_INDEX) {
      scanner.fail(`${count} entries are too many for 32-bit indices`);
    }
    const most = Math.min(Math.max(FREE_DIMENSION, DIMENSION_PER_ENTRY * count), MAX_INDEX - 1);
    if (Math.max(rows, cols) > most) {
      scanner.fail(
        `${rows}×${cols} is too large: with ${count} entries, the limit is ${most} rows or columns`,
      );
    }
    this.#sign = MIRROR[symmetry];
    this.#entries = new Triplets(copies * count);
  }

  add(i: number, j: number, value: number): void {
    const sign = this.#sign;
    this.#entries.add(i - 1, j - 1, value);
    if (sign < 0 && i === j && value !== 0) {
      this.scanner.fail(
        `a skew-symmetric matrix has a zero diagonal, but (${i}, ${j}) is ${value}`,
      );
    }
    if (sign === 0 || i === j) return;
    if ((this.#triangle ||= Math.sign(i - j)) !== Math.sign(i - j)) {
      this.scanner.fail(
        `a ${this.symmetry} file lists one triangle, but (${i}, ${j}) is in the other. ` +
          'If the file lists the whole matrix, its header must say "general"',
      );
    }
    this.#entries.add(j - 1, i - 1, sign * value);
  }

  build(): SparseMatrix {
    return this.#entries.build(this.size.rows, this.size.cols);
  }
}
