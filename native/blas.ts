/** BLAS in fp32 and fp64. The arrays' element type picks the routine. */

import { check, checkInteger, overlap } from "../src/core/checks.ts";
import { InputError } from "../src/core/errors.ts";
import {
  checkBuffer,
  checkDense,
  checkSquare,
  type Dense,
  type Real,
  realType,
} from "./buffers.ts";
import { bindOpenBlas } from "./openblas.ts";

/** Whether a routine uses a matrix as it is ("N") or transposed ("T"). */
export type Transpose = "N" | "T";

const COLUMN_MAJOR = 102;
const TRANSPOSE = { N: 111, T: 112 } as const;

function bindPrecision<R extends "f32" | "f64">(prefix: "s" | "d", real: R) {
  const int = "i32", array = "buffer";
  const vector = [array, int] as const, matrix = [array, int] as const;
  const routine = <const P, const Result>(name: string, result: Result, parameters: P) => (
    { name: `cblas_${name.replace("?", prefix)}`, parameters, result }
  );
  return {
    dot: routine("?dot", real, [int, ...vector, ...vector]),
    axpy: routine("?axpy", "void", [int, real, ...vector, ...vector]),
    scal: routine("?scal", "void", [int, real, ...vector]),
    nrm2: routine("?nrm2", real, [int, ...vector]),
    asum: routine("?asum", real, [int, ...vector]),
    iamax: routine("i?amax", "u32", [int, ...vector]),
    gemv: routine("?gemv", "void", [
      int,
      int,
      int,
      int,
      real,
      ...matrix,
      ...vector,
      real,
      ...vector,
    ]),
    trsv: routine("?trsv", "void", [int, int, int, int, int, ...matrix, ...vector]),
    gemm: routine(
      "?gemm",
      "void",
      [int, int, int, int, int, int, real, ...matrix, ...matrix, real, ...matrix],
    ),
  };
}

const routines = {
  s: bindOpenBlas(bindPrecision("s", "f32")),
  d: bindOpenBlas(bindPrecision("d", "f64")),
};

const mixed = bindOpenBlas({
  cblas_dsdot: { parameters: ["i32", "buffer", "i32", "buffer", "i32"], result: "f64" },
});

/** The routines for the element type of `x`, after checking that `y` is a vector like it. */
function routinesFor(x: Real, y: Real = x): ReturnType<typeof routines.s | typeof routines.d> {
  const { prefix, type } = realType(x);
  checkInteger("x.length", x.length);
  checkBuffer("y", y, type, x.length);
  return routines[prefix]();
}

/** Returns xᵀy. */
export function dot<T extends Real>(x: T, y: T): number {
  return routinesFor(x, y).dot(x.length, x, 1, y, 1);
}

/** Returns xᵀy, summed in fp64 also for fp32 vectors, whose long sums would lose digits. */
export function wideDot<T extends Real>(x: T, y: T): number {
  if (!(x instanceof Float32Array)) return dot(x, y);
  checkBuffer("y", y, Float32Array, x.length);
  return mixed().cblas_dsdot(x.length, x, 1, y, 1);
}

/** y ← y + αx. */
export function axpy<T extends Real>(alpha: number, x: T, y: T): void {
  routinesFor(x, y).axpy(x.length, alpha, x, 1, y, 1);
}

/** x ← αx. */
export function scal(alpha: number, x: Real): void {
  routinesFor(x).scal(x.length, alpha, x, 1);
}

/** Returns ‖x‖₂. */
export function nrm2(x: Real): number {
  return routinesFor(x).nrm2(x.length, x, 1);
}

/** Returns ‖x‖₁. */
export function asum(x: Real): number {
  return routinesFor(x).asum(x.length, x, 1);
}

/** Returns the index of the entry of largest magnitude, or −1 if there are no entries. */
export function iamax(x: Real): number {
  const blas = routinesFor(x);
  return x.length === 0 ? -1 : blas.iamax(x.length, x, 1);
}

