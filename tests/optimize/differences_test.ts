import { leastSquares, minimax, minimize } from "../../mod.ts";
import { cutestEntries, readCutest } from "../../scripts/experiments/cutest.ts";
import { recheck } from "../../src/report/recheck.ts";
import { assertEquals, assertLessOrEqual, assertStringIncludes } from "../support/assert.ts";
import { dataTest } from "../support/files.ts";

dataTest("what converges on finite differences holds with the exact derivatives", async () => {
  const entries = (await cutestEntries()).filter(({ name, n }) => /^HS\d/.test(name) && n <= 3);
  let converged = 0;
  for (const { name } of entries) {
    const exact = await readCutest(name), { n, x0, lower, upper, value, constraints: c } = exact;
    const constraints = c && { m: c.m, lower: c.lower, upper: c.upper, values: c.values };
    const result = minimize({ n, x0, lower, upper, value, constraints }, {
      tolerance: 1e-6,
      maxIterations: 40,
    });
    if (result.status !== "converged") continue;
    assertLessOrEqual(recheck(exact, result).optimality, 1e-6, name);
    converged++;
  }
  assertLessOrEqual(0.75 * entries.length, converged);
});

Deno.test("a slope that the differences cannot see is not called a solution, in any function", () => {
  // It is captured, which rules out exact derivatives.
  const unit = 1e14, bowl = ([x, y]) => (x - 1) ** 2 + (y / unit - 1) ** 2;
  const results = [
    minimize(bowl, [3, 0]),
    minimax((x) => [bowl(x), -5], [3, 0]),
    leastSquares(([x, y]) => [x - 1, y / unit - 1, x + y / unit - 2], [3, 0]),
    minimize(([x]) => (x - 2) ** 2, [3, 0], { inequalities: ([x, y]) => [x - 1 - y / unit] }),
  ];
  for (const { status, message } of results) {
    assertEquals(status, "precision-limit");
    assertStringIncludes(message, "miss the slope");
  }
});
