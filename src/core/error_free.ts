/**
 * The exact rounding errors of a sum and a product, on which double-double arithmetic stands.
 * Dekker, "A floating-point technique for extending the available precision", 1971.
 */

/** Vectors of double-double numbers: entry `i` is the unevaluated sum `hi[i] + lo[i]`. */
export interface ExtendedVector {
  readonly hi: Float64Array;
  readonly lo: Float64Array;
}

/** Returns `a + b - sum` exactly, where `sum` is the rounded `a + b`. */
export function sumError(a: number, b: number, sum: number): number {
  const bPart = sum - a;
  return (a - (sum - bPart)) + (b - bPart);
}

/**
 * Returns `a * b - product` exactly, where `product` is the rounded `a * b`. JavaScript has no
 * fused multiply-add, so the factors are split in halves. That overflows above 2⁹⁹⁶, and the error
 * of a product below 2⁻⁹⁶⁹ underflows: callers scale first.
 */
export function productError(a: number, b: number, product: number): number {
  const aHigh = upperHalf(a), aLow = a - aHigh;
  const bHigh = upperHalf(b), bLow = b - bHigh;
  return ((aHigh * bHigh - product) + aHigh * bLow + aLow * bHigh) + aLow * bLow;
}

function upperHalf(value: number): number {
  const spread = value * (2 ** 27 + 1);
  return spread - (spread - value);
}

/** Adds `hi + lo` to entry `i`, and leaves `x.hi[i]` as the rounding of the new value. */
export function addToEntry(x: ExtendedVector, i: number, hi: number, lo: number): void {
  const sum = x.hi[i] + hi;
  const rest = x.lo[i] + (sumError(x.hi[i], hi, sum) + lo);
  x.hi[i] = sum + rest;
  x.lo[i] = sumError(sum, rest, x.hi[i]);
}

/** x ← x + z. */
export function addToVector(x: ExtendedVector, z: Float64Array): void {
  for (let i = 0; i < z.length; i++) addToEntry(x, i, z[i], 0);
}
