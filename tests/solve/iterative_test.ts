import {
  factorize,
  gmres,
  InputError,
  LinearOperator,
  Matrix,
  solve,
  SparseMatrix,
  variableCg,
} from "../../mod.ts";
import { geometricSpectrum, laplacian } from "../../src/problems/matrices.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";
import { hardSystem, ones } from "../support/systems.ts";

const DEFINITE = laplacian(12, 12), N = DEFINITE.rows, B = Matrix.random(N, 1).data;
const GENERAL = DEFINITE.add(SparseMatrix.random(N, N, 0.02), -0.1);
const KRYLOV = ["cg", "variable-cg", "gmres", gmres({ orthogonalization: "cgs2", restart: 10 })];

const asOperator = (A) => new LinearOperator(A.rows, A.cols, (x, out) => A.multiply(x, out));
const residualOf = (A, x, b) =>
  Math.hypot(...A.multiply(x).map((value, i) => b[i] - value)) / Math.hypot(...b);

Deno.test("every method meets its tolerance on sparse, dense and matrix-free forms, at any scale", () => {
  for (const method of KRYLOV) {
    for (const factor of [1, 1e-200, 1e200]) {
      const A = (String(method).endsWith("cg") ? DEFINITE : GENERAL).scale(factor);
      const b = B.map((value) => value * factor);
      for (const form of [A, A.toDense(), asOperator(A)]) {
        const { x, status, promise, residual, history } = solve(form, b, {
          method,
          tolerance: 1e-9,
        });
        assertEquals([status, promise, history.at(-1).residual], [
          "converged",
          "residual",
          residual,
        ]);
        assertLessOrEqual(residualOf(A, x, b), 1e-9);
      }
    }
  }
});

Deno.test("CG keeps within its Chebyshev bound, and needs no more steps than there are eigenvalues", () => {
  const condition = 100, A = SparseMatrix.diagonal(geometricSpectrum(200, condition));
  const rate = (Math.sqrt(condition) - 1) / (Math.sqrt(condition) + 1);
  solve(A, ones(200), { method: "cg" }).history
    .forEach(({ residual }, k) =>
      assertLessOrEqual(residual, 2 * Math.sqrt(condition) * rate ** (k + 1))
    );
  const clustered = SparseMatrix.diagonal(ones(60).map((_, i) => 1 + i % 3));
  for (const method of ["cg", "gmres"]) {
    assertEquals(solve(clustered, ones(60), { method }).iterations, 3);
  }
});

Deno.test("GMRES's residual never rises, across restarts too", () => {
  const { history } = solve(GENERAL, B, { method: gmres({ restart: 5 }), tolerance: 1e-8 });
  history.slice(1).forEach(({ residual }, k) =>
    assertLessOrEqual(residual, history[k].residual * (1 + 1e-6))
  );
});

Deno.test("an exact x0, b = 0 and an empty system take no iteration", () => {
  const x0 = ones(N).map((_, i) => i), b = DEFINITE.multiply(x0);
  for (const method of KRYLOV) {
    const results = [
      solve(DEFINITE, b, { method, x0 }),
      solve(DEFINITE, new Float64Array(N), { method, x0 }),
      solve([], [], { method }),
    ];
    assertEquals(results.map(({ x }) => x), [x0, new Float64Array(N), new Float64Array(0)]);
    for (const result of results) {
      assertEquals([result.status, result.iterations, Object.values(result).includes(NaN)], [
        "converged",
        0,
        false,
      ]);
    }
  }
});

Deno.test("one GMRES step on diag(1, 2) gives (0.6, 0.6), and its true residual", () => {
  const { x, status, residual } = solve([[1, 0], [0, 2]], [1, 1], {
    method: "gmres",
    maxIterations: 1,
  });
  assertEquals(status, "iteration-limit");
  [x[0] - 0.6, x[1] - 0.6, residual * Math.SQRT2 - Math.sqrt(0.2)].forEach((miss) =>
    assertAlmostEquals(miss, 0, 1e-15)
  );
});

Deno.test("breakdowns give a status and a finite x", () => {
  const poisoned = new LinearOperator(2, 2, (x, out) => out.fill(x[0] === 0 ? 0 : NaN));
  const cases = [
    [[[1, 0], [0, 0]], "cg", "singular"],
    [[[1, 0], [0, 0]], "gmres", "singular"],
    [[[1, 0], [0, 0]], "variable-cg", "singular"],
    [[[0, 0], [0, 0]], "gmres", "singular"],
    [[[1, 0], [0, -2]], "cg", "stalled"],
    [[[1, 0], [0, -2]], "variable-cg", "stalled"],
    [[[0, 1], [-1, 0]], gmres({ restart: 1 }), "stalled"],
    [poisoned, "cg", "non-finite"],
    [poisoned, "gmres", "non-finite"],
    [poisoned, "variable-cg", "non-finite"],
  ];
  for (const [A, method, expected] of cases) {
    const { x, status, residual } = solve(A, [1, -1], { method });
    assertEquals(
      [status, x.every(Number.isFinite), residual <= 1],
      [expected, true, true],
      `${method} ${status}`,
    );
  }
  assertStringIncludes(solve([[1, 9], [0, 1]], [1, -1], { method: "cg" }).message, "not symmetric");
});

