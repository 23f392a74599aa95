import { InputError } from "../../mod.ts";
import { asum, axpy, dot, gemm, gemv, iamax, nrm2, scal } from "../../native/blas.ts";
import { asColumn } from "../../native/buffers.ts";
import { geqrf, gesdd, ormqr, syevd } from "../../native/lapack_orthogonal.ts";
import * as lapack from "../../native/lapack_triangular.ts";
import { assertAlmostEquals, assertEquals, assertThrows } from "../support/assert.ts";

for (const [Type, tolerance] of [[Float32Array, 1e-5], [Float64Array, 1e-13]]) {
  const matrix = (rows, cols, ...values) => ({ rows, cols, data: Type.from(values) });
  const assertNear = (actual, expected) => {
    assertEquals(actual.length, expected.length);
    expected.forEach((value, k) => assertAlmostEquals(actual[k], value, tolerance));
  };

  Deno.test(`${Type.name}: level 1 routines match hand calculation`, () => {
    const x = Type.of(3, -4), y = Type.of(1, 2);
    assertEquals([dot(x, y), nrm2(x), asum(x), iamax(x), iamax(Type.of())], [-5, 5, 7, 1, -1]);
    axpy(2, x, y);
    scal(-1, y);
    assertEquals(y, Type.of(-7, 6));
  });

  Deno.test(`${Type.name}: products match hand calculation`, () => {
    const A = matrix(2, 3, 1, 4, 2, 5, 3, 6), y = Type.of(NaN, NaN), z = Type.of(1, 1, 1);
    gemv("N", 1, A, z, 0, y);
    assertEquals(y, Type.of(6, 15));
    gemv("T", 2, A, Type.of(1, -1), 3, z);
    assertEquals(z, Type.of(-3, -3, -3));
    const C = matrix(2, 2, 1, 1, 1, 1);
    gemm("N", "T", 1, A, A, -1, C);
    assertEquals(C.data, Type.of(13, 31, 31, 76));
  });

  Deno.test(`${Type.name}: LU solves, with the transpose too, and estimates the condition`, () => {
    const A = matrix(2, 2, 1, 3, 2, 4), pivots = new Int32Array(2), B = matrix(2, 2, 3, 7, 1, 3);
    assertEquals(lapack.getrf(A, pivots), 0);
    lapack.getrs("N", A, pivots, B);
    assertNear(B.data, [1, 1, 1, 0]);
    const x = Type.of(4, 6);
    lapack.getrs("T", A, pivots, asColumn(x));
    assertNear(x, [1, 1]);
    assertNear([lapack.gecon("1", A, 6), lapack.gecon("I", A, 7)], [1 / 21, 1 / 21]);
    assertEquals(lapack.getrf(matrix(2, 2, 1, 2, 2, 4), pivots), 2);
  });

  Deno.test(`${Type.name}: Cholesky and LDLᵀ solve, and report what they cannot factor`, () => {
    const A = matrix(2, 2, 4, 2, NaN, 10), x = Type.of(6, 12);
    assertEquals(lapack.potrf(A), 0);
    lapack.potrs(A, asColumn(x));
    assertNear([...x, lapack.pocon(A, 12)], [1, 1, 1 / 4]);
    assertEquals(lapack.potrf(matrix(2, 2, 1, 2, 2, 1)), 2);

    const K = matrix(2, 2, 0, 2, NaN, 0), pivots = new Int32Array(2), y = Type.of(2, 4);
    assertEquals(lapack.sytrf(K, pivots), 0);
    lapack.sytrs(K, pivots, asColumn(y));
    assertNear([...y, lapack.sycon(K, pivots, 2)], [2, 1, 1]);
  });

  Deno.test(`${Type.name}: QR, the SVD and eigenvalues match closed forms`, () => {
    const A = matrix(3, 2, 1, 1, 1, 0, 1, 2), b = Type.of(1, 2, 4);
    ormqr("T", A, geqrf(A), asColumn(b));
    lapack.trtrs("U", "N", A, asColumn(b.subarray(0, 2)));
    assertNear(b.subarray(0, 2), [5 / 6, 3 / 2]);

    const { u, values, vt } = gesdd(matrix(2, 3, 3, 2, 2, 3, 2, -2));
    const product = matrix(2, 3, 0, 0, 0, 0, 0, 0);
    assertNear(values, [5, 3]);
    gemm(
      "N",
      "N",
      1,
      { ...u, data: u.data.map((value, k) => value * values[k >> 1]) },
      vt,
      0,
      product,
    );
    assertNear(product.data, [3, 2, 2, 3, 2, -2]);

    const S = matrix(2, 2, 2, 1, NaN, 2);
    assertNear(syevd("vectors", S), [1, 3]);
    assertNear([S.data[0] * S.data[1], S.data[2] * S.data[3]], [-1 / 2, 1 / 2]);
  });
}

Deno.test("a wrong length, element type or pivot never reaches native code", () => {
  const A = { rows: 2, cols: 2, data: new Float64Array(4) }, x = new Float64Array(2);
  const misuses = [
    () => dot(x, new Float64Array(3)),
    () => axpy(1, x, new Float32Array(2)),
    () => nrm2([1, 2]),
    () => gemv("N", 1, A, new Float64Array(1), 0, x),
    () => gemv("N", 1, A, x, 0, x),
    () => gemv("N", 1, { ...A, rows: 3 }, x, 0, new Float64Array(3)),
    () => gemm("N", "N", 1, A, asColumn(x), 0, { ...A, data: new Float64Array(4) }),
    () => lapack.getrf(A, new Int32Array(1)),
    () => lapack.getrf({ rows: -2, cols: -2, data: A.data }, new Int32Array(2)),
    () => lapack.getrs("N", A, Int32Array.of(1, 3), asColumn(x)),
    () => lapack.getrs("N", A, Int32Array.of(1, 2), asColumn(new Float32Array(2))),
    () => lapack.sytrs(A, Int32Array.of(1, -2), asColumn(x)),
    () => lapack.potrf(asColumn(x)),
    () => ormqr("N", A, new Float64Array(1), asColumn(x)),
  ];
  for (const misuse of misuses) assertThrows(misuse, InputError);
});
