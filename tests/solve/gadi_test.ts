import {
  gadi,
  InputError,
  LinearOperator,
  Matrix,
  ParameterPredictor,
  solve,
  SparseMatrix,
} from "../../mod.ts";
import { convectionDiffusion } from "../../src/problems/matrices.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";
import { ones } from "../support/systems.ts";

function run(A, options, settings = {}) {
  const b = A.multiply(ones(A.rows)),
    result = solve(A, b, { method: gadi(options), tolerance: 1e-11, ...settings });
  const residual = Math.hypot(...A.multiply(result.x).map((value, i) => value - b[i])) /
    Math.hypot(...b);
  return { ...result, isSolved: result.status === "converged" && residual <= 1.01e-11 };
}

Deno.test("one step equals the dense formula, for any ω and splitting", () => {
  const A = convectionDiffusion(3, 2).add(SparseMatrix.random(9, 9, 0.3)).toDense(),
    b = ones(9),
    alpha = 0.7;
  const symmetric = A.add(A.transpose()).scale(0.5);
  const lower = Matrix.from(
    A.toArray().map((row, i) => row.map((value, j) => j < i ? value : j === i ? value / 2 : 0)),
  );
  for (const [omega, splitting] of [[0, undefined], [1, undefined], [0.4, lower]]) {
    const M = splitting ?? symmetric, shifted = (S) => S.add(Matrix.identity(9), alpha);
    const y = solve(shifted(A.add(M, -1)), solve(shifted(M), b).x).x;
    for (const inner of ["cg", "direct"]) {
      const method = gadi({ alpha, omega, splitting, inner, innerTolerance: 1e-14 });
      const { residual } = solve(A, b, { method, maxIterations: 1 }).history[0];
      const expected = A.multiply(y).map((value) => 1 - (2 - omega) * alpha * value);
      assertAlmostEquals(residual, Math.hypot(...expected) / 3, 1e-12);
    }
  }
});

Deno.test("the default shift is an estimate of √(λmin·λmax)", () => {
  const { history, isSolved } = run(convectionDiffusion(8, 3), {});
  assert(isSolved);
  assertAlmostEquals(history[0].shift / (6 * Math.sin(Math.PI / 9)), 1, 0.01);
});

Deno.test("inner solves in fp32, fp16 and bf16 reach a true residual of 1e-11", () => {
  for (const precision of ["fp32", "fp16", "bf16"]) {
    for (
      const [N, options] of [[12, {}], [12, { omega: 1, alpha: 0.24 }], [5, { inner: "direct" }]]
    ) {
      const { isSolved, cost } = run(convectionDiffusion(N, 3), options, { precision });
      assert(isSolved && cost[precision].products + cost[precision].solves > 0, precision);
    }
  }
});

Deno.test("a shift too small for the precision is raised", () => {
  const A = convectionDiffusion(24, 2),
    { isSolved, history, message } = run(A, { omega: 1, alpha: 0.002 }, { precision: "bf16" });
  assert(isSolved && message.includes("raised"), message);
  assertLessOrEqual(0.004, history.at(-1).shift);
});

Deno.test("the scale of A and its symmetry do not matter", () => {
  const A = convectionDiffusion(6, 2);
  for (const inner of ["cg", "direct"]) {
    for (const precision of ["fp64", "fp32"]) {
      for (const B of [A.scale(1e-200), A.scale(1e200), A.add(A.transpose()), Matrix.from([[3]])]) {
        assert(run(B, { inner }, { precision }).isSolved, `${inner} ${precision}`);
      }
    }
  }
});

Deno.test("a predictor gives the shift, and its doubts reach the message", () => {
  const alpha = ParameterPredictor.fit([2, 3, 4, 5], [1, 2 / 3, 0.5, 0.4], { range: [0.01, 9] });
  const { history, message, isSolved } = run(convectionDiffusion(20, 2), {
    alpha,
    features: [20],
    omega: 1,
  });
  assertAlmostEquals(history[0].shift, 0.1, 1e-4);
  assert(isSolved && message.includes("far from the data"));
});

Deno.test("a symmetric part that is not positive definite is named", () => {
  const A = convectionDiffusion(6, 2).add(SparseMatrix.identity(36), -3);
  for (const options of [{}, { alpha: 1 }, { alpha: 9 }, { alpha: 1, inner: "direct" }]) {
    const { status, message, x } = run(A, options);
    assert(status !== "converged" && x.every(Number.isFinite), status);
    assert(message.includes("symmetric part"), message);
  }
  assertEquals(solve(A, new Float64Array(36), { method: "gadi" }).status, "converged");
});

Deno.test("GADI refuses what it cannot use", () => {
  const A = convectionDiffusion(2, 2), b = ones(4);
  assertThrows(() => gadi({ omega: 2 }), InputError, "omega");
  assertThrows(() => gadi({ alpha: 0 }), InputError, "alpha");
  assertThrows(
    () => solve(A, b, { method: gadi({ splitting: Matrix.identity(3) }) }),
    InputError,
    "3×3",
  );
  assertThrows(
    () => solve(A, b, { method: "gadi", preconditioner: "jacobi" }),
    InputError,
    "splitting",
  );
  assertThrows(
    () => solve(new LinearOperator(4, 4, () => {}), b, { method: "gadi" }),
    InputError,
    "splits",
  );
});