Deno.test("only a true residual declares success, on hard systems and in any precision", () => {
  const choices = [{ method: "cg" }, { method: "gmres" }, { method: "variable-cg" }, {
    method: "gmres",
    precision: "fp16",
  }, { method: "cg", precision: "bf16" }];
  for (let seed = 0; seed < 350; seed++) {
    const { A, b } = hardSystem(seed);
    const { x, status, residual } = solve(A, b, {
      ...choices[seed % 5],
      tolerance: 1e-9,
      maxIterations: 100,
    });
    assert(x.every(Number.isFinite) && !Number.isNaN(residual), `seed ${seed}`);
    if (status === "converged") assertLessOrEqual(residualOf(A, x, b) || 0, 1e-9);
  }
  assertEquals(solve(DEFINITE, B, { method: "cg", tolerance: 1e-20 }).status, "stalled");
});

Deno.test("the default tolerance allows for rounding, and a stated one does not", () => {
  const A = laplacian(300).multiply(laplacian(300));
  const options = { method: "cg", maxIterations: 100_000 };
  const b = Matrix.random(300, 1).data;
  const { status, residual } = solve(A, b, options);
  assert(status === "converged" && residual > 1e-10 && residual < 1e-6, `${status} ${residual}`);
  assertEquals(solve(A, b, { ...options, tolerance: 1e-10 }).status, "stalled");
});

Deno.test("low-precision cycles reach an fp64 residual, in more steps", () => {
  for (const method of ["cg", "gmres"]) {
    const steps = ["fp64", "fp32", "fp16"].map((precision) => {
      const A = DEFINITE.scale(1e30);
      const { x, status, iterations, cost } = solve(A, B, {
        method,
        precision,
        preconditioner: "jacobi",
      });
      assertEquals(status, "converged");
      assertLessOrEqual(residualOf(A, x, B), 1e-10);
      assertLessOrEqual(iterations, cost[precision].products);
      return iterations;
    });
    assert(steps[0] < steps[2], String(steps));
  }
});

Deno.test("a preconditioner cuts the steps, and picks an iterative method by itself", () => {
  const D = SparseMatrix.diagonal(ones(N).map((_, i) => 2 ** (i % 7)));
  const A = D.multiply(DEFINITE).multiply(D);
  const jacobi = solve(A, B, { preconditioner: "jacobi" });
  assert(
    jacobi.method === "cg" && jacobi.iterations < solve(A, B, { method: "cg" }).iterations / 3,
  );
  using nearby = factorize(DEFINITE.add(SparseMatrix.identity(N), 0.05));
  const preconditioner = (r, out) => out.set(nearby.solve(r).x);
  for (
    const [method, name] of [["auto", "gmres"], ["refinement", "refinement"], [
      "gmres-ir",
      "gmres-ir",
    ]]
  ) {
    const result = solve(asOperator(DEFINITE), B, { method, preconditioner });
    assertEquals([result.status, result.method, result.iterations < 25], ["converged", name, true]);
  }
  assertEquals(
    Object.keys(solve(GENERAL, B, { method: "gmres-ir", preconditioner: "jacobi" }).cost).sort(),
    ["fp32", "fp64"],
  );
});

Deno.test("more iterations allocate no more vectors", () => {
  const A = laplacian(5000), b = ones(5000), Original = Float64Array;
  function vectorsMade(method, maxIterations) {
    let count = 0;
    globalThis.Float64Array = new Proxy(Original, {
      construct: (Type, args) => (count += Number(args[0] === 5000), new Type(...args)),
    });
    try {
      assertEquals(solve(A, b, { method, maxIterations }).iterations, maxIterations);
    } finally {
      globalThis.Float64Array = Original;
    }
    return count;
  }
  for (const method of KRYLOV) assertEquals(vectorsMade(method, 200), vectorsMade(method, 40));
});

Deno.test("options that a method cannot honour are refused", () => {
  const A = [[0, 1], [1, 1]], b = [1, 1], operator = asOperator(Matrix.from(A));
  const misuses = [
    [() => solve(A, b, { method: "cg", accuracy: "full" }), "tolerance"],
    [() => solve(A, b, { method: "cg", precision: { working: "fp32" } }), "one precision"],
    [() => solve(A, b, { preconditioner: "jacobi" }), "row 0"],
    [() => solve(A, b, { preconditioner: "ilu" }), "preconditioner must"],
    [
      () => solve(A, b, { method: "transprecision", preconditioner: "jacobi" }),
      "no preconditioner",
    ],
    [() => solve(A, b, { method: "variable-cg", precision: "fp16" }), "its own precisions"],
    [() => solve(operator, b, { precision: "fp16" }), "cannot be done in fp16"],
    [() => solve(operator, b, { preconditioner: "jacobi" }), "pass a function"],
    [() => solve([[1, 2]], [1], { method: "gmres" }), "square"],
    [() => solve([[NaN]], [1], { method: "cg" }), "A[0][0]"],
    [() => solve(A, b, { method: variableCg({ variant: "theoretical" }) }), "positive definite"],
    [() => gmres({ restart: 0 }), "restart"],
    [() => variableCg({ eigenvalues: [2, 1] }), "eigenvalues"],
  ];
  for (const [misuse, part] of misuses) assertThrows(misuse, InputError, part);
});
