import type { Real } from "../../native/buffers.ts";
import type { Space } from "../linalg/space.ts";

/**
 * Modified Gram-Schmidt, or classical Gram-Schmidt done twice. The second is twice the work, and
 * keeps a basis orthogonal to working precision.
 */
export type Orthogonalization = "mgs" | "cgs2";

/** A list of vectors, whose memory is allocated as it is first needed and then kept. */
export class Basis {
  size = 0;
  readonly #vectors: Real[] = [];
  readonly #projections: number[] = [];

  constructor(private readonly space: Space, private readonly length: number) {}

  at(k: number): Real {
    return this.#vectors[k];
  }

  /** Appends a vector with arbitrary contents, and returns it. */
  extend(): Real {
    return this.#vectors[this.size++] ??= this.space.create(this.length);
  }

  /** Appends v/norm. */
  append(v: Real, norm: number): void {
    const unit = this.extend();
    unit.set(v);
    this.space.scale(1 / norm, unit);
  }

  /**
   * Removes from w its parts along the vectors, which must be orthonormal, and adds them to `h`.
   */
  orthogonalize(w: Real, method: Orthogonalization, h?: Float64Array): void {
    const { space, size } = this, vectors = this.#vectors, projections = this.#projections;
    for (let pass = 0; pass < (method === "cgs2" ? 2 : 1); pass++) {
      for (let k = 0; k < size; k++) {
        projections[k] = space.dot(vectors[k], w);
        if (method === "mgs") space.axpy(-projections[k], vectors[k], w);
      }
      for (let k = 0; k < size; k++) {
        if (method === "cgs2") space.axpy(-projections[k], vectors[k], w);
        if (h) h[k] += projections[k];
      }
    }
  }

  /** out ← the combination of the first `count` vectors with these coefficients. */
  combine(coefficients: Float64Array, count: number, out: Real): void {
    out.fill(0);
    for (let k = 0; k < count; k++) this.space.axpy(coefficients[k], this.#vectors[k], out);
  }
}
