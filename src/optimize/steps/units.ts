/**
 * Units for the variables, in which the Hessian's diagonal is near 1: x = D·x̂, ĝ = Dg, Ĥ = DHD.
 * Moré, "The Levenberg-Marquardt algorithm: implementation and theory", 1978.
 */

import type { Random } from "../../core/random.ts";
import { norm, vectors } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import type { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { filled, weigh } from "../../linalg/vector.ts";
import type { Point } from "./position.ts";

/** Curvatures within this factor of the median count as equal to it. */
const HARMLESS_SPREAD = 100;
/** The most that a curvature may fall at once, since it can pass through 0 by chance. */
const SLOWEST_FALL = 0.25;

/** An estimate takes about 18 products, so the next waits until CG has spent many more. */
export const STEPS_BETWEEN_ESTIMATES = 100;

export class Units {
  /** D's diagonal. */
  readonly d: Float64Array;
  readonly #curvatures: Float64Array;

  constructor(n: number) {
    this.d = filled(n, 1);
    this.#curvatures = new Float64Array(n);
  }

  /** Follows the Hessian's diagonal at a new point. */
  follow(diagonal: Float64Array): void {
    const curvatures = this.#curvatures;
    for (let i = 0; i < diagonal.length; i++) {
      curvatures[i] = Math.max(Math.abs(diagonal[i]), SLOWEST_FALL * curvatures[i]);
    }
    const known = curvatures.filter((value) => value > 1e-300 && value < Infinity).sort();
    const median = known[known.length >> 1] ?? 1;
    for (let i = 0; i < diagonal.length; i++) {
      const ratio = curvatures[i] > 1e-300 && curvatures[i] < Infinity ? curvatures[i] / median : 1;
      const excess = Math.min(ratio * HARMLESS_SPREAD, Math.max(ratio / HARMLESS_SPREAD, 1));
      this.d[i] = 1 / Math.sqrt(median * excess);
    }
  }

  /**
   * Follows a Hessian known by its products, by bringing the norms of Ĥ's rows near 1.
   * Bradley and Murray, "Matrix-free approximate equilibration", 2011.
   */
  estimate(H: LinearMap, random: Random): void {
    const SWEEPS = 6, SAMPLES = 3, n = this.d.length;
    const [v, product, squares, curvatures] = vectors(4, n), d = this.d.slice();
    for (let sweep = 0, isSettled = false; sweep < SWEEPS && !isSettled; sweep++) {
      squares.fill(0);
      for (let k = 0; k < SAMPLES; k++) {
        for (let i = 0; i < n; i++) {
          v[i] = (random.bits() & 1 ? 1 : -1) * (0.5 + random.uniform()) * d[i];
        }
        H(v, product);
        for (let i = 0; i < n; i++) squares[i] += (d[i] * product[i]) ** 2 / SAMPLES;
      }
      isSettled = true;
      for (let i = 0; i < n; i++) {
        const rowNorm = Math.sqrt(squares[i]), isKnown = rowNorm > 0 && rowNorm < Infinity;
        if (isKnown) d[i] /= Math.sqrt(rowNorm);
        if (isKnown && Math.abs(Math.log(rowNorm)) > Math.log(HARMLESS_SPREAD)) isSettled = false;
        curvatures[i] = isKnown ? d[i] ** -2 : 0;
      }
    }
    this.#curvatures.fill(0);
    this.follow(curvatures);
  }

  /** out ← Dv, which turns g into ĝ, and ŝ into s. */
  apply(v: Float64Array, out: Float64Array): Float64Array {
    out.set(v);
    weigh(this.d, out);
    return out;
  }

  /** Ĥ. */
  matrix(H: Matrix | SparseMatrix): Matrix | SparseMatrix {
    const { d } = this, n = d.length, scaled = H.clone();
    for (let i = 0; i < n; i++) {
      if (scaled instanceof Matrix) {
        for (let j = 0; j < n; j++) scaled.data[j + i * n] *= d[i] * d[j];
      } else {
        const { rowStart, columns, values } = scaled;
        for (let k = rowStart[i]; k < rowStart[i + 1]; k++) values[k] *= d[i] * d[columns[k]];
      }
    }
    return scaled;
  }

  /** The product with Ĥ. `work` is scratch memory. */
  product(H: LinearMap, work: Float64Array): LinearMap {
    return (v, out) => {
      H(this.apply(v, work), out);
      weigh(this.d, out);
    };
  }

  /** A length in these units that suits the first step: about Newton's, and within sight of x. */
  firstRadius({ x, f, g }: Point): number {
    const { d } = this, slope = norm(g.map((value, i) => value * d[i]));
    const reach = norm(x.map((value, i) => value / d[i]));
    const wanted = Math.max(slope, 1e-3 * reach) || Math.sqrt(Math.abs(f)) || 1;
    // A start that is nearly 0 says nothing about the variables' sizes.
    return reach > 1e-3 * wanted ? Math.min(wanted, reach) : wanted;
  }
}
