import { lazy } from "../../core/lazy.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { Triplets } from "../../linalg/triplets.ts";

/** The constraints' first derivatives at one point. Both products overwrite their output. */
export interface Jacobian {
  readonly multiply: LinearMap;
  readonly multiplyTransposed: LinearMap;
  /** It takes a product for each row, if only products are known. */
  matrix(): SparseMatrix;
}

export function storedJacobian(given: Matrix | SparseMatrix): Jacobian {
  const J = given instanceof Matrix ? SparseMatrix.from(given) : given;
  const { rowStart, columns, values } = J;
  return {
    multiply: (v, out) => void J.multiply(v, out),
    multiplyTransposed(weights, out): void {
      out.fill(0);
      for (let i = 0; i < J.rows; i++) {
        // A constraint without weight counts for nothing, even where its slope is not finite.
        if (weights[i] === 0) continue;
        for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
          out[columns[k]] += weights[i] * values[k];
        }
      }
    },
    matrix: () => J,
  };
}

export function jacobianOfProducts(
  m: number,
  n: number,
  multiply: LinearMap,
  multiplyTransposed: LinearMap,
): Jacobian {
  const matrix = lazy(() => {
    const entries = new Triplets(), unit = new Float64Array(m), row = new Float64Array(n);
    for (let i = 0; i < m; i++) {
      unit.fill(0)[i] = 1;
      multiplyTransposed(unit, row);
      row.forEach((value, j) => value !== 0 && entries.add(i, j, value));
    }
    return entries.build(m, n);
  });
  return { multiply, multiplyTransposed, matrix };
}

/** One above the other. */
export function stackRows(blocks: readonly SparseMatrix[], n: number): SparseMatrix {
  const entries = new Triplets();
  let row = 0;
  for (const { rows, rowStart, columns, values } of blocks) {
    for (let i = 0; i < rows; i++, row++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) entries.add(row, columns[k], values[k]);
    }
  }
  return entries.build(row, n);
}

/** diag(rowScales)·J·diag(columnScales), without the rows whose scale is 0. */
export function scaledRows(
  J: SparseMatrix,
  rowScales: Float64Array,
  columnScales?: Float64Array,
): SparseMatrix {
  const entries = new Triplets(), { rowStart, columns, values } = J;
  let row = 0;
  rowScales.forEach((factor, i) => {
    if (factor === 0) return;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      entries.add(row, columns[k], factor * values[k] * (columnScales?.[columns[k]] ?? 1));
    }
    row++;
  });
  return entries.build(row, J.cols);
}

/** The number of products that forming JᵀJ takes, which also bounds its nonzeros. */
export function gramWork({ rows, rowStart }: SparseMatrix): number {
  let work = 0;
  for (let i = 0; i < rows; i++) work += (rowStart[i + 1] - rowStart[i]) ** 2;
  return work;
}
