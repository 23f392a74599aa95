/** Fast products with a square sparse matrix, in fp32 or fp64, on one rank or many. */

import type { Real, Storage } from "../../native/buffers.ts";
import type { Communicator, Parcel } from "../../native/communicator.ts";
import { type CheckedRows, checkRows } from "../../native/compressed.ts";
import { type BlockOptions, counting, RowBlock } from "../../native/kernels/row_block.ts";
import { takeRows } from "./compress.ts";
import { type Profiler, UNTIMED } from "./kernel_profile.ts";
import type { Coupling, LocalRows } from "./local_rows.ts";

/** The working copy of a matrix: its entries times `factor`, rounded to `storage`. */
export interface Working {
  readonly storage: Storage;
  readonly factor: number;
  readonly profiler: Profiler;
}

export const AS_GIVEN: Working = { storage: Float64Array, factor: 1, profiler: UNTIMED };

/** Writes part of the residual b − Ax into `out`. */
export type ResidualMap = (b: Real, x: Real, out: Real) => void;

export interface OperatorLayout extends Pick<BlockOptions, "layout"> {
  /** Sets of rows to store apart, with each row in one. @default {one of all rows} */
  groups?: readonly Int32Array[];
}

export class SparseOperator {
  /** The rank's own columns, a block for each group of rows. */
  readonly blocks: readonly RowBlock[];
  /** The others' columns, if there are other ranks. */
  readonly halo: Halo | undefined;
  /** Of one product. */
  readonly flops: number;
  /** Of the matrix. */
  readonly bytes: number;

  constructor(readonly A: LocalRows, readonly working: Working, options: OperatorLayout = {}) {
    const { storage, factor } = working, { groups = [undefined], layout } = options;
    this.blocks = groups.map((rows) => new RowBlock(A.own, storage, { rows, factor, layout }));
    this.halo = A.coupling && new Halo(A.team, A.coupling, working);
    const all = this.halo ? [...this.blocks, this.halo.block] : this.blocks;
    this.flops = all.reduce((sum, { entries }) => sum + 2 * entries, 0);
    this.bytes = all.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** y ← Ax. The rank's own columns are multiplied while the ghosts travel. */
  multiply(x: Real, y: Real): void {
    this.working.profiler.measure("product", this.flops, this.bytes + 2 * x.byteLength, () => {
      const arrived = this.halo?.fetch(x);
      for (const block of this.blocks) block.multiply(x, y);
      if (arrived) this.halo?.block.addProduct(arrived(), y);
    });
  }

  /** r ← b − Ax. */
  residual(b: Real, x: Real, r: Real): void {
    this.working.profiler.measure("residual", this.flops, this.bytes + 3 * x.byteLength, () => {
      const arrived = this.halo?.fetch(x);
      r.set(b);
      for (const block of this.blocks) block.subtractProduct(x, r);
      if (arrived) this.halo?.block.subtractProduct(arrived(), r);
    });
  }

  /** The residual and its restriction to some rows, fused: the other rows are never computed. */
  residualAt(rows: Int32Array): ResidualMap {
    const { A, working } = this, { storage, factor, profiler } = working;
    const own = new RowBlock(A.own, storage, { rows, factor });
    const others = A.coupling && filledRows(checkRows(takeRows(A.coupling.matrix, rows)), working);
    const flops = 2 * (own.entries + (others?.entries ?? 0));
    return (b, x, out) =>
      profiler.measure("transfer", flops, own.bytes + x.byteLength + 2 * out.byteLength, () => {
        const arrived = this.halo?.fetch(x);
        own.restrictResidual(b, x, out);
        if (arrived) others?.subtractProduct(arrived(), out);
      });
  }
}

/** Fetches the ghosts: the other ranks' entries of x that this rank's rows need. */
class Halo {
  /** The entries that multiply the ghosts. */
  readonly block: RowBlock;
  readonly #ghosts: Real;
  readonly #sends: (Parcel & { rows: Int32Array })[];
  readonly #receives: Parcel[];

  constructor(private readonly team: Communicator, coupling: Coupling, working: Working) {
    const { matrix, sources, targets } = coupling, { storage } = working;
    const ghosts = this.#ghosts = new storage(matrix.cols);
    this.block = filledRows(matrix, working);
    this.#sends = targets.map((target) => ({ ...target, data: new storage(target.rows.length) }));
    this.#receives = sources.map(({ rank, first, end }) => (
      { rank, data: ghosts.subarray(first, end) }
    ));
  }

  /**
   * Starts the exchange, and returns a function that waits for the ghosts. x may change at once.
   */
  fetch(x: Real): () => Real {
    for (const { rows, data } of this.#sends) {
      for (let k = 0; k < rows.length; k++) data[k] = x[rows[k]];
    }
    const wait = this.team.exchange(this.#sends, this.#receives);
    return () => {
      wait();
      return this.#ghosts;
    };
  }
}

function filledRows(a: CheckedRows, { storage, factor }: Working): RowBlock {
  const rows = counting(a.rows).filter((i) => a.rowStart[i + 1] > a.rowStart[i]);
  return new RowBlock(a, storage, { rows, factor });
}
