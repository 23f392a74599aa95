/** Two gradient methods for the cubic subproblem and its convex forms. */

import { dot, norm, setSum, vectors } from "../../linalg/long_vector.ts";

/** A function with a cheap gradient, perhaps on a convex set. */
export interface InnerProblem {
  /** Returns h(z), and writes ∇h(z). */
  evaluate(z: Float64Array, gradient: Float64Array): number;
  /** Moves z onto the set. */
  project?(z: Float64Array): void;
}

export interface InnerLimits {
  /** The norm of the (projected) gradient at which to stop. */
  target(z: Float64Array): number;
  maxSteps: number;
  /** The first step length. */
  first: number;
  /** A constant of strong convexity. Without one, acceleration restarts whenever it overshoots. */
  convexity?: number;
}

export type InnerSolver = (h: InnerProblem, z0: Float64Array, limits: InnerLimits) => Float64Array;

const MOST_HALVINGS = 200;

/** next ← P(z − tq), move ← next − z, and returns the norm of the projected gradient. */
function descend(
  h: InnerProblem,
  z: Float64Array,
  q: Float64Array,
  t: number,
  next: Float64Array,
  move: Float64Array,
): number {
  setSum(next, z, -t, q);
  h.project?.(next);
  setSum(move, next, -1, z);
  return h.project ? norm(move) / t : norm(q);
}

/**
 * Barzilai and Borwein, "Two-point step size gradient methods", 1988. A step must beat the worst of
 * the last ten values, since a search that always descends takes the method's speed away.
 */
export const barzilaiBorwein: InnerSolver = (h, z0, { target, maxSteps, first }) => {
  let [z, q, next, nextQ] = vectors(4, z0.length), t = first;
  const move = new Float64Array(z0.length);
  z.set(z0);
  const recent = [h.evaluate(z, q)];
  for (let k = 0; k < maxSteps; k++) {
    const worst = Math.max(...recent), bar = worst + 16 * Number.EPSILON * Math.abs(worst);
    for (let halvings = 0;; halvings++, t /= 2) {
      if (!(descend(h, z, q, t, next, move) > target(z)) || halvings > MOST_HALVINGS) return z;
      const value = recent[k % 10] = h.evaluate(next, nextQ);
      if (value <= bar + 1e-4 * dot(q, move)) break;
    }
    const squares = dot(move, move), curvature = dot(move, setSum(q, q, -1, nextQ));
    if (squares === 0) break;
    t = curvature < 0 ? Math.min(-squares / curvature, 1e10 * t) : 2 * t;
    [z, q, next, nextQ] = [next, nextQ, z, q];
  }
  return z;
};

/** Nesterov's accelerated gradient, as Algorithm 3 of Jiang, Zhou and Zhou. */
export const accelerated: InnerSolver = (h, z0, { target, maxSteps, first, convexity: m = 0 }) => {
  const [z, v, y, q, next, nextQ, move, work] = vectors(8, z0.length);
  z.set(z0);
  // An infinite γ stands for a fresh start, at which θ = 1 and y = z.
  let t = m > 0 ? Math.min(first, 1 / m) : first, gamma = Infinity;
  for (let l = 0; l < maxSteps; l++) {
    let theta = 1, slope = 0;
    for (let halvings = 0;; halvings++, t /= 2) {
      if (halvings > MOST_HALVINGS) return z;
      y.set(z);
      if (gamma < Infinity) {
        const b = t * (gamma - m);
        theta = 2 * t * gamma / (b + Math.sqrt(b * b + 4 * t * gamma));
        setSum(y, z, theta * gamma / (gamma + m * theta), setSum(work, v, -1, z));
      }
      if (gamma < Infinity || halvings === 0) h.evaluate(y, q);
      slope = descend(h, y, q, t, next, move);
      h.evaluate(next, nextQ);
      // The listing compares values of h, whose difference is lost to rounding near the minimum.
      if (t * dot(setSum(work, nextQ, -1, q), move) <= dot(move, move)) break;
    }
    if ((h.project ? slope : norm(nextQ)) <= target(next) || norm(move) === 0) return next;
    setSum(work, next, -1, z);
    setSum(v, z, 1 / theta, work);
    gamma = m === 0 && dot(move, work) < 0 ? Infinity : theta ** 2 / t;
    z.set(next);
  }
  return z;
};
