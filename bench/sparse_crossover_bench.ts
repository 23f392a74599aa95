// Where an fp32 sparse Cholesky factor begins to pay: whole solves in each precision.

import { solve } from "../mod.ts";
import { CholmodAnalysis } from "../native/cholmod.ts";
import { checkRows } from "../native/compressed.ts";
import { laplacian } from "../src/problems/matrices.ts";
import { sideBySide } from "./side_by_side.ts";

for (
  const sides of [[200, 200], [500, 500], [20, 20, 20], [26, 26, 26], [32, 32, 32], [40, 40, 40]]
) {
  const A = laplacian(...sides), b = new Float64Array(A.rows).fill(1);
  using analysis = new CholmodAnalysis(checkRows(A));
  const { flops, entries } = analysis;
  const size = `${flops.toExponential(1)} flops, ${(flops / entries).toFixed(0)} for each entry`;
  sideBySide(`${sides.join("×")}, ${size}`, 3, () => ({
    fp32: () => solve(A, b, { precision: "fp32" }),
    fp64: () => solve(A, b, { precision: "fp64" }),
  }));
}
