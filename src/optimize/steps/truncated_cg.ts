/**
 * CG within a trust region.
 * Steihaug, "The conjugate gradient method and trust regions in large scale optimization", 1983.
 * Curtis, Robinson, Royer and Wright, "Trust-region Newton-CG with strong second-order complexity
 * guarantees for nonconvex optimization", 2021, Algorithm 2.
 */

import { CgRecurrence } from "../../krylov/cg.ts";
import { axpy, dot, LONG_SPACE, norm, scale } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";

export interface TruncatedCgOptions {
  /** CG runs on H + shift·I. */
  shift?: number;
  /** A direction whose curvature in the shifted matrix is at most this leads to the boundary. */
  leastCurvature?: number;
  /** The residual at which to stop, given the iterate's norm. */
  target(length: number): number;
  maxSteps: number;
}

export type TruncatedCgExit =
  | "negative-curvature"
  | "boundary"
  | "residual"
  | "step-limit"
  | "non-finite";

export interface TruncatedStep {
  /** The next solve overwrites it. */
  s: Float64Array;
  exit: TruncatedCgExit;
  /** The decrease of the model without the shift. */
  predicted: number;
  length: number;
  steps: number;
}

export class TruncatedCg {
  readonly #cg: CgRecurrence;

  constructor(n: number) {
    this.#cg = new CgRecurrence(LONG_SPACE, n);
  }

  /** Lowers gᵀs + ½sᵀ(H + shift·I)s within ‖s‖ ≤ radius. */
  solve(H: LinearMap, g: Float64Array, radius: number, options: TruncatedCgOptions): TruncatedStep {
    const { shift = 0, leastCurvature = 0, target, maxSteps } = options, cg = this.#cg;
    // The recurrence solves for y = −s.
    const [y, p, Ap] = [cg.x, cg.p, cg.Ap] as Float64Array[];
    let decrease = 0, length = 0, steps = 0;
    function end(exit: TruncatedCgExit): TruncatedStep {
      scale(-1, y);
      return { s: y, exit, predicted: decrease + shift * length ** 2 / 2, length, steps };
    }

    cg.start(g);
    // Below the rounding of the products, the residual is that of the recurrence alone.
    const floor = Number.EPSILON * cg.residualNorm();
    while (cg.residualNorm() > floor && (steps === 0 || cg.residualNorm() > target(length))) {
      if (steps >= maxSteps) return end("step-limit");
      H(p, Ap);
      steps++;
      if (shift !== 0) axpy(shift, p, Ap);
      const curvature = cg.curvature(), pp = dot(p, p);
      if (!Number.isFinite(curvature)) return end("non-finite");

      const sigma = distanceToBoundary(length, dot(y, p), pp, radius);
      const isCurvedDown = curvature <= leastCurvature * pp;
      if (isCurvedDown || cg.rho >= sigma * curvature) {
        axpy(sigma, p, y);
        decrease += sigma * (cg.rho - sigma * curvature / 2);
        length = radius;
        return end(isCurvedDown ? "negative-curvature" : "boundary");
      }
      decrease += cg.advance(curvature) * cg.rho / 2;
      cg.turn();
      length = norm(y);
    }
    return end("residual");
  }
}

/** The σ ≥ 0 with ‖y + σp‖ = radius, from ‖y‖, yᵀp and pᵀp, without cancellation. */
export function distanceToBoundary(length: number, yp: number, pp: number, radius: number): number {
  const room = Math.max(0, (1 - length / radius) * (1 + length / radius)), b = yp / radius;
  const root = Math.sqrt(b * b + room * pp);
  return radius * (b > 0 ? room / (b + root) : (root - b) / pp);
}
