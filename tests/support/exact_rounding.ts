/** Rounding by integer arithmetic alone. A value is [m, e], which stands for m·2ᵉ. */

import { abs, split } from "./exact.ts";

export const DETERMINISTIC_MODES = ["nearest", "nearest-away", "toward-zero", "up", "down", "odd"];

const bitLength = (n) => n.toString(2).length;
const toNumber = (m, e) => Number(m) * 2 ** (e >> 1) * 2 ** (e - (e >> 1));

/** Rounds a nonzero value. The format's constants are derived here, not read. */
export function roundExactly([m, e], format, mode) {
  const { significandBits: p, exponentBits: w, subnormals = true, saturate = false } = format;
  const isOcp = format.name === "e4m3", sign = m < 0n ? -1 : 1, size = abs(m);
  const bias = w === Infinity ? 1023 : 2 ** (w - 1) - 1, least = w === Infinity ? -1074 : 1 - bias;
  const max = isOcp ? 448 : toNumber(2n ** BigInt(p) - 1n, bias - p + 1);
  const top = bitLength(size) - 1 + e;
  const quantum = top < least && !subnormals
    ? least
    : Math.max(Math.max(top, least) - p + 1, -1074);

  const shift = BigInt(quantum - e), whole = size >> shift;
  const twiceRest = shift > 0n ? 2n * (size - (whole << shift)) : 0n;
  const unit = 1n << shift;
  const isOdd = whole % 2n === 1n;
  const isOutward = mode === (sign > 0 ? "up" : "down");
  const isAway = twiceRest > 0n &&
    (mode === "nearest"
      ? twiceRest > unit || (twiceRest === unit && isOdd)
      : mode === "nearest-away"
      ? twiceRest >= unit
      : mode === "odd"
      ? !isOdd
      : isOutward);

  const rounded = toNumber(whole + (isAway ? 1n : 0n), quantum);
  if (rounded <= max) return sign * rounded;
  const overflows = !saturate && (isOutward || mode.startsWith("nearest"));
  return sign * (overflows ? (isOcp ? NaN : Infinity) : max);
}

/** Exact results. An endless one is cut after 200 bits, with a last 1 to show that it goes on. */
export const exactly = {
  add(a, b) {
    const [[m, e], [n, f]] = [split(a), split(b)], least = Math.min(e, f);
    return [(m << BigInt(e - least)) + (n << BigInt(f - least)), least];
  },
  subtract: (a, b) => exactly.add(a, -b),
  multiply: (a, b) => [split(a)[0] * split(b)[0], split(a)[1] + split(b)[1]],
  divide(a, b) {
    const [[m, e], [n, f]] = [split(a), split(b)], top = abs(m) << 260n;
    const size = 2n * (top / abs(n)) + (top % n === 0n ? 0n : 1n);
    return [(m < 0n) === (n < 0n) ? size : -size, e - f - 261];
  },
  sqrt(a) {
    const [m, e] = split(a), shift = 400 + (e & 1), square = m << BigInt(shift);
    let root = 1n << BigInt(bitLength(square) + 1 >> 1);
    for (let next; (next = (root + square / root) >> 1n) < root;) root = next;
    return [2n * root + (root * root === square ? 0n : 1n), (e - shift) / 2 - 1];
  },
};
