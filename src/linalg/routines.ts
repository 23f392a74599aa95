/**
 * Linear algebra in one precision: by BLAS and LAPACK where they have it, and emulated elsewhere.
 */

import * as blas from "../../native/blas.ts";
import type { Dense, Real } from "../../native/buffers.ts";
import type { CompressedRows } from "../../native/compressed.ts";
import { getrf, potrf } from "../../native/lapack_triangular.ts";
import { type Format, formats } from "../precision/formats.ts";
import { copyScaled, type Space } from "./space.ts";

/** All operands must hold numbers of the format, in arrays like those that `create` makes. */
export interface Routines extends Space {
  readonly format: Format;
  readonly storage: Float32ArrayConstructor | Float64ArrayConstructor;
  /** Whether this is the hardware's own arithmetic. */
  readonly isNative: boolean;
  /** Rounds a matrix's entries, which their array may not have done. */
  roundInPlace(values: Real): void;
  /** y ← Ax. */
  gemv(a: Dense, x: Real, y: Real): void;
  /** C ← AB. */
  gemm(a: Dense, b: Dense, c: Dense): void;
  /** y ← Ax, with A's pattern and these values. */
  sparseProduct(pattern: CompressedRows, values: Real, x: Real, y: Real): void;
  /** Overwrites A with PA = LU, as LAPACK does. Returns false if a pivot is exactly zero. */
  lu(a: Dense, pivots: Int32Array): boolean;
  /** Overwrites A's lower triangle with its Cholesky factor. Returns false if that breaks down. */
  cholesky(a: Dense): boolean;
  /** x ← op(T)⁻¹x. */
  trsv(triangle: blas.Triangle, op: blas.Transpose, a: Dense, x: Real): void;
}

export const FP32: Routines = native(formats.fp32, Float32Array, Math.fround);
export const FP64: Routines = native(formats.fp64, Float64Array, (x) => x);

function native(
  format: Format,
  storage: Routines["storage"],
  round: (x: number) => number,
): Routines {
  return {
    format,
    storage,
    isNative: true,
    create: (length) => new storage(length),
    load: copyScaled,
    roundInPlace(): void {},
    dot: blas.dot,
    norm: blas.nrm2,
    axpy: blas.axpy,
    scale: blas.scal,
    gemv: (a, x, y) => blas.gemv("N", 1, a, x, 0, y),
    gemm: (a, b, c) => blas.gemm("N", "N", 1, a, b, 0, c),
    sparseProduct({ rows, rowStart, columns }, values, x, y): void {
      for (let i = 0; i < rows; i++) {
        let sum = 0;
        for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
          sum = round(sum + round(values[k] * x[columns[k]]));
        }
        y[i] = sum;
      }
    },
    lu: (a, pivots) => getrf(a, pivots) === 0,
    cholesky: (a) => potrf(a) === 0,
    trsv: blas.trsv,
  };
}
