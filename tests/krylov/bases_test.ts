import { InputError, lanczos, Matrix, SparseMatrix } from "../../mod.ts";
import { GmresCycle } from "../../src/krylov/gmres.ts";
import { FP64_SPACE } from "../../src/linalg/space.ts";
import { geometricSpectrum, laplacian, tabulate } from "../../src/problems/matrices.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";
import { ones } from "../support/systems.ts";

const lossOfOrthogonality = (Q) =>
  Q.transpose().multiply(Q).add(Matrix.identity(Q.cols), -1).norm();

Deno.test("CGS2 keeps GMRES's basis orthogonal where modified Gram-Schmidt does not", () => {
  const A = laplacian(12, 12), n = A.rows, b = Matrix.random(n, 1).data;
  const [mgs, cgs2] = ["mgs", "cgs2"].map((orthogonalization) => {
    const cycle = new GmresCycle({
      space: FP64_SPACE,
      n,
      multiply: (x, out) => A.multiply(x, out),
      restart: 100,
      orthogonalization,
    });
    cycle.run(b, ones(n), { reduction: 1e-13, maxSteps: 100, onStep() {} });
    return lossOfOrthogonality(tabulate(n, cycle.basis.size, (i, j) => cycle.basis.at(j)[i]));
  });
  assert(cgs2 < 100 * 2 ** -53 && mgs > 1e-8, `${cgs2}, ${mgs}`);
});

Deno.test("Lanczos keeps QᵀQ = I and QᵀAQ = T, long after Ritz values converge", () => {
  const A = SparseMatrix.diagonal(geometricSpectrum(200, 1e8));
  const { basis: Q, diagonal, offDiagonal } = lanczos(A, { steps: 120 });
  const T = tabulate(
    120,
    120,
    (i, j) => i === j ? diagonal[i] : Math.abs(i - j) === 1 ? offDiagonal[Math.min(i, j)] : 0,
  );
  assertLessOrEqual(lossOfOrthogonality(Q), 1e-13);
  assertLessOrEqual(Q.transpose().multiply(A.multiply(Q)).add(T, -1).norm(), 1e-13);
});

Deno.test("Ritz values lie within their stated distance of the Laplacian's eigenvalues", () => {
  const n = 60, exact = ones(n).map((_, k) => 2 - 2 * Math.cos((k + 1) * Math.PI / (n + 1)));
  lanczos(laplacian(n), { steps: 1000 }).ritzValues.forEach((value, k) =>
    assertAlmostEquals(value, exact[k], 1e-13)
  );
  const { ritzValues, ritzErrors } = lanczos(laplacian(n), { steps: 15 });
  ritzValues.forEach((value, k) =>
    assertLessOrEqual(Math.min(...exact.map((lambda) => Math.abs(lambda - value))), ritzErrors[k])
  );
});

Deno.test("Lanczos stops at an invariant subspace, and refuses a zero start", () => {
  assertEquals(
    lanczos(SparseMatrix.diagonal([1, 1, 2, 2, 2])).ritzValues.map(Math.round),
    Float64Array.of(1, 2),
  );
  assertEquals(lanczos(new Matrix(3, 3)).ritzValues, Float64Array.of(0));
  assertThrows(() => lanczos(Matrix.identity(2), { start: [0, 0] }), InputError, "start");
  assertEquals(lanczos(Matrix.from([[NaN]])).ritzValues, Float64Array.of(NaN));
});
