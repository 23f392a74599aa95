/** No answer may claim more than exact rational arithmetic confirms. */

import { Matrix, solve, SparseMatrix } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { geometricSpectrum, tabulate, withSingularValues } from "../../src/problems/matrices.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertNotEquals,
} from "../support/assert.ts";
import { exactBackwardError, exactError, exactSolution } from "../support/exact.ts";
import { assertHonest, hardSystem, PROMISE } from "../support/systems.ts";

Deno.test("2,100 hard systems: every bound holds, and every benign one converges", () => {
  const others = [{ precision: "fp32" }, { method: "transprecision" }, { method: "refinement" }];
  for (let seed = 0; seed < 2100; seed++) {
    const { kind, A, b, isBenign } = hardSystem(seed), exact = exactSolution(A, b);
    const label = `(${kind}, seed ${seed})`;
    for (const result of [solve(A, b), solve(SparseMatrix.from(A), b)]) {
      assertHonest(result, exact, label);
      if (isBenign) assertEquals(result.status, "converged", label);
      if (!exact) assertEquals(result.status, "singular", label);
    }
    assertHonest(solve(A, b, others[seed % others.length]), exact, label);
  }
});

Deno.test("the backward error is the true one, and keeps its own promise", () => {
  for (let seed = 0; seed < 350; seed++) {
    const { A, b, isBenign } = hardSystem(seed), exact = exactSolution(A, b);
    const [full, backward] = [solve(A, b), solve(A, b, { accuracy: "backward" })];
    for (const { x, backwardError } of [full, backward]) {
      const truth = exactBackwardError(A, x, b);
      assertAlmostEquals(backwardError, truth, truth / 100 + 2 ** -63, `(seed ${seed})`);
    }
    if (isBenign) assertEquals(backward.status, "converged");
    if (backward.status !== "converged") continue;
    assertLessOrEqual(
      exactBackwardError(A, backward.x, b),
      Math.max(2, Math.sqrt(A.rows)) * 2 ** -53,
    );
    assertLessOrEqual(exactError(backward.x, exact), backward.forwardError);
  }
});

Deno.test("the bound holds where the factor's rounding swamps small entries of the inverse", () => {
  for (let seed = 4; seed < 7000; seed += 7) {
    const { kind, A, b } = hardSystem(seed);
    assertEquals(kind, "wild");
    assertHonest(solve(SparseMatrix.from(A), b), exactSolution(A, b), `(seed ${seed})`);
  }
});

Deno.test("rectangular systems get the exact least-squares or minimum-norm solution", () => {
  for (let seed = 0; seed < 300; seed++) {
    const random = new Random(seed), n = 1 + random.integer(6), m = n + 1 + random.integer(8);
    const condition = 10 ** (18 * random.uniform()), spread = seed % 3 ? 0 : 40;
    const mixed = Matrix.random(m, n, { seed, distribution: "normal" })
      .multiply(withSingularValues(geometricSpectrum(n, condition), seed));
    const tall = tabulate(m, n, (i, j) => mixed.get(i, j) * 10 ** (spread * Math.sin(j)));
    for (const A of [tall, tall.transpose()]) {
      const b = random.fill(new Float64Array(A.rows), "normal"), result = solve(A, b);
      assertHonest(result, exactSolution(A, b), `(seed ${seed})`);
      if (condition < 1e11) assertEquals(result.status, "converged", `(seed ${seed})`);
    }
  }
});

Deno.test("a tolerance is a promise too, whether it is looser or out of reach", () => {
  const A = withSingularValues(geometricSpectrum(9, 1e5), 1);
  const b = A.row(0);
  const exact = exactSolution(A, b);
  const loose = solve(A, b, { precision: "fp32", tolerance: 1e-6 });
  assertEquals(loose.status, "converged");
  assert(exactError(loose.x, exact) <= loose.forwardError && loose.forwardError <= 1e-6);
  const tight = solve(A, b, { tolerance: 1e-25 });
  assertEquals(tight.status, "precision-limit");
  assertNotEquals(tight.forwardError, 0);
  assertLessOrEqual(exactError(tight.x, exact), PROMISE);
});
