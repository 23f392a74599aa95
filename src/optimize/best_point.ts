import { norm } from "../linalg/long_vector.ts";
import type { Iterate } from "./iterate.ts";
import type { MinimizeStep } from "./result.ts";

/** Values of f that are closer than this, relatively, cannot be told apart. */
export const VALUE_NOISE = 100 * Number.EPSILON;

/** The best iterate so far, and how long it is since anything improved. */
export class BestPoint {
  readonly x: Float64Array;
  multipliers: Float64Array | undefined;
  idleIterations = 0;
  #best: MinimizeStep;
  readonly #records: Omit<MinimizeStep, "details">;

  /** A violation of up to `feasible` counts as none. */
  constructor(start: Iterate, step: MinimizeStep, private readonly feasible: number) {
    this.x = start.x.slice();
    this.multipliers = start.multipliers?.slice();
    this.#best = step;
    this.#records = { ...step };
  }

  offer({ x, multipliers }: Iterate, step: MinimizeStep): void {
    const isBetter = this.#isBetter(step, multipliers ? norm(multipliers) : 0);
    this.idleIterations = this.#setsRecord(step) || (isBetter && !(step.f >= this.#best.f))
      ? 0
      : this.idleIterations + 1;
    if (!isBetter) return;
    this.x.set(x);
    this.multipliers = multipliers?.slice();
    this.#best = step;
  }

  #isBetter({ f, optimality, violation }: MinimizeStep, price: number): boolean {
    const best = this.#best;
    if (!(Math.max(violation, best.violation) <= this.feasible)) return violation < best.violation;
    // A method that does not evaluate f is trusted to improve.
    if (Number.isNaN(f)) return true;
    // What a violation gains, at the multipliers' price, is no progress.
    const noise = VALUE_NOISE * Math.abs(f) + 2 * price * (violation + best.violation);
    return Math.abs(f - best.f) <= noise && !Number.isNaN(optimality)
      ? optimality < best.optimality
      : !(f >= best.f);
  }

  #setsRecord(step: MinimizeStep): boolean {
    const records = this.#records;
    let isRecord = false;
    for (const [measure, share] of [["f", 1], ["optimality", 0.99], ["violation", 0.99]] as const) {
      if (!(step[measure] < share * records[measure])) continue;
      records[measure] = step[measure];
      isRecord = true;
    }
    return isRecord;
  }
}
