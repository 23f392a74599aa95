import { productError, sumError } from "../../src/core/error_free.ts";
import { formatBound } from "../../src/core/numbers.ts";
import { Random } from "../../src/core/random.ts";
import { assert, assertAlmostEquals, assertEquals, assertNotEquals } from "../support/assert.ts";
import { toIntegers } from "../support/exact.ts";

Deno.test("the errors of sums and products are exact", () => {
  const random = new Random(1), draw = () => random.normal() * 2 ** (random.integer(120) - 60);
  for (let k = 0; k < 2000; k++) {
    const a = draw(), b = draw();
    const { integers: [A, B, sum, sumRest, product, productRest], exponent } = toIntegers(
      [a, b, a + b, sumError(a, b, a + b), a * b, productError(a, b, a * b)],
    );
    assertEquals(sum + sumRest, A + B);
    assertEquals((product + productRest) << BigInt(-exponent), A * B);
  }
});

Deno.test("random numbers repeat with their seed, and have the right moments", () => {
  const draws = (seed, distribution) =>
    new Random(seed).fill(new Float64Array(40_000), distribution);
  const moment = (values, k) => values.reduce((sum, value) => sum + value ** k, 0) / values.length;
  assertEquals(draws(7, "normal"), draws(7, "normal"));
  assertNotEquals(draws(7, "uniform")[0], draws(7 + 2 ** 32, "uniform")[0]);
  assert(draws(0, "uniform").every((value) => value >= 0 && value < 1));
  // Each allowance is five standard errors.
  assertAlmostEquals(moment(draws(0, "uniform"), 1), 1 / 2, 0.0073);
  assertAlmostEquals(moment(draws(1, "normal"), 1), 0, 0.025);
  assertAlmostEquals(moment(draws(1, "normal"), 2), 1, 0.036);
});

Deno.test("a printed bound is rounded up", () => {
  assertEquals([1.11e-16, 9.91e-17, 2.5e-3, 0].map(formatBound), [
    "1.2e-16",
    "1.0e-16",
    "2.5e-3",
    "0",
  ]);
});
