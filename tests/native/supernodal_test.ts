import { InputError, Matrix, SparseMatrix } from "../../mod.ts";
import { CholmodAnalysis } from "../../native/cholmod.ts";
import { SupernodalFactor } from "../../native/supernodal.ts";
import { normInf } from "../../src/linalg/vector.ts";
import { laplacian } from "../../src/problems/matrices.ts";
import { assertEquals, assertLessOrEqual, assertThrows } from "../support/assert.ts";

function factorOf(A) {
  using analysis = new CholmodAnalysis(A, "always");
  return new SupernodalFactor(A, analysis.supernodes());
}

function backwardError(A, solveInPlace) {
  const b = A.multiply(Matrix.random(A.rows, 1).data), x = b.slice();
  solveInPlace(x);
  return normInf(A.multiply(x).map((value, i) => value - b[i])) / (A.norm("inf") * normInf(x));
}

Deno.test("the fp32 sparse factor is backward stable, for any pattern and at any scale", () => {
  const R = SparseMatrix.random(900, 900, 0.004), small = laplacian(9, 7);
  const matrices = [
    laplacian(1),
    SparseMatrix.identity(5),
    laplacian(300),
    laplacian(16, 16, 16),
    R.multiply(R.transpose()).add(SparseMatrix.identity(900)),
    small.scale(1e-250),
    small.scale(1e250),
  ];
  for (const A of matrices) {
    const factor = factorOf(A);
    assertLessOrEqual(backwardError(A, (x) => factor.solveInPlace(x)), 20 * 2 ** -24);
    assertLessOrEqual(backwardError(A, (x) => factor.solveUnroundedInPlace(x)), 20 * 2 ** -24);
  }
});

Deno.test("refactoring takes new values and a shift, also after a breakdown", () => {
  const A = laplacian(8, 8, 8), I = SparseMatrix.identity(A.rows), factor = factorOf(A);
  for (const [values, shift] of [[A, -1], [A.scale(NaN), 0], [A.scale(0), 0]]) {
    factor.refactor(values, shift);
    assertEquals(factor.isPositiveDefinite, false);
  }
  assertThrows(() => factor.solveInPlace(new Float64Array(A.rows)), InputError, "broke off");
  factor.refactor(A.scale(3), 2);
  assertLessOrEqual(
    backwardError(A.scale(3).add(I, 2), (x) => factor.solveInPlace(x)),
    20 * 2 ** -24,
  );
  assertThrows(() => factor.refactor(I), InputError, "pattern");
  factor[Symbol.dispose]();
  assertThrows(() => factor.refactor(A), InputError, "disposed");
});
