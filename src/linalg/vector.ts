/** Operations on fp64 vectors. None allocates, and the norms let a NaN through. */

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
  let largest = 0;
  for (let i = 0; i < x.length; i++) {
    const magnitude = Math.abs(x[i]);
    if (magnitude <= largest) continue;
    if (Number.isNaN(magnitude)) return NaN;
    largest = magnitude;
  }
  return largest;
}

/** ‖diag(weights)·x‖∞. */
export function weightedNormInf(weights: Float64Array, x: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(weights[i] * x[i]));
  return largest;
}

/** The index of the first entry of largest magnitude. */
export function indexOfLargest(x: Float64Array): number {
  let best = 0;
  for (let i = 1; i < x.length; i++) if (Math.abs(x[i]) > Math.abs(x[best])) best = i;
  return best;
}

export function smallest(x: Float64Array): number {
  return x.reduce((least, value) => Math.min(least, value), Infinity);
}

export function filled(length: number, value: number): Float64Array {
  return new Float64Array(length).fill(value);
}
