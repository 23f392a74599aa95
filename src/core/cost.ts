/**
 * Counts of work, by precision and then by operation, as in `cost["fp32"].factorizations`.
 * A precision in which nothing was done is absent.
 */
export type Cost<Operation extends string> = Record<string, Record<Operation, number>>;

/** Collects a {@linkcode Cost}. */
export class Ledger<Operation extends string> {
  readonly #operations: readonly Operation[];
  #cost: Cost<Operation> = {};

  constructor(operations: readonly Operation[]) {
    this.#operations = operations;
  }

  add(precision: string, operation: Operation, amount = 1): void {
    this.#cost[precision] ??= this.#zeros();
    this.#cost[precision][operation] += amount;
  }

  /** Returns the cost since the last call, and starts a new count. */
  settle(): Cost<Operation> {
    const cost = this.#cost;
    this.#cost = {};
    return cost;
  }

  #zeros(): Record<Operation, number> {
    const zeros = {} as Record<Operation, number>;
    for (const operation of this.#operations) zeros[operation] = 0;
    return zeros;
  }
}
