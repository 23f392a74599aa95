import { exponentOf, normalizer, timesPowerOfTwo } from "../../src/precision/power_of_two.ts";
import { assertEquals } from "../support/assert.ts";

Deno.test("exponents are exact beside powers of two, and among the subnormals", () => {
  const values = [1, -(2 - 2 ** -52), 2, 1 - 2 ** -53, Number.MAX_VALUE, Number.MIN_VALUE, 0];
  assertEquals(values.map(exponentOf), [0, 0, 1, -1, 1023, -1074, -Infinity]);
  assertEquals([3, 0.3, 0].map(normalizer), [0.5, 4, 1]);
});

Deno.test("scaling crosses the whole range, and rounds once", () => {
  assertEquals(timesPowerOfTwo(Number.MIN_VALUE, 2097), 2 ** 1023);
  assertEquals(timesPowerOfTwo(2 ** 1023, -2097), Number.MIN_VALUE);
  assertEquals(timesPowerOfTwo(1 + 2 ** -52, -1075), Number.MIN_VALUE);
  assertEquals(timesPowerOfTwo(1, -1075), 0);
  assertEquals(timesPowerOfTwo(1, 1024), Infinity);
});
