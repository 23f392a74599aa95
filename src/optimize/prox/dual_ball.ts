/**
 * The prox of t‖Dz‖ₚ for 1 < p < ∞, where D is the identity or takes differences. It is v − Dᵀu,
 * and u lies on the ball ‖u‖_q = t, with 1/p + 1/q = 1. With d = Dz, that means
 *
 *     DDᵀu + d = Dv,   u = c·sign(d)|d|ᵖ⁻¹,
 *
 * for some multiplier c. Newton's method finds log c, and for each c solves the first equation.
 */

import { dot, norm, setSum, vectors } from "../../linalg/long_vector.ts";
import { normInf } from "../../linalg/vector.ts";

const MAX_MULTIPLIERS = 200, MAX_NEWTON_STEPS = 500;

/** ‖x‖ₚ, scaled so that a large p cannot overflow. */
export function normP(x: Float64Array, p: number): number {
  const largest = normInf(x);
  if (p === Infinity || !(largest > 0)) return largest;
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (Math.abs(x[i]) / largest) ** p;
  return largest * sum ** (1 / p);
}

/** q, with 1/p + 1/q = 1. */
export function conjugate(p: number): number {
  return p === Infinity ? 1 : p / (p - 1);
}

/** One iterate. Its arrays are reused. */
export interface DualPair {
  u: Float64Array;
  d: Float64Array;
  /** What u must be multiplied by, to lie within the ball. */
  shrink: number;
}

/**
 * Searches until `isEnough` takes a pair, or to rounding, and returns the last pair with the number
 * of multipliers tried. b is Dv, and t must be too small to make d zero.
 */
export function searchDualBall(
  b: Float64Array,
  p: number,
  t: number,
  isChained: boolean,
  isEnough?: (pair: DualPair) => boolean,
): DualPair & { iterations: number } {
  const unit = normInf(b), radius = t / unit, q = conjugate(p);
  const system = new PowerSystem(b.map((value) => value / unit), p, isChained);
  const [u, d] = vectors(2, b.length);
  // This is log c if d is b. The true d is shorter, so that c is larger.
  let logC = Math.log(radius) - (p - 1) * Math.log(normP(system.b, p));
  for (let iterations = 1, low = -Infinity, high = Infinity, last = Infinity;; iterations++) {
    system.solve(logC);
    const length = normP(system.u, q), excess = Math.log(length / radius);
    for (let i = 0; i < b.length; i++) [u[i], d[i]] = [unit * system.u[i], unit * system.d[i]];
    const pair = { u, d, shrink: Math.min(1, radius / length) }, miss = Math.abs(excess);
    const isExact = !(miss > 2 * Number.EPSILON) || (miss < 1e-11 && miss > last / 2);
    if (isExact || iterations === MAX_MULTIPLIERS || isEnough?.(pair)) {
      return { ...pair, iterations };
    }

    if (excess < 0) low = logC;
    else high = logC;
    const normal = system.u.map((value) => Math.sign(value) * Math.abs(value / length) ** (q - 1));
    const reach = 10 * Math.max(1, p - 1), rate = dot(normal, system.sensitivity()) / length;
    const newton = logC - Math.sign(excess) * Math.min(miss / Math.max(rate, 0), reach);
    logC = newton >= low && newton <= high ? newton : (low + high) / 2;
    last = miss;
  }
}

/**
 * The first equation, in the unknown w = ku + d, where k is the diagonal of DDᵀ. Both u and d have
 * bounded slopes in w, whatever p is. Unchained, the solution is w = b.
 */
class PowerSystem {
  readonly u: Float64Array;
  readonly d: Float64Array;
  readonly #k: number;
  readonly #w: Float64Array;
  /** du/dw. */
  readonly #slopes: Float64Array;
  readonly #residual: Float64Array;

  constructor(
    readonly b: Float64Array,
    private readonly p: number,
    private readonly isChained: boolean,
  ) {
    [this.u, this.d, this.#slopes, this.#residual] = vectors(4, b.length);
    this.#w = b.slice();
    this.#k = isChained ? 2 : 1;
  }

  solve(logC: number): void {
    const w = this.#w;
    let miss = this.#split(logC);
    for (let k = 0; k < MAX_NEWTON_STEPS && miss > Number.EPSILON * norm(w); k++) {
      const from = w.slice(), step = this.#solveLinearized(this.#residual), before = miss;
      const isNearlyExact = miss <= 1e-13 * norm(w);
      for (let alpha = 1;; alpha /= 2) {
        setSum(w, from, -alpha, step);
        miss = this.#split(logC);
        if (miss <= (1 - alpha / 10) * before) break;
        if (isNearlyExact || alpha < 1e-10) return;
      }
    }
  }

  /** du/d(log c), along the solutions. */
  sensitivity(): Float64Array {
    const direct = this.u.map((value, i) => value * (1 - this.#k * this.#slopes[i]));
    if (!this.isChained) return direct;
    const change = this.#solveLinearized(direct.map((_, i) => neighbours(direct, i)));
    return direct.map((value, i) => value + this.#slopes[i] * change[i]);
  }

  /** Finds u and d from w, and returns the norm of the residual. */
  #split(logC: number): number {
    const { u, d, p, b } = this, w = this.#w, k = this.#k;
    // One of ku and d is a convex power of the other: (other/knee)^power.
    const power = p < 2 ? 1 / (p - 1) : p - 1, logKc = logC + Math.log(k);
    const knee = Math.exp(p < 2 ? logKc : -logKc / power);
    for (let i = 0; i < w.length; i++) {
      const size = Math.abs(w[i]), sign = w[i] < 0 ? -1 : 1;
      let base = Math.min(size, knee * size ** (1 / power)), raised = 0, rate = 0;
      while (base > 0) {
        raised = (base / knee) ** power;
        rate = power * raised / base;
        const next = base - (base + raised - size) / (1 + rate);
        if (!(next < base)) break;
        base = next;
      }
      // A steep power magnifies the rounding of its base.
      if (rate > 1) raised = size - base;
      u[i] = sign * (p < 2 ? base : raised) / k;
      d[i] = sign * (p < 2 ? raised : base);
      this.#slopes[i] = (p < 2 ? 1 : rate) / (1 + rate) / k;
    }
    if (!this.isChained) return 0;
    for (let i = 0; i < w.length; i++) this.#residual[i] = w[i] - neighbours(u, i) - b[i];
    return norm(this.#residual);
  }

  /** The Jacobian is tridiagonal and dominant by columns, so it needs no pivoting. */
  #solveLinearized(rhs: Float64Array): Float64Array {
    const slopes = this.#slopes, x = rhs.slice(), pivots = new Float64Array(x.length).fill(1);
    for (let i = 1; i < x.length; i++) {
      const factor = slopes[i - 1] / pivots[i - 1];
      pivots[i] -= factor * slopes[i];
      x[i] += factor * x[i - 1];
    }
    for (let i = x.length - 1, after = 0; i >= 0; i--) {
      x[i] = (x[i] + after) / pivots[i];
      after = slopes[i] * x[i];
    }
    return x;
  }
}

function neighbours(u: Float64Array, i: number): number {
  return (i > 0 ? u[i - 1] : 0) + (i + 1 < u.length ? u[i + 1] : 0);
}
