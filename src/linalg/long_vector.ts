/** Operations on fp64 vectors for inner loops: BLAS for long ones, and plain loops for short. */

import * as blas from "../../native/blas.ts";
import { copyScaled, type Space } from "./space.ts";
import * as plain from "./vector.ts";

const SHORTEST = 256;
/** OpenBLAS gives longer vectors to its threads, which cost more to wake than they save here. */
const PIECE = 8192;

export function dot(x: Float64Array, y: Float64Array): number {
  if (x.length < SHORTEST) return plain.dot(x, y);
  let sum = 0;
  for (let i = 0; i < x.length; i += PIECE) {
    sum += blas.dot(x.subarray(i, i + PIECE), y.subarray(i, i + PIECE));
  }
  return sum;
}

/** y ← y + αx. */
export function axpy(alpha: number, x: Float64Array, y: Float64Array): void {
  if (x.length < SHORTEST) return plain.axpy(alpha, x, y);
  for (let i = 0; i < x.length; i += PIECE) {
    blas.axpy(alpha, x.subarray(i, i + PIECE), y.subarray(i, i + PIECE));
  }
}

/** x ← αx. */
export function scale(alpha: number, x: Float64Array): void {
  // OpenBLAS turns a NaN times 0 into 0.
  if (x.length < SHORTEST || alpha === 0) return plain.scale(alpha, x);
  blas.scal(alpha, x);
}

/** ‖x‖₂, which is finite only if every entry is. */
export function norm(x: Float64Array): number {
  const squares = dot(x, x);
  return squares > 1e-280 && squares < Infinity ? Math.sqrt(squares) : plain.norm2(x);
}

/** out ← αx, and returns it. */
export function setScaled(out: Float64Array, alpha: number, x: Float64Array): Float64Array {
  out.set(x);
  scale(alpha, out);
  return out;
}

/** out ← x + αy, and returns it. `out` may be x, but not y. */
export function setSum(
  out: Float64Array,
  x: Float64Array,
  alpha: number,
  y: Float64Array,
): Float64Array {
  if (out !== x) out.set(x);
  axpy(alpha, y, out);
  return out;
}

/** Returns x + αy. */
export function plus(x: Float64Array, alpha: number, y: Float64Array): Float64Array {
  const sum = x.slice();
  axpy(alpha, y, sum);
  return sum;
}

/** ‖x − y‖₂. */
export function distance(x: Float64Array, y: Float64Array): number {
  return norm(plus(x, -1, y));
}

export function areEqual(x: Float64Array, y: Float64Array): boolean {
  for (let i = 0; i < x.length; i++) if (x[i] !== y[i]) return false;
  return x.length === y.length;
}

/** `count` new vectors of length n. */
export function vectors(count: number, n: number): Float64Array[] {
  return Array.from({ length: count }, () => new Float64Array(n));
}

export const LONG_SPACE: Space = {
  create: (length) => new Float64Array(length),
  load: copyScaled,
  dot,
  norm,
  axpy,
  scale,
};
