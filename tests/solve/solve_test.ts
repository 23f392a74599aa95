import { factorize, InputError, LinearOperator, Matrix, solve, SparseMatrix } from "../../mod.ts";
import {
  geometricSpectrum,
  hilbert,
  laplacian,
  tabulate,
  wilkinsonGrowth,
  withSingularValues,
} from "../../src/problems/matrices.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertMatch,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";
import { exactSolution } from "../support/exact.ts";
import {
  assertHonest,
  assertKeepsPromise,
  integerSystem,
  ones,
  PROMISE,
  relativeError,
} from "../support/systems.ts";

/** Large enough for the default to try fp32. */
const N = 300;
const bothForms = (A) => [Matrix.from(A), SparseMatrix.from(A)];

Deno.test("a singular matrix is singular, although no pivot is exactly 0", () => {
  for (const A of bothForms([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]])) {
    const { status, x, forwardError } = solve(A, [1, 0, 0]);
    assertEquals([status, forwardError, x.every(Number.isFinite)], ["singular", Infinity, true]);
  }
});

Deno.test("a singular matrix is singular also when b lies in its range, or is 0", () => {
  const dependent = (A) =>
    tabulate(N, N, (i, j) => j > 0 ? A.get(i, j) : A.get(i, 1) - A.get(i, 2));
  const { A, b } = integerSystem(N, 1, dependent);
  assertEquals(solve(A, b).status, "singular");
  assertEquals(solve(A, b, { accuracy: "backward" }).status, "singular");
  assertEquals(solve(A, b, { method: "transprecision" }).status, "precision-limit");
  for (const zero of bothForms([[0, 0], [0, 0]])) {
    assertEquals(solve(zero, [0, 0]).status, "singular");
  }
});

Deno.test("where no factor exists, x is the least-squares solution of least norm", () => {
  const { x, status } = solve([[2, 0], [0, 0]], [1, 1]);
  assertEquals([status, ...x], ["singular", 0.5, 0]);
});

Deno.test("a NaN or an infinity throws at once, and names the entry", () => {
  for (const bad of [NaN, Infinity, -Infinity]) {
    for (const A of bothForms([[1, 2], [bad, 4]])) {
      assertThrows(() => solve(A, [1, 1]), InputError, `A[1][0] must be finite, but is ${bad}`);
    }
    const large = Matrix.identity(500);
    large.set(498, 7, bad);
    assertThrows(() => factorize(large), InputError, "A[498][7]");
    assertThrows(() => solve([[1, 0], [0, 1]], [1, bad]), InputError, "b[1]");
    assertThrows(() => solve([[1]], Matrix.from([[1, bad]])), InputError, "b[0][1]");
  }
});

Deno.test("the size of the numbers does not show, from one end of fp64 to the other", () => {
  const definite = (A) => A.multiply(A.transpose()).add(Matrix.identity(N), 1e6);
  for (const { A, b, x } of [integerSystem(N, 2), integerSystem(N, 2, definite)]) {
    for (const factor of [2 ** -1070, 2 ** -664, 2 ** 664, 2 ** 990]) {
      const result = solve(A.scale(factor), b.map((value) => value * factor));
      assertKeepsPromise(result, x, `times ${factor}`);
      assertMatch(result.factorization, /^fp32/);
    }
  }
  for (const factor of [1e-200, 1e200, 4e307]) {
    for (const A of bothForms([[4, 1], [-2, 4]])) {
      assertKeepsPromise(solve(A.scale(factor), [4 * factor, -2 * factor]), [1, 0]);
    }
  }
});

Deno.test("a solution beyond fp64's range is not called converged", () => {
  assertEquals(solve([[1e-200]], [1e200]).status, "non-finite");
  for (const size of [1e115, 1e200]) {
    const A = Matrix.from([[3 * size]]), result = solve(A, [1e-200]);
    assertEquals(result.status, "precision-limit");
    assertHonest(result, exactSolution(A, [1e-200]));
  }
});

