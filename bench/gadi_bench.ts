// GADI with inner solves in fp32 and in fp64, and GMRES-IR beside it, on convection-diffusion.

import { gadi, solve, type SolveOptions } from "../mod.ts";
import { convectionDiffusion } from "../src/problems/matrices.ts";
import { sideBySide } from "./side_by_side.ts";

sideBySide("Convection-diffusion on a 64³ grid, to 1e-11", 2, () => {
  const A = convectionDiffusion(64, 3), b = A.multiply(new Float64Array(A.rows).fill(1));
  const run = (options: SolveOptions) => (): void => {
    const { status, message } = solve(A, b, { tolerance: 1e-11, ...options });
    if (status !== "converged") throw new Error(message);
  };
  // The shift is about what a predictor gives.
  const method = gadi({ omega: 1, alpha: 0.03 });
  return {
    "gadi in fp32": run({ method, precision: "fp32" }),
    "gadi in fp64": run({ method }),
    "gmres-ir with jacobi": run({ method: "gmres-ir", preconditioner: "jacobi" }),
    "gmres-ir with ilu0": run({ method: "gmres-ir", preconditioner: "ilu0" }),
  };
});
