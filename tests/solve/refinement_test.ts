/** The properties that Lee et al. (2018) claim for their algorithms. */

import { breakEvenRatio, Matrix, refinement, solve, transprecision } from "../../mod.ts";
import { geometricSpectrum, withSingularValues } from "../../src/problems/matrices.ts";
import { assert, assertEquals, assertLessOrEqual } from "../support/assert.ts";
import { assertKeepsPromise, integerSystem, ones } from "../support/systems.ts";

const A = Matrix.random(500, 500), b = Matrix.random(500, 1, { seed: 1 }).data;
const run = (method, options) => solve(A, b, { method, ...options });
const extendedResiduals = (result) => result.cost["double-double"].residuals;

Deno.test("every preset and every mix of techniques keeps the promise", () => {
  const { A, b, x } = integerSystem(120, 1);
  const methods = [refinement(), refinement({ innerRefinement: true })];
  for (let bits = 0; bits < 8; bits++) {
    methods.push(
      transprecision({
        cheapResiduals: !(bits & 1),
        innerRefinement: !(bits & 2),
        verify: !(bits & 4),
      }),
    );
  }
  for (const method of methods) {
    for (const precision of ["fp32", "fp64"]) {
      assertKeepsPromise(solve(A, b, { method, precision }), x);
    }
  }
});

Deno.test("uniform random systems take one double-double residual", () => {
  for (let seed = 0; seed < 10; seed++) {
    for (const method of ["auto", "transprecision"]) {
      const result = solve(Matrix.random(400, 400, { seed }), ones(400), { method });
      assertEquals([result.status, result.factorization, extendedResiduals(result)], [
        "converged",
        "fp32 LU",
        1,
      ]);
      assertLessOrEqual(result.history.at(-1).innerSteps, 4);
    }
  }
});

Deno.test("verifying takes a second one and agrees; Uni-IR takes two, and Mixed-IR more", () => {
  const verified = run(transprecision({ verify: true }));
  assertEquals(extendedResiduals(verified), 2);
  assertKeepsPromise(run("transprecision"), verified.x);
  assertEquals(extendedResiduals(run("refinement", { precision: "fp64" })), 2);
  assert(extendedResiduals(run("refinement")) > 3);
  assert(
    extendedResiduals(run(refinement({ innerRefinement: true }))) <
      extendedResiduals(run("refinement")),
  );
});

Deno.test("with its techniques off, Trans-IR is Mixed-IR bit for bit", () => {
  const off = run(transprecision({ cheapResiduals: false, innerRefinement: false, verify: true }));
  assertEquals({ ...off, method: "refinement" }, run("refinement"));
});

Deno.test("the cost ratio gates the inner loop", () => {
  const innerSteps = (options) => run(transprecision(options)).history.at(-1).innerSteps;
  assertEquals([innerSteps({ costRatio: 15 }) > 0, innerSteps({ costRatio: 15, breakEven: 20 })], [
    true,
    0,
  ]);
  assertEquals(breakEvenRatio({ inner: 4, outerWith: 1, outerWithout: 3 }), 2);
  assertEquals(breakEvenRatio({ inner: 4, outerWith: 2, outerWithout: 2 }), Infinity);
});

Deno.test("errors shrink at a rate below κ·2⁻²⁴ while bits cancel, then level off below κ·2⁻⁵³", () => {
  const { history, condition } = run("transprecision");
  const [first, second] = history, plateau = history.at(-1);
  assertLessOrEqual(second.correction / first.correction, condition * 2 ** -24);
  assert(
    second.cancellationBits > first.cancellationBits && second.backwardError < first.backwardError,
  );
  assertEquals([first.precision, plateau.precision], ["fp64", "double-double"]);
  assert(plateau.correction > 2 ** -53 && plateau.correction < condition * 2 ** -53);
});

Deno.test("an fp32 factor serves at condition 1e6, and never claims success at 1e10", () => {
  for (const [condition, status] of [[1e6, "converged"], [1e10, "precision-limit"]]) {
    const A = withSingularValues(geometricSpectrum(200, condition), 1);
    for (const method of ["transprecision", "refinement"]) {
      assertEquals(solve(A, ones(200), { method }).status, status);
    }
  }
});
