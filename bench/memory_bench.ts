// Resident memory. Each measurement runs in a process of its own, which this file starts.

import { factorize, Matrix, solve, SparseMatrix } from "../mod.ts";
import { laplacian } from "../src/problems/matrices.ts";
import { measureApart, megabytes, peakBytes } from "./own_process.ts";

const MEASUREMENTS: Record<string, () => string> = {
  "dense solve, n = 4000": () => extraMemory(4000),
  "dense solve, n = 8000": () => extraMemory(8000),
  "10,000 sparse Cholesky factorizations": () => residentDuringLoop(laplacian(20, 20)),
  "10,000 sparse LU factorizations": () =>
    residentDuringLoop(laplacian(20, 20).add(SparseMatrix.random(400, 400, 0.001))),
};

function extraMemory(n: number): string {
  // Loads the libraries, whose code is no part of the figure.
  solve(Matrix.random(300, 300), new Float64Array(300).fill(1));
  const A = Matrix.random(n, n), before = Deno.memoryUsage().rss;
  const { factorization } = solve(A, new Float64Array(n).fill(1));
  return `${((peakBytes() - before) / A.data.byteLength).toFixed(2)}× the matrix, ${factorization}`;
}

function residentDuringLoop(A: SparseMatrix): string {
  const b = new Float64Array(A.rows).fill(1), samples: string[] = [];
  for (let k = 1; k <= 10_000; k++) {
    using factor = factorize(A);
    factor.solve(b);
    if (k % 1000 === 0) samples.push(megabytes(Deno.memoryUsage().rss));
  }
  return `${samples.join(" ")} MB after each thousand`;
}

await measureApart(import.meta.url, MEASUREMENTS);