Deno.test("b = 0, n = 1 and n = 0 have their plain answers", () => {
  const cases = [
    [[[1, 2], [3, 4]], [0, 0], [0, 0]],
    [[[3]], [1], [1 / 3]],
    [[[-3]], [1], [-1 / 3]],
    [[], [], []],
  ];
  for (const [rows, b, expected] of cases) {
    for (const A of bothForms(rows)) {
      const { x, status } = solve(A, b);
      assertEquals([[...x], status], [expected, "converged"]);
    }
  }
});

Deno.test("the structure and the size pick the factor", () => {
  const definite = laplacian(20, 15), indefinite = definite.add(SparseMatrix.identity(N), -2.5);
  const general = definite.add(SparseMatrix.random(N, N, 0.01));
  const factorOf = (A) => solve(A, ones(A.rows)).factorization;
  assertEquals([definite, indefinite, general].map(factorOf), [
    "fp64 sparse Cholesky",
    "fp64 sparse LU",
    "fp64 sparse LU",
  ]);
  assertEquals([definite, indefinite, general].map((A) => factorOf(A.toDense())), [
    "fp32 Cholesky",
    "fp32 LU",
    "fp32 LU",
  ]);
  assertEquals([hilbert(5), Matrix.random(5, 5)].map(factorOf), ["fp64 Cholesky", "fp64 LU"]);
});

Deno.test("when fp32 does not contract, the default goes on to fp64 and says so", () => {
  const nearlyDependent = (A) =>
    tabulate(N, N, (i, j) => i > 0 ? A.get(i, j) : 2 ** 30 * A.get(1, j) + A.get(0, j));
  const { A, b, x } = integerSystem(N, 3, nearlyDependent), result = solve(A, b);
  assertKeepsPromise(result, x);
  assertEquals([result.factorization, result.cost.fp32.factorizations], ["fp64 LU", 1]);
  assertStringIncludes(result.message, "the fp32 LU factor");
  const pinned = solve(A, b, { precision: "fp32" });
  assertKeepsPromise(pinned, x);
  assertEquals([pinned.method, pinned.cost.fp64.factorizations], ["gmres-ir", 0]);
});

Deno.test("pivot growth of 2²⁹⁹ is met with QR", () => {
  const { A, b, x } = integerSystem(N, 4, () => wilkinsonGrowth(N)), result = solve(A, b);
  assertKeepsPromise(result, x);
  assertEquals(result.factorization, "fp64 QR");
});

Deno.test("the condition estimate is that of the matrix as given", () => {
  assertAlmostEquals(solve(hilbert(6), ones(6)).condition / 29070279, 1, 1e-6);
  assertAlmostEquals(solve([[1, 0], [0, -1e-12]], [1, 1]).condition / 1e12, 1, 1e-6);
});

Deno.test("backward accuracy stops sooner, and says which promise holds", () => {
  // The saving is the digits that the condition number costs.
  const A = withSingularValues(geometricSpectrum(N, 1e6), 5), b = ones(N);
  const full = solve(A, b), backward = solve(A, b, { accuracy: "backward" });
  assertEquals([full.promise, backward.promise, backward.status], [
    "forward-error",
    "backward-error",
    "converged",
  ]);
  assertLessOrEqual(backward.backwardError, Math.sqrt(N) * 2 ** -53);
  assertLessOrEqual(relativeError(backward.x, full.x), backward.forwardError);
  assert(backward.cost.fp32.solves < full.cost.fp32.solves);
});

Deno.test("x0 and maxIterations are honoured", () => {
  const { A, b, x } = integerSystem(N, 6);
  assertEquals(solve(A, b, { x0: x }).x, x);
  assertKeepsPromise(solve(A, b, { x0: ones(N).fill(1e6) }), x);
  const cut = solve(A, b, { maxIterations: 1 });
  assertEquals([cut.status, cut.iterations, cut.cost.fp64.factorizations], [
    "iteration-limit",
    1,
    0,
  ]);
  assert(PROMISE < relativeError(cut.x, x) && relativeError(cut.x, x) <= cut.forwardError);
});

