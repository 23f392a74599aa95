/** Sparse Cholesky and LU factors in fp64 by SuiteSparse. */

import { CholmodFactor } from "../../native/cholmod.ts";
import { type Pivoting, UmfpackFactor } from "../../native/umfpack.ts";
import type { Factor } from "./factor.ts";
import type { ScaledSparse } from "./scaled_matrix.ts";

/** It breaks down unless A is positive definite. */
export function sparseCholesky(A: ScaledSparse): Factor | undefined {
  const l = new CholmodFactor(A.compressed);
  if (!l.isPositiveDefinite) return void l[Symbol.dispose]();
  return {
    flops: l.flops,
    solveFlops: 4 * l.entries,
    solveInPlace: (x) => l.solveInPlace(x),
    solveTransposedInPlace: (x) => l.solveInPlace(x),
    [Symbol.dispose]: () => l[Symbol.dispose](),
  };
}

/** It breaks down at a pivot that is exactly zero. */
export function sparseLu(A: ScaledSparse, pivoting: Pivoting): Factor | undefined {
  const lu = new UmfpackFactor(A.transpose().compressed, pivoting);
  if (lu.isSingular) return void lu[Symbol.dispose]();
  return {
    flops: lu.flops,
    solveFlops: 2 * lu.entries,
    solveInPlace: (x) => lu.solveInPlace("N", x),
    solveTransposedInPlace: (x) => lu.solveInPlace("T", x),
    [Symbol.dispose]: () => lu[Symbol.dispose](),
  };
}
