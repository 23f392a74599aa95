/**
 * The global minimum of a quadratic in a ball.
 * Moré and Sorensen, "Computing a trust region step", 1983.
 */

import { lazy } from "../../core/lazy.ts";
import { Random } from "../../core/random.ts";
import { axpy, dot, norm, scale } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { smallest, times } from "../../linalg/vector.ts";
import type { Meter } from "../meter.ts";
import { ShiftedCholesky } from "./shifted_cholesky.ts";
import { type ShiftedStep, SpectralModel } from "./spectral_model.ts";
import { distanceToBoundary } from "./truncated_cg.ts";

/** Up to this order one eigendecomposition costs no more than a search by Cholesky factors. */
const SPECTRAL_ORDER = 64;

export interface TrustStep extends ShiftedStep {
  /** The decrease of the model without the shift. */
  predicted: number;
}

/** The subproblems of one finite symmetric matrix. */
export class TrustSubproblem implements Disposable {
  /** An upper bound on ‖H‖₂. */
  readonly normBound: number;
  readonly #H: Matrix | SparseMatrix;
  readonly #cholesky: ShiftedCholesky;
  readonly #spectral: () => SpectralModel | undefined;

  constructor(given: Matrix | SparseMatrix, meter: Meter) {
    const n = given.rows;
    const H = this.#H =
      given instanceof Matrix || (n > SPECTRAL_ORDER && given.values.length < n * n / 4)
        ? given
        : given.toDense();
    this.normBound = H.norm(1);
    this.#cholesky = new ShiftedCholesky(H, meter);
    this.#spectral = lazy(() => {
      if (!(H instanceof Matrix) || n > SPECTRAL_ORDER) return undefined;
      meter.count("factorizations");
      return SpectralModel.of(H);
    });
  }

  /** Whether λmin > −ε. */
  isCurvatureAbove(epsilon: number): boolean {
    return this.normBound === 0 || this.#cholesky.factor(epsilon);
  }

  /**
   * Minimizes gᵀs + ½sᵀ(H + shift·I)s within ‖s‖ ≤ radius. The model's decrease is within the
   * relative `accuracy` of the best.
   */
  solve(g: Float64Array, radius: number, shift = 0, accuracy = 1e-10): TrustStep {
    // Cholesky comes first since, unlike eigenvalues, it is not upset by badly scaled variables.
    const newton = this.#cholesky.factor(shift) && this.#cholesky.solveInPlace(times(-1, g));
    const { s, lambda } = newton && norm(newton) <= radius
      ? { s: newton, lambda: 0 }
      : this.#spectral()?.step(g, () => radius, shift) ?? this.#search(g, radius, shift, accuracy);
    return { s, lambda, predicted: this.#decrease(g, s) };
  }

  [Symbol.dispose](): void {
    this.#cholesky[Symbol.dispose]();
  }

  #decrease(g: Float64Array, s: Float64Array, shift = 0): number {
    return -(dot(g, s) + (dot(s, this.#H.multiply(s)) + shift * dot(s, s)) / 2);
  }

  /** Newton's method on 1/‖s(λ)‖ = 1/radius, within a bracket on λ. */
  #search(g: Float64Array, radius: number, shift: number, accuracy: number): ShiftedStep {
    const cholesky = this.#cholesky, reach = norm(g) / radius;
    const z = new Random(0).fill(new Float64Array(g.length), "normal");
    let low = Math.max(0, -smallest(this.#H.diagonal()) - shift, reach - this.normBound - shift);
    let high = 1.01 * (reach + this.normBound);
    let best = { s: new Float64Array(g.length) as Float64Array, lambda: 0, decrease: 0 };
    const offer = (s: Float64Array, lambda: number): void => {
      const decrease = this.#decrease(g, s, shift);
      if (decrease > best.decrease * (1 + accuracy / 4)) best = { s, lambda, decrease };
    };

    for (let k = 0, lambda = low; k < 100 && high - low > 4 * Number.EPSILON * high; k++) {
      if (!cholesky.factor(shift + lambda)) {
        low = lambda;
        lambda = Math.max(Math.sqrt(low * high), 1e-3 * high);
        continue;
      }
      const s = cholesky.solveInPlace(times(-1, g)), length = norm(s);
      if (Math.abs(length - radius) <= accuracy * radius) {
        return { s: times(Math.min(1, radius / length), s), lambda };
      }
      offer(times(Math.min(1, radius / length), s), lambda);
      if (length > radius) low = lambda;
      else {
        // Perhaps the hard case: the lowest eigenvector makes up the length.
        high = lambda;
        low = Math.max(low, lambda - this.#inverseIteration(z));
        if (dot(s, z) < 0) scale(-1, z);
        const extended = s.slice();
        axpy(distanceToBoundary(length, dot(s, z), 1, radius), z, extended);
        offer(extended, lambda);
        // No step in the ball can beat the dual bound.
        if (best.decrease >= (1 - accuracy) * (lambda * radius ** 2 - dot(g, s)) / 2) break;
      }
      const newton = lambda +
        (length / radius - 1) * length ** 2 / dot(s, cholesky.solveInPlace(s.slice()));
      const fallback = length > radius ? (low + high) / 2 : low + 0.01 * (high - low);
      lambda = newton > low && newton < high ? newton : fallback;
    }
    return best;
  }

  /** Turns z into a unit vector nearer the lowest eigenvector, and bounds that eigenvalue above. */
  #inverseIteration(z: Float64Array): number {
    let growth = 0;
    scale(1 / norm(z), z);
    for (let k = 0; k < 3; k++) {
      growth = norm(this.#cholesky.solveInPlace(z));
      scale(1 / growth, z);
    }
    return 1 / growth;
  }
}
