/** The small problems that the Lanczos process leaves, in O(k) work for each shift. */

import type { Tridiagonalization } from "../../krylov/lanczos.ts";
import { axpy, dot, norm, scale } from "../../linalg/long_vector.ts";
import { rootOfFalling } from "./spectral_model.ts";
import { distanceToBoundary } from "./truncated_cg.ts";

/** T, as far as the process has built it. Its entries must be finite. */
export class Tridiagonal {
  /** An upper bound on ‖T‖₂. */
  readonly normBound: number = 0;
  readonly #pivots: Float64Array;

  constructor(private readonly T: Pick<Tridiagonalization, "alpha" | "beta">) {
    const { alpha, beta } = T, k = alpha.length;
    this.#pivots = new Float64Array(k);
    for (let i = 0; i < k; i++) {
      const row = Math.abs(alpha[i]) + (i > 0 ? beta[i - 1] : 0) + (i < k - 1 ? beta[i] : 0);
      this.normBound = Math.max(this.normBound, row);
    }
  }

  /** Returns whether T + λI is positive definite. Only then can it solve. */
  factor(lambda: number): boolean {
    const { alpha, beta } = this.T, pivots = this.#pivots;
    for (let i = 0; i < pivots.length; i++) {
      pivots[i] = alpha[i] + lambda - (i > 0 ? beta[i - 1] * (beta[i - 1] / pivots[i - 1]) : 0);
      if (!(pivots[i] > 0)) return false;
    }
    return true;
  }

  /** (T + λI)⁻¹·first·e₁. */
  solveFirst(first: number): Float64Array {
    const y = new Float64Array(this.#pivots.length);
    y[0] = first;
    return this.#solveInPlace(y);
  }

  /** The smallest eigenvalue, with its unit eigenvector. */
  lowest(): { value: number; vector: Float64Array } {
    const bound = this.normBound || 1;
    const shift = rootOfFalling((t) => this.factor(t - 2 * bound) ? -1 : 1) - 2 * bound;
    this.factor(shift + 8 * Number.EPSILON * bound);
    return { value: -shift, vector: this.#inverseIteration() };
  }

  /**
   * The global minimum of γy₀ + ½yᵀTy + σ‖y‖³/3, where (T + λI)y = −γe₁ and λ = σ‖y‖. Each guess at
   * λ takes 1/‖y(λ)‖ to be linear, and so never passes the root.
   */
  cubicMinimum(gamma: number, sigma: number, guess = 0): { y: Float64Array; lambda: number } {
    let low = 0, high = 1.01 * (this.normBound + Math.sqrt(sigma) * Math.sqrt(gamma));
    for (let k = 0, lambda = guess; k < 200 && high - low > 4 * Number.EPSILON * high; k++) {
      let next = NaN;
      if (this.factor(lambda)) {
        const y = this.solveFirst(-gamma), length = norm(y), wanted = sigma * length;
        if (Math.abs(wanted - lambda) <= 1e-10 * lambda) return { y, lambda };
        if (wanted > lambda) low = lambda;
        else high = lambda;
        scale(1 / length, y);
        const b = dot(y, this.#solveInPlace(y.slice())), c = 1 - b * lambda;
        const root = Math.sqrt(c * c + 4 * b * wanted);
        next = c > 0 ? 2 * wanted / (c + root) : (root - c) / (2 * b);
      } else low = lambda;
      const middle = low > 0 && high > 4 * low ? Math.sqrt(low * high) : (low + high) / 2;
      lambda = next > low && next < high ? next : low > 0 ? middle : high / 100;
    }
    // So near the pole no λ in fp64 gives the length, and the lowest eigenvector makes it up.
    this.factor(high);
    const y = this.solveFirst(-gamma), z = this.#inverseIteration();
    if (dot(y, z) < 0) scale(-1, z);
    axpy(distanceToBoundary(norm(y), dot(y, z), 1, high / sigma) || 0, z, y);
    return { y, lambda: high };
  }

  #inverseIteration(): Float64Array {
    // The lowest eigenvector alternates in sign, since the entries beside the diagonal are
    // positive.
    const z = this.#pivots.map((_, i) => i % 2 ? -1 : 1);
    for (let k = 0; k < 3; k++) scale(1 / norm(this.#solveInPlace(z)), z);
    return z;
  }

  #solveInPlace(y: Float64Array): Float64Array {
    const { beta } = this.T, pivots = this.#pivots, last = y.length - 1;
    for (let i = 1; i <= last; i++) y[i] -= beta[i - 1] / pivots[i - 1] * y[i - 1];
    y[last] /= pivots[last];
    for (let i = last - 1; i >= 0; i--) y[i] = (y[i] - beta[i] * y[i + 1]) / pivots[i];
    return y;
  }
}

/**
 * Takes a sixteenth more steps, so that the work on T stays linear. Returns whether it can go on.
 */
export function extend(process: Tridiagonalization): boolean {
  for (let count = process.alpha.length >> 4; count >= 0; count--) {
    if (!process.step()) return false;
  }
  return true;
}
