/**
 * Descent on a model, within bounds: its directions, and Algorithm 1 of Grundvig and
 * Heinkenschloss.
 */

import { directionalByDifferences } from "../../autodiff/differences.ts";
import { dot, norm, scale } from "../../linalg/long_vector.ts";
import { times } from "../../linalg/vector.ts";
import type { Box } from "../box.ts";
import { gradientAt } from "../objective.ts";
import { InverseBfgs } from "../steps/limited_memory.ts";
import type { Position } from "../steps/position.ts";
import { TruncatedCg } from "../steps/truncated_cg.ts";
import type { Oracle } from "../tunable/tunable.ts";

export type Direction = "lbfgs" | "newton-cg" | "gradient";

/** A step that passed Armijo's test. Its end is the position's trial point. */
export interface Step {
  d: Float64Array;
  alpha: number;
  decrease: number;
}

const ARMIJO = 1e-4, LEAST_SHRINK = 0.1, MOST_SHRINK = 0.5;

export class Descent {
  readonly #H: InverseBfgs;

  constructor(
    private readonly model: Oracle,
    private readonly box: Box | undefined,
    private readonly direction: Direction,
    memory: number,
    /** The length of a step along −g, which is 1 unless the function is small. */
    private readonly unit: number,
  ) {
    this.#H = new InverseBfgs(model.n, memory);
  }

  /** Goes on along an earlier step if there is one. A projected direction may ascend; −g cannot. */
  search(at: Position, earlier?: Step): Step | undefined {
    const step = (earlier && this.backtrack(at, earlier.d, earlier.alpha)) ??
      this.backtrack(at, this.#directionAt(at), 1);
    if (step || this.direction === "gradient") return step;
    this.#H.clear();
    return this.backtrack(at, times(-this.unit, at.g), 1);
  }

  backtrack(at: Position, d: Float64Array, first: number, tries = 100): Step | undefined {
    for (let alpha = first; tries-- > 0;) {
      const decrease = at.tryStep(d, alpha);
      if (at.isTrialHere) return undefined;
      const linear = at.g.reduce((sum, slope, i) => sum + slope * (at.x[i] - at.trial.x[i]), 0);
      if (linear > 0 && decrease >= ARMIJO * linear) return { d, alpha, decrease };
      // The minimum of the parabola through what is known.
      const share = linear > 0 ? linear / (2 * (linear - decrease)) : MOST_SHRINK;
      alpha *= Math.min(Math.max(share || 0, LEAST_SHRINK), MOST_SHRINK);
    }
  }

  /** Moves to the trial point, if its gradient is finite. */
  take(at: Position): boolean {
    if (!at.canAccept()) return false;
    // Armijo's test does not make the curvature positive, and stale pairs would keep steps short.
    if (this.direction === "lbfgs" && !this.#H.update(at, at.trial)) this.#H.clear();
    at.accept();
    return true;
  }

  #directionAt(at: Position): Float64Array {
    const free = (v: Float64Array): Float64Array =>
      v.map((value, i) => this.box?.holds(at.x, at.g[i], i) ? 0 : value);
    const g = free(at.g), d = g.slice();
    if (this.direction === "newton-cg") return free(this.#newtonStep(at, g, free));
    if (this.direction === "lbfgs") this.#H.multiply(g, d);
    scale(this.#H.isEmpty ? -this.unit : -1, d);
    return free(d);
  }

  #newtonStep(
    at: Position,
    g: Float64Array,
    free: (v: Float64Array) => Float64Array,
  ): Float64Array {
    const gradient = (x: Float64Array): Float64Array => gradientAt(this.model, x);
    const H = (v: Float64Array, out: Float64Array): void =>
      out.set(free(directionalByDifferences(gradient, at.x, at.g, v, { domain: this.box })));
    const target = (): number => Math.min(0.01 * norm(g), dot(g, g));
    const limits = { target, maxSteps: 2 * g.length };
    return new TruncatedCg(g.length).solve(H, g, 10 * (1 + norm(at.x)), limits).s;
  }
}
