import { InputError } from "../src/core/errors.ts";

const forgotten = new FinalizationRegistry<() => void>((release) => release());

/**
 * Owns native memory: frees it once, on disposal, or after garbage collection if that is forgotten.
 */
export class Owner implements Disposable {
  #release: (() => void) | undefined;

  /** `release` must not refer to whatever holds this owner, or neither is ever collected. */
  constructor(release: () => void) {
    this.#release = release;
    forgotten.register(this, release, this);
  }

  /** Throws if the memory was freed. Call it before every use. */
  checkAlive(): void {
    if (!this.#release) throw new InputError("This factor was already disposed of");
  }

  [Symbol.dispose](): void {
    forgotten.unregister(this);
    this.#release?.();
    this.#release = undefined;
  }
}
