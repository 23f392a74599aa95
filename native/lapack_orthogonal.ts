/** LAPACK's QR, singular value and symmetric eigenvalue decompositions, in fp32 and fp64. */

import { checkInteger } from "../src/core/checks.ts";
import { stride, type Transpose } from "./blas.ts";
import {
  checkBuffer,
  checkDense,
  checkSquare,
  type Dense,
  type Real,
  realType,
  zerosLike,
} from "./buffers.ts";
import { lapack, withWorkspace } from "./fortran.ts";

/** Overwrites A with R and the reflectors of Q, and returns the reflectors' coefficients τ. */
export function geqrf<T extends Real>(a: Dense<T>): T {
  const { rows: m, cols: n, data } = a;
  checkDense("A", a, realType(data).type);
  const tau = zerosLike(data, Math.min(m, n));
  withWorkspace(
    data,
    (work, length) => lapack("geqrf", data, m, n, data, stride(a), tau, work, length),
  );
  return tau;
}

/** C ← op(Q)·C, with Q as {@linkcode geqrf} left it. */
export function ormqr<T extends Real>(op: Transpose, qr: Dense<T>, tau: T, c: Dense<T>): void {
  const { rows: m, data } = qr, { type } = realType(data);
  checkDense("QR", qr, type);
  checkBuffer("tau", tau, type, Math.min(m, qr.cols));
  checkDense("C", c, type);
  checkInteger("C.rows", c.rows, m, m);
  const args = ["L", op, m, c.cols, tau.length, data, stride(qr), tau, c.data, stride(c)];
  // Forming blocks of reflectors costs more than applying them to one vector.
  if (c.cols === 1) lapack("orm2r", data, ...args, zerosLike(data, 1));
  else withWorkspace(data, (work, length) => lapack("ormqr", data, ...args, work, length));
}

/** The thin singular value decomposition A = U·diag(values)·Vᵀ, largest value first. */
export interface Svd<T extends Real> {
  u: Dense<T>;
  values: T;
  vt: Dense<T>;
}

/** Decomposes a finite matrix, and destroys it. Returns nothing if the iteration fails. */
export function gesdd<T extends Real>(a: Dense<T>): Svd<T> | undefined {
  const { rows: m, cols: n, data } = a, k = Math.min(m, n);
  checkDense("A", a, realType(data).type);
  const u = { rows: m, cols: k, data: zerosLike(data, m * k) };
  const vt = { rows: k, cols: n, data: zerosLike(data, k * n) };
  const values = zerosLike(data, k), indices = new Int32Array(8 * k);
  const args = ["S", m, n, data, stride(a), values, u.data, stride(u), vt.data, stride(vt)];
  const failed = withWorkspace(
    data,
    (work, length) => lapack("gesdd", data, ...args, work, length, indices),
  );
  return failed ? undefined : { u, values, vt };
}

/**
 * Returns the eigenvalues, smallest first, of the symmetric matrix in A's lower triangle, or
 * nothing if the iteration fails. A is overwritten, with the eigenvectors if they are wanted.
 */
export function syevd<T extends Real>(wanted: "values" | "vectors", a: Dense<T>): T | undefined {
  const { data } = a, n = checkSquare("A", a, realType(data).type);
  const values = zerosLike(data, n), indices = new Int32Array(5 * n + 3);
  const args = [wanted === "vectors" ? "V" : "N", "L", n, data, stride(a), values];
  const failed = withWorkspace(
    data,
    (work, length) => lapack("syevd", data, ...args, work, length, indices, indices.length),
  );
  return failed ? undefined : values;
}
