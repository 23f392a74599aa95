import { check, checkInteger, MAX_INDEX } from "../core/checks.ts";
import { productError, sumError } from "../core/error_free.ts";
import { exponentOf, inLeastUnits, timesPowerOfTwo } from "./power_of_two.ts";

/**
 * A number with about 32 significant digits and fp64's range, held as the sum of two fp64 numbers.
 * Below 1e-292 the second underflows, and digits are lost. Values never change.
 * Joldes, Muller and Popescu, "Tight and rigorous error bounds for basic building blocks of
 * double-word arithmetic", 2017.
 *
 * @example Usage
 * ```ts
 * import { DoubleDouble } from "@mantissa/mantissa";
 *
 * DoubleDouble.from(2).sqrt().toString(); // "1.41421356237309504880168872421"
 * DoubleDouble.from(1e16).add(1).subtract(1e16).toNumber(); // 1
 * ```
 */
export class DoubleDouble {
  /** The value, rounded to fp64. */
  readonly hi: number;
  /** What that rounding lost. */
  readonly lo: number;

  /** The exact sum of two numbers. */
  constructor(a: number, b = 0) {
    check(
      typeof a === "number" && typeof b === "number",
      "Each part",
      "be a number",
      typeof a === "number" ? b : a,
    );
    this.hi = b === 0 ? a : a + b;
    this.lo = Number.isFinite(this.hi) ? sumError(a, b, this.hi) : 0;
  }

  /**
   * Converts a number exactly, or decimal text to full precision: "0.1" is nearer to ⅒ than 0.1 is.
   */
  static from(value: DoubleDouble | number | string): DoubleDouble {
    if (value instanceof DoubleDouble) return value;
    return typeof value === "string" ? parse(value) : new DoubleDouble(value);
  }

  /** Returns this + other. */
  add(other: DoubleDouble | number): DoubleDouble {
    const y = DoubleDouble.from(other);
    const high = new DoubleDouble(this.hi, y.hi), low = new DoubleDouble(this.lo, y.lo);
    const partial = new DoubleDouble(high.hi, high.lo + low.hi);
    return new DoubleDouble(partial.hi, partial.lo + low.lo);
  }

  /** Returns this − other. */
  subtract(other: DoubleDouble | number): DoubleDouble {
    return this.add(DoubleDouble.from(other).negate());
  }

  /** Returns this × other. */
  multiply(other: DoubleDouble | number): DoubleDouble {
    const y = DoubleDouble.from(other), product = this.hi * y.hi;
    if (!isOrdinary(product)) return new DoubleDouble(product);
    const error = productError(this.hi, y.hi, product);
    if (Number.isFinite(error)) {
      return new DoubleDouble(product, error + (this.hi * y.lo + this.lo * y.hi));
    }
    // A factor was too large to split.
    const m = exponentOf(this.hi), n = exponentOf(y.hi);
    return shifted(shifted(this, -m).multiply(shifted(y, -n)), m + n);
  }

  /** Returns this ÷ other. */
  divide(other: DoubleDouble | number): DoubleDouble {
    const divisor = DoubleDouble.from(other);
    if (!isOrdinary(this.hi / divisor.hi)) return new DoubleDouble(this.hi / divisor.hi);
    const m = exponentOf(this.hi), n = exponentOf(divisor.hi);
    const x = shifted(this, -m), y = shifted(divisor, -n), first = x.hi / y.hi;
    const rest = x.subtract(y.multiply(first)), second = rest.hi / y.hi;
    const third = rest.subtract(y.multiply(second)).hi / y.hi;
    return shifted(new DoubleDouble(first, second).add(third), m - n);
  }

  /** Returns the square root, or NaN for a negative number. */
  sqrt(): DoubleDouble {
    if (!isOrdinary(Math.sqrt(this.hi))) return new DoubleDouble(Math.sqrt(this.hi));
    const half = exponentOf(this.hi) >> 1, x = shifted(this, -2 * half), root = Math.sqrt(x.hi);
    const rest = x.subtract(new DoubleDouble(root).multiply(root));
    return shifted(new DoubleDouble(root, rest.hi / (2 * root)), half);
  }

