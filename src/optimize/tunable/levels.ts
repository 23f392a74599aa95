/** Hierarchies of formats, and the model of what each costs. */

import { check } from "../../core/checks.ts";
import { type Format, type FormatLike, formats, toFormat } from "../../precision/formats.ts";

/** Checks a hierarchy. It ends in fp64, if it did not. */
export function toHierarchy(name: string, given: readonly FormatLike[]): Format[] {
  check(Array.isArray(given) && given.length > 0, name, "be a list of formats", given);
  const levels = given.map((format) => toFormat(format));
  const rises = levels.every((level, k) =>
    k === 0 || level.significandBits > levels[k - 1].significandBits
  );
  check(rises, name, "go from the coarsest format to the finest", levels.map((f) => f.name).join());
  return [...levels.filter(({ significandBits }) => significandBits < 53), formats.fp64];
}

/** A format's share of fp64's bits: of the significand's alone, if its exponent has no limit. */
export function weightOf({ significandBits, exponentBits }: Format): number {
  return exponentBits < Infinity ? (significandBits + exponentBits) / 64 : significandBits / 53;
}

/** The calls at each level, in calls of fp64. A power of 1 models time, and 2 models energy. */
export function adjustedCalls(
  levels: readonly FormatLike[],
  callsAt: (name: string) => number | undefined,
  power = 1,
  weight: (format: Format) => number = weightOf,
): number {
  return levels.map((level) => toFormat(level))
    .reduce((sum, level) => sum + (callsAt(level.name) ?? 0) * weight(level) ** power, 0);
}
