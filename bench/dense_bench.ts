// The default `solve` against LAPACK on uniform random systems. docs/benchmarks.md has the targets.

import { Matrix, solve } from "../mod.ts";
import { openBlasInfo } from "../native/openblas.ts";
import { lazy } from "../src/core/lazy.ts";
import { lapackDrivers } from "./lapack_drivers.ts";

const { version, kernel, threads } = openBlasInfo();
console.log(`OpenBLAS ${version}, ${kernel} kernel, ${threads} threads`);

for (const [n, runs] of [[200, 2000], [1000, 100], [4000, 10], [8000, 4]]) {
  const solvers = lazy(() => {
    const A = Matrix.random(n, n, { seed: 1 }), b = Matrix.random(n, 1, { seed: 2 }).data;
    const checkedSolve = (): void => {
      const { status, message } = solve(A, b);
      if (status !== "converged") throw new Error(message);
    };
    return { solve: checkedSolve, ...lapackDrivers(A, b) };
  });
  for (const name of ["solve", "dgesv", "dsgesv"] as const) {
    const options = { group: `n = ${n}`, baseline: name === "solve", n: runs, warmup: 1 };
    Deno.bench(`${name}, n = ${n}`, options, () => void solvers()[name]());
  }
}
