/** Kinds of number in which a transformed function can run. */

import type { Format } from "../precision/formats.ts";
import { Interval } from "../precision/interval.ts";
import { INTERVAL_FUNCTIONS, wholeLine } from "../precision/interval_functions.ts";
import { rounderFor } from "../precision/round.ts";

export interface NumberSystem<T> {
  from(value: number): T;
  add(a: T, b: T): T;
  multiply(a: T, b: T): T;
  divide(a: T, b: T): T;
  negate(a: T): T;
  /** A function of `Math`, or "remainder". One that has one argument ignores the second. */
  named(name: string): (a: T, b: T) => T;
  /** The least that a number may be. */
  lower(a: T): number;
  upper(a: T): number;
}

/** Every result is rounded to the nearest number of the format. */
export function roundedArithmetic(format: Format): NumberSystem<number> {
  const rounder = rounderFor(format, {});
  return {
    from: (value) => rounder.round(value),
    add: (a, b) => rounder.add(a, b),
    multiply: (a, b) => rounder.multiply(a, b),
    divide: (a, b) => rounder.divide(a, b),
    negate: (a) => -a,
    named(name): (a: number, b: number) => number {
      if (name === "sqrt") return (a) => rounder.sqrt(a);
      if (name === "remainder") return (a, b) => rounder.round(a % b);
      const f: (a: number, b: number) => number = Reflect.get(Math, name);
      return (a, b) => rounder.round(f(a, b));
    },
    lower: (a) => a,
    upper: (a) => a,
  };
}

/** Every result is an interval of the format that contains the exact one. */
export function intervalArithmetic(format: Format): NumberSystem<Interval> {
  return {
    from: (value) =>
      Number.isFinite(value) ? new Interval(value, value, format) : wholeLine(format),
    add: (a, b) => a.add(b),
    multiply: (a, b) => a.multiply(b),
    divide: (a, b) => a.divide(b),
    negate: (a) => a.negate(),
    named: (name) => INTERVAL_FUNCTIONS[name],
    lower: (a) => a.lower,
    upper: (a) => a.upper,
  };
}
