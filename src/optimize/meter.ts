import { type Cost, Ledger } from "../core/cost.ts";
import { type Effort, type MinimizeOperation, OPERATIONS } from "./result.ts";

/** Unwinds a method, however deep in an inner solver it is. The run loop catches it. */
export class TimeUp extends Error {}

/** Counts a run's work, and holds it to its time limit. */
export class Meter {
  readonly #ledger = new Ledger(OPERATIONS);
  readonly #efforts = new Map<string, Required<Effort>>();
  #deadline: number;

  /** `timeLimit` is in seconds. */
  constructor(readonly timeLimit = Infinity) {
    this.#deadline = performance.now() + 1000 * timeLimit;
  }

  /** Call it before the work. */
  count(operation: MinimizeOperation, precision = "fp64", amount = 1): void {
    this.checkTime();
    this.#ledger.add(precision, operation, amount);
  }

  /** Adds the modelled cost and the measured time of work that was counted. */
  spend(precision: string, modelled: number, seconds: number): void {
    const effort = this.#efforts.get(precision) ?? { modelled: 0, seconds: 0 };
    effort.modelled += modelled;
    effort.seconds += seconds;
    this.#efforts.set(precision, effort);
  }

  checkTime(): void {
    if (this.#deadline < Infinity && performance.now() > this.#deadline) throw new TimeUp();
  }

  /** Does work without which there would be no result. */
  regardlessOfTime<T>(work: () => T): T {
    const deadline = this.#deadline;
    this.#deadline = Infinity;
    try {
      return work();
    } finally {
      this.#deadline = deadline;
    }
  }

  settle(): Cost<MinimizeOperation> & Record<string, Effort> {
    const cost = this.#ledger.settle();
    for (const [precision, effort] of this.#efforts) Object.assign(cost[precision], effort);
    this.#efforts.clear();
    return cost as Cost<MinimizeOperation> & Record<string, Effort>;
  }
}