Deno.test("inputs are unchanged, and the same input gives the same output", () => {
  const { A, b } = integerSystem(N, 7), x0 = ones(N), S = SparseMatrix.from(A);
  const before = structuredClone([A.data, S.values, b, x0]);
  for (const matrix of [A, S]) assertEquals(solve(matrix, b, { x0 }), solve(matrix, b, { x0 }));
  assertEquals([A.data, S.values, b, x0], before);
});

Deno.test("a rectangular system says which solution it got", () => {
  const tall = solve([[1, 0], [1, 1], [1, 2]], [1, 2, 4]), wide = solve([[1, 2]], [5]);
  assertKeepsPromise(tall, [5 / 6, 3 / 2]);
  assertKeepsPromise(wide, [1, 2]);
  assertStringIncludes(tall.message, "least-squares");
  assertStringIncludes(wide.message, "minimum-norm");
  const orthogonal = solve([[0.1], [0.3], [0.2]], [0.3, -0.1, 0]);
  assertEquals([orthogonal.status, ...orthogonal.x], ["converged", 0]);
  const deficient = solve([[1, 1], [1, 1], [1, 1]], [1, 2, 3]);
  assertEquals(deficient.status, "singular");
  assertLessOrEqual(relativeError(deficient.x, [1, 1]), 1e-14);
});

Deno.test("several right-hand sides share one factorization", () => {
  const { A } = integerSystem(N, 8), X = tabulate(N, 3, (i, j) => i - 7 * j), B = A.multiply(X);
  const together = solve(A, B);
  assertKeepsPromise({ ...together, x: together.x.data }, X.data);
  assertEquals(together.cost.fp32.factorizations, 1);

  using factor = factorize(A);
  const results = [0, 1, 2].map((j) => factor.solve(B.column(j)));
  results.forEach((result, j) => assertKeepsPromise(result, X.column(j)));
  assertEquals(results.map(({ cost }) => cost.fp32.factorizations), [1, 0, 0]);
  assertMatch(solve([[1e-200]], Matrix.from([[1, 1e200]])).message, /^Column 1 of b/);
});

Deno.test("a factor outlives changes to its matrix, and the collection of its arrays", () => {
  const x = ones(N).map((_, i) => i), b = laplacian(20, 15).multiply(x);
  for (const [convert, sign] of [[(S) => S, 1], [(S) => S, -1], [(S) => S.toDense(), 1]]) {
    using factor = (() => {
      const A = convert(laplacian(20, 15).scale(sign)), made = factorize(A);
      (A.values ?? A.data).fill(NaN);
      return made;
    })();
    gc();
    solve(Matrix.random(N, N), b);
    assertKeepsPromise(factor.solve(b), x.map((value) => sign * value));
  }
});

Deno.test("misuse names the argument", () => {
  const A = [[1, 0], [0, 1]], b = [1, 1], disposed = factorize(A), corrupted = SparseMatrix.from(A);
  disposed[Symbol.dispose]();
  corrupted.columns[1] = 1e9;
  const misuses = [
    [() => solve(A, [1]), "b must have length 2"],
    [() => solve(A, ["1", 1]), "b[0] must be a number"],
    [() => solve(A), "b must be an array"],
    [() => solve("A.mtx", b), "A must be a Matrix"],
    [() => solve(A, b, { tolerence: 1 }), 'no option "tolerence"'],
    [() => solve(A, b, { method: "magic" }), '"transprecision"'],
    [() => solve(A, b, { method: { name: "auto" } }), "method must"],
    [() => solve(A, b, { accuracy: "best" }), '"backward"'],
    [() => solve(A, b, { precision: "fp31" }), "precision"],
    [() => solve(A, b, { tolerance: NaN }), "tolerance"],
    [() => solve(A, b, { maxIterations: -1 }), "maxIterations"],
    [() => solve(A, b, { x0: [1] }), "x0 must have length 2"],
    [() => solve(SparseMatrix.from([[1], [2]]), b), "toDense"],
    [() => solve(corrupted, b), "columns[1]"],
    [
      () => solve(new LinearOperator(2, 2, () => {}), b, { method: "transprecision" }),
      "Matrix.from",
    ],
    [() => disposed.solve(b), "disposed"],
  ];
  for (const [misuse, part] of misuses) assertThrows(misuse, InputError, part);
});