  /** Returns this to an integer power. */
  pow(exponent: number): DoubleDouble {
    checkInteger("exponent", exponent, -MAX_INDEX);
    if (exponent < 0) return new DoubleDouble(1).divide(this).pow(-exponent);
    if (exponent === 0) return new DoubleDouble(1);
    const half = this.pow(exponent >> 1), square = half.multiply(half);
    return exponent % 2 === 0 ? square : square.multiply(this);
  }

  /** Returns −this. */
  negate(): DoubleDouble {
    return new DoubleDouble(-this.hi, -this.lo);
  }

  /** Returns |this|. */
  abs(): DoubleDouble {
    return this.hi > 0 ? this : new DoubleDouble(Math.abs(this.hi), -this.lo);
  }

  /** Returns −1, 0 or 1 as this is below, equal to or above `other`, and NaN if either is NaN. */
  compare(other: DoubleDouble | number): number {
    const y = DoubleDouble.from(other);
    return Math.sign(this.hi === y.hi ? this.lo - y.lo : this.hi - y.hi);
  }

  /** The nearest fp64 number. */
  toNumber(): number {
    return this.hi;
  }

  /** Decimal text with this many significant digits, less any trailing zeros. */
  toString(digits = 31): string {
    checkInteger("digits", digits, 1, 100);
    if (!isOrdinary(this.hi)) return String(this.hi);
    const { hi, lo } = this.abs();
    // Dividing by 2¹⁰⁷⁴ is multiplying by 5¹⁰⁷⁴ and moving the point.
    const exact = String((inLeastUnits(hi) + inLeastUnits(lo)) * 5n ** 1074n);
    const rounded = String((BigInt(exact.slice(0, digits + 1)) + 5n) / 10n);
    const exponent = exact.length - 1075 + (rounded.length - digits);
    return (this.hi < 0 ? "-" : "") + placePoint(rounded.replace(/0+$/, ""), exponent);
  }

  /** What `console.log` shows. */
  [Symbol.for("Deno.customInspect")](): string {
    return `DoubleDouble ${this.toString()}`;
  }
}

function isOrdinary(x: number): boolean {
  return x !== 0 && Number.isFinite(x);
}

function shifted({ hi, lo }: DoubleDouble, k: number): DoubleDouble {
  const top = timesPowerOfTwo(hi, k);
  return new DoubleDouble(top, Number.isFinite(top) ? timesPowerOfTwo(lo, k) : 0);
}

function parse(text: string): DoubleDouble {
  const parts = /^\s*([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d+))?\s*$/i.exec(text);
  check(parts !== null, "The text", "be a decimal number", text);
  const hi = Number(text);
  if (!isOrdinary(hi)) return new DoubleDouble(hi);
  // The text less hi, as an integer times a power of ten, which Number() then rounds correctly.
  const [, sign, whole, decimals, exponent = 0] = parts, power = Number(exponent) - decimals.length;
  const least = Math.min(power, -1074);
  const rest = BigInt(sign + whole + decimals) * 10n ** BigInt(power - least) -
    inLeastUnits(hi) * 5n ** 1074n * 10n ** BigInt(-1074 - least);
  return new DoubleDouble(hi, Number(`${rest}e${least}`));
}

/** Writes d.ddd × 10^exponent as JavaScript writes numbers. */
function placePoint(digits: string, exponent: number): string {
  if (exponent < -6 || exponent > 20) {
    return `${placePoint(digits, 0)}e${exponent > 0 ? "+" : ""}${exponent}`;
  }
  if (exponent < 0) return `0.${"0".repeat(-exponent - 1)}${digits}`;
  const whole = digits.slice(0, exponent + 1).padEnd(exponent + 1, "0");
  const rest = digits.slice(exponent + 1);
  return rest ? `${whole}.${rest}` : whole;
}
