/** Powers of two, by which fp64 numbers scale without rounding. */

/** The largest relative error of rounding to fp64, 2⁻⁵³. */
export const UNIT_ROUNDOFF = 2 ** -53;

const view = new DataView(new ArrayBuffer(8));

// Repeated doubling is exact on every engine, which `2 ** k` is not bound to be.
const POWERS = new Float64Array(1074 + 1024);
for (let k = 0, power = Number.MIN_VALUE; k < POWERS.length; k++, power *= 2) POWERS[k] = power;

/** Returns 2ᵏ for an integer k, held within fp64's range of 2⁻¹⁰⁷⁴ to 2¹⁰²³. */
export function powerOfTwo(k: number): number {
  return POWERS[Math.min(Math.max(k, -1074), 1023) + 1074];
}

/** Returns ⌊log₂|x|⌋ exactly: −Infinity for 0, and 1024 for an infinity or NaN. */
export function exponentOf(x: number): number {
  view.setFloat64(0, x);
  const biased = (view.getUint16(0) >>> 4) & 0x7ff;
  if (biased > 0) return biased - 1023;
  return x === 0 ? -Infinity : exponentOf(x * 2 ** 64) - 64;
}

/** Returns x·2ᵏ, rounded once, even where 2ᵏ itself is out of range. */
export function timesPowerOfTwo(x: number, k: number): number {
  for (; k > 1023; k -= 1023) x *= powerOfTwo(1023);
  // Stepping down stops short of the subnormals, so that only the last product can round.
  for (; k < -1022; k += 969) x *= powerOfTwo(-969);
  return x * powerOfTwo(k);
}

/** The power of two that brings `size` into [1, 2), as far as fp64's range allows; 1 for 0. */
export function normalizer(size: number): number {
  return size === 0 ? 1 : powerOfTwo(-exponentOf(size));
}

/** Returns x·2¹⁰⁷⁴, which is an integer for every finite fp64 number. */
export function inLeastUnits(x: number): bigint {
  const quantum = Math.max(exponentOf(x) - 52, -1074);
  return BigInt(timesPowerOfTwo(x, -quantum)) << BigInt(quantum + 1074);
}