/** y ← α·op(A)·x + βy. */
export function gemv<T extends Real>(
  op: Transpose,
  alpha: number,
  a: Dense<T>,
  x: T,
  beta: number,
  y: T,
): void {
  const { prefix, type } = realType(a.data);
  checkDense("A", a, type);
  const [m, n] = shapeAfter(op, a);
  checkBuffer("x", x, type, n);
  checkBuffer("y", y, type, m);
  checkApart(y, a.data, x);
  // Some builds multiply by a zero β, which keeps a NaN, and an empty product skips β altogether.
  if (beta === 0) y.fill(0);
  else if (beta !== 1) scal(beta, y);
  routines[prefix]()
    .gemv(COLUMN_MAJOR, TRANSPOSE[op], a.rows, a.cols, alpha, a.data, stride(a), x, 1, 1, y, 1);
}

/** C ← α·opA(A)·opB(B) + βC. */
export function gemm<T extends Real>(
  opA: Transpose,
  opB: Transpose,
  alpha: number,
  a: Dense<T>,
  b: Dense<T>,
  beta: number,
  c: Dense<T>,
): void {
  const { prefix, type } = realType(a.data);
  checkDense("A", a, type);
  checkDense("B", b, type);
  checkDense("C", c, type);
  checkApart(c.data, a.data, b.data);
  const [m, k] = shapeAfter(opA, a), [inner, n] = shapeAfter(opB, b);
  if (inner !== k || c.rows !== m || c.cols !== n) {
    throw new InputError(`${m}×${k} times ${inner}×${n} does not give ${c.rows}×${c.cols}`);
  }
  // deno-fmt-ignore
  routines[prefix]().gemm(
    COLUMN_MAJOR, TRANSPOSE[opA], TRANSPOSE[opB], m, n, k,
    alpha, a.data, stride(a), b.data, stride(b), beta, c.data, stride(c),
  );
}

/** Which triangle of a square matrix is meant, and whether its diagonal is taken to be ones. */
export type Triangle = "upper" | "lower" | "unit lower";

/**
 * x ← op(T)⁻¹x. BLAS's own `trsv` runs on one thread, so it gets only the diagonal blocks, and
 * `gemv` the bulk of the matrix.
 */
export function trsv<T extends Real>(triangle: Triangle, op: Transpose, a: Dense<T>, x: T): void {
  const UPPER = 121, LOWER = 122, NON_UNIT = 131, UNIT = 132, BLOCK = 256;
  const { prefix, type } = realType(a.data);
  const n = checkSquare("A", a, type);
  const blas = routines[prefix]();
  checkBuffer("x", x, type, n);
  checkApart(x, a.data, a.data);
  const isUpper = triangle === "upper", isForward = isUpper === (op === "T");
  const shape = [
    isUpper ? UPPER : LOWER,
    TRANSPOSE[op],
    triangle === "unit lower" ? UNIT : NON_UNIT,
  ] as const;

  for (let done = 0; done < n; done += BLOCK) {
    const width = Math.min(BLOCK, n - done), first = isForward ? done : n - done - width;
    // The panel is the rest of the triangle in the block's columns.
    const top = isUpper ? 0 : first + width, height = isUpper ? first : n - top;
    const block = x.subarray(first);
    const rest = x.subarray(top);
    const panel = a.data.subarray(top + first * n);
    const subtractPanel = (from: Real, to: Real): void =>
      blas.gemv(COLUMN_MAJOR, TRANSPOSE[op], height, width, -1, panel, n, from, 1, 1, to, 1);

    if (op === "T" && height > 0) subtractPanel(rest, block);
    blas.trsv(COLUMN_MAJOR, ...shape, width, a.data.subarray(first + first * n), n, block, 1);
    if (op === "N" && height > 0) subtractPanel(block, rest);
  }
}

/** A matrix's leading dimension, which must be positive even when the matrix is empty. */
export function stride(a: Dense): number {
  return Math.max(1, a.rows);
}

function shapeAfter(op: Transpose, a: Dense): [number, number] {
  check(op === "N" || op === "T", "op", 'be "N" or "T"', op);
  return op === "N" ? [a.rows, a.cols] : [a.cols, a.rows];
}

function checkApart(output: Real, first: Real, second: Real): void {
  if (overlap(output, first) || overlap(output, second)) {
    throw new InputError("A product's output must not share memory with its inputs");
  }
}
