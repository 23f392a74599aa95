import { InputError } from "../../core/errors.ts";
import { areEqual, norm } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import type { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { Triplets } from "../../linalg/triplets.ts";
import { type Cone, type Frame, GEOMETRIES, type Geometry } from "./cones.ts";

export interface ProductFrame extends Frame {
  /** AM. */
  scaleColumns(A: SparseMatrix): SparseMatrix;
}

interface Block {
  kind: Cone["kind"];
  geometry: Geometry;
  from: number;
  to: number;
}

/** Cones side by side, with their tip at `origin`. */
export class ProductCone {
  readonly complexity: number;
  readonly #blocks: Block[] = [];
  /** The block of each variable. */
  readonly #owners: Int32Array;
  #last: { x: Float64Array; frame: ProductFrame | undefined } | undefined;

  constructor(cones: readonly Cone[], private readonly origin: Float64Array) {
    this.#owners = new Int32Array(origin.length);
    let from = 0;
    for (const { kind, size } of cones) {
      const geometry = GEOMETRIES[kind](size), to = from + geometry.variables;
      this.#owners.fill(this.#blocks.length, from, to);
      this.#blocks.push({ kind, geometry, from, to });
      from = to;
    }
    if (from !== origin.length) {
      throw new InputError(`cones must hold all ${origin.length} variables, but hold ${from}`);
    }
    this.complexity = this.#blocks.reduce((sum, { geometry }) => sum + geometry.complexity, 0);
  }

  /** Throws unless x is interior, and names the part that is not. */
  checkStart(x: Float64Array): void {
    const shifted = this.#shifted(x);
    this.#blocks.forEach(({ kind, geometry, from, to }, k) => {
      if (geometry.frameAt(shifted.subarray(from, to))) return;
      const i = shifted.findIndex((value, j) => j >= from && !(value > 0));
      throw new InputError(
        kind === "nonnegative"
          ? `x0[${i}] must lie strictly above ${this.origin[i]}, for a barrier method to start`
          : `x0[${from}] to x0[${to - 1}] must lie strictly inside cones[${k}], the ${kind} cone`,
      );
    });
  }

  /** Returns nothing unless x is interior. */
  frameAt(x: Float64Array): ProductFrame | undefined {
    if (!this.#last || !areEqual(this.#last.x, x)) {
      this.#last = { x: x.slice(), frame: this.#newFrame(this.#shifted(x)) };
    }
    return this.#last.frame;
  }

  /** How far s lies outside the dual cone. */
  distance(s: Float64Array): number {
    const distanceOf = ({ geometry, from, to }: Block): number =>
      geometry.distance(s.subarray(from, to));
    return norm(Float64Array.from(this.#blocks, distanceOf));
  }

  #shifted(x: Float64Array): Float64Array {
    return x.map((value, i) => value - this.origin[i]);
  }

  #newFrame(x: Float64Array): ProductFrame | undefined {
    const blocks = this.#blocks, frames: Frame[] = [], gradient = new Float64Array(x.length);
    for (const { geometry, from, to } of blocks) {
      const frame = geometry.frameAt(x.subarray(from, to));
      if (!frame) return undefined;
      frames.push(frame);
      gradient.set(frame.gradient, from);
    }
    const byBlock = (name: "multiply" | "multiplyTransposed"): LinearMap => (v, out) =>
      blocks.forEach(({ from, to }, k) =>
        frames[k][name](v.subarray(from, to), out.subarray(from, to))
      );
    return {
      barrier: frames.reduce((sum, { barrier }) => sum + barrier, 0),
      gradient,
      multiply: byBlock("multiply"),
      multiplyTransposed: byBlock("multiplyTransposed"),
      scaleColumns: (A) => this.#scaleColumns(A, x, frames),
    };
  }

  /** A row fills in only the blocks that it touches, and an orthant not at all. */
  #scaleColumns(A: SparseMatrix, x: Float64Array, frames: readonly Frame[]): SparseMatrix {
    const { rowStart, columns, values } = A, entries = new Triplets();
    for (let i = 0; i < A.rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1];) {
        const owner = this.#owners[columns[k]], { kind, from, to } = this.#blocks[owner];
        if (kind === "nonnegative") {
          entries.add(i, columns[k], values[k] * x[columns[k++]]);
          continue;
        }
        const row = new Float64Array(to - from), scaled = row.slice();
        for (; k < rowStart[i + 1] && columns[k] < to; k++) row[columns[k] - from] = values[k];
        frames[owner].multiplyTransposed(row, scaled);
        scaled.forEach((value, j) => entries.add(i, from + j, value));
      }
    }
    return entries.build(A.rows, A.cols);
  }
}
