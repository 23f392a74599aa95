/**
 * Convex forms of the cubic subproblem, given α ≈ λmin(H).
 * Jiang, Zhou and Zhou, "Cubic regularization methods with second-order complexity guarantee based
 * on a new subproblem reformulation", 2022.
 */

import { axpy, dot, norm, scale } from "../../linalg/long_vector.ts";
import type { CubicModel } from "../steps/cubic_subproblem.ts";
import type { NegativeCurvature } from "../steps/eigenvalue_oracle.ts";
import type { Proposal } from "../steps/ratio_test.ts";
import type { InnerLimits, InnerProblem, InnerSolver } from "./gradient_solvers.ts";

type Quadratic = Pick<CubicModel, "H" | "g">;

/** Returns gᵀs + ½sᵀ(H + shift·I)s, and writes its gradient. */
function quadratic({ H, g }: Quadratic, shift: number, s: Float64Array, out: Float64Array): number {
  H(s, out);
  axpy(shift, s, out);
  const value = dot(g, s) + dot(s, out) / 2;
  axpy(1, g, out);
  return value;
}

/** CRSᵤ for H + shift·I. With α = 0 it is the cubic model itself. */
export function unconstrainedForm(
  model: Quadratic,
  sigma: number,
  alpha: number,
  shift = 0,
): InnerProblem {
  return {
    evaluate(s, gradient): number {
      const length = norm(s), y = Math.max(length, -alpha / sigma);
      // Where y = ‖s‖ the terms in α cancel, and are left out so that they do so exactly.
      if (y > length) return quadratic(model, shift - alpha, s, gradient) + alpha * y * y / 6;
      const value = quadratic(model, shift, s, gradient);
      axpy(sigma * y, s, gradient);
      return value + sigma * y * y * y / 3;
    },
  };
}

/** CRSᵣ, in z = (s, y) with y ≥ ‖s‖ and y ≥ −α/σ. */
function constrainedForm(model: Quadratic, sigma: number, alpha: number): InnerProblem {
  const n = model.g.length, least = -alpha / sigma;
  return {
    evaluate(z, gradient): number {
      const y = z[n];
      gradient[n] = y * (sigma * Math.abs(y) + alpha);
      return quadratic(model, -alpha, z.subarray(0, n), gradient.subarray(0, n)) +
        y * y * (sigma * Math.abs(y) / 3 + alpha / 2);
    },
    project(z): void {
      const s = z.subarray(0, n), length = norm(s);
      z[n] = Math.max(least, length > z[n] ? (length + z[n]) / 2 : z[n]);
      if (length > z[n]) scale(z[n] / length, s);
    },
  };
}

/** The cubic model's global minimum, by way of a convex form. */
export function reformulatedStep(
  model: CubicModel,
  sigma: number,
  lowest: NegativeCurvature,
  start: Float64Array,
  { isConstrained, solver, ...limits }: InnerLimits & {
    isConstrained: boolean;
    solver: InnerSolver;
  },
): Proposal {
  const n = start.length, alpha = lowest.curvature, z = new Float64Array(isConstrained ? n + 1 : n);
  z.set(start);
  if (isConstrained) z[n] = Math.max(norm(start), -alpha / sigma);
  const form = (isConstrained ? constrainedForm : unconstrainedForm)(model, sigma, alpha);
  // The listing omits this last part, without which a short minimizer is not the model's.
  return model.complete(solver(form, z, limits).subarray(0, n), lowest, sigma);
}
