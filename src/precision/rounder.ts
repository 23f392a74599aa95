/** Correct rounding to a format, of numbers and of the exact results of operations. */

import { productError, sumError } from "../core/error_free.ts";
import type { Random } from "../core/random.ts";
import type { Format } from "./formats.ts";
import { exponentOf, powerOfTwo, timesPowerOfTwo } from "./power_of_two.ts";

/**
 * Which neighbour an inexact value takes. `"nearest"` breaks ties to even. `"odd"` takes the one
 * whose last bit is 1. `"stochastic"` takes each with a chance that grows with its nearness, and so
 * has no bias; `"stochastic-equal"` tosses a fair coin.
 */
export type RoundingMode =
  | "nearest"
  | "nearest-away"
  | "toward-zero"
  | "up"
  | "down"
  | "odd"
  | "stochastic"
  | "stochastic-equal";

/**
 * A magnitude goes to its larger neighbour when it has passed more than this share of the gap. The
 * four are for a positive value whose smaller neighbour is even, then odd, and the same if
 * negative. A stochastic mode draws its threshold instead.
 */
const THRESHOLDS: Record<RoundingMode, readonly number[] | undefined> = {
  "nearest": [0.5, 0.5 - 2 ** -54, 0.5, 0.5 - 2 ** -54],
  "nearest-away": Array(4).fill(0.5 - 2 ** -54),
  "toward-zero": [1, 1, 1, 1],
  "up": [0, 0, 1, 1],
  "down": [1, 1, 0, 0],
  "odd": [0, 1, 0, 1],
  "stochastic": undefined,
  "stochastic-equal": undefined,
};

export const ROUNDING_MODES = Object.keys(THRESHOLDS) as readonly RoundingMode[];

/** The smallest change that a fraction below 1 is sure to register. */
const NUDGE = 2 ** -53;

/** No quotient or root lies midway between two fp64 numbers, but its rounded error may say so. */
const SHORT_OF_TIE = 1 - 2 ** -50;

export class Rounder {
  /**
   * Whether operations on the format's numbers may be done in fp64 and then rounded. To nearest,
   * rounding twice does no harm when the first has over twice the bits, and no limit of range is
   * met. Figueroa, "When is double rounding innocuous?", 1995.
   */
  readonly mayRoundTwice: boolean;
  /** The factor of Veltkamp's split, which rounds to nearest in three operations. */
  readonly splitter: number;
  /** The magnitudes that the split serves. Without a split, the range is empty. */
  readonly splitsFrom: number;
  readonly splitsTo: number;
  readonly #thresholds: Float64Array | undefined;
  readonly #normalFrom: number;
  readonly #minExponent: number;
  /** Adding and subtracting this rounds to a multiple of the smallest positive number. */
  readonly #subnormalShifter: number;

  /** `random` serves the stochastic modes. */
  constructor(
    readonly format: Format,
    readonly mode: RoundingMode,
    private readonly random: Random,
  ) {
    const { significandBits, exponentBits, minNormal, minPositive, max } = format;
    const splits = mode === "nearest" && significandBits <= 50;
    this.mayRoundTwice = splits && significandBits <= 25 && exponentBits <= 9;
    this.splitter = powerOfTwo(53 - significandBits) + 1;
    this.#normalFrom = Math.max(minNormal, 2 ** -960);
    this.splitsFrom = splits ? this.#normalFrom : Infinity;
    this.splitsTo = Math.min(max, 2 ** 960);
    const thresholds = THRESHOLDS[mode];
    this.#thresholds = thresholds && Float64Array.from(thresholds);
    this.#minExponent = exponentOf(minNormal);
    this.#subnormalShifter = 2 ** 52 * minPositive;
  }

