import { factorize, Matrix, readMatrix, SetupError, solve, SparseMatrix } from "../../mod.ts";
import { CholmodAnalysis } from "../../native/cholmod.ts";
import { UmfpackFactor } from "../../native/umfpack.ts";
import { norm2 } from "../../src/linalg/vector.ts";
import { laplacian } from "../../src/problems/matrices.ts";
import {
  assert,
  assertEquals,
  assertLessOrEqual,
  assertMatch,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";
import { dataTest, realMatrices } from "../support/files.ts";
import { assertKeepsPromise, ones } from "../support/systems.ts";

const integers = (n) => ones(n).map((_, i) => 1 + i % 7);

/** A 3-D Laplacian, beside a 2×2 block that is definite in fp64 and singular in fp32. */
function withNearlySingularBlock(side) {
  const n = side ** 3, { rowStart, columns, values } = laplacian(side, side, side);
  const end = rowStart[n];
  return new SparseMatrix(
    n + 2,
    n + 2,
    Int32Array.from([...rowStart, end + 2, end + 4]),
    Int32Array.from([...columns, n, n + 1, n, n + 1]),
    Float64Array.from([...values, 1, 1, 1, 1 + 2 ** -30]),
  );
}

Deno.test("solve takes the fp32 sparse factor where it pays, and fp64 where that fails or does not", () => {
  const cases = [
    [laplacian(20, 20, 20), "fp32 sparse Cholesky", 1],
    [withNearlySingularBlock(20), "fp64 sparse Cholesky", 1],
    [laplacian(60, 60), "fp64 sparse Cholesky", undefined],
  ];
  for (const [A, factorization, inFp32] of cases) {
    const exact = integers(A.rows), result = solve(A, A.multiply(exact));
    assertKeepsPromise(result, exact, factorization);
    assertEquals([result.factorization, result.cost.fp32?.factorizations], [factorization, inFp32]);
  }
});

dataTest("the fp32 sparse factor keeps the promise on every definite real matrix", async () => {
  let count = 0;
  for (const { name, path, solution } of realMatrices()) {
    const A = await readMatrix(path);
    if (!A.isSymmetric()) continue;
    const result = solve(A, ones(A.rows), { precision: "fp32" });
    assertKeepsPromise(result, solution, name);
    if (result.factorization === "fp32 sparse Cholesky") count++;
  }
  assert(count >= 10, String(count));
});

Deno.test("a factor that does not fit gives way to an iteration, and the message says so", () => {
  const definite = laplacian(20, 20), I = SparseMatrix.identity(400);
  const cases = [
    [definite, '"cg" with "incomplete-cholesky"'],
    [definite.toDense(), '"cg" with "jacobi"'],
    [definite.add(SparseMatrix.random(400, 400, 0.002), 0.1), '"gmres" with "ilu0"'],
    [laplacian(5, 5).add(SparseMatrix.identity(25), -2.9), '"gmres" with "ilu0"'],
    [
      SparseMatrix.fromTriplets(400, 400, I.columns, I.columns.toReversed(), I.values),
      '"gmres" was',
    ],
  ];
  for (const [A, how] of cases) {
    const b = Matrix.random(A.rows, 1).data;
    const { x, status, promise, message, cost } = solve(A, b, { memoryLimit: 500 });
    assertEquals([status, promise, cost.fp64.factorizations], ["converged", "residual", 0]);
    assertMatch(message, /factor would need about [\d.]+ [kM]B, but memoryLimit is 500 bytes/);
    assertStringIncludes(message, how);
    assertLessOrEqual(norm2(A.multiply(x).map((value, i) => b[i] - value)), 1e-10 * norm2(b));
  }
  for (const options of [{ accuracy: "full" }, { method: "refinement" }]) {
    assertThrows(
      () => factorize(definite, { ...options, memoryLimit: 500 }),
      SetupError,
      "would need",
    );
  }
});

Deno.test("the forecast of a sparse LU factor is near its size, where its pivots are diagonal", () => {
  let bytes;
  using lu = new UmfpackFactor(laplacian(12, 12, 12), "threshold", (expected) => bytes = expected);
  assert(bytes >= 8 * lu.entries && bytes <= 16 * lu.entries, `${bytes} for ${lu.entries}`);
});

Deno.test("where only the fp32 factor fits it is used, and if it fails the solve iterates", () => {
  for (
    const [A, factorization] of [[laplacian(12, 12, 12), "fp32 sparse Cholesky"], [
      withNearlySingularBlock(12),
      null,
    ]]
  ) {
    using analysis = new CholmodAnalysis(A);
    const result = solve(A, A.multiply(integers(A.rows)), { memoryLimit: analysis.bytes.fp32 });
    assertEquals([result.status, result.factorization], ["converged", factorization]);
  }
});
