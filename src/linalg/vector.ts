/** Operations on fp64 vectors. The norms let a NaN through. */

import { normalizer } from "../precision/power_of_two.ts";

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** y ← y + αx. */
export function axpy(alpha: number, x: Float64Array, y: Float64Array): void {
  for (let i = 0; i < x.length; i++) y[i] += alpha * x[i];
}

/** x ← αx. */
export function scale(alpha: number, x: Float64Array): void {
  for (let i = 0; i < x.length; i++) x[i] *= alpha;
}

/** x ← diag(weights)·x. */
export function weigh(weights: Float64Array, x: Float64Array): void {
  for (let i = 0; i < x.length; i++) x[i] *= weights[i];
}

export function norm1(x: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += Math.abs(x[i]);
  return sum;
}

/** The Euclidean norm, also of vectors whose squares overflow or underflow. */
export function norm2(x: Float64Array): number {
  const squares = dot(x, x);
  if (squares > 1e-280 && squares < Infinity) return Math.sqrt(squares);
  const factor = normalizer(normInf(x));
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] * factor) ** 2;
  return Math.sqrt(sum) / factor;
}

export function normInf(x: Float64Array): number {
  let most = 0;
  for (let i = 0; i < x.length; i++) {
    const magnitude = Math.abs(x[i]);
    if (magnitude <= most) continue;
    if (Number.isNaN(magnitude)) return NaN;
    most = magnitude;
  }
  return most;
}

/** ‖diag(weights)·x‖∞. */
export function weightedNormInf(weights: Float64Array, x: Float64Array): number {
  let most = 0;
  for (let i = 0; i < x.length; i++) {
    const magnitude = Math.abs(weights[i] * x[i]);
    if (magnitude <= most) continue;
    if (Number.isNaN(magnitude)) return NaN;
    most = magnitude;
  }
  return most;
}

/** The index of the first entry of largest magnitude. */
export function indexOfLargest(x: Float64Array): number {
  let best = 0;
  for (let i = 1; i < x.length; i++) if (Math.abs(x[i]) > Math.abs(x[best])) best = i;
  return best;
}

export function smallest(x: Float64Array): number {
  let least = Infinity;
  for (let i = 0; i < x.length; i++) if (x[i] < least) least = x[i];
  return least;
}

/** The largest entry, or NaN if there is one. */
export function largest(x: Float64Array): number {
  return x.reduce((most, value) => Math.max(most, value), -Infinity);
}

export function sumOf(x: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i];
  return sum;
}

export function filled(length: number, value: number): Float64Array {
  return new Float64Array(length).fill(value);
}

/** Returns αx. */
export function times(alpha: number, x: Float64Array): Float64Array {
  const product = x.slice();
  scale(alpha, product);
  return product;
}

/** Returns α/x, entry by entry. */
export function over(alpha: number, x: Float64Array): Float64Array {
  const quotients = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) quotients[i] = alpha / x[i];
  return quotients;
}

/** Whether all entries are equal. */
export function isUniform(x: Float64Array): boolean {
  for (let i = 1; i < x.length; i++) if (x[i] !== x[0]) return false;
  return true;
}
