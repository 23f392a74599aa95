import { gaussSeidel, Matrix, multigrid, solve, SparseMatrix } from "../../mod.ts";
import { ALONE } from "../../native/communicator.ts";
import { colourRows } from "../../src/krylov/colouring.ts";
import { GmresCycle } from "../../src/krylov/gmres.ts";
import { inverseFor } from "../../src/krylov/preconditioners.ts";
import { blasSpace } from "../../src/linalg/blas_space.ts";
import { UNTIMED } from "../../src/linalg/kernel_profile.ts";
import { allRows } from "../../src/linalg/local_rows.ts";
import { fromCompressed } from "../../src/linalg/sparse_matrix.ts";
import { AS_GIVEN } from "../../src/linalg/sparse_operator.ts";
import { dot, normInf } from "../../src/linalg/vector.ts";
import { hpgProblem, stencilRows } from "../../src/problems/hpg.ts";
import { laplacian, tabulate } from "../../src/problems/matrices.ts";
import { assert, assertAlmostEquals, assertEquals, assertLessOrEqual } from "../support/assert.ts";
import { ones } from "../support/systems.ts";

const stencil = (side, isNonsymmetric = false) =>
  fromCompressed(stencilRows([side, side, side], ALONE, isNonsymmetric));
const random = (n, seed) => Matrix.random(n, 1, { seed, distribution: "normal" }).data;
const plus = (x, y, factor = 1) => x.map((value, i) => value + factor * y[i]);

function applied(A, preconditioner, r, storage = Float64Array) {
  const out = new storage(r.length).fill(NaN);
  inverseFor(allRows(A), preconditioner, { ...AS_GIVEN, storage }).apply(storage.from(r), out);
  return Float64Array.from(out);
}

/** x + T⁻¹(b − Ax), where T is the dense triangle of A in which row i comes at `turn(i)`. */
function denseSweep(A, turn, b, x) {
  const T = tabulate(A.rows, A.rows, (i, j) => turn(j) <= turn(i) ? A.get(i, j) : 0);
  return plus(x, solve(T, plus(b, A.multiply(x), -1)).x);
}

function denseCycle(side, isColoured, isNonsymmetric, b) {
  const A = stencil(side, isNonsymmetric).toDense(), n = A.rows, half = side / 2;
  const coordinates = (i, s) => [i % s, Math.floor(i / s) % s, Math.floor(i / s / s)];
  const parity = (i) => coordinates(i, side).reduce((sum, c, axis) => sum + (c % 2 << axis), 0);
  const turn = (i) => isColoured ? parity(i) * n + i : i;
  const x = denseSweep(A, turn, b, new Float64Array(n));
  if (side === 1) return x;
  const R = tabulate(
    half ** 3,
    n,
    (c, f) =>
      Number(coordinates(c, half).every((at, axis) => 2 * at === coordinates(f, side)[axis])),
  );
  const coarse = denseCycle(
    half,
    isColoured,
    isNonsymmetric,
    R.multiply(plus(b, A.multiply(x), -1)),
  );
  assert(normInf(coarse) > 0, "the coarse correction vanished");
  return denseSweep(A, turn, b, plus(x, R.transpose().multiply(coarse)));
}

Deno.test("the 27-point matrix has (3N − 2)³ entries, is definite, and has ones as its solution", () => {
  const A = stencil(8), skewed = stencil(8, true), { b } = hpgProblem([8, 8, 8]);
  const { x, factorization } = solve(A, b);
  assertEquals([A.values.length, factorization, x], [22 ** 3, "fp64 sparse Cholesky", ones(512)]);
  assertEquals([-64, 0, 64, 65].map((step) => skewed.get(73, 73 + step)), [-1.5, 26, -0.5, -1]);
});

Deno.test("the V-cycle equals its dense formula on 8³", () => {
  const r = random(512, 1);
  for (
    const [ordering, isNonsymmetric] of [["natural", false], ["greedy", false], ["greedy", true]]
  ) {
    const cycle = hpgProblem([8, 8, 8], { isNonsymmetric }).multigrid("forward", ordering);
    const expected = denseCycle(8, ordering === "greedy", isNonsymmetric, r);
    for (const [storage, tolerance] of [[Float64Array, 1e-14], [Float32Array, 1e-6]]) {
      const error = normInf(plus(applied(stencil(8), cycle, r, storage), expected, -1));
      assertLessOrEqual(error, tolerance * normInf(expected), ordering);
    }
  }
});

