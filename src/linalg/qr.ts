/** Dense QR factors in fp64 by LAPACK. */

import type { Transpose } from "../../native/blas.ts";
import { asColumn, type Dense, type Real } from "../../native/buffers.ts";
import { geqrf, ormqr } from "../../native/lapack_orthogonal.ts";
import { trtrs } from "../../native/lapack_triangular.ts";
import { workingCopy } from "./dense_factors.ts";
import type { Factor } from "./factor.ts";
import { FP64 } from "./routines.ts";
import type { ScaledMatrix } from "./scaled_matrix.ts";

/** QR of a square matrix in fp64: twice the work of LU, and immune to pivot growth. */
export function denseQr(A: ScaledMatrix): Factor | undefined {
  const qr = HouseholderQr.of(A);
  return qr && {
    flops: qr.flops,
    solveFlops: 3 * A.rows ** 2,
    solveInPlace(x): void {
      qr.applyQ("T", x);
      qr.solveR("N", x);
    },
    solveTransposedInPlace(x): void {
      qr.solveR("T", x);
      qr.applyQ("N", x);
    },
    [Symbol.dispose]: () => qr[Symbol.dispose](),
  };
}

/** A = QR in fp64, for a matrix with at least as many rows as columns. */
export class HouseholderQr implements Disposable {
  readonly flops: number;
  readonly #qr: Dense & Disposable;
  readonly #tau: Real;

  private constructor(A: ScaledMatrix) {
    this.#qr = workingCopy(A, FP64);
    this.#tau = geqrf(this.#qr);
    this.flops = 2 * A.cols ** 2 * (A.rows - A.cols / 3);
  }

  /** Returns nothing if R has a zero on its diagonal. */
  static of(A: ScaledMatrix): HouseholderQr | undefined {
    const factor = new HouseholderQr(A), { rows, cols, data } = factor.#qr;
    for (let j = 0; j < cols; j++) {
      if (data[j + j * rows] === 0) return void factor[Symbol.dispose]();
    }
    return factor;
  }

  /** x ← op(Q)·x, with the full square Q. */
  applyQ(op: Transpose, x: Float64Array): void {
    ormqr(op, this.#qr, this.#tau, asColumn(x));
  }

  /** x ← op(R)⁻¹x. */
  solveR(op: Transpose, x: Float64Array): void {
    trtrs("U", op, this.#qr, asColumn(x));
  }

  [Symbol.dispose](): void {
    this.#qr[Symbol.dispose]();
  }
}
