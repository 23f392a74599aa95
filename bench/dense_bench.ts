// The default `solve` against LAPACK on uniform random systems. docs/benchmarks.md has the targets.

import { Matrix, solve } from "../mod.ts";
import { openBlasInfo } from "../native/openblas.ts";
import { lapackDrivers } from "./lapack_drivers.ts";
import { sideBySide } from "./side_by_side.ts";

const { version, kernel, threads } = openBlasInfo();
console.log(`OpenBLAS ${version}, ${kernel} kernel, ${threads} threads`);

for (const [n, rounds] of [[200, 2000], [1000, 100], [4000, 10], [8000, 5]]) {
  sideBySide(`dense, n = ${n}`, rounds, () => {
    const A = Matrix.random(n, n, { seed: 1 }), b = Matrix.random(n, 1, { seed: 2 }).data;
    const checkedSolve = (): void => {
      const { status, message } = solve(A, b);
      if (status !== "converged") throw new Error(message);
    };
    return { solve: checkedSolve, ...lapackDrivers(A, b) };
  });
}
