/**
 * Lowers a quadratic within a box and a trust region: a projected gradient step, then Newton steps
 * on the variables that stay free. Lin and Moré, "Newton's method for large bound-constrained
 * optimization problems", 1999.
 */

import { axpy, dot, norm, scale, vectors } from "../../linalg/long_vector.ts";
import { filled } from "../../linalg/vector.ts";
import type { Box } from "../box.ts";
import type { Point } from "../steps/position.ts";
import type { Proposal } from "../steps/ratio_test.ts";
import type { Units } from "../steps/units.ts";
import type { FaceSolver } from "./face_solver.ts";

/** Carries a step just past a bound, so that rounding cannot leave it short. */
const OVERSHOOT = 1 + 4 * Number.EPSILON;

/** Everything here is in the units of the solver's Hessian, but for the step that it proposes. */
export class BoxModel {
  readonly #g: Float64Array;
  /** The limits on the step. */
  readonly #low: Float64Array;
  readonly #high: Float64Array;
  /** The step so far, the model's gradient there, and its decrease. */
  readonly #s: Float64Array;
  readonly #r: Float64Array;
  #decrease = 0;
  readonly #move: Float64Array;
  readonly #product: Float64Array;

  constructor(
    private readonly at: Pick<Point, "x" | "g">,
    private readonly solver: FaceSolver,
    private readonly units: Units,
    private readonly box: Box | undefined,
  ) {
    const { x, g } = at, n = x.length, { d } = units;
    [this.#g, this.#s, this.#r, this.#move, this.#product] = vectors(5, n);
    units.apply(g, this.#g);
    this.#low = box?.lower.map((bound, i) => (bound - x[i]) / d[i]) ?? filled(n, -Infinity);
    this.#high = box?.upper.map((bound, i) => (bound - x[i]) / d[i]) ?? filled(n, Infinity);
  }

  /** `downward` is a direction of negative curvature to follow first. */
  propose(radius: number, downward?: Float64Array): Proposal {
    const s = this.#s.fill(0), r = this.#r, low = this.#low, high = this.#high;
    r.set(this.#g);
    this.#decrease = 0;
    const free = s.map((_, i) => this.#isHeld(i) ? 0 : 1);
    if (downward) this.#searchBothWays(downward.map((value) => radius * value));
    else this.#gradientStep(free, radius);

    free.forEach((_, i) => free[i] = this.#isHeld(i) ? 0 : 1);
    for (let face = 0, isBlocked = true; isBlocked && face < this.solver.mostFaces; face++) {
      const w = this.solver.step(r, free, radius);
      this.#searchBothWays(w);
      isBlocked = false;
      for (let i = 0; i < w.length; i++) {
        if (!((w[i] < 0 && s[i] === low[i]) || (w[i] > 0 && s[i] === high[i]))) continue;
        free[i] = 0;
        isBlocked = true;
      }
    }
    return {
      s: this.#stepInOwnUnits(),
      predicted: this.#decrease,
      length: Math.min(norm(s), radius),
    };
  }

  /** Whether a bound stops variable i from following the model's slope. */
  #isHeld(i: number): boolean {
    const s = this.#s[i], slope = this.#r[i], low = this.#low[i], high = this.#high[i];
    return low === high || (s === low && slope > 0) || (s === high && slope < 0);
  }

  #gradientStep(free: Float64Array, radius: number): void {
    const w = this.#g.map((slope, i) => -slope * free[i]), slope = norm(w);
    if (slope === 0) return;
    scale(1 / slope, w);
    this.solver.multiply(w, this.#product);
    scale(Math.min(radius, slope / Math.max(dot(w, this.#product), 0)), w);
    this.#search(w);
  }

  /** On a bound, only one sign of a direction of negative curvature may be open. */
  #searchBothWays(w: Float64Array): void {
    if (norm(w) > 0 && !this.#search(w)) this.#tryMove(w, -1);
  }

  /** Backtracks along the projection of w, down to the length at which it first meets a bound. */
  #search(w: Float64Array): boolean {
    const s = this.#s;
    let first = 1;
    for (let i = 0; i < w.length; i++) {
      const reach = ((w[i] > 0 ? this.#high[i] : this.#low[i]) - s[i]) / w[i] * OVERSHOOT;
      if (w[i] !== 0 && reach > 0 && reach < first) first = reach;
    }
    for (let alpha = 1; alpha > Math.max(first, 1e-6); alpha /= 3) {
      if (this.#tryMove(w, alpha)) return true;
    }
    return this.#tryMove(w, first);
  }

  #tryMove(w: Float64Array, alpha: number): boolean {
    const s = this.#s, move = this.#move, low = this.#low, high = this.#high;
    for (let i = 0; i < s.length; i++) {
      move[i] = Math.min(Math.max(alpha * w[i], low[i] - s[i]), high[i] - s[i]);
    }
    this.solver.multiply(move, this.#product);
    const slope = dot(this.#r, move), decrease = -slope - dot(move, this.#product) / 2;
    if (!(decrease > Math.max(0, -0.01 * slope))) return false;
    for (let i = 0; i < s.length; i++) {
      s[i] = Math.min(Math.max(s[i] + alpha * w[i], low[i]), high[i]);
    }
    axpy(1, this.#product, this.#r);
    this.#decrease += decrease;
    return true;
  }

  #stepInOwnUnits(): Float64Array {
    const { box, at: { x }, units: { d } } = this;
    return this.#s.map((value, i) => {
      if (box && value === this.#low[i]) return (box.lower[i] - x[i]) * OVERSHOOT;
      if (box && value === this.#high[i]) return (box.upper[i] - x[i]) * OVERSHOOT;
      return value * d[i];
    });
  }
}
