import type { Random } from "../../../src/core/random.ts";
import { Matrix } from "../../../src/linalg/matrix.ts";
import {
  projectedNewtonCg,
  type ProjectedNewtonCgOptions,
} from "../../../src/optimize/bounded/projected_newton_cg.ts";
import type { MinimizeResult } from "../../../src/optimize/result.ts";
import {
  type Factors,
  halfNormal,
  meanSize,
  nonnegativeFactors,
} from "../../../src/problems/nonnegative_factors.ts";

export const PAPER =
  'Xie and Wright, "Complexity of a projected Newton-CG method for optimization with bounds", 2023';

/** Sparse half-normal factors, 5% noise, and a mean magnitude of 1. */
export function plantedMatrix(m: number, n: number, rank: number, random: Random): Matrix {
  const sparse = (rows: number, cols: number): Matrix =>
    new Matrix(
      rows,
      cols,
      halfNormal(rows * cols, random).map((v) => random.uniform() < 0.6 ? 0 : v),
    );
  const clean = sparse(m, rank).multiply(sparse(rank, n)), noise = 0.05 * meanSize(clean.data);
  const V = new Matrix(m, n, clean.data.map((value) => value + noise * random.normal()));
  return V.scale(1 / meanSize(V.data));
}

export function randomFactors({ rows, cols }: Matrix, rank: number, random: Random): Factors {
  return {
    W: new Matrix(rows, rank, halfNormal(rows * rank, random)),
    Y: new Matrix(rank, cols, halfNormal(rank * cols, random)),
  };
}

/** The tolerance is loose, so that the paper's own test ends the run. */
export function factorAsInPaper(
  V: Matrix,
  start: Factors,
  mode: ProjectedNewtonCgOptions["mode"],
): MinimizeResult & Factors {
  const method = projectedNewtonCg({ mode, gradientTolerance: mode === "gradient" ? 1e-4 : 1e-6 });
  return nonnegativeFactors(V, start.W.cols, { start, method, tolerance: 1e-2 });
}
