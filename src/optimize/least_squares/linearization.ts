/**
 * The model ‖r + Js‖² of a sum of squares. It never forms JᵀJ, which would square the condition.
 */

import { gemv } from "../../../native/blas.ts";
import { asColumn } from "../../../native/buffers.ts";
import { geqrf, gesdd, ormqr } from "../../../native/lapack_orthogonal.ts";
import { dot, norm, setScaled } from "../../linalg/long_vector.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";

/** A singular value below this share of the largest is rounding, for columns of like norms. */
export const RANK_TOLERANCE = 32 * Number.EPSILON;

/** Some of J's columns, each divided by its unit, as UΣVᵀ. */
export interface Decomposition {
  /** Largest first, and one for each column. */
  sigma: Float64Array;
  /** Column k is the right singular vector of `sigma[k]`. */
  V: Matrix;
  /** Uᵀr. */
  projection: Float64Array;
}

/** J = QR, of which R and the top of Qᵀr are kept. J must be finite. */
export class Linearization {
  readonly columnNorms: Float64Array;
  /** Square, with rows of zeros if there are fewer residuals than variables. */
  readonly #R: Matrix;
  readonly #c: Float64Array;

  constructor(J: Matrix, r: Float64Array) {
    const n = J.cols, k = Math.min(J.rows, n), qr = J.clone(), rotated = r.slice();
    if (k > 0) ormqr("T", qr, geqrf(qr), asColumn(rotated));
    const R = this.#R = new Matrix(n, n);
    for (let j = 0; j < n; j++) {
      columnView(R, j).set(columnView(qr, j).subarray(0, Math.min(j + 1, k)));
    }
    this.#c = new Float64Array(n);
    this.#c.set(rotated.subarray(0, k));
    this.columnNorms = this.#c.map((_, j) => norm(columnView(R, j)));
  }

  /** ½‖r‖² − ½‖r + Js‖². */
  decrease(s: Float64Array): number {
    const Rs = this.#R.multiply(s);
    return -dot(Rs, this.#c) - dot(Rs, Rs) / 2;
  }

  decompose(columns: readonly number[], units: Float64Array = this.columnNorms): Decomposition {
    const k = columns.length, A = new Matrix(this.#R.rows, k), projection = new Float64Array(k);
    columns.forEach((j, place) => {
      const factor = Number.isFinite(1 / units[j]) ? 1 / units[j] : 0;
      setScaled(columnView(A, place), factor, columnView(this.#R, j));
    });
    const svd = k > 0 && Number.isFinite(norm(A.data)) && gesdd(A);
    if (!svd) return { sigma: projection.fill(NaN), V: new Matrix(k, k), projection };
    gemv("T", 1, svd.u, this.#c, 0, projection);
    return { sigma: svd.values, V: new Matrix(k, k, svd.vt.data).transpose(), projection };
  }
}
