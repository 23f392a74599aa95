/**
 * Incomplete factorizations without fill: L and U keep to the pattern of A. They are computed in
 * fp64, and applied in the working precision. Each rank factors its own diagonal block.
 * Meijerink and van der Vorst, "An iterative solution method for linear systems of which the
 * coefficient matrix is a symmetric M-matrix", 1977.
 */

import { type CheckedRows, checkRows } from "../../native/compressed.ts";
import { RowBlock } from "../../native/kernels/row_block.ts";
import { InputError } from "../core/errors.ts";
import { firstRowOf, type LocalRows } from "../linalg/local_rows.ts";
import type { Product } from "../linalg/space.ts";
import { slotOf } from "../linalg/sparse_matrix.ts";
import type { Working } from "../linalg/sparse_operator.ts";
import { diagonalOf, inverted } from "./diagonal.ts";

const FIRST_SHIFT = 2 ** -10;
/** A Cholesky pivot that cancelled to this share of its diagonal entry is mostly rounding error. */
const LEAST_PIVOT = 2 ** -40;

export function incompleteLu(A: LocalRows, working: Working): Product {
  const { lu, failedRow } = eliminate(A.own, 0, (pivot) => pivot !== 0 && Number.isFinite(pivot));
  if (failedRow === undefined) return substitution(lu, working);
  const pivot = diagonalOf(lu)[failedRow] === 0 ? "a zero pivot" : "a pivot that overflowed";
  throw new InputError(
    `"ilu0" met ${pivot} in row ${firstRowOf(A) + failedRow}: reorder the rows, or use another ` +
      "preconditioner",
  );
}

/**
 * LDLᵀ with positive pivots. Even a definite A may have none, and then its diagonal is enlarged.
 * Manteuffel, "An incomplete factorization technique for positive definite linear systems", 1980.
 */
export function incompleteCholesky(A: LocalRows, working: Working): Product {
  const diagonal = diagonalOf(A.own);
  checkMayBeDefinite(A.own, diagonal, firstRowOf(A));
  // After that check, a shift as large as the longest row makes A diagonally dominant.
  for (let shift = 0; shift <= 2 * A.own.rows + 1; shift = Math.max(2 * shift, FIRST_SHIFT)) {
    const isSound = (pivot: number, i: number): boolean =>
      pivot > LEAST_PIVOT * diagonal[i] && pivot < Infinity;
    const { lu, failedRow } = eliminate(A.own, shift, isSound);
    if (failedRow === undefined) return substitution(lu, working);
  }
  throw new InputError('"incomplete-cholesky" overflowed: scale A down');
}

function checkMayBeDefinite(a: CheckedRows, diagonal: Float64Array, firstRow: number): void {
  const refuse = (need: string, i: number, found: string): never => {
    throw new InputError(`"incomplete-cholesky" needs ${need}, but row ${firstRow + i} ${found}`);
  };
  for (let i = 0; i < a.rows; i++) {
    if (!(diagonal[i] > 0)) refuse("a positive diagonal", i, `has ${diagonal[i]} there`);
    for (let k = a.rowStart[i]; k < a.rowStart[i + 1]; k++) {
      const j = a.columns[k], value = a.values[k];
      if (value !== (a.values[slotOf(a, j, i)] ?? 0)) {
        refuse("a symmetric A", i, 'differs from its column: use "ilu0"');
      }
      if (j < i && Math.abs(value) / diagonal[j] * Math.abs(value) >= diagonal[i]) {
        refuse("a positive definite A", i, "has a pivot of at most 0");
      }
    }
  }
}

/** The factors of A + shift·diag(A) in one matrix, without L's ones, up to any unsound pivot. */
function eliminate(
  a: CheckedRows,
  shift: number,
  isSound: (pivot: number, row: number) => boolean,
): { lu: CheckedRows; failedRow?: number } {
  const { rows, cols, rowStart, columns } = a, values = a.values.slice();
  const lu = checkRows({ rows, cols, rowStart, columns, values });
  const pivotAt = new Int32Array(rows), slot = new Int32Array(rows).fill(-1);
  for (let i = 0; i < rows; i++) {
    const start = rowStart[i], end = rowStart[i + 1];
    for (let k = start; k < end; k++) slot[columns[k]] = k;
    if (slot[i] < start) return { lu, failedRow: i };
    values[pivotAt[i] = slot[i]] *= 1 + shift;

    for (let k = start; k < pivotAt[i]; k++) {
      const j = columns[k], multiplier = values[k] /= values[pivotAt[j]];
      for (let q = pivotAt[j] + 1; q < rowStart[j + 1]; q++) {
        if (slot[columns[q]] >= start) values[slot[columns[q]]] -= multiplier * values[q];
      }
    }
    if (!isSound(values[pivotAt[i]], i)) return { lu, failedRow: i };
  }
  return { lu };
}

/** A Gauss-Seidel sweep from 0 with a triangle is a substitution. */
function substitution(lu: CheckedRows, working: Working): Product {
  const { storage, factor } = working;
  const L = new RowBlock(strictTriangle(lu, -1), storage, { layout: "csr" });
  const U = new RowBlock(strictTriangle(lu, 1), storage, { layout: "csr", factor });
  const inversePivots = inverted("The factor", diagonalOf(lu), 0, working);
  const ones = new storage(lu.rows).fill(1), y = new storage(lu.rows);
  return (r, out) => {
    L.relax(r, ones, y.fill(0), "forward");
    U.relax(y, inversePivots, out.fill(0), "backward");
  };
}

/** The entries below the diagonal (side −1) or above it (side 1). */
function strictTriangle(a: CheckedRows, side: number): CheckedRows {
  const { rows, cols } = a, rowStart = new Int32Array(rows + 1);
  const columns = new Int32Array(a.columns.length), values = new Float64Array(a.columns.length);
  let kept = 0;
  for (let i = 0; i < rows; rowStart[++i] = kept) {
    for (let k = a.rowStart[i]; k < a.rowStart[i + 1]; k++) {
      if (side * (a.columns[k] - i) <= 0) continue;
      columns[kept] = a.columns[k];
      values[kept++] = a.values[k];
    }
  }
  const entries = { columns: columns.subarray(0, kept), values: values.subarray(0, kept) };
  return checkRows({ rows, cols, rowStart, ...entries });
}
