import { asColumn } from "../../../native/buffers.ts";
import { CholmodFactor } from "../../../native/cholmod.ts";
import { checkRows } from "../../../native/compressed.ts";
import { potrf, potrs } from "../../../native/lapack_triangular.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import type { Meter } from "../meter.ts";

/** Factors of H + λI for one λ after another. A sparse H is analysed once. */
export class ShiftedCholesky implements Disposable {
  #dense: Matrix | undefined;
  #sparse: CholmodFactor | undefined;
  #last: { lambda: number; isDefinite: boolean } | undefined;

  constructor(private readonly H: Matrix | SparseMatrix, private readonly meter: Meter) {}

  /** Returns whether H + λI is positive definite. Only then can it solve. */
  factor(lambda: number): boolean {
    if (this.#last?.lambda !== lambda) {
      this.meter.count("factorizations");
      this.#last = { lambda, isDefinite: this.#factor(lambda) };
    }
    return this.#last.isDefinite;
  }

  /** x ← (H + λI)⁻¹x, and returns it. */
  solveInPlace(x: Float64Array): Float64Array {
    if (this.#dense) potrs(this.#dense, asColumn(x));
    else this.#sparse?.solveInPlace(x);
    return x;
  }

  [Symbol.dispose](): void {
    this.#sparse?.[Symbol.dispose]();
  }

  #factor(lambda: number): boolean {
    const { H } = this, n = H.rows;
    if (H instanceof Matrix) {
      const L = this.#dense ??= new Matrix(n, n);
      L.data.set(H.data);
      for (let i = 0; i < n; i++) L.data[i + i * n] += lambda;
      return potrf(L) === 0;
    }
    if (this.#sparse) this.#sparse.refactor(checkRows(H), lambda);
    else this.#sparse = new CholmodFactor(checkRows(H), lambda);
    return this.#sparse.isPositiveDefinite;
  }
}
