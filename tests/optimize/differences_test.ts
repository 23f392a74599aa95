import { minimize } from "../../mod.ts";
import { cutestEntries, readCutest } from "../../scripts/experiments/cutest.ts";
import { recheck } from "../../src/report/recheck.ts";
import { assertLessOrEqual } from "../support/assert.ts";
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
