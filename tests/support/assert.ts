/** Stands in for `@std/assert`, which is published only on JSR, under the same function names. */

import node from "node:assert/strict";

export const assert = node.ok;
export const assertEquals = node.deepEqual;
export const assertNotEquals = node.notDeepEqual;
export const assertMatch = node.match;

export function assertLessOrEqual(actual, limit, message = "") {
  node.ok(actual <= limit, `expected ${actual} ≤ ${limit} ${message}`);
}

export function assertAlmostEquals(actual, expected, tolerance, message = "") {
  assertLessOrEqual(
    Math.abs(actual - expected),
    tolerance,
    `(${actual} against ${expected}) ${message}`,
  );
}

export function assertStringIncludes(text, part) {
  node.ok(text.includes(part), `expected "${part}" in: ${text}`);
}

export function assertThrows(run, type, part = "") {
  node.throws(run, matcher(type, part));
}

export function assertRejects(run, type, part = "") {
  return node.rejects(run, matcher(type, part));
}

function matcher(type, part) {
  return (error) => {
    if (!(error instanceof type)) throw error;
    assertStringIncludes(error.message, part);
    return true;
  };
}
