/** Values and gradients in double-double, against which intervals are checked. */

import type { NumberSystem } from "../../../src/autodiff/arithmetics.ts";
import { DoubleDouble } from "../../../src/precision/double_double.ts";

type Wide = DoubleDouble;
const ONE = new DoubleDouble(1);

/** exp(a), or with `turn` cos a and sin a: a series at a/2ᵏ, and then k doublings. */
function exponential(a: Wide, turn: boolean): [Wide, Wide] {
  const k = Math.max(0, Math.ceil(Math.log2(Math.abs(a.hi))) + 1), small = a.divide(2 ** k);
  let even = ONE, odd = new DoubleDouble(0), term = ONE;
  for (let n = 1; n < 28; n++) {
    term = term.multiply(small).divide(turn && n % 2 === 0 ? -n : n);
    if (turn && n % 2 === 1) odd = odd.add(term);
    else even = even.add(term);
  }
  for (let n = 0; n < Math.min(k, 1100); n++) {
    [even, odd] = [even.pow(2).subtract(odd.pow(2)), even.multiply(odd).multiply(2)];
  }
  return [even, odd];
}

const exp = (a: Wide): Wide => exponential(a, false)[0];

/** One Newton step doubles the digits of fp64's answer. */
function log(a: Wide): Wide {
  const guess = new DoubleDouble(Math.log(a.hi));
  return guess.add(a.divide(exp(guess)).subtract(1));
}

const FUNCTIONS: Record<string, (a: Wide, b: Wide) => Wide> = {
  exp,
  log,
  cos: (a) => exponential(a, true)[0],
  sin: (a) => exponential(a, true)[1],
  sqrt: (a) => a.sqrt(),
  pow: (a, b) => Number.isInteger(b.hi) && b.lo === 0 ? a.pow(b.hi) : exp(b.multiply(log(a))),
};

export const DOUBLE_DOUBLE: NumberSystem<Wide> = {
  from: (value) => new DoubleDouble(value),
  add: (a, b) => a.add(b),
  multiply: (a, b) => a.multiply(b),
  divide: (a, b) => a.divide(b),
  negate: (a) => a.negate(),
  named: (name) => (a, b) => FUNCTIONS[name](a, b),
  lower: (a) => a.hi,
  upper: (a) => a.hi,
};

/** ‖g − exact‖₂. */
export function distanceFrom(exact: Wide[], g?: Float64Array): number {
  return Math.hypot(...exact.map((slope, i) => slope.subtract(g?.[i] ?? 0).toNumber()));
}
