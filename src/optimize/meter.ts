import { type Cost, Ledger } from "../core/cost.ts";
import { type MinimizeOperation, OPERATIONS } from "./result.ts";

/** Unwinds a method, however deep in an inner solver it is. The run loop catches it. */
export class TimeUp extends Error {}

/** Counts a run's work, and holds it to its time limit. */
export class Meter {
  readonly #ledger = new Ledger(OPERATIONS);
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

  settle(): Cost<MinimizeOperation> {
    return this.#ledger.settle();
  }
}
