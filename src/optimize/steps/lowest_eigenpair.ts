/**
 * The smallest eigenvalue itself, where the oracle stops at the first negative one that it meets.
 * Kuczyński and Woźniakowski, "Estimating the largest eigenvalue by the power and Lanczos
 * algorithms with a random start", 1992.
 */

import type { Random } from "../../core/random.ts";
import { tridiagonalize } from "../../krylov/lanczos.ts";
import { dot, norm, scale } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import type { Meter } from "../meter.ts";
import type { NegativeCurvature } from "./eigenvalue_oracle.ts";
import { extend, Tridiagonal } from "./tridiagonal.ts";

export interface EigenpairOptions {
  /** The chance that the curvature is more than ε above λmin. */
  failureProbability?: number;
  /**
   * A residual of this share of the value is also enough. That is quicker, and voids the chance.
   */
  relativeResidual?: number;
}

/** A unit v with vᵀHv ≤ λmin + ε, or nothing if a product is not finite. */
export function lowestEigenpair(
  H: LinearMap,
  n: number,
  epsilon: number,
  { random, meter }: { random: Random; meter: Meter },
  { failureProbability: delta = 0.01, relativeResidual = 0 }: EigenpairOptions = {},
): NegativeCurvature | undefined {
  meter.count("curvatureChecks");
  const v = random.fill(new Float64Array(n), "normal"), process = tridiagonalize(H, v);
  for (;;) {
    const canGoOn = extend(process), k = process.alpha.length, beta = process.beta[k - 1];
    if (!Number.isFinite(beta)) return undefined;
    const T = new Tridiagonal(process), { value, vector } = T.lowest();
    const residual = beta * Math.abs(vector[k - 1]);
    // The Ritz vector has at least the start's part along the lowest eigenvector, which is unlikely
    // to be below δ/√n.
    const enough = relativeResidual > 0
      ? Math.max(epsilon, relativeResidual * Math.abs(value))
      : epsilon * delta / Math.sqrt(n);
    const needed = Math.log(n / delta ** 2) * Math.sqrt(T.normBound / epsilon / 8);
    const isDone = k >= 10 && (residual <= enough || k >= Math.min(needed, 10 * n));
    if (canGoOn && !isDone) continue;

    scale(1 / norm(process.combine(vector, v)), v);
    const Hv = new Float64Array(n);
    H(v, Hv);
    return { v, curvature: dot(v, Hv) };
  }
}