  round(x: number): number {
    const size = Math.abs(x);
    if (size >= this.splitsFrom && size <= this.splitsTo) {
      const spread = x * this.splitter;
      return spread - (spread - x);
    }
    if (this.mayRoundTwice && size < this.splitsFrom) {
      return Math.sign(x) * ((size + this.#subnormalShifter) - this.#subnormalShifter);
    }
    return this.#isNormal(size) ? this.#roundNormal(x, size) : this.#roundExact(x, 0, 0);
  }

  /** Rounds each of `values` into `out`, which may be the same array. */
  roundAll(values: Float64Array, out: Float64Array): void {
    const { splitter, splitsFrom, splitsTo } = this;
    if (splitsFrom === Infinity && this.#thresholds) {
      return this.#roundAllByThresholds(values, out, this.#thresholds);
    }
    for (let i = 0; i < values.length; i++) {
      const x = values[i], size = Math.abs(x), spread = x * splitter;
      if (size >= splitsFrom && size <= splitsTo) out[i] = spread - (spread - x);
      else out[i] = this.round(x);
    }
  }

  /** The rounded sum of two of the format's numbers. */
  add(a: number, b: number): number {
    return this.mayRoundTwice ? this.round(a + b) : this.#exactSum(a, b);
  }

  multiply(a: number, b: number): number {
    if (this.mayRoundTwice || !areOrdinary(a, b)) return this.round(a * b);
    if (this.#isNormal(Math.abs(a * b)) && productError(a, b, a * b) === 0) {
      return this.round(a * b);
    }
    // Significands are multiplied, so that neither the product nor its error leaves fp64's range.
    const m = exponentOf(a);
    const n = exponentOf(b);
    const x = timesPowerOfTwo(a, -m);
    const y = timesPowerOfTwo(b, -n);
    return this.#roundExact(x * y, productError(x, y, x * y), m + n);
  }

  divide(a: number, b: number): number {
    if (this.mayRoundTwice || !areOrdinary(a, b)) return this.round(a / b);
    const m = exponentOf(a);
    const n = exponentOf(b);
    const x = timesPowerOfTwo(a, -m);
    const y = timesPowerOfTwo(b, -n);
    const quotient = x / y;
    return this.#roundExact(quotient, remainder(x, quotient, y) / y * SHORT_OF_TIE, m - n);
  }

  sqrt(a: number): number {
    if (this.mayRoundTwice || !(a > 0 && a < Infinity)) return this.round(Math.sqrt(a));
    const half = exponentOf(a) >> 1, x = timesPowerOfTwo(a, -2 * half), root = Math.sqrt(x);
    return this.#roundExact(root, remainder(x, root, root) / (2 * root) * SHORT_OF_TIE, half);
  }

  /**
   * {@linkcode #roundNormal} written out, since a call for each value takes several times as long.
   */
  #roundAllByThresholds(values: Float64Array, out: Float64Array, thresholds: Float64Array): void {
    const least = this.#normalFrom, { splitsTo } = this, { epsilon } = this.format;
    for (let i = 0; i < values.length; i++) {
      const x = values[i], size = Math.abs(x);
      const quantum = leadingBit(size) * epsilon, units = size / quantum, whole = Math.floor(units);
      const isAway = units - whole > thresholds[2 * +(x < 0) + (whole & 1)];
      if (size >= least && size <= splitsTo) out[i] = (whole + +isAway) * (x / units);
      else out[i] = this.round(x);
    }
  }

  #isNormal(size: number): boolean {
    return size >= this.#normalFrom && size <= this.splitsTo;
  }

