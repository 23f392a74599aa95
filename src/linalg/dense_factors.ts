/**
 * Dense LU and Cholesky factors of an equilibrated matrix, in any precision.
 *
 * A narrow format factors μA, with μ a little short of overflow, so that few entries underflow.
 * Higham, Pranesh and Zounon, "Squeezing a matrix into half precision, with an application to
 * solving linear systems", 2019.
 */

import type { Transpose } from "../../native/blas.ts";
import type { Dense, Real } from "../../native/buffers.ts";
import { substituteMixed } from "../../native/kernels/mod.ts";
import { swapRows } from "../../native/lapack_triangular.ts";
import { checkInteger } from "../core/checks.ts";
import type { Format } from "../precision/formats.ts";
import { exponentOf, normalizer, powerOfTwo } from "../precision/power_of_two.ts";
import type { CostedSolver, Factor } from "./factor.ts";
import { FP32, FP64, type Routines } from "./routines.ts";
import type { ScaledMatrix } from "./scaled_matrix.ts";
import { copyScaled } from "./space.ts";
import { normInf, scale } from "./vector.ts";
import { borrow } from "./workspace.ts";

/** The growth of entries that scaling leaves room for, and the step by which it backs off. */
const HEADROOM = 16;

const FP64_ON_FP32: Routines = { ...FP64, trsv: substituteMixed };

/** LU with partial pivoting. In fp64 it breaks down at a pivot that is exactly zero. */
export function denseLu(
  A: ScaledMatrix,
  routines: Routines,
): Factor | undefined {
  const n = A.rows, pivots = new Int32Array(n);
  for (let mu = rangeScale(routines.format); mu >= 1 / HEADROOM; mu /= HEADROOM) {
    const lu = workingCopy(A, routines, mu), isRegular = routines.lu(lu, pivots);
    const isUsable = routines === FP64 ? isRegular : !hasOverflowed(lu.data, routines);
    if (!isUsable) {
      lu[Symbol.dispose]();
      if (routines.isNative) break;
      continue;
    }
    // In a coarse format a pivot can cancel by chance. A tiny one still makes a preconditioner.
    if (!isRegular) {
      replaceZeroPivots(lu, Math.max(mu * routines.format.epsilon, routines.format.minNormal));
    }
    return asFactor(
      lu,
      mu,
      2 / 3 * n ** 3,
      routines,
      (using, op, x) => {
        if (op === "N") swapRows("N", pivots, x);
        using.trsv(op === "N" ? "unit lower" : "upper", op, lu, x);
        using.trsv(op === "N" ? "upper" : "unit lower", op, lu, x);
        if (op === "T") swapRows("T", pivots, x);
      },
    );
  }
  return undefined;
}

/** Cholesky. It breaks down unless A is positive definite at this precision. */
export function denseCholesky(
  A: ScaledMatrix,
  routines: Routines,
): Factor | undefined {
  const mu = rangeScale(routines.format), l = workingCopy(A, routines, mu);
  if (!routines.cholesky(l)) return void l[Symbol.dispose]();
  return asFactor(
    l,
    mu,
    A.rows ** 3 / 3,
    routines,
    (using, _, x) => {
      using.trsv("lower", "N", l, x);
      using.trsv("lower", "T", l, x);
    },
  );
}

/** μA, rounded, in borrowed memory that a factorization may overwrite. */
export function workingCopy(A: ScaledMatrix, routines: Routines, mu = 1): Dense & Disposable {
  const { rows, cols } = A, { storage } = routines;
  checkInteger("The size of a dense factor", rows * cols);
  const workspace = borrow(rows * cols * storage.BYTES_PER_ELEMENT);
  const data = new storage(workspace.buffer, 0, rows * cols);
  A.copyTo(data);
  if (mu !== 1) copyScaled(mu, data, data);
  routines.roundInPlace(data);
  return { rows, cols, data, [Symbol.dispose]: () => workspace[Symbol.dispose]() };
}

/** μ: a power of 4, which has an exact square root. Formats with fp32's range need none. */
function rangeScale({ exponentBits, max }: Format): number {
  return exponentBits >= 8 ? 1 : powerOfTwo(2 * Math.max(0, exponentOf(max / HEADROOM) >> 1));
}

/**
 * A pass over a native factor would cost time, and its overflow shows in the first solve anyway.
 */
function hasOverflowed(data: Real, { isNative, format }: Routines): boolean {
  return !isNative && !(normInf(data as Float64Array) < format.max);
}

function replaceZeroPivots({ rows: n, data }: Dense, tiny: number): void {
  for (let k = 0; k < n; k++) data[k + k * n] ||= tiny;
}

type Substitute = (using: Routines, op: Transpose, x: Real) => void;

function asFactor(
  storage: Dense & Disposable,
  mu: number,
  flops: number,
  routines: Routines,
  substitute: Substitute,
): Factor {
  return {
    ...solverIn(routines, storage.rows, mu, substitute),
    flops,
    unrounded: solverIn(routines === FP32 ? FP64_ON_FP32 : FP64, storage.rows, mu, substitute),
    [Symbol.dispose]: () => storage[Symbol.dispose](),
  };
}

function solverIn(routines: Routines, n: number, mu: number, substitute: Substitute): CostedSolver {
  const work = routines.create(n);
  function solveInPlace(op: Transpose, x: Float64Array): void {
    // Unscaled, a small residual would underflow. A size of √μ leaves room at both ends.
    const unit = normalizer(normInf(x));
    scale(unit, x);
    for (let size = Math.sqrt(mu);; size /= HEADROOM) {
      routines.load(size, x, work);
      substitute(routines, op, work);
      const maySink = mu > 1 && size / HEADROOM > routines.format.minNormal;
      if (maySink && hasOverflowed(work, routines)) continue;
      copyScaled(mu / size, work, x);
      return scale(1 / unit, x);
    }
  }
  return {
    solveFlops: 2 * n ** 2,
    solvePrecision: routines.format.name,
    solveInPlace: (x) => solveInPlace("N", x),
    solveTransposedInPlace: (x) => solveInPlace("T", x),
  };
}
