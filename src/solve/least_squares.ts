/**
 * A rectangular system as a square one, so that the same refinement and the same error bound serve.
 * Björck, "Iterative refinement of linear least squares solutions I", 1967.
 *
 *     tall A:  [ αI  A ] [ r/α ]   [ b ]        wide A:  [ 0   A  ] [ λ ]   [ b ]
 *              [ Aᵀ  0 ] [  x  ] = [ 0 ]                 [ Aᵀ  αI ] [ x ] = [ 0 ]
 *
 * The first gives the x of least residual, and the second the solution of least norm. With α near
 * A's smallest singular value, either matrix is about as well conditioned as A.
 */

import { gemv } from "../../native/blas.ts";
import { gesdd } from "../../native/lapack_orthogonal.ts";
import { addToEntry, type ExtendedVector } from "../core/error_free.ts";
import { HouseholderQr } from "../linalg/qr.ts";
import type { Factor } from "../linalg/factor.ts";
import { estimateInverseNorm } from "../linalg/inverse_norm.ts";
import type { Matrix } from "../linalg/matrix.ts";
import type { ResidualOperator, ScaledMatrix } from "../linalg/scaled_matrix.ts";
import { axpy } from "../linalg/vector.ts";
import { inLeastUnits, normalizer } from "../precision/power_of_two.ts";

/**
 * The square system of a rectangular A, and its factor, or nothing if A's rank is plainly short.
 */
export function augment(A: ScaledMatrix): { matrix: ResidualOperator; factor: Factor } | undefined {
  const transposed = A.transpose(), isTall = A.rows > A.cols;
  const [tall, wide] = isTall ? [A, transposed] : [transposed, A];
  const qr = HouseholderQr.of(tall);
  if (!qr) return undefined;

  const alpha = 1 / normalizer(
    1 / estimateInverseNorm({
      solveInPlace: (x) => qr.solveR("N", x),
      solveTransposedInPlace: (x) => qr.solveR("T", x),
    }, tall.cols),
  );
  const matrix = new AugmentedMatrix(tall, wide, alpha, isTall);

  // With T = QR the tall one of A and Aᵀ, this solves αu + Tv = f and Tᵀu = g.
  const solveInPlace = (x: Float64Array): void => {
    const f = matrix.long(x), g = matrix.short(x);
    qr.applyQ("T", f);
    qr.solveR("T", g);
    for (let i = 0; i < g.length; i++) [f[i], g[i]] = [g[i], f[i] - alpha * g[i]];
    for (let i = g.length; i < f.length; i++) f[i] /= alpha;
    qr.applyQ("N", f);
    qr.solveR("N", g);
  };
  const factor = {
    flops: qr.flops,
    solveFlops: 8 * tall.entries,
    solveInPlace,
    solveTransposedInPlace: solveInPlace,
    [Symbol.dispose]: () => qr[Symbol.dispose](),
  };
  return { matrix, factor };
}

/**
 * For an A of short rank: the least-squares solution of least norm, without the negligible part of
 * A.
 */
export function truncatedSolver(A: Matrix): (b: Float64Array) => Float64Array {
  const svd = gesdd(A.clone());
  return (b) => {
    const x = new Float64Array(A.cols);
    if (!svd) return x;
    const { u, values, vt } = svd, coefficients = new Float64Array(values.length);
    const negligible = values[0] * Math.max(A.rows, A.cols) * Number.EPSILON;
    gemv("T", 1, u, b, 0, coefficients);
    gemv("T", 1, vt, coefficients.map((c, k) => values[k] > negligible ? c / values[k] : 0), 0, x);
    return x;
  };
}

/** Whether Aᵀb = 0 exactly. The solution is then 0, for which no relative error can be bounded. */
export function isOrthogonal({ rows, cols, data }: Matrix, b: Float64Array): boolean {
  for (let j = 0; j < cols; j++) {
    const product = b.reduce(
      (sum, bi, i) => sum + inLeastUnits(data[i + j * rows]) * inLeastUnits(bi),
      0n,
    );
    if (product !== 0n) return false;
  }
  return true;
}

class AugmentedMatrix implements ResidualOperator {
  readonly rows: number;
  readonly cols: number;
  readonly entries: number;
  readonly rowLength: number;

  constructor(
    private readonly tall: ScaledMatrix,
    private readonly wide: ScaledMatrix,
    private readonly alpha: number,
    private readonly isLongFirst: boolean,
  ) {
    this.rows = this.cols = tall.rows + tall.cols;
    this.entries = 2 * tall.entries + tall.rows;
    this.rowLength = Math.max(tall.rowLength + 1, wide.rowLength);
  }

  /** The part of a vector that αI acts on. */
  long(x: Float64Array): Float64Array {
    return this.isLongFirst ? x.subarray(0, this.tall.rows) : x.subarray(this.tall.cols);
  }

  short(x: Float64Array): Float64Array {
    return this.isLongFirst ? x.subarray(this.tall.rows) : x.subarray(0, this.tall.cols);
  }

  subtractProduct(x: Float64Array, r: Float64Array): void {
    axpy(-this.alpha, this.long(x), this.long(r));
    this.tall.subtractProduct(this.short(x), this.long(r));
    this.wide.subtractProduct(this.long(x), this.short(r));
  }

  subtractProductExtended(x: ExtendedVector, r: ExtendedVector): void {
    const [u, f] = [x, r].map(({ hi, lo }) => ({ hi: this.long(hi), lo: this.long(lo) }));
    const [v, g] = [x, r].map(({ hi, lo }) => ({ hi: this.short(hi), lo: this.short(lo) }));
    // α is a power of two, so these products are exact.
    u.hi.forEach((hi, i) => addToEntry(f, i, -this.alpha * hi, -this.alpha * u.lo[i]));
    this.tall.subtractProductExtended(v, f);
    this.wide.subtractProductExtended(u, g);
  }

  addMagnitudes(x: Float64Array, out: Float64Array): void {
    axpy(this.alpha, this.long(x).map(Math.abs), this.long(out));
    this.tall.addMagnitudes(this.short(x), this.long(out));
    this.wide.addMagnitudes(this.long(x), this.short(out));
  }
}