Deno.test("the cycles and sweeps for CG are symmetric, and the forward cycle is not", () => {
  const A = stencil(8), u = random(512, 1), v = random(512, 2), problem = hpgProblem([8, 8, 8]);
  const skew = (M) => Math.abs(dot(u, applied(A, M, v)) - dot(v, applied(A, M, u)));
  for (const ordering of ["natural", "greedy", "jones-plassmann-luby"]) {
    assertLessOrEqual(skew(problem.multigrid("symmetric", ordering)), 1e-13);
    assertLessOrEqual(skew(multigrid({ grid: [8, 8, 8], ordering })), 1e-13);
    assertLessOrEqual(skew(gaussSeidel({ ordering })), 1e-13);
  }
  assertLessOrEqual(skew("incomplete-cholesky"), 1e-13);
  assert(skew(problem.multigrid("forward", "natural")) > 1e-3);
});

Deno.test("no entry joins equal colours, and multicolour Gauss-Seidel is the plain one, permuted", () => {
  const lopsided = SparseMatrix.random(200, 200, 0.03).add(SparseMatrix.identity(200), 5);
  for (const A of [stencil(6), lopsided]) {
    for (const ordering of ["greedy", "jones-plassmann-luby"]) {
      const groups = colourRows(A, ordering), order = groups.flatMap((rows) => [...rows]);
      assertEquals(order.toSorted((i, j) => i - j), [...ones(A.rows).keys()]);
      for (const rows of groups) {
        for (const i of rows) assert(rows.every((j) => i === j || A.get(i, j) === 0));
      }
      const turns = new Map(order.map((row, turn) => [row, turn])), r = random(A.rows, 3);
      const expected = denseSweep(A, (i) => turns.get(i), r, new Float64Array(A.rows));
      const x = applied(A, gaussSeidel({ ordering, sweep: "forward" }), r);
      assertLessOrEqual(normInf(plus(x, expected, -1)), 1e-14);
    }
  }
  assertEquals(colourRows(stencil(16), "greedy").length, 8);
  assertAlmostEquals(colourRows(stencil(16), "jones-plassmann-luby").length, 16.5, 2);
});

Deno.test("on 16³ the step counts are those of an independent prototype", () => {
  const { A, b, multigrid } = hpgProblem([16, 16, 16]);
  // Rounding moves a mixed count. It may lie anywhere from fp64's to 3 above the prototype's.
  const cases = [
    ["gmres", "fp64", "forward", "natural", 20, 22],
    ["gmres-ir", "fp64", "forward", "greedy", 15, 17],
    ["gmres-ir", "fp32", "forward", "natural", 21, 29],
    ["gmres-ir", "fp32", "forward", "greedy", 16, 24],
    ["cg", "fp64", "symmetric", "natural", 12, 14],
  ];
  for (const [method, precision, sweep, ordering, fewest, most] of cases) {
    const preconditioner = multigrid(sweep, ordering);
    const { x, iterations } = solve(A, b, { method, precision, preconditioner, tolerance: 1e-9 });
    assert(iterations >= fewest && iterations <= most, `${method} ${ordering}: ${iterations}`);
    assertLessOrEqual(Math.hypot(...plus(b, stencil(16).multiply(x), -1)), 1e-9 * Math.hypot(...b));
  }
});

Deno.test("CGS2 on BLAS keeps an fp32 basis orthogonal to fp32's precision, across panels", () => {
  const A = laplacian(20, 20), n = A.rows, estimates = [];
  const cycle = new GmresCycle({
    space: blasSpace(Float32Array, UNTIMED),
    n,
    multiply: (x, out) => out.set(A.multiply(x)),
    restart: 70,
    orthogonalization: "cgs2",
  });
  const r = Float32Array.from(random(n, 1)), z = new Float32Array(n);
  cycle.run(r, z, { reduction: 0, maxSteps: 70, onStep: (estimate) => estimates.push(estimate) });
  const Q = tabulate(n, 71, (i, j) => cycle.basis.at(j)[i]);
  assertLessOrEqual(
    normInf(Q.transpose().multiply(Q).add(Matrix.identity(71), -1).data),
    10 * 2 ** -24,
  );
  assertEquals(estimates, estimates.toSorted((a, b) => b - a));
  assertLessOrEqual(normInf(plus(A.multiply(z), r, -1)), 1e-4);
});

Deno.test("multigrid on a stated grid takes few steps, whatever its size and shape", () => {
  for (const grid of [[1], [1000], [15, 15], [100, 100], [7, 1, 130], [9, 10, 11], [24, 25, 26]]) {
    const A = laplacian(...grid), b = random(A.rows, 1);
    for (const method of ["cg", "gmres-ir"]) {
      const { status, iterations } = solve(A, b, { method, preconditioner: multigrid({ grid }) });
      assert(
        status === "converged" && iterations <= 20,
        `${grid} ${method}: ${status}, ${iterations}`,
      );
    }
  }
});
