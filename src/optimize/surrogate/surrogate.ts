import { norm } from "../../linalg/long_vector.ts";
import type { Run } from "../method.ts";
import type { Position } from "../steps/position.ts";
import { positionOn } from "../tunable/oracle_position.ts";
import type { Estimate, Oracle, Tunable } from "../tunable/tunable.ts";

/** τ_g: the error allowed in the gradient, as a share of the projected gradient. */
const GRADIENT_SHARE = 0.5;

/** Errors below this are the rounding of a model's value, which no refinement removes. */
export function roundingOf(value: number): number {
  return 10 * Number.EPSILON * Math.abs(value);
}

/** The current model m of f, with its error bound e. */
export class Surrogate implements Oracle {
  readonly n: number;
  /** e, at the point whose value was last taken. */
  error = 0;
  refinements = 0;
  #accuracy = Infinity;

  constructor(private readonly run: Run, private readonly tunable: Tunable) {
    this.n = run.objective.n;
  }

  value(x: Float64Array): number {
    const { value, error } = this.tunable.within(this.#accuracy, x, undefined, "reuse");
    this.error = error;
    return value;
  }

  gradient(x: Float64Array, out: Float64Array): void {
    this.tunable.within(this.#accuracy, x, out, "reuse");
  }

  /**
   * Makes a model with e(x) ≤ `accuracy` and a gradient that is good enough, and stands on it at x.
   * It returns nothing if the problem cannot reach that.
   */
  build(x: Float64Array, accuracy: number): Position | undefined {
    const { box, goal } = this.run, g = new Float64Array(this.n);
    for (let tries = 0, asked = accuracy; tries < 20; tries++) {
      const estimate = this.tunable.within(this.#accuracy = asked, x, g);
      const measure = norm(box?.projectedGradient(x, g, g.slice()) ?? g);
      const f = this.#valueFrom(estimate, x), { gradientError } = estimate;
      if (!Number.isFinite(f + measure)) return undefined;
      // At a solution the share alone would ask for an exact gradient.
      const isSharp = gradientError <= GRADIENT_SHARE * measure ||
        measure + gradientError <= goal.tolerance / 1000;
      if (isSharp) return positionOn(this, { x, f, g }, box);
      asked = Math.max(asked / 1000, Math.min(asked / 2, GRADIENT_SHARE * measure / 2));
    }
  }

  /** Improves the model at a point where its error was too large, and stands on it at x again. */
  refine(x: Float64Array, point: Float64Array, accuracy: number): Position {
    this.refinements++;
    this.#accuracy = Math.min(this.#accuracy, accuracy) / 2;
    this.tunable.within(this.#accuracy, point, undefined, "refine");
    return positionOn(this, { x, f: this.value(x) }, this.run.box);
  }

  #valueFrom({ value, error }: Estimate, x: Float64Array): number {
    this.error = error;
    return Number.isNaN(value) ? this.value(x) : value;
  }
}
