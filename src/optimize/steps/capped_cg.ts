/**
 * Capped CG: solves (H + 2εI)d = −g, or finds a direction whose curvature in H is below −ε.
 * Royer, O'Neill and Wright, "A Newton-CG algorithm with complexity guarantees for smooth
 * unconstrained optimization", 2020, Algorithm 1.
 */

import { CgRecurrence } from "../../krylov/cg.ts";
import {
  axpy,
  dot,
  LONG_SPACE,
  norm,
  setScaled,
  setSum,
  vectors,
} from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";

export interface CappedCgOptions {
  /** ε. */
  damping: number;
  /** ζ: a solution has the relative residual ζ/(3κ), where κ = (‖H‖ + 2ε)/ε. */
  accuracy: number;
  /** Where the estimate of ‖H‖ starts. */
  normEstimate?: number;
  /** A relative residual that is always enough: the precision of the products, or a looser one. */
  leastResidual?: number;
  /** An absolute residual that a solution must also meet. */
  residualCap?: number;
  /** Gives up after as many steps as this damping could need. */
  budgetDamping?: number;
  /** The iterate then counts as a solution. Rounding makes CG need far more than n steps. */
  maxSteps?: number;
  /** The logarithm of the most that the residual may have grown by step j. Tests replace it. */
  logDecayLimit?: (kappa: number, j: number) => number;
}

export interface CappedDirection {
  kind: "solution" | "negative-curvature" | "over-budget" | "non-finite";
  /** The next solve overwrites it, and the caller may. */
  d: Float64Array;
  /** dᵀHd. */
  curvature: number;
  /** Whether a solution fell short of its residual. */
  isCapped: boolean;
  steps: number;
}

export class CappedCg {
  readonly #cg: CgRecurrence;
  readonly #b: Float64Array;
  readonly #work: Float64Array;
  readonly #lastAp: Float64Array;

  constructor(private readonly n: number) {
    this.#cg = new CgRecurrence(LONG_SPACE, n);
    [this.#b, this.#work, this.#lastAp] = vectors(3, n);
  }

  solve(H: LinearMap, g: Float64Array, options: CappedCgOptions): CappedDirection {
    const { damping: epsilon, accuracy, leastResidual = 1e-15, residualCap = Infinity } = options;
    const { budgetDamping, maxSteps = 100 + 20 * this.n, logDecayLimit = decayLimit } = options;
    const cg = this.#cg, b = setScaled(this.#b, -1, g), work = this.#work;
    const [y, r, p, Ap] = [cg.x, cg.r, cg.p, cg.Ap] as Float64Array[];
    let U = options.normEstimate ?? 0, j = 0, beta = 0, yAy = 0;

    /** Raises the estimate of ‖H‖ from v and (H + 2εI)v. */
    function observe(v: Float64Array, Av: Float64Array): void {
      U = Math.max(U, norm(setSum(work, Av, -2 * epsilon, v)) / norm(v) || 0);
    }
    const kappa = (damping = epsilon): number => (U + 2 * damping) / damping;
    const end = (kind: CappedDirection["kind"], d: Float64Array, dAd: number, isCapped = false) => (
      { kind, d, curvature: dAd - 2 * epsilon * dot(d, d), isCapped, steps: j }
    );

    cg.start(b);
    const first = cg.residualNorm();
    if (first === 0) return end("solution", y, 0);
    for (;;) {
      this.#lastAp.set(Ap);
      const pAp = this.#multiply(H, epsilon);
      if (!Number.isFinite(pAp)) return end("non-finite", y, yAy);
      observe(p, Ap);
      if (j > 0) observe(r, setSum(work, Ap, -beta, this.#lastAp));
      if (pAp < epsilon * dot(p, p)) return end("negative-curvature", p, pAp);

      if (Math.log(cg.residualNorm() / first) > logDecayLimit(kappa(), j)) {
        cg.advance(pAp);
        return { ...this.#searchIterates(H, epsilon, j), steps: 2 * j };
      }
      if (budgetDamping !== undefined && j > stepBound(kappa(budgetDamping), accuracy)) {
        return end("over-budget", y, yAy);
      }

      cg.advance(pAp);
      beta = cg.turn();
      j++;
      yAy = dot(y, setSum(work, b, -1, r));
      observe(y, work);
      if (yAy < epsilon * dot(y, y)) return end("negative-curvature", y, yAy);
      const target = Math.min(accuracy / (3 * kappa()) * first, residualCap);
      if (cg.residualNorm() <= Math.max(target, leastResidual * first)) {
        return end("solution", y, yAy);
      }
      if (j >= maxSteps) return end("solution", y, yAy, true);
    }
  }

  /** Forms (H + 2εI)p, and returns its product with p. */
  #multiply(H: LinearMap, epsilon: number): number {
    const p = this.#cg.p as Float64Array, Ap = this.#cg.Ap as Float64Array;
    H(p, Ap);
    axpy(2 * epsilon, p, Ap);
    return this.#cg.curvature();
  }

  /**
   * So slow a residual means that the last iterate's difference from an earlier one curves down.
   * CG is run again to find which, since keeping the iterates would take a vector for each step.
   */
  #searchIterates(H: LinearMap, epsilon: number, count: number): Omit<CappedDirection, "steps"> {
    const cg = this.#cg, [y, r] = [cg.x, cg.r] as Float64Array[];
    const lastY = y.slice(), lastR = r.slice(), d = this.#work, Ad = this.#lastAp;
    cg.start(this.#b);
    for (let i = 0; i < count; i++) {
      const dAd = dot(setSum(d, lastY, -1, y), setSum(Ad, r, -1, lastR)), dd = dot(d, d);
      if (dAd < epsilon * dd) {
        return {
          kind: "negative-curvature",
          d,
          curvature: dAd - 2 * epsilon * dd,
          isCapped: false,
        };
      }
      cg.advance(this.#multiply(H, epsilon));
      cg.turn();
    }
    // Only rounding can leave none.
    const yAy = dot(lastY, setSum(Ad, this.#b, -1, lastR));
    const curvature = yAy - 2 * epsilon * dot(lastY, lastY);
    return { kind: "solution", d: lastY, curvature, isCapped: true };
  }
}

/** ln(√T·τ^(j/2)), in a form that survives a κ for which τ rounds to 1. */
function decayLimit(kappa: number, j: number): number {
  const root = Math.sqrt(kappa), logTau = -Math.log1p(1 / root);
  const inverseGap = (root + 1) * (1 + Math.exp(logTau / 2));
  return Math.LN2 + 2 * Math.log(kappa) + Math.log(inverseGap) + j * logTau / 2;
}

/** The most steps that capped CG takes in exact arithmetic, however large n is. */
function stepBound(kappa: number, accuracy: number): number {
  const root = Math.sqrt(kappa);
  return 1 + (root + 0.5) * (2 * Math.log(12 * (root + 1) / accuracy) + 6 * Math.log(kappa));
}
