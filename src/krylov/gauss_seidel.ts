/**
 * Gauss-Seidel sweeps, in the natural order or colour by colour. Between ranks they are Jacobi
 * steps: a sweep sees the other ranks' unknowns as they were when it began.
 */

import type { Real } from "../../native/buffers.ts";
import { firstRowOf, type LocalRows } from "../linalg/local_rows.ts";
import { SparseOperator, type Working } from "../linalg/sparse_operator.ts";
import { colourRows } from "./colouring.ts";
import { diagonalOf, inverted } from "./diagonal.ts";

/**
 * The order in which Gauss-Seidel takes the rows. The natural one runs on one thread. The others
 * colour the rows, and update those of a colour together.
 */
export type Ordering = "natural" | "greedy" | "jones-plassmann-luby";

export const ORDERINGS: readonly Ordering[] = ["natural", "greedy", "jones-plassmann-luby"];

/** A symmetric sweep is a forward one and then a backward one. */
export type Sweep = "forward" | "backward" | "symmetric";

export class GaussSeidel {
  /** It shares the smoother's copy of the matrix. */
  readonly operator: SparseOperator;
  readonly #inverseDiagonal: Real;
  readonly #isNatural: boolean;
  /** The rows of the first colour that have ghosts. */
  readonly #edge: Int32Array;
  /** b, less the ghosts' terms. */
  readonly #localB: Real;

  /** `owner` is the name for an error message. */
  constructor(owner: string, A: LocalRows, working: Working, ordering: Ordering, seed = 0) {
    this.#inverseDiagonal = inverted(owner, diagonalOf(A.own), firstRowOf(A), working);
    const groups = ordering === "natural" ? undefined : colourRows(A.own, ordering, seed);
    this.#isNatural = !groups;
    this.operator = new SparseOperator(A, working, groups ? { groups } : { layout: "csr" });
    const starts = A.coupling?.matrix.rowStart;
    this.#edge = (starts && groups?.[0]?.filter((i) => starts[i + 1] > starts[i])) ??
      new Int32Array();
    this.#localB = new working.storage(A.coupling ? A.own.rows : 0);
  }

  /** x ← the result of a sweep on Ax = b from 0, for which no ghosts are needed. */
  sweepFromZero(sweep: Sweep, b: Real, x: Real): void {
    this.#timed(sweep, x, () => this.#relax(sweep, b, x.fill(0), 0));
  }

  /** Improves x by a sweep on Ax = b. */
  sweep(sweep: Sweep, b: Real, x: Real): void {
    this.#timed(sweep, x, () => {
      const { halo, blocks } = this.operator, weights = this.#inverseDiagonal, local = this.#localB;
      if (!halo) return this.#relax(sweep, b, x, 0);

      // The first colour is relaxed while the ghosts travel, and then corrected for them.
      const arrived = halo.fetch(x), isOverlapped = !this.#isNatural && sweep !== "backward";
      if (isOverlapped) blocks[0]?.relax(b, weights, x, "together");
      local.set(b);
      halo.block.subtractProduct(arrived(), local);
      if (isOverlapped) { for (const i of this.#edge) x[i] += weights[i] * (local[i] - b[i]); }
      this.#relax(sweep, local, x, Number(isOverlapped));
    });
  }

  #relax(sweep: Sweep, b: Real, x: Real, coloursDone: number): void {
    const { blocks } = this.operator, weights = this.#inverseDiagonal;
    for (let c = coloursDone; c < blocks.length && sweep !== "backward"; c++) {
      blocks[c].relax(b, weights, x, this.#isNatural ? "forward" : "together");
    }
    for (let c = blocks.length - 1; c >= 0 && sweep !== "forward"; c--) {
      blocks[c].relax(b, weights, x, this.#isNatural ? "backward" : "together");
    }
  }

  #timed(sweep: Sweep, x: Real, run: () => void): void {
    const { flops, bytes, working } = this.operator, passes = sweep === "symmetric" ? 2 : 1;
    working.profiler.measure("smoother", passes * flops, passes * (bytes + 4 * x.byteLength), run);
  }
}
