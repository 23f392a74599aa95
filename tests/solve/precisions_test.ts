import {
  Arithmetic,
  formats,
  gmresIr,
  InputError,
  Matrix,
  readMatrix,
  roundArray,
  solve,
} from "../../mod.ts";
import {
  geometricSpectrum,
  wilkinsonGrowth,
  withSingularValues,
} from "../../src/problems/matrices.ts";
import {
  assert,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";
import { exactError, exactSolution } from "../support/exact.ts";
import { dataTest, realMatrices } from "../support/files.ts";
import {
  assertHonest,
  assertKeepsPromise,
  hardSystem,
  integerSystem,
  ones,
  PROMISE,
} from "../support/systems.ts";

const conditioned = (condition) => withSingularValues(geometricSpectrum(12, condition), 1);

Deno.test("a factor in any format is refined to fp64's promise, whatever the data's range", () => {
  const { A, b, x } = integerSystem(20, 1, (M) => M.add(Matrix.identity(20), 5000));
  const custom = [
    { significandBits: 14, exponentBits: Infinity },
    new Arithmetic("fp16", { mode: "stochastic", accumulate: "fp32" }),
  ];
  for (const precision of [...Object.keys(formats), ...custom]) {
    for (const factor of [1, 2 ** 300, 2 ** -300]) {
      const run = () =>
        solve(A.scale(factor), b.map((value) => value * factor), {
          method: "refinement",
          precision,
        });
      assertKeepsPromise(run(), x, String(precision));
      assertEquals(run(), run());
    }
  }
  assertEquals(solve(A, b, { precision: "bf16" }).cost.bf16.factorizations, 1);
});

Deno.test("coarser factors take more steps", () => {
  const steps = ["fp32", "fp16", "bf16"].map((precision) =>
    solve(conditioned(10), ones(12), { method: "refinement", precision }).iterations
  );
  assert(steps[0] < steps[1] && steps[1] < steps[2], String(steps));
});

Deno.test("pivot growth that would overflow fp16 is met by scaling down", () => {
  const { A, b, x } = integerSystem(10, 2, () => wilkinsonGrowth(10));
  assertKeepsPromise(solve(A, b, { method: "gmres-ir", precision: "fp16" }), x);
});

Deno.test("the limiting accuracy follows the working and the residual precision", () => {
  // Carson and Higham (2018): about u + κ·u_r.
  const A = conditioned(1e3), b = A.row(0), exact = exactSolution(A, b);
  const cases = [["fp32", "fp64", 2 ** -27, 2 ** -23], ["fp32", "fp32", 2 ** -23, 1e4 * 2 ** -24], [
    "fp64",
    "fp64",
    PROMISE,
    1e4 * 2 ** -53,
  ]];
  for (const [working, residual, least, most] of cases) {
    const result = solve(A, b, {
      method: "refinement",
      precision: { factor: "fp16", working, residual },
    });
    const error = exactError(result.x, exact);
    assert(least < error && error < most, `${working}, ${residual}: ${error}`);
    assert(error <= result.forwardError && result.forwardError < 2 * error);
    assertEquals([result.status, result.history[0].precision, roundArray(result.x, working)], [
      "precision-limit",
      residual,
      result.x,
    ]);
    assertStringIncludes(result.message, "working and residual");
  }
  assertEquals(solve(A, b, { precision: { factor: "fp16", working: "fp64" } }).status, "converged");
  assertEquals(
    solve(A, b, { precision: { working: "fp32" }, tolerance: 1e-7 }).status,
    "converged",
  );
});

Deno.test("GMRES-IR succeeds far beyond plain refinement, and the default turns to it", () => {
  const A = conditioned(1e9), b = A.row(0), exact = exactSolution(A, b);
  for (const precision of ["fp32", "fp16", "bf16"]) {
    assertEquals(solve(A, b, { method: "refinement", precision }).status, "precision-limit");
    for (const method of ["gmres-ir", "auto"]) {
      const result = solve(A, b, { method, precision });
      assertEquals([result.status, result.method, result.cost.fp64.factorizations], [
        "converged",
        "gmres-ir",
        0,
      ]);
      assertLessOrEqual(exactError(result.x, exact), result.forwardError);
    }
  }
  assertEquals(
    solve(A, b, { method: gmresIr({ restart: 2 }), precision: "bf16" }).status,
    "precision-limit",
  );
});

Deno.test("on a large matrix the default rescues its fp32 factor, and makes none in fp64", () => {
  const n = 3000;
  const nearlyDependent = (A) => {
    for (let j = 0; j < n; j++) A.set(0, j, 2 ** 20 * A.get(1, j) + A.get(0, j));
    return A;
  };
  const { A, b, x } = integerSystem(n, 1, nearlyDependent), result = solve(A, b);
  assertKeepsPromise(result, x);
  assertEquals([result.method, result.cost.fp64.factorizations], ["gmres-ir", 0]);
});

Deno.test("no precision or method claims too much on hard systems", () => {
  const choices = [
    { method: "gmres-ir", precision: "fp16" },
    { method: "gmres-ir", precision: "fp32" },
    { precision: "bf16" },
    { method: "transprecision", precision: "e5m2" },
    { method: "gmres-ir", precision: { factor: "e4m3", working: "fp64", residual: "fp64" } },
  ];
  for (let seed = 0; seed < 700; seed++) {
    const { kind, A, b } = hardSystem(seed);
    assertHonest(
      solve(A, b, choices[seed % choices.length]),
      exactSolution(A, b),
      `(${kind}, seed ${seed})`,
    );
  }
});

dataTest("an fp16 factor with GMRES-IR solves every real matrix up to order 1300", async () => {
  for (const { name, path, solution } of realMatrices()) {
    if (solution.length > 1300) continue;
    const result = solve(await readMatrix(path), ones(solution.length), {
      method: "gmres-ir",
      precision: "fp16",
    });
    assertKeepsPromise(result, solution, name);
    assert(result.factorization.startsWith("fp16"));
  }
});

Deno.test("a precision that cannot be honoured is refused", () => {
  assertThrows(
    () => solve([[1]], [1], { precision: { factr: "fp16" } }),
    InputError,
    'no option "factr"',
  );
  assertThrows(
    () => solve([[1]], [1], { precision: { residual: "quad" } }),
    InputError,
    "residual precision",
  );
  assertThrows(() => solve([[1], [2]], [1, 2], { precision: "fp16" }), InputError, "rectangular");
});
