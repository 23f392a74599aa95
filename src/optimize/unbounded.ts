import { normInf } from "../linalg/vector.ts";
import type { Ending, Iterate, Task } from "./method.ts";
import type { Smooth } from "./objective.ts";

export const UNBOUNDED: Ending = {
  status: "unbounded",
  message: "The function falls without limit. Check its signs, or bound the variables.",
};

/**
 * In units of the first value: f is suspect below the first, and has no minimum below the second.
 */
const SUSPECT = -1e20, BOTTOMLESS = -1e100;

/**
 * Watches a run for signs that f has no minimum. A regularized method would take for ever to show
 * it, so now and then the watch follows the run's direction ahead of it.
 */
export class UnboundedWatch {
  readonly #unit: number;
  readonly #landmark: { x: Float64Array; f: number; optimality: number };
  #nextLook = 32;
  #isSuspect = false;
  #steepest = 0;
  #hasLevelled = false;

  /** `mayLookAhead` says that the objective alone, within the box, decides what is better. */
  constructor(
    private readonly task: Task<Smooth>,
    { x, f }: Iterate,
    private readonly mayLookAhead: boolean,
  ) {
    this.#unit = Math.max(1, Math.abs(f));
    this.#landmark = { x: x.slice(), f, optimality: 0 };
  }

  /** Whether f has fallen so far, and is still so steep, that a failure is best explained by it. */
  get isSuspect(): boolean {
    return this.#isSuspect && !this.#hasLevelled;
  }

  /** Takes each feasible iterate, and returns whether f is unbounded. */
  sees({ x, f }: Iterate, optimality: number, iteration: number): boolean {
    if (f < BOTTOMLESS * this.#unit) return true;
    if (optimality > this.#steepest) this.#steepest = optimality;
    this.#hasLevelled = optimality < 1e-6 * this.#steepest;
    const isNewlySuspect = !this.#isSuspect && f < SUSPECT * this.#unit;
    this.#isSuspect ||= isNewlySuspect;
    if (!this.mayLookAhead || (iteration < this.#nextLook && !isNewlySuspect)) return false;

    const landmark = this.#landmark, direction = x.map((value, i) => value - landmark.x[i]);
    const isRunningAway = f < landmark.f && optimality >= landmark.optimality / 2;
    landmark.x.set(x);
    Object.assign(landmark, { f, optimality });
    this.#nextLook = 2 * iteration;
    if (!isRunningAway) return false;
    // Variables that are settling down would spoil the far end of the ray.
    const least = 1e-3 * normInf(direction);
    return this.#fallsForEver(x, f, direction.map((value) => Math.abs(value) < least ? 0 : value));
  }

  #fallsForEver(x: Float64Array, f: number, direction: Float64Array): boolean {
    const { objective, box } = this.task, point = x.slice();
    for (let t = 1, last = f; t < 1e300; t *= 10) {
      for (let i = 0; i < x.length; i++) point[i] = x[i] + t * direction[i];
      const value = objective.value(box?.project(point) ?? point);
      if (!(value < last)) return false;
      if (value < BOTTOMLESS * this.#unit) return true;
      last = value;
    }
    return true;
  }
}
