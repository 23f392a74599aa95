// What to do when refinement with an fp32 factor fails: GMRES around it, or a new factor in fp64.

import { Matrix, solve } from "../mod.ts";
import { columnView } from "../src/linalg/matrix.ts";
import { axpy, scale } from "../src/linalg/vector.ts";
import { sideBySide } from "./side_by_side.ts";

/**
 * A random matrix in which `count` columns nearly repeat others, for a condition number near 1e11.
 */
function nearlySingular(n: number, count: number): Matrix {
  const A = Matrix.random(n, n, { distribution: "normal" });
  for (let j = 0; j < count; j++) {
    scale(1e-6, columnView(A, j));
    axpy(1, columnView(A, n - 1 - j), columnView(A, j));
  }
  return A;
}

for (const [n, count] of [[1000, 1], [2000, 1], [3000, 1], [4000, 1], [4000, 100], [6000, 1]]) {
  sideBySide(`n = ${n}, ${count} small singular values`, 3, () => {
    const A = nearlySingular(n, count), b = new Float64Array(n).fill(1);
    return {
      "fp32 attempt, then fp64"(): void {
        solve(A, b, { method: "refinement", precision: "fp32", maxIterations: 0 });
        solve(A, b, { precision: "fp64" });
      },
      ...(count === 1 ? { "fp32 with GMRES": () => solve(A, b, { precision: "fp32" }) } : {}),
      "auto": () => solve(A, b),
    };
  });
}
