/** Dense LU, Cholesky and QR factors by LAPACK. */

import type { Transpose } from "../../native/blas.ts";
import { asColumn, type Dense, type Real } from "../../native/buffers.ts";
import { geqrf, ormqr } from "../../native/lapack_orthogonal.ts";
import { getrf, getrs, potrf, potrs, trtrs } from "../../native/lapack_triangular.ts";
import { checkInteger } from "../core/checks.ts";
import { normalizer } from "../precision/power_of_two.ts";
import type { Factor } from "./factor.ts";
import type { ScaledMatrix } from "./scaled_matrix.ts";
import { normInf } from "./vector.ts";
import { borrow } from "./workspace.ts";

/** The precisions that LAPACK has. */
export type NativePrecision = "fp32" | "fp64";

/** LU with partial pivoting. It breaks down at a pivot that is exactly zero. */
export function denseLu(A: ScaledMatrix, precision: NativePrecision): Factor | undefined {
  const lu = workingCopy(A, precision), n = A.rows, pivots = new Int32Array(n);
  if (getrf(lu, pivots) !== 0) return void lu[Symbol.dispose]();
  return asFactor(lu, 2 / 3 * n ** 3, 2 * n ** 2, (op, x) => getrs(op, lu, pivots, x));
}

/** Cholesky. It breaks down unless A is positive definite at this precision. */
export function denseCholesky(A: ScaledMatrix, precision: NativePrecision): Factor | undefined {
  const l = workingCopy(A, precision), n = A.rows;
  if (potrf(l) !== 0) return void l[Symbol.dispose]();
  return asFactor(l, n ** 3 / 3, 2 * n ** 2, (_, x) => potrs(l, x));
}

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
    this.#qr = workingCopy(A, "fp64");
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

/** A copy of A in borrowed memory, for LAPACK to overwrite. */
function workingCopy(A: ScaledMatrix, precision: NativePrecision): Dense & Disposable {
  const { rows, cols } = A, type = precision === "fp32" ? Float32Array : Float64Array;
  checkInteger("The size of a dense factor", rows * cols);
  const workspace = borrow(rows * cols * type.BYTES_PER_ELEMENT);
  const data = new type(workspace.buffer, 0, rows * cols);
  A.copyTo(data);
  return { rows, cols, data, [Symbol.dispose]: () => workspace[Symbol.dispose]() };
}

function asFactor(
  storage: Dense & Disposable,
  flops: number,
  solveFlops: number,
  solve: (op: Transpose, x: Dense) => void,
): Factor {
  const single = storage.data instanceof Float32Array && asColumn(new Float32Array(storage.rows));
  function solveInPlace(op: Transpose, x: Float64Array): void {
    if (!single) return solve(op, asColumn(x));
    // Unscaled, a small residual would underflow in fp32.
    const factor = normalizer(normInf(x));
    for (let i = 0; i < x.length; i++) single.data[i] = x[i] * factor;
    solve(op, single);
    for (let i = 0; i < x.length; i++) x[i] = single.data[i] / factor;
  }
  return {
    flops,
    solveFlops,
    solveInPlace: (x) => solveInPlace("N", x),
    solveTransposedInPlace: (x) => solveInPlace("T", x),
    [Symbol.dispose]: () => storage[Symbol.dispose](),
  };
}
