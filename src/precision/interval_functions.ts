/**
 * The functions of `Math` on intervals. JavaScript does not specify their accuracy, so this assumes
 * that each is within 4 units in the last place. V8's, which come from fdlibm, are within 2. An
 * argument that may lie outside a function's domain gives the whole line.
 */

import { MAX_INDEX } from "../core/checks.ts";
import type { Format } from "./formats.ts";
import { Interval } from "./interval.ts";

export type IntervalFunction = (a: Interval, b: Interval) => Interval;

/** The assumed error, and the rounding of the widening itself. */
const SLACK = 6 * Number.EPSILON, UNDERFLOW = 6 * Number.MIN_VALUE;

export function wholeLine(format: Format): Interval {
  return new Interval(-Infinity, Infinity, format);
}

/** Encloses the exact numbers of which these are the computed values. */
function around(values: number[], format: Format, slack = SLACK): Interval {
  const least = Math.min(...values, Number.MAX_VALUE),
    most = Math.max(...values, -Number.MAX_VALUE);
  if (Number.isNaN(least)) return wholeLine(format);
  const margin = (end: number): number => slack && slack * Math.abs(end) + UNDERFLOW;
  return new Interval(least - margin(least), most + margin(most), format);
}

/** Outside its domain the function gives NaN, at one end at least. */
function monotone(f: (a: number) => number, slack = SLACK): (a: Interval) => Interval {
  return ({ lower, upper, format }) => around([f(lower), f(upper)], format, slack);
}

/** With |f″| ≤ 1, a function lies within width²/8 of its chord. */
function wave(f: (a: number) => number): (a: Interval) => Interval {
  return (a) => {
    const width = a.width(), sag = width === 0 ? 0 : width * width / 7 + UNDERFLOW;
    const { lower, upper } = monotone(f)(a).add(new Interval(-sag, sag));
    return new Interval(Math.max(lower, -1), Math.min(upper, 1), a.format);
  };
}

const sin = wave(Math.sin), cos = wave(Math.cos), atan = monotone(Math.atan);

function sqrt(a: Interval): Interval {
  return a.lower < 0 ? wholeLine(a.format) : a.sqrt();
}

function pow(a: Interval, b: Interval): Interval {
  const isWhole = b.lower === b.upper && Number.isInteger(b.lower);
  if (isWhole && Math.abs(b.lower) <= MAX_INDEX) return a.pow(b.lower);
  if (!(a.lower > 0 || (a.lower === 0 && b.lower > 0))) return wholeLine(a.format);
  return around([a.lower, a.upper].flatMap((x) => [x ** b.lower, x ** b.upper]), a.format);
}

function atan2(y: Interval, x: Interval): Interval {
  if (x.lower > 0) return atan(y.divide(x));
  if (y.contains(0)) return wholeLine(y.format);
  return around([Math.sign(y.lower) * Math.PI / 2], y.format).subtract(atan(x.divide(y)));
}

const INEXACT = [
  ...["cbrt", "exp", "expm1", "log", "log1p", "log2", "log10", "asin", "acos", "atan"] as const,
  ...["sinh", "tanh", "asinh", "acosh", "atanh"] as const,
];
const EXACT = ["sign", "round", "trunc", "fround", "f16round"] as const;

export const INTERVAL_FUNCTIONS: Readonly<Record<string, IntervalFunction>> = {
  ...Object.fromEntries(INEXACT.map((name) => [name, monotone(Math[name])])),
  ...Object.fromEntries(EXACT.map((name) => [name, monotone(Math[name], 0)])),
  ...{ sin, cos, sqrt, pow, atan2 },
  abs: (a) => a.abs(),
  tan: (a) => sin(a).divide(cos(a)),
  cosh: (a) => monotone(Math.cosh)(a.abs()),
  hypot: (a, b) => sqrt(a.pow(2).add(b.pow(2))),
  remainder: (a, b) => a.subtract(monotone(Math.trunc, 0)(a.divide(b)).multiply(b)),
};
