/**
 * A factor too coarse to refine with may still be a good preconditioner. GMRES with it then stands
 * in for an accurate factor, in refinement and in the error bounds alike.
 * Carson and Higham, "Accelerating the solution of linear systems by iterative refinement in three
 * precisions", 2018.
 */

import { GmresCycle } from "../krylov/gmres.ts";
import type { TransposableSolver } from "../linalg/factor.ts";
import { FP64_SPACE } from "../linalg/space.ts";
import { normInf, scale } from "../linalg/vector.ts";
import { normalizer } from "../precision/power_of_two.ts";
import type { ScaledSystem } from "./scaled_system.ts";

/** The error of a solve is up to κ times its residual, so this must be near fp64's limit. */
const REDUCTION = 2 ** -48;
/** A transposed solve only steers the estimate of ‖A⁻¹‖. */
const TRANSPOSED_REDUCTION = 2 ** -10;
/** A solve that stops short of its target, but below this, is left for refinement to judge. */
const PASSABLE = 2 ** -30;

/** A solve that fails within `maxSteps` gives NaN, since no error bound may rest on it. */
export function gmresSolver(
  system: ScaledSystem,
  factor: TransposableSolver,
  maxSteps: number,
): TransposableSolver {
  const n = system.size, z = new Float64Array(n);
  let isTransposed = false, steps = 0, residual = 1;
  const cycle = new GmresCycle({
    space: FP64_SPACE,
    n,
    restart: maxSteps,
    orthogonalization: "cgs2",
    // Applying an ill-conditioned preconditioner to the final combination would lose accuracy.
    isFlexible: true,
    multiply: (x, out) =>
      system.multiply(isTransposed ? "T" : "N", x as Float64Array, out as Float64Array),
    precondition(v, out): void {
      out.set(v);
      if (isTransposed) factor.solveTransposedInPlace(out as Float64Array);
      else factor.solveInPlace(out as Float64Array);
    },
  });
  const onStep = (estimate: number): void => {
    steps++;
    residual = estimate;
  };

  function solve(x: Float64Array, transposed: boolean, reduction: number): number {
    const size = normInf(x), unit = normalizer(size);
    if (size === 0) return 0;
    [isTransposed, steps, residual] = [transposed, 0, 1];
    scale(unit, x);
    cycle.run(x, z, { reduction, maxSteps, onStep });
    x.set(z);
    scale(residual <= Math.max(reduction, PASSABLE) ? 1 / unit : NaN, x);
    return steps;
  }
  return {
    solveInPlace: (x) => solve(x, false, REDUCTION),
    solveTransposedInPlace: (x) => void solve(x, true, TRANSPOSED_REDUCTION),
  };
}
