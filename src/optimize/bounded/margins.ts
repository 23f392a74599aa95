import { Box } from "../box.ts";
import type { Point } from "../steps/position.ts";

/** The share of its distance from such a bound that a variable keeps in one step. */
const KEPT = 0.01;

/**
 * Keeps variables off bounds on which the function or its slope is not finite, as for x·ln x or √x
 * at 0. Otherwise every step would land there and be rejected, and no other variable could move.
 */
export class Margins {
  /** By variable: the distance at which its bound counts as reached. */
  readonly #lower = new Map<number, number>();
  readonly #upper = new Map<number, number>();

  constructor(private readonly box: Box | undefined) {}

  /** Takes a step that was rejected, with its gradient if its value is finite. */
  learn(x: Float64Array, trial: Point): void {
    const { box } = this;
    trial.x.forEach((value, i) => {
      if (value === x[i] || (Number.isFinite(trial.f) && Number.isFinite(trial.g[i]))) return;
      const reached = 1e-14 * Math.max(Math.abs(value), Math.abs(x[i]));
      if (value === box?.lower[i]) this.#lower.set(i, reached);
      if (value === box?.upper[i]) this.#upper.set(i, reached);
    });
  }

  /** The box for the next step from x. */
  around(x: Float64Array): Box | undefined {
    if (!this.box || this.#lower.size + this.#upper.size === 0) return this.box;
    function drawIn(bounds: Float64Array, marked: Map<number, number>): Float64Array {
      const nearer = bounds.slice();
      for (const [i, reached] of marked) {
        const gap = x[i] - bounds[i];
        nearer[i] = Math.abs(gap) <= reached ? x[i] : bounds[i] + KEPT * gap;
      }
      return nearer;
    }
    return new Box(drawIn(this.box.lower, this.#lower), drawIn(this.box.upper, this.#upper));
  }
}
