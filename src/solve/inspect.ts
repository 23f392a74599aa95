/** Decides whether error bounds may rest on it. */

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

/**
 * A trusted factor stands for A in norm, but its rounding errors can swamp the small entries of
 * Â⁻¹, and then |M⁻¹|w is no bound on |Â⁻¹|w. It is one if solves with right-hand sides of size w
 * leave residuals well below w, entry by entry. This raises w until they do, or returns false.
 */
export function widenUntilResolved(
  system: ScaledSystem,
  solver: TransposableSolver,
  w: Float64Array,
): boolean {
  const SAMPLES = 2, MOST_WIDENINGS = 8, MARGIN = 4;
  const random = new Random(3);
  for (let passed = 0, widenings = 0; passed < SAMPLES;) {
    // Random sizes, because equal ones can cancel exactly.
    const t = w.map((size) => size * (random.bits() & 1 ? 1 : -1) * (1 - random.uniform() / 2));
    const e = t.slice();
    solver.solveInPlace(e);
    system.subtractProduct(e, t);
    const left = system.magnitudes(e).map((sum, i) => Math.abs(t[i]) + system.roundoff * sum);
    if (left.every((size, i) => MARGIN * size <= w[i])) passed++;
    else if (widenings++ === MOST_WIDENINGS) return false;
    else left.forEach((size, i) => w[i] = Math.max(w[i], 4 * MARGIN * size));
  }
  return true;
}
