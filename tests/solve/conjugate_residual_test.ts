import { Matrix, solve } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { CrRecurrence } from "../../src/krylov/conjugate_residual.ts";
import { dot, LONG_SPACE, norm } from "../../src/linalg/long_vector.ts";
import { geometricSpectrum, laplacian, withEigenvalues } from "../../src/problems/matrices.ts";
import { conjugateResidual } from "../../src/solve/conjugate_residual.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
} from "../support/assert.ts";

const method = conjugateResidual(),
  normal = (n) => new Random(9).fill(new Float64Array(n), "normal");
const distance = (x, y) => norm(x.map((value, i) => value - y[i]));

Deno.test("on a definite matrix the residual falls, x grows, and 1/α lies within the spectrum", () => {
  const A = withEigenvalues(geometricSpectrum(20, 50), 0), b = normal(20);
  const cr = new CrRecurrence(LONG_SPACE, 20);
  cr.start(b);
  for (let t = 1, last = [-norm(b), 0, 0, 0]; t <= 12; t++) {
    A.multiply(cr.z, cr.Az);
    cr.turn();
    const alpha = cr.advance(), Ax = A.multiply(cr.x);
    const rising = [-norm(cr.r), norm(cr.x), norm(Ax), dot(b, cr.x)];
    assert(alpha >= 1 && alpha <= 50);
    assert(rising.every((value, k) => value > last[k]));
    assertLessOrEqual(dot(cr.x, Ax), dot(b, cr.x));
    assertLessOrEqual(norm(cr.r), 2 * ((Math.sqrt(50) - 1) / (Math.sqrt(50) + 1)) ** t * norm(b));
    last = rising;
  }
});

Deno.test("the callback gets the iterates of least residual, and can stop the run", () => {
  const A = withEigenvalues(geometricSpectrum(20, 50), 0),
    b = normal(20).map((value) => 1e5 * value);
  const x0 = normal(20), seen = [];
  const result = solve(A, b, {
    x0,
    method: conjugateResidual({ callback: (x) => seen.push(x) === 6 }),
  });
  assertEquals([result.status, result.iterations], ["stopped", 6]);
  assertLessOrEqual(distance(result.x, seen[5]), 1e-14 * norm(result.x));
  seen.forEach((x, k) => {
    const least = solve(A, b, { x0, method: "gmres", maxIterations: k + 1 }).x;
    assertLessOrEqual(distance(x, least), 1e-10 * norm(x));
  });
});

Deno.test("it solves with a preconditioner, in fp32, at any scale, and an indefinite system", () => {
  const A = laplacian(20, 20), b = normal(400), exact = solve(A, b).x;
  for (const options of [{}, { preconditioner: "incomplete-cholesky" }, { precision: "fp32" }]) {
    const { status, x } = solve(A, b, { method, ...options });
    assertEquals(status, "converged");
    assertLessOrEqual(distance(x, exact), 1e-7 * norm(exact));
  }
  for (const size of [1e-200, 1e200]) {
    const { x } = solve(Matrix.from([[4, 1], [1, 3]]).scale(size), [5 * size, 4 * size], {
      method,
    });
    assertAlmostEquals(x[0], 1, 1e-9);
  }
  assertEquals(solve(Matrix.diagonal([3, -1, 2]), [1, 1, 1], { method }).status, "converged");
});

Deno.test("a solved, singular or unsymmetric system is called so", () => {
  assertEquals(solve([[2]], [4], { method, x0: [2] }).iterations, 0);
  const singular = solve(Matrix.diagonal([1, 0]), [1, -1], { method });
  assertEquals([singular.status, singular.x.every(Number.isFinite)], ["singular", true]);
  assertStringIncludes(solve([[0, 1], [-1, 0]], [1, 1], { method }).message, "not symmetric");
});
