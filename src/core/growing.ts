/** The most room that a mere expectation, such as a file's own claim, may reserve. */
const MOST_ON_TRUST = 1 << 24;

/** A typed array that grows as values arrive. */
export class Growing<T extends Int32Array | Float64Array> {
  length = 0;
  #items: T;

  constructor(private readonly type: new (length: number) => T, expected: number) {
    this.#items = new type(Math.min(expected, MOST_ON_TRUST));
  }

  push(value: number): void {
    if (this.length === this.#items.length) {
      const larger = new this.type(2 * this.length + 16);
      larger.set(this.#items);
      this.#items = larger;
    }
    this.#items[this.length++] = value;
  }

  /** The array that holds the values, with room to spare. The next `push` may replace it. */
  storage(): T {
    return this.#items;
  }

  /** The values so far, without a copy. */
  view(): T {
    return this.#items.subarray(0, this.length) as T;
  }
}
