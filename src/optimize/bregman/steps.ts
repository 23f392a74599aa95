/**
 * Stonyakin, Dvinskikh, Dvurechensky and others, "Gradient methods for problems with inexact model
 * of the objective", 2020, Algorithms 1, 2 and 5.
 */

/** A model ψ(x, y) of f(x) − f(y), and the Bregman divergence V[y](x) that bounds its error. */
export interface BregmanModel {
  /** The x that minimizes ψ(x, y) + L·V[y](x) over the feasible set. */
  step(y: Float64Array, L: number): Float64Array;
  /** f(x) − f(y) − ψ(x, y), less any rounding that it may hold. */
  excess(x: Float64Array, y: Float64Array): number;
  /** V[y](x). */
  divergence(x: Float64Array, y: Float64Array): number;
}

export interface BregmanRules {
  /** L, or its first guess. */
  lipschitz: number;
  adaptive: boolean;
  /** μ, or 0. */
  convexity: number;
  /** δ. */
  inexactness: number;
}

export interface BregmanStep {
  x: Float64Array;
  /** The mean of the iterates, with weights 1/L. */
  average: Float64Array;
  /** L. */
  lipschitz: number;
  /** The subproblems solved so far. */
  attempts: number;
  /** Π(1 − μ/L), by which strong convexity has shrunk the first distance. */
  contraction: number;
}

/** A model that is exact passes every test, and L would underflow. */
const LEAST = 1e-100;

/** It ends only if no L passes the test. */
export function* bregmanSteps(
  model: BregmanModel,
  x0: Float64Array,
  rules: BregmanRules,
): Generator<BregmanStep, void> {
  const { adaptive, convexity, inexactness } = rules;
  let y = x0, average = x0, L = rules.lipschitz, weights = 0, attempts = 0, contraction = 1;
  for (;;) {
    if (adaptive && L >= 2 * Math.max(convexity, LEAST)) L /= 2;
    let x: Float64Array;
    for (;; L *= 2) {
      if (L === Infinity) return;
      x = model.step(y, L);
      attempts++;
      if (!adaptive || model.excess(x, y) <= L * model.divergence(x, y) + inexactness) break;
    }
    weights += 1 / L;
    average = average.map((mean, i) => mean + (x[i] - mean) / (L * weights));
    contraction *= 1 - convexity / L;
    yield { x, average, lipschitz: L, attempts, contraction };
    y = x;
  }
}
