import type { Dense, Real } from "../../native/buffers.ts";
import type { Space } from "../linalg/space.ts";

/**
 * Modified Gram-Schmidt, or classical Gram-Schmidt done twice. The second is twice the work, and
 * keeps a basis orthogonal to working precision.
 */
export type Orthogonalization = "mgs" | "cgs2";

/** The most vectors in one block of memory. */
const PANEL_WIDTH = 32;

/** A list of vectors, whose memory is allocated as it is first needed and then kept. */
export class Basis {
  size = 0;
  readonly #vectors: Real[] = [];
  readonly #projections: number[] = [];
  readonly #panels: Real[] = [];
  readonly #width: number;
  #coefficients: Real | undefined;

  /** `capacity` is the most vectors that it will hold, if that is known. */
  constructor(private readonly space: Space, private readonly length: number, capacity = Infinity) {
    this.#width = space.panels ? Math.min(PANEL_WIDTH, capacity) : 1;
  }

  at(k: number): Real {
    return this.#vectors[k];
  }

  /** Appends a vector with arbitrary contents, and returns it. */
  extend(): Real {
    const { length } = this, k = this.size++, at = k % this.#width * length;
    const panel = this.#panels[Math.floor(k / this.#width)] ??= this.space.create(
      this.#width * length,
    );
    return this.#vectors[k] ??= panel.subarray(at, at + length);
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
    if (method === "cgs2" && space.panels) return this.#orthogonalizeByPanels(space.panels, w, h);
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
    const { panels } = this.space;
    out.fill(0);
    if (!panels) {
      for (let k = 0; k < count; k++) this.space.axpy(coefficients[k], this.#vectors[k], out);
      return;
    }
    const y = this.#room(count);
    y.set(coefficients.subarray(0, count));
    this.#eachPanel(y, (Q, part) => panels.add(1, Q, part, out));
  }

  /** CGS2 as four matrix-vector products, which read w once for a panel and not for each vector. */
  #orthogonalizeByPanels(panels: NonNullable<Space["panels"]>, w: Real, h?: Float64Array): void {
    const projections = this.#room(this.size);
    for (let pass = 0; pass < 2; pass++) {
      this.#eachPanel(projections, (Q, part) => panels.project(Q, w, part));
      this.#eachPanel(projections, (Q, part) => panels.add(-1, Q, part, w));
      if (h) projections.forEach((projection, k) => h[k] += projection);
    }
  }

  /** Visits as many vectors as there are coefficients, by panels, each with its coefficients. */
  #eachPanel(coefficients: Real, visit: (Q: Dense, part: Real) => void): void {
    for (let first = 0; first < coefficients.length; first += this.#width) {
      const part = coefficients.subarray(first, first + this.#width), rows = this.length;
      const data = this.#panels[first / this.#width].subarray(0, rows * part.length);
      visit({ rows, cols: part.length, data }, part);
    }
  }

  #room(count: number): Real {
    if (!this.#coefficients || this.#coefficients.length < count) {
      this.#coefficients = this.space.create(count + PANEL_WIDTH);
    }
    return this.#coefficients.subarray(0, count);
  }
}