  /** The usual case of {@linkcode #roundExact}: nothing was lost before, and no limit is near. */
  #roundNormal(x: number, size: number): number {
    const quantum = leadingBit(size) * this.format.epsilon;
    const units = size / quantum;
    const whole = Math.floor(units);
    return this.#roundQuanta(whole, units - whole, x < 0) * (x / size * quantum);
  }

  #exactSum(a: number, b: number): number {
    const sum = a + b;
    // IEEE 754 gives an exact cancellation the sign of the direction of rounding.
    if (sum === 0) return this.mode === "down" ? -(-a - b) : sum;
    const error = sumError(a, b, sum);
    if (error === 0) return this.round(sum);
    if (Number.isFinite(error)) return this.#roundExact(sum, error, 0);
    if (!areOrdinary(a, b)) return this.round(sum);
    return this.#roundExact(a / 2 + b / 2, sumError(a / 2, b / 2, a / 2 + b / 2), 1);
  }

  /** Rounds (hi + lo)·2^shift, where hi is the fp64 rounding of hi + lo. */
  #roundExact(hi: number, lo: number, shift: number): number {
    if (hi === 0 || Number.isNaN(hi)) return hi;
    const sign = Math.sign(hi), size = Math.abs(hi), tail = sign * lo;
    if (size === Infinity) return sign * this.#infinity();

    const { significandBits, subnormals, max } = this.format;
    const top = exponentOf(size), isJustBelowPower = tail < 0 && size === powerOfTwo(top);
    const exponent = top + shift - (isJustBelowPower ? 1 : 0), least = this.#minExponent;
    // The neighbours are multiples of 2^quantum.
    const quantum = exponent < least && !subnormals
      ? least
      : Math.max(Math.max(exponent, least) - significandBits + 1, -1074);

    // Far below the quantum, all that matters is that the value is not 0.
    const units = timesPowerOfTwo(size, Math.max(shift - quantum, -top - 200));
    let whole = Math.floor(units), fraction = units - whole;
    if (tail !== 0) {
      if (tail < 0 && fraction === 0) [whole, fraction] = [whole - 1, 1];
      const part = timesPowerOfTwo(tail, shift - quantum) || Math.sign(tail) * Number.MIN_VALUE;
      const moved = fraction + part, lost = sumError(fraction, part, moved);
      // What the sum lost must still move the value off a neighbour or a midpoint.
      fraction = moved % 0.5 === 0 ? moved + Math.sign(lost) * NUDGE : moved;
    }

    const rounded = timesPowerOfTwo(this.#roundQuanta(whole, fraction, sign < 0), quantum);
    if (rounded <= max) return sign * rounded;
    return sign * (this.#stopsAtMax(sign) ? max : this.#infinity());
  }

  /** The quanta that a magnitude of `whole + fraction` rounds to. */
  #roundQuanta(whole: number, fraction: number, isNegative: boolean): number {
    const thresholds = this.#thresholds;
    // Arithmetic in place of branches, which the processor could only guess at.
    if (thresholds) {
      return whole + +(fraction > thresholds[2 * +isNegative + (whole & 1)]);
    }
    if (fraction === 0) return whole;
    return whole +
      (this.mode === "stochastic" ? +(this.random.uniform() < fraction) : this.random.bits() & 1);
  }

  #stopsAtMax(sign: number): boolean {
    const { mode } = this;
    return mode === "toward-zero" || mode === "odd" || mode === (sign > 0 ? "down" : "up");
  }

  #infinity(): number {
    const { saturate, max, hasInfinity } = this.format;
    return saturate ? max : hasInfinity ? Infinity : NaN;
  }
}

/**
 * The largest power of two up to a positive `size`, which must be far from the ends of fp64's
 * range. Rump, "Ultimately fast accurate summation", 2009.
 */
function leadingBit(size: number): number {
  const spread = size * (2 ** 52 + 1);
  return spread - spread * (1 - 2 ** -53);
}

/** Whether both numbers are finite and not zero. Otherwise fp64's own result is exact. */
function areOrdinary(a: number, b: number): boolean {
  return a !== 0 && b !== 0 && Number.isFinite(a) && Number.isFinite(b);
}

/** Returns x − ab exactly, for a product near x. */
function remainder(x: number, a: number, b: number): number {
  return (x - a * b) - productError(a, b, a * b);
}
