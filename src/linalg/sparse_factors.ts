/** Sparse Cholesky factors in fp32 and fp64, and sparse LU factors in fp64. */

import { type CholmodAnalysis, CholmodFactor } from "../../native/cholmod.ts";
import { SupernodalFactor } from "../../native/supernodal.ts";
import { type Pivoting, UmfpackFactor } from "../../native/umfpack.ts";
import type { CostedSolver, Factor } from "./factor.ts";
import type { ScaledSparse } from "./scaled_matrix.ts";

/** In fp64. It breaks down unless A is positive definite. */
export function sparseCholesky(A: ScaledSparse, analysis?: CholmodAnalysis): Factor | undefined {
  const l = new CholmodFactor(A.compressed, 0, analysis);
  if (!l.isPositiveDefinite) return void l[Symbol.dispose]();
  return {
    flops: l.flops,
    ...symmetricSolver(l.entries, (x) => l.solveInPlace(x)),
    [Symbol.dispose]: () => l[Symbol.dispose](),
  };
}

/** In fp32, from a supernodal analysis. It breaks down unless A is positive definite in fp32. */
export function singleSparseCholesky(
  A: ScaledSparse,
  analysis: CholmodAnalysis,
): Factor | undefined {
  const l = new SupernodalFactor(A.compressed, analysis.supernodes());
  if (!l.isPositiveDefinite) return void l[Symbol.dispose]();
  return {
    flops: analysis.flops,
    ...symmetricSolver(analysis.entries, (x) => l.solveInPlace(x)),
    solvePrecision: "fp32",
    unrounded: symmetricSolver(analysis.entries, (x) => l.solveUnroundedInPlace(x)),
    [Symbol.dispose]: () => l[Symbol.dispose](),
  };
}

/**
 * It breaks down at a pivot that is exactly zero. `checkSize` is told the expected bytes before
 * they are allocated.
 */
export function sparseLu(
  A: ScaledSparse,
  pivoting: Pivoting,
  checkSize?: (bytes: number) => void,
): Factor | undefined {
  const lu = new UmfpackFactor(A.transpose().compressed, pivoting, checkSize);
  if (lu.isSingular) return void lu[Symbol.dispose]();
  return {
    flops: lu.flops,
    solveFlops: 2 * lu.entries,
    solveInPlace: (x) => lu.solveInPlace("N", x),
    solveTransposedInPlace: (x) => lu.solveInPlace("T", x),
    [Symbol.dispose]: () => lu[Symbol.dispose](),
  };
}

function symmetricSolver(entries: number, solve: (x: Float64Array) => void): CostedSolver {
  return { solveFlops: 4 * entries, solveInPlace: solve, solveTransposedInPlace: solve };
}
