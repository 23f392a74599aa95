import { Attempt, type Use } from "./attempt.ts";
import { nameOf, type Rung } from "./ladder.ts";
import { type LinearLedger, record } from "./result.ts";

/** The factors made so far for one matrix. It climbs the ladder when more are wanted. */
export class FactorStock implements Disposable {
  /** Why factors were given up, by their names. */
  readonly setbacks = new Map<string, string>();
  readonly #trusted: Attempt[] = [];
  #lastResort: Attempt | undefined;

  constructor(
    private readonly rungs: Iterator<Rung, void>,
    private readonly use: Use,
    private readonly ledger: LinearLedger,
  ) {
    try {
      this.#climb();
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  /** If no factor at all can be trusted: one that at least gives some x. */
  get lastResort(): Attempt | undefined {
    return this.#lastResort;
  }

  /** The trusted factors, cheapest first. Asking for the next may factor again. */
  *trusted(): Generator<Attempt, void> {
    for (let k = 0; k < this.#trusted.length || this.#climb(); k++) yield this.#trusted[k];
  }

  /** Frees the coarse factors ahead of one that served, so that the next solve starts with it. */
  prefer(winner: Attempt): void {
    while (this.#trusted[0] !== winner && this.#trusted[0].isCoarse) {
      this.#trusted.shift()?.[Symbol.dispose]();
    }
  }

  [Symbol.dispose](): void {
    for (const attempt of this.#trusted.splice(0)) attempt[Symbol.dispose]();
    this.#replaceLastResort(undefined);
    this.rungs.return?.();
  }

  /** Factors until one more factor is trusted. Returns false if the ladder ends first. */
  #climb(): boolean {
    for (let next = this.rungs.next(); !next.done; next = this.rungs.next()) {
      const attempt = this.#examine(next.value);
      if (attempt?.isTrusted) {
        this.#replaceLastResort(undefined);
        this.#trusted.push(attempt);
        return true;
      }
      const isBetter = this.#trusted.length === 0 && (this.#lastResort?.isCoarse ?? true);
      if (attempt && isBetter) this.#replaceLastResort(attempt);
      else attempt?.[Symbol.dispose]();
    }
    return false;
  }

  #examine(rung: Rung): Attempt | undefined {
    const { precision, factor } = rung;
    record(this.ledger, precision.format.name, "factorizations", factor?.flops ?? 0);
    const attempt = factor && new Attempt(rung, factor, this.use, this.ledger);
    if (attempt && !attempt.isTrusted) this.setbacks.set(attempt.name, "did not contract");
    // That a symmetric matrix is not definite is no news.
    if (!attempt && !rung.name.endsWith("Cholesky")) this.setbacks.set(nameOf(rung), "broke down");
    return attempt;
  }

  #replaceLastResort(attempt: Attempt | undefined): void {
    this.#lastResort?.[Symbol.dispose]();
    this.#lastResort = attempt;
  }
}
