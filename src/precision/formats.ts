/** Binary floating-point formats. Their numbers are held in fp64, which contains them all. */

import { check, checkBoolean, checkChoice, checkInteger, checkOptions } from "../core/checks.ts";
import { powerOfTwo } from "./power_of_two.ts";

/** The formats that have names. */
export type FormatName = "fp64" | "fp32" | "tf32" | "fp16" | "bf16" | "e4m3" | "e5m2";

/** How a format treats the two ends of its range. */
export interface RangeOptions {
  /** If false, there is no number between 0 and the smallest normal one. @default {true} */
  subnormals?: boolean;
  /** If true, whatever would overflow becomes the largest finite number. @default {false} */
  saturate?: boolean;
}

/** A format in IEEE 754's manner, of any widths. */
export interface CustomFormat extends RangeOptions {
  /** From 2 to 53, counting the hidden bit: fp16 has 11. */
  significandBits: number;
  /** From 2 to 11, or Infinity for no limit but that of the fp64 numbers that hold the values. */
  exponentBits: number;
}

/** A format as an argument. */
export type FormatLike = FormatName | CustomFormat | Format;

/** A format and its constants. */
export interface Format extends Readonly<Required<CustomFormat>> {
  /** Such as "fp16", or "e6m9" for 6 exponent bits and 9 stored bits of significand. */
  readonly name: string;
  /** The largest relative error of rounding to nearest: half of `epsilon`. */
  readonly unitRoundoff: number;
  /** The gap between 1 and the next number. */
  readonly epsilon: number;
  /** The largest finite number. */
  readonly max: number;
  /** The smallest positive number with full precision. */
  readonly minNormal: number;
  /** The smallest positive number. */
  readonly minPositive: number;
  /** If false, overflow gives NaN. */
  readonly hasInfinity: boolean;
}

const made = new WeakSet<object>();

/**
 * The named formats. `e4m3` is the Open Compute Project's: it has no infinity, and reaches 448.
 *
 * @example Usage
 * ```ts
 * import { formats } from "@mantissa/mantissa";
 *
 * formats.fp16.max; // 65504
 * ```
 */
export const formats: Readonly<Record<FormatName, Format>> = Object.freeze({
  fp64: register(ieee("fp64", 53, 11)),
  fp32: register(ieee("fp32", 24, 8)),
  tf32: register(ieee("tf32", 11, 8)),
  fp16: register(ieee("fp16", 11, 5)),
  bf16: register(ieee("bf16", 8, 8)),
  e4m3: register({ ...ieee("e4m3", 4, 4), max: 448, hasInfinity: false }),
  e5m2: register(ieee("e5m2", 3, 5)),
});

/**
 * Returns a named or a custom format with its constants, and with any switches applied.
 *
 * @example Usage
 * ```ts
 * import { toFormat } from "@mantissa/mantissa";
 *
 * toFormat({ significandBits: 5, exponentBits: 3 }).max; // 15.5
 * toFormat("fp16", { subnormals: false }).minPositive; // 2 ** -14
 * ```
 */
export function toFormat(format: FormatLike, options: RangeOptions = {}): Format {
  checkOptions("toFormat", options, ["subnormals", "saturate"]);
  const base = baseOf(format), { subnormals = base.subnormals, saturate = base.saturate } = options;
  if (subnormals === base.subnormals && saturate === base.saturate) return base;
  checkBoolean("subnormals", subnormals);
  checkBoolean("saturate", saturate);
  const minPositive = subnormals
    ? base.minNormal * base.epsilon || Number.MIN_VALUE
    : base.minNormal;
  return register({ ...base, subnormals, saturate, minPositive });
}

function baseOf(format: FormatLike): Format {
  if (typeof format !== "object" || format === null) {
    checkChoice("The format", format, Object.keys(formats));
    return formats[format];
  }
  if (made.has(format)) return format as Format;
  checkOptions("A format", format, ["significandBits", "exponentBits", "subnormals", "saturate"]);
  const { significandBits, exponentBits, subnormals, saturate } = format;
  checkInteger("significandBits", significandBits, 2, 53);
  const isWidth = Number.isInteger(exponentBits) && exponentBits >= 2 && exponentBits <= 11;
  check(
    isWidth || exponentBits === Infinity,
    "exponentBits",
    "be from 2 to 11, or Infinity",
    exponentBits,
  );
  const name = `e${isWidth ? exponentBits : "∞"}m${significandBits - 1}`;
  return toFormat(register(ieee(name, significandBits, exponentBits)), { subnormals, saturate });
}

function ieee(name: string, significandBits: number, exponentBits: number): Format {
  const bias = 2 ** (exponentBits - 1) - 1, epsilon = powerOfTwo(1 - significandBits);
  return {
    name,
    significandBits,
    exponentBits,
    subnormals: true,
    saturate: false,
    unitRoundoff: epsilon / 2,
    epsilon,
    max: (2 - epsilon) * powerOfTwo(bias),
    minNormal: powerOfTwo(1 - bias),
    minPositive: powerOfTwo(2 - bias - significandBits),
    hasInfinity: true,
  };
}

function register(format: Format): Format {
  made.add(format);
  return Object.freeze(format);
}
