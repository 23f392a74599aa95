/**
 * The multigrid V-cycle, and the two ways in which it moves between grids.
 * Kashi, Koukpaizan, Lu, Matheson, Oral and Wang, "Scaling the memory wall using mixed-precision:
 * HPG-MxP on an exascale machine", 2025.
 */

import type { Real } from "../../native/buffers.ts";
import { type CheckedRows, checkRows } from "../../native/compressed.ts";
import { RowBlock } from "../../native/kernels/row_block.ts";
import { transposeRows } from "../linalg/compress.ts";
import type { Product } from "../linalg/space.ts";
import type { ResidualMap, SparseOperator } from "../linalg/sparse_operator.ts";
import type { GaussSeidel, Sweep } from "./gauss_seidel.ts";

/** The way from a grid to the next coarser one, and back. */
export interface Transfer {
  restrictResidual: ResidualMap;
  /** x ← x + P·coarse. */
  prolong(coarse: Real, x: Real): void;
}

/** The sweep on the way down, on the way up, and on the coarsest grid. */
export interface Sweeps {
  before: Sweep;
  after: Sweep;
  coarsest: Sweep;
}

/** One cycle from x = 0. The finest grid comes first, and the last has no transfer. */
export function vCycle(
  smoothers: readonly GaussSeidel[],
  transfers: readonly Transfer[],
  sweeps: Sweeps,
): Product {
  const coarse = smoothers.slice(1).map(({ operator: { A, working } }) => (
    { b: new working.storage(A.own.rows), x: new working.storage(A.own.rows) }
  ));
  function descend(level: number, b: Real, x: Real): void {
    const smoother = smoothers[level], transfer = transfers[level], next = coarse[level];
    if (!next) return smoother.sweepFromZero(sweeps.coarsest, b, x);
    smoother.sweepFromZero(sweeps.before, b, x);
    transfer.restrictResidual(b, x, next.b);
    descend(level + 1, next.b, next.x);
    transfer.prolong(next.x, x);
    smoother.sweep(sweeps.after, b, x);
  }
  return (r, out) => descend(0, r, out);
}

/** Coarse point k is fine point `points[k]`, and has no bearing on any other. */
export function injection(fine: SparseOperator, points: Int32Array): Transfer {
  return {
    restrictResidual: fine.residualAt(points),
    prolong: (coarse, x) =>
      fine.working.profiler.measure("transfer", points.length, 3 * coarse.byteLength, () => {
        for (let k = 0; k < points.length; k++) x[points[k]] += coarse[k];
      }),
  };
}

/** Prolongs by the matrix P, and restricts by its transpose. */
export function interpolation(fine: SparseOperator, P: CheckedRows): Transfer {
  const { storage } = fine.working, r = new storage(P.rows);
  const up = new RowBlock(P, storage), down = new RowBlock(checkRows(transposeRows(P)), storage);
  return {
    restrictResidual(b, x, out): void {
      fine.residual(b, x, r);
      down.multiply(r, out);
    },
    prolong: (coarse, x) => up.addProduct(coarse, x),
  };
}
