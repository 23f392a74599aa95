/** Decides, once for each factor, whether error bounds may rest on it. */

import { Random } from "../core/random.ts";
import type { TransposableSolver } from "../linalg/factor.ts";
import { estimateInverseNorm } from "../linalg/inverse_norm.ts";
import { axpy, normInf } from "../linalg/vector.ts";
import { STAGNATION_RATIO } from "./refine.ts";
import type { ScaledSystem } from "./scaled_system.ts";

/** About the chance that a direction in which refinement fails hides in the random probe. */
const PROBE_REDUCTION = 2 ** -24;

export interface Inspection {
  /** An estimate of ‖Â⁻¹‖∞. It speaks for the factor alone unless that is trusted. */
  inverseNorm: number;
  /** Whether A is clear of singularity, and the factor is near enough to stand for it. */
  isTrusted: boolean;
}

export function inspect(system: ScaledSystem, solver: TransposableSolver): Inspection {
  const inverseNorm = estimateInverseNorm(solver, system.size);
  // Otherwise the rounding of one residual is as large as A's distance to a singular matrix.
  const isRegular = system.norm * inverseNorm * system.roundoff < 1;
  return { inverseNorm, isTrusted: isRegular && contracts(system, solver) };
}

/**
 * Refines a random guess at the solution of Ây = 0, whose error is y itself. Success on the user's
 * b is weaker evidence: it also happens when A is singular and b lies in its range.
 */
function contracts(system: ScaledSystem, solver: TransposableSolver): boolean {
  const y = new Random(2).fill(new Float64Array(system.size), "normal");
  const z = new Float64Array(system.size);
  for (let size = normInf(y), target = size * PROBE_REDUCTION; size > target;) {
    system.subtractProduct(y, z.fill(0));
    solver.solveInPlace(z);
    axpy(1, z, y);
    const previous = size;
    size = normInf(y);
    if (!(size <= STAGNATION_RATIO * previous)) return false;
  }
  return true;
}
