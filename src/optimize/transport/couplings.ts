/**
 * Proximal steps on transport plans, in logarithms. Stonyakin and others, "Gradient methods for
 * problems with inexact model of the objective", 2020: Algorithm 3, Sinkhorn's, if the plans'
 * common column sums are given, and Algorithm 4, iterative Bregman projections, if they are free.
 */

import { axpy, dot, scale } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { norm1, smallest } from "../../linalg/vector.ts";
import { LogProduct } from "./log_product.ts";
import { roundToMarginals } from "./rounding.ts";

/** One plan's data. Its masses are positive and sum to 1. */
export interface Source {
  cost: Matrix;
  masses: Float64Array;
  weight: number;
}

interface Coupling extends Source {
  /** It is never rounded, so an inner error changes only its scalings, and does not build up. */
  logPlan: Matrix;
  /** The last step's scalings, times its L. They tend to the dual solution. */
  alpha: Float64Array;
  beta: Float64Array;
}

/** Plans with exact marginals. */
export interface Rounded {
  plans: Matrix[];
  target: Float64Array;
  cost: number;
  /** No plans cost less than `cost − gap`. */
  gap: number;
}

export class Couplings {
  readonly #couplings: Coupling[];
  /** The common column sums. */
  #sums: Float64Array;

  constructor(sources: readonly Source[], private readonly target?: Float64Array) {
    const { cols } = sources[0].cost;
    this.#sums = target ?? new Float64Array(cols).fill(1 / cols);
    this.#couplings = sources.map((source) => {
      const logPlan = new Matrix(source.cost.rows, cols);
      return {
        ...source,
        logPlan,
        alpha: new Float64Array(logPlan.rows),
        beta: new Float64Array(cols),
      };
    });
  }

  /**
   * Multiplies the plans by exp(−C/L), and scales them until the marginals are off by `tolerance`.
   */
  step(L: number, tolerance: number, maxIterations: number): { iterations: number; error: number } {
    const parts = this.#couplings.map((coupling) => {
      const { logPlan, cost, alpha, beta, masses } = coupling;
      update(logPlan, (i, j, k) => (alpha[i] + beta[j] - cost.data[k]) / L);
      const [u, v, logSums] = [alpha, beta, beta].map(({ length }) => new Float64Array(length));
      const [down, across] = [logPlan, logPlan.transpose()].map((M) => new LogProduct(M));
      return { ...coupling, u, v, logSums, down, across, logMasses: masses.map(Math.log) };
    });
    const logTarget = this.target?.map(Math.log), common = logTarget ?? this.#sums.slice();
    let iterations = 0, error = Infinity;
    while (true) {
      for (const { across, down, u, v, logMasses, logSums } of parts) {
        across.apply(v, u);
        for (let i = 0; i < u.length; i++) u[i] = logMasses[i] - u[i];
        down.apply(u, logSums);
      }
      // The test follows the rows' update, since the columns' own would meet it trivially.
      const isLast = ++iterations >= maxIterations;
      if (isLast || iterations < 10 || iterations % 10 === 0) error = this.#columnError(parts);
      if (isLast || !(error > tolerance)) break;
      if (!logTarget) {
        common.fill(0);
        for (const { weight, logSums } of parts) axpy(weight, logSums, common);
      }
      for (const { v, logSums } of parts) {
        for (let j = 0; j < v.length; j++) v[j] = common[j] - logSums[j];
      }
    }
    for (const { logPlan, alpha, beta, u, v } of parts) {
      update(logPlan, (i, j) => u[i] + v[j]);
      axpy(L, u, alpha);
      axpy(L, v, beta);
    }
    return { iterations, error };
  }

  rounded(): Rounded {
    const target = this.#sums, couplings = this.#couplings;
    const plans = couplings.map(({ logPlan: { rows, cols, data }, masses }) =>
      roundToMarginals(new Matrix(rows, cols, data.map(Math.exp)), masses, target)
    );
    const cost = couplings.reduce(
      (sum, part, l) => sum + part.weight * dot(part.cost.data, plans[l].data),
      0,
    );
    return { plans, target, cost, gap: Math.max(0, cost - this.#lowerBound()) };
  }

  #columnError(parts: { weight: number; v: Float64Array; logSums: Float64Array }[]): number {
    const sums = parts.map(({ v, logSums }) => v.map((value, j) => Math.exp(value + logSums[j])));
    if (!this.target) {
      const mean = this.#sums = new Float64Array(this.#sums.length);
      parts.forEach(({ weight }, l) => axpy(weight, sums[l], mean));
      scale(1 / norm1(mean), mean);
    }
    return parts.reduce((error, { weight }, l) => {
      axpy(-1, this.#sums, sums[l]);
      return error + weight * norm1(sums[l]);
    }, 0);
  }

  /** The dual value of the potentials, once they are made feasible: αᵢ + βⱼ ≤ Cᵢⱼ. */
  #lowerBound(): number {
    const prices = new Float64Array(this.#sums.length);
    let bound = 0;
    for (const { cost, beta, masses, weight } of this.#couplings) {
      const alpha = masses.map((_, i) => smallest(cost.row(i).map((c, j) => c - beta[j])));
      axpy(
        weight,
        beta.map((_, j) => smallest(cost.column(j).map((c, i) => c - alpha[i]))),
        prices,
      );
      bound += weight * dot(masses, alpha);
    }
    return bound + (this.target ? dot(this.target, prices) : smallest(prices));
  }
}

function update(
  { rows, cols, data }: Matrix,
  term: (i: number, j: number, k: number) => number,
): void {
  for (let j = 0, k = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++, k++) data[k] += term(i, j, k);
  }
}
