/**
 * LAPACK's LU, Cholesky and symmetric indefinite factorizations, with their solves and condition
 * estimates, in fp32 and fp64. A factorization overwrites its matrix, and a solve its right-hand
 * sides. Symmetric routines use the lower triangle. Pivots count from 1, as in LAPACK.
 */

import { check, checkInteger } from "../src/core/checks.ts";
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

/** Factors PA = LU. Returns 0, or the position, from 1, of a pivot that is exactly zero. */
export function getrf(a: Dense, pivots: Int32Array): number {
  const n = orderOf(a);
  checkBuffer("pivots", pivots, Int32Array, n);
  return lapack("getrf", a.data, n, n, a.data, stride(a), pivots);
}

/** Solves op(A)·X = B with the output of {@linkcode getrf}. */
export function getrs<T extends Real>(
  op: Transpose,
  lu: Dense<T>,
  pivots: Int32Array,
  b: Dense<T>,
): void {
  const n = orderOf(lu, b);
  checkPivots(pivots, n, 1);
  lapack("getrs", lu.data, op, n, b.cols, lu.data, stride(lu), pivots, b.data, stride(b));
}

/** x ← op(P)·x, for the permutation P that {@linkcode getrf}'s pivots describe. */
export function swapRows(op: Transpose, pivots: Int32Array, x: Real): void {
  for (let step = 0; step < pivots.length; step++) {
    const k = op === "N" ? step : pivots.length - 1 - step, kept = x[k];
    x[k] = x[pivots[k] - 1];
    x[pivots[k] - 1] = kept;
  }
}

/** Estimates 1/κ(A) in the 1-norm or the ∞-norm, from LU and that norm of A. */
export function gecon(norm: "1" | "I", lu: Dense, normOfA: number): number {
  return reciprocalCondition("gecon", lu, [norm, orderOf(lu), lu.data, stride(lu)], normOfA);
}

/** Factors A = LLᵀ. Returns 0, or the order of a leading minor that is not positive definite. */
export function potrf(a: Dense): number {
  return lapack("potrf", a.data, "L", orderOf(a), a.data, stride(a));
}

/** Solves AX = B with the output of {@linkcode potrf}. */
export function potrs<T extends Real>(l: Dense<T>, b: Dense<T>): void {
  const n = orderOf(l, b);
  lapack("potrs", l.data, "L", n, b.cols, l.data, stride(l), b.data, stride(b));
}

/** Overwrites the output of {@linkcode potrf} with the lower triangle of A⁻¹. */
export function potri(l: Dense): void {
  lapack("potri", l.data, "L", orderOf(l), l.data, stride(l));
}

/** Estimates 1/κ₁(A) from its Cholesky factor and ‖A‖₁. */
export function pocon(l: Dense, normOfA: number): number {
  return reciprocalCondition("pocon", l, ["L", orderOf(l), l.data, stride(l)], normOfA);
}

/** Factors PAPᵀ = LDLᵀ. Returns 0, or the position, from 1, of a zero on the diagonal of D. */
export function sytrf(a: Dense, pivots: Int32Array): number {
  const n = orderOf(a);
  checkBuffer("pivots", pivots, Int32Array, n);
  return withWorkspace(
    a.data,
    (work, length) => lapack("sytrf", a.data, "L", n, a.data, stride(a), pivots, work, length),
  );
}

/** Solves AX = B with the output of {@linkcode sytrf}. */
export function sytrs<T extends Real>(ldl: Dense<T>, pivots: Int32Array, b: Dense<T>): void {
  const n = orderOf(ldl, b);
  checkPivots(pivots, n, -n);
  lapack("sytrs", ldl.data, "L", n, b.cols, ldl.data, stride(ldl), pivots, b.data, stride(b));
}

/** Estimates 1/κ₁(A) from the output of {@linkcode sytrf} and ‖A‖₁. */
export function sycon(ldl: Dense, pivots: Int32Array, normOfA: number): number {
  const n = orderOf(ldl);
  checkPivots(pivots, n, -n);
  return reciprocalCondition("sycon", ldl, ["L", n, ldl.data, stride(ldl), pivots], normOfA);
}

/**
 * Solves op(T)·X = B, where T is the upper or lower triangle of the top square of `a`.
 * Returns 0, or the position, from 1, of a zero on the diagonal, and then leaves B unchanged.
 */
export function trtrs<T extends Real>(
  triangle: "U" | "L",
  op: Transpose,
  a: Dense<T>,
  b: Dense<T>,
): number {
  const { type } = realType(a.data), n = a.cols;
  checkDense("A", a, type);
  checkDense("B", b, type);
  checkInteger("A.rows", a.rows, n);
  checkInteger("B.rows", b.rows, n, n);
  return lapack(
    "trtrs",
    a.data,
    triangle,
    op,
    "N",
    n,
    b.cols,
    a.data,
    stride(a),
    b.data,
    stride(b),
  );
}

/** Checks a square matrix and any right-hand sides for it, and returns its order. */
function orderOf(a: Dense, b?: Dense): number {
  const { type } = realType(a.data);
  const n = checkSquare("A", a, type);
  if (b) {
    checkDense("B", b, type);
    checkInteger("B.rows", b.rows, n, n);
  }
  return n;
}

/** LAPACK follows pivots blindly. Negative ones come in pairs, and mark the 2×2 blocks of LDLᵀ. */
function checkPivots(pivots: Int32Array, n: number, least: number): void {
  checkBuffer("pivots", pivots, Int32Array, n);
  for (let k = 0; k < n; k++) {
    const pivot = pivots[k];
    const isWhole = pivot > 0 || (pivot < 0 && pivots[++k] === pivot);
    if (isWhole && pivot >= least && pivot <= n) continue;
    check(false, `pivots[${k}]`, "come from the factorization", pivots[k]);
  }
}

function reciprocalCondition(
  name: string,
  { rows: n, data }: Dense,
  factor: (string | number | Real | Int32Array)[],
  normOfA: number,
): number {
  check(normOfA >= 0 && normOfA < Infinity, "normOfA", "be finite and not negative", normOfA);
  const norm = zerosLike(data, 1).fill(normOfA), estimate = zerosLike(data, 1);
  const work = zerosLike(data, 4 * n);
  const failed = lapack(name, data, ...factor, norm, estimate, work, new Int32Array(n));
  return failed ? 0 : estimate[0];
}
