/**
 * Conjugate residuals that stop when their iterate no longer lowers f enough.
 * Lim and Roosta, "Faithful-Newton framework: bridging inner and outer solvers for enhanced
 * optimization", 2025, Algorithm 6 and Remark 4.
 */

import { CrRecurrence } from "../../krylov/conjugate_residual.ts";
import { dot, LONG_SPACE, norm } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { times } from "../../linalg/vector.ts";
import type { Position } from "../steps/position.ts";

export interface NewtonDirection {
  /** A sufficient step is taken whole, and the others go through a line search. */
  kind: "sufficient" | "insufficient" | "solution" | "non-finite";
  /** The next solve may overwrite it. */
  s: Float64Array;
  steps: number;
  /** Whether the solver met negative curvature. */
  isCurvedDown: boolean;
}

export interface FaithfulLimits {
  /** β. */
  sufficiency: number;
  /** Whether β grows as the residual falls. */
  adaptive: boolean;
  /** T. */
  minInnerSteps: number;
  maxInnerSteps: number;
  stride: number;
  /** The relative residual at which to stop. */
  residual: number;
}

const LEAST_RESIDUAL = 1e-14;
/** A smaller negative curvature, relative to the largest seen, can be rounding in a singular H. */
const CURVATURE_NOISE = 1e-8;

export class FaithfulCr {
  readonly #cr: CrRecurrence;
  /** The iterates since the last test, with their thresholds. */
  readonly #window: { s: Float64Array; beta: number }[] = [];
  readonly #best: Float64Array;
  #bestDecrease = -Infinity;
  #isBestTheTrial = false;

  constructor(private readonly at: Position, private readonly limits: FaithfulLimits) {
    this.#cr = new CrRecurrence(LONG_SPACE, at.x.length);
    this.#best = new Float64Array(at.x.length);
  }

  /** A sufficient step is left as the position's trial. */
  solve(H: LinearMap): NewtonDirection {
    const { at, limits } = this, { minInnerSteps: T, stride } = limits, cr = this.#cr;
    const [x, r, Hr] = [cr.x, cr.r, cr.Az] as Float64Array[];
    const target = Math.max(limits.residual, LEAST_RESIDUAL) * at.gradientNorm;
    let t = 0, untested = 0, residual = at.gradientNorm, largest = 0, isCurvedDown = false;
    const end = (kind: NewtonDirection["kind"], s = x) => ({ kind, s, steps: t, isCurvedDown });
    this.#bestDecrease = -Infinity;
    cr.start(times(-1, at.g));

    while (t < limits.maxInnerSteps && residual > target) {
      H(r, Hr);
      const curvature = cr.turn() / residual / residual;
      if (!Number.isFinite(curvature)) return end("non-finite");
      largest = Math.max(largest, curvature);
      isCurvedDown = curvature < -CURVATURE_NOISE * largest;
      if (!(curvature > 0 && cr.advance() > 0)) break;
      const beta = limits.sufficiency * (limits.adaptive ? (at.gradientNorm / residual) ** 2 : 1);
      residual = norm(r);
      if (++t < T) continue;

      const slot = this.#window[untested++] ??= { s: x.slice(), beta };
      slot.s.set(x);
      slot.beta = beta;
      if ((t - T) % stride > 0) continue;
      const hasPassed = this.#check(untested);
      untested = 0;
      if (!hasPassed) break;
    }
    if (t < T) return end("solution", t === 0 ? r : x);
    if (untested > 0) this.#check(untested);
    if (this.#bestDecrease === -Infinity) return end("insufficient");
    if (!this.#isBestTheTrial) at.tryStep(this.#best);
    return end("sufficient", this.#best);
  }

  /** Tests the window's last iterate. If that fails, it bisects the others for a better step. */
  #check(count: number): boolean {
    if (this.#isSufficient(count - 1)) return true;
    for (let low = -1, high = count - 1; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (this.#isSufficient(middle)) low = middle;
      else high = middle;
    }
    return false;
  }

  #isSufficient(k: number): boolean {
    const { s, beta } = this.#window[k], decrease = this.at.tryStep(s);
    const isSufficient = decrease > 0 && decrease >= -beta * dot(this.at.g, s);
    this.#isBestTheTrial = isSufficient && decrease > this.#bestDecrease;
    if (this.#isBestTheTrial) {
      this.#bestDecrease = decrease;
      this.#best.set(s);
    }
    return isSufficient;
  }
}
