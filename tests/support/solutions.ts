import { assertAlmostEquals, assertEquals } from "./assert.ts";

export function assertClose(actual, expected, tolerance, label = "") {
  assertEquals(actual.length, expected.length);
  actual.forEach((value, i) =>
    assertAlmostEquals(value, expected[i], tolerance, `at ${i} ${label}`)
  );
}

/** A result of `minimize` has converged, to this point. */
export function assertSolved({ status, message, method, x }, expected, tolerance, label = "") {
  assertEquals(status, "converged", `${method}: ${message} ${label}`);
  assertClose(x, expected, tolerance, `${method} ${label}`);
}
