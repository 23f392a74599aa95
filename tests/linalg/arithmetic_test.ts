import { Arithmetic, InputError, Matrix, SparseMatrix } from "../../mod.ts";
import { tabulate } from "../../src/problems/matrices.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";
import { ones } from "../support/systems.ts";

const N = 12, half = Math.f16round;
const A = Matrix.random(N, N, { distribution: "normal" });
const x = A.row(0).map((value) => value * 1e-3);
const definite = A.multiply(A.transpose()).add(Matrix.identity(N));

/** Textbook elimination, with the engine's own rounding to fp16 after every operation. */
function eliminateInHalf(matrix) {
  const a = matrix.toArray().map((row) => row.map(half));
  for (let k = 0; k < N; k++) {
    const pivot = a.reduce(
      (best, row, i) => i > k && Math.abs(row[k]) > Math.abs(a[best][k]) ? i : best,
      k,
    );
    [a[k], a[pivot]] = [a[pivot], a[k]];
    for (const row of a.slice(k + 1)) {
      row[k] = half(row[k] / a[k][k]);
      for (let j = k + 1; j < N; j++) row[j] = half(row[j] - half(row[k] * a[k][j]));
    }
  }
  return Matrix.from(a);
}

Deno.test("fp16 routines equal plain loops over Math.f16round, bit for bit", () => {
  const fp16 = new Arithmetic("fp16");
  const dot = (u, v) => u.reduce((sum, value, k) => half(sum + half(half(value) * half(v[k]))), 0);
  const expected = ones(N).map((_, i) => dot(A.row(i), x));
  assertEquals(fp16.dot(A.row(3), x), expected[3]);
  for (const form of [A, SparseMatrix.from(A)]) {
    assertEquals(fp16.product(form, x), expected);
    assertEquals(fp16.product(form, Matrix.from([x, x]).transpose()).column(1), expected);
  }
  assertEquals(
    fp16.axpy(0.3, x, A.row(1)),
    x.map((value, k) => half(half(A.get(1, k)) + half(half(0.3) * half(value)))),
  );
  const { L, U } = fp16.lu(A);
  assertEquals(L.add(Matrix.identity(N), -1).add(U), eliminateInHalf(A));
});

const ARITHMETICS = [
  ["fp64"],
  ["fp32"],
  ["tf32"],
  ["bf16"],
  ["fp16", { mode: "up" }],
  ["fp32", { mode: "toward-zero" }],
  ["fp16", { mode: "stochastic" }],
  ["bf16", { accumulate: "fp32" }],
];

Deno.test("factors and solves meet their backward error bounds, with entries in the format", () => {
  // Higham, "Accuracy and Stability of Numerical Algorithms", 2002, theorems 8.5, 9.3 and 10.3.
  const magnitudes = (M) => tabulate(M.rows, M.cols, (i, j) => Math.abs(M.get(i, j)));
  for (const [format, options] of ARITHMETICS) {
    const arithmetic = new Arithmetic(format, options), gamma = (N + 2) * arithmetic.format.epsilon;
    const assertNear = (left, right, target) => {
      const bound = magnitudes(left).multiply(magnitudes(right));
      left.multiply(right).add(target, -1).data.forEach((error, k) =>
        assertLessOrEqual(Math.abs(error), gamma * bound.data[k], format)
      );
      assert(right.data.every((value) => arithmetic.round(value) === value));
    };
    const { L, U, permutation } = arithmetic.lu(A);
    const C = arithmetic.cholesky(definite);
    const b = A.column(0);
    assertNear(L, U, tabulate(N, N, (i, j) => A.get(permutation[i], j)));
    assertNear(C, C.transpose(), definite);
    assertNear(U, new Matrix(N, 1, arithmetic.solveTriangular(U, b, "upper")), new Matrix(N, 1, b));
    assertNear(C, new Matrix(N, 1, arithmetic.solveTriangular(C, b, "lower")), new Matrix(N, 1, b));
    assertEquals(arithmetic.cholesky(Matrix.from([[1, 2], [2, 1]])), null);
    assertEquals(arithmetic.lu(Matrix.from([[1, 2], [2, 4]])).U.get(1, 1) + 0, 0);
  }
});

Deno.test("a long sum stagnates, unless it accumulates wider or rounds stochastically", () => {
  const sum = (options) => new Arithmetic("bf16", options).dot(ones(4096), ones(4096));
  assertEquals([sum({}), sum({ accumulate: "fp32" })], [256, 4096]);
  const mean =
    Array.from({ length: 100 }, (_, seed) => sum({ mode: "stochastic", seed })).reduce((a, b) =>
      a + b
    ) / 100;
  // One sum's variance is below 4096 steps of at most 32 each.
  assertAlmostEquals(mean, 4096, 5 * Math.sqrt(4096 * 32 / 100));
});

Deno.test("misuse names the argument", () => {
  const fp16 = new Arithmetic("fp16");
  const misuses = [
    [() => new Arithmetic("bf16", { accumulate: "fp16" }), "hold every bf16 number"],
    [() => fp16.dot([1], [1, 2]), "y must have length 1"],
    [() => fp16.product([[1]], [1]), "A must be a Matrix"],
    [() => fp16.lu(new Matrix(2, 3)), "square"],
    [() => fp16.solveTriangular(A, x), "triangle"],
    [() => fp16.add(1), "operand"],
  ];
  for (const [misuse, part] of misuses) assertThrows(misuse, InputError, part);
});
