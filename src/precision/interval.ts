import { check, checkInteger, MAX_INDEX } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { type Format, type FormatLike, toFormat } from "./formats.ts";
import { rounderFor } from "./round.ts";
import type { Rounder } from "./rounder.ts";

const directedRounders = new WeakMap<Format, { down: Rounder; up: Rounder }>();

/**
 * A closed interval whose ends are numbers of a format. Every operation rounds outward, so its
 * result contains the exact one for any points of its operands. The result has the format of the
 * interval whose method was called, and a plain number counts as exact. Values never change.
 *
 * @example Usage
 * ```ts
 * import { Interval } from "@mantissa/mantissa";
 *
 * new Interval(1, 1, "fp16").divide(3).toString(); // "[0.333251953125, 0.33349609375]"
 * ```
 */
export class Interval {
  /** The lower end, which may be −Infinity. */
  readonly lower: number;
  /** The upper end, which may be Infinity. */
  readonly upper: number;
  /** The format of the ends. */
  readonly format: Format;
  readonly #down: Rounder;
  readonly #up: Rounder;

  /** The narrowest interval of the format that contains `lower` to `upper`. */
  constructor(lower: number, upper: number = lower, format: FormatLike = "fp64") {
    check(
      typeof lower === "number" && lower < Infinity,
      "lower",
      "be a number below Infinity",
      lower,
    );
    const isAbove = typeof upper === "number" && upper >= lower && upper > -Infinity;
    check(isAbove, "upper", "be at least lower, and above -Infinity", upper);
    this.format = toFormat(format);
    if (this.format.saturate) throw new InputError("A saturating format cannot round outward");
    const rounders = directedRounders.get(this.format) ?? addRounders(this.format);
    this.#down = rounders.down;
    this.#up = rounders.up;
    // Adding 0 clears the sign of a zero end.
    this.lower = lowest(this.#down.round(lower)) + 0;
    this.upper = highest(this.#up.round(upper)) + 0;
  }

  /** Returns this + other. */
  add(other: Interval | number): Interval {
    const y = this.#operand(other);
    return this.#between(this.#down.add(this.lower, y.lower), this.#up.add(this.upper, y.upper));
  }

  /** Returns this − other. */
  subtract(other: Interval | number): Interval {
    return this.add(this.#operand(other).negate());
  }

  /** Returns this × other. */
  multiply(other: Interval | number): Interval {
    // An infinite end stands for large finite numbers, whose product with 0 is 0.
    return this.#overCorners(
      other,
      (rounder, a, b) => a === 0 || b === 0 ? 0 : rounder.multiply(a, b),
    );
  }

  /** Returns this ÷ other, which is the whole line if `other` contains 0. */
  divide(other: Interval | number): Interval {
    if (this.#operand(other).contains(0)) return this.#between(-Infinity, Infinity);
    return this.#overCorners(
      other,
      (rounder, a, b) => Number.isFinite(b) ? rounder.divide(a, b) : 0,
    );
  }

  /** Returns the square root of the part that is not negative. There must be such a part. */
  sqrt(): Interval {
    check(this.upper >= 0, "The upper end", "be at least 0 for a square root", this.upper);
    return this.#between(this.#down.sqrt(Math.max(this.lower, 0)), this.#up.sqrt(this.upper));
  }

  /**
   * Returns this to an integer power. Unlike a product with itself, an even power is never
   * negative.
   */
  pow(exponent: number): Interval {
    checkInteger("exponent", exponent, -MAX_INDEX);
    if (exponent < 0) return this.#between(1, 1).divide(this.pow(-exponent));
    if (exponent === 0) return this.#between(1, 1);
    const half = this.pow(exponent >> 1).abs(), square = half.multiply(half);
    return exponent % 2 === 0 ? square : square.multiply(this);
  }

  /** Returns −this. */
  negate(): Interval {
    return this.#between(-this.upper, -this.lower);
  }

  /** Returns |this|. */
  abs(): Interval {
    return this.#between(Math.max(this.lower, -this.upper, 0), Math.max(-this.lower, this.upper));
  }

  /** Whether a number, or all of an interval, lies within this one. */
  contains(other: Interval | number): boolean {
    const { lower, upper } = other instanceof Interval ? other : { lower: other, upper: other };
    return this.lower <= lower && upper <= this.upper;
  }

  /** The distance between the ends, rounded up in fp64. */
  width(): number {
    const { lower, upper } = this;
    return new Interval(lower, upper).subtract(new Interval(lower, upper)).upper;
  }

  /** The two ends in brackets. */
  toString(): string {
    return `[${this.lower}, ${this.upper}]`;
  }

  /** What `console.log` shows. */
  [Symbol.for("Deno.customInspect")](): string {
    return `Interval ${this.toString()} in ${this.format.name}`;
  }

  #operand(other: Interval | number): Interval {
    return other instanceof Interval ? other : new Interval(other);
  }

  #between(lower: number, upper: number): Interval {
    return new Interval(lowest(lower), highest(upper), this.format);
  }

  #overCorners(
    other: Interval | number,
    operate: (rounder: Rounder, a: number, b: number) => number,
  ): Interval {
    const { lower: a, upper: b } = this, { lower: c, upper: d } = this.#operand(other);
    const extreme = (pick: typeof Math.min, r: Rounder): number =>
      pick(operate(r, a, c), operate(r, a, d), operate(r, b, c), operate(r, b, d));
    return this.#between(extreme(Math.min, this.#down), extreme(Math.max, this.#up));
  }
}

function addRounders(format: Format): { down: Rounder; up: Rounder } {
  const down = rounderFor(format, { mode: "down" }), up = rounderFor(format, { mode: "up" });
  directedRounders.set(format, { down, up });
  return { down, up };
}

// A format without infinities overflows to NaN, which here means that there is no bound.
function lowest(end: number): number {
  return Number.isNaN(end) ? -Infinity : end;
}

function highest(end: number): number {
  return Number.isNaN(end) ? Infinity : end;
}
