/** Rounding of numbers and arrays. */

import {
  check,
  checkChoice,
  checkOptions,
  overlap,
  toOutput,
  toVector,
  type VectorLike,
} from "../core/checks.ts";
import { Random } from "../core/random.ts";
import { type FormatLike, type RangeOptions, toFormat } from "./formats.ts";
import { Rounder, ROUNDING_MODES, type RoundingMode } from "./rounder.ts";

/** Options for {@linkcode round}. */
export interface RoundOptions extends RangeOptions {
  /** Which neighbour an inexact value takes. @default {"nearest"} */
  mode?: RoundingMode;
  /**
   * Starts the random numbers of a stochastic mode afresh. Without it, calls continue one stream,
   * which is the same in every run of the program.
   */
  seed?: number;
}

/** Options for {@linkcode roundArray}. */
export interface RoundArrayOptions extends RoundOptions {
  /** Where the result goes. It may be the input itself. @default {a new array} */
  out?: Float64Array;
}

export const ROUND_OPTIONS = ["mode", "seed", "subnormals", "saturate"] as const;

// Restarting at each call would round a value the same way every time, and so bias a loop.
const sharedStream = new Random(0);

/**
 * Rounds a number to a format, once and straight from fp64.
 *
 * @example Usage
 * ```ts
 * import { round } from "@mantissa/mantissa";
 *
 * round(0.1, "fp16"); // 0.0999755859375
 * round(0.1, "fp16", { mode: "up" }); // 0.10003662109375
 * ```
 */
export function round(value: number, format: FormatLike, options: RoundOptions = {}): number {
  checkOptions("round", options, ROUND_OPTIONS);
  check(typeof value === "number", "value", "be a number", value);
  return rounderFor(format, options).round(value);
}

/**
 * Rounds every entry of an array to a format.
 *
 * @example Usage
 * ```ts
 * import { roundArray } from "@mantissa/mantissa";
 *
 * roundArray([0.1, 1000], "e4m3", { saturate: true }); // [0.1015625, 448]
 * ```
 */
export function roundArray(
  values: VectorLike,
  format: FormatLike,
  options: RoundArrayOptions = {},
): Float64Array {
  checkOptions("roundArray", options, [...ROUND_OPTIONS, "out"]);
  const rounder = rounderFor(format, options);
  const input = toVector("values", values), out = toOutput(options.out, input.length);
  const isShifted = overlap(input, out) && input.byteOffset !== out.byteOffset;
  rounder.roundAll(isShifted ? input.slice() : input, out);
  return out;
}

export function rounderFor(format: FormatLike, options: RoundOptions): Rounder {
  const { mode = "nearest", seed, subnormals, saturate } = options;
  checkChoice("mode", mode, ROUNDING_MODES);
  const random = seed === undefined ? sharedStream : new Random(seed);
  return new Rounder(toFormat(format, { subnormals, saturate }), mode, random);
}
