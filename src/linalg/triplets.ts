import { Growing } from "../core/growing.ts";
import { compressTriplets } from "./compress.ts";
import { fromCompressed, type SparseMatrix } from "./sparse_matrix.ts";

/** Collects the entries of a sparse matrix in any order. Their indices must be in range. */
export class Triplets {
  readonly #i: Growing<Int32Array>;
  readonly #j: Growing<Int32Array>;
  readonly #values: Growing<Float64Array>;

  constructor(expected = 0) {
    this.#i = new Growing(Int32Array, expected);
    this.#j = new Growing(Int32Array, expected);
    this.#values = new Growing(Float64Array, expected);
  }

  add(i: number, j: number, value: number): void {
    this.#i.push(i);
    this.#j.push(j);
    this.#values.push(value);
  }

  /** The matrix, with duplicates summed. */
  build(rows: number, cols: number): SparseMatrix {
    return fromCompressed(
      compressTriplets(rows, cols, this.#i.view(), this.#j.view(), this.#values.view()),
    );
  }
}
