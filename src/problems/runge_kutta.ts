/**
 * Ordinary differential equations, by the adaptive 5(4) pair of Dormand and Prince, "A family of
 * embedded Runge-Kutta formulae", 1980.
 */

import { vectors } from "../linalg/long_vector.ts";

/** out ← y′, for a system that does not depend on the time. */
export type Field = (y: Float64Array, out: Float64Array) => void;

export interface Trajectory {
  /** The state at each of the times. */
  states: Float64Array[];
  /** The steps tried, whether or not they were taken. */
  steps: number;
  /** False if the steps ran out, as they do near a singularity. The states then end early. */
  isComplete: boolean;
}

/** The last row gives the new state, and so the first slope of the next step. */
const STAGES = [
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
];
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

export interface IntegrationOptions {
  /** For each step's error, both absolute and relative. */
  tolerance: number;
  maxSteps: number;
  /** The error is measured on this many of the first entries. @default {all} */
  controlled?: number;
}

/** Integrates from y0 at the first of the rising times. */
export function integrate(
  field: Field,
  y0: Float64Array,
  times: readonly number[],
  { tolerance, maxSteps, controlled = y0.length }: IntegrationOptions,
): Trajectory {
  const n = y0.length, k = vectors(7, n), states = [y0.slice()];
  let y = y0.slice(), next = y0.slice(), t = times[0], wanted = Infinity, steps = 0;
  function mix(weights: number[], i: number): number {
    let sum = 0;
    for (let j = 0; j < weights.length; j++) sum += weights[j] * k[j][i];
    return sum;
  }

  field(y, k[0]);
  for (const end of times.slice(1)) {
    while (t < end) {
      if (steps === maxSteps) return { states, steps, isComplete: false };
      steps++;
      // Equal steps to the next time leave no sliver before it.
      const count = Math.max(1, Math.ceil((end - t) / wanted)), h = (end - t) / count;
      for (let stage = 0; stage < 6; stage++) {
        for (let i = 0; i < n; i++) next[i] = y[i] + h * mix(STAGES[stage], i);
        field(next, k[stage + 1]);
      }
      let error = 0;
      for (let i = 0; i < controlled; i++) {
        const allowed = tolerance * (1 + Math.abs(y[i]));
        error = Math.max(error, Math.abs(h * mix(ERROR, i)) / allowed);
      }
      wanted = h * (Math.min(Math.max(0.9 * error ** -0.2, 0.2), 5) || 0.2);
      if (!(error <= 1)) continue;
      t = count === 1 ? end : t + h;
      [y, next, k[0], k[6]] = [next, y, k[6], k[0]];
    }
    states.push(y.slice());
  }
  return { states, steps, isComplete: true };
}

/** A system y′ = F(y, p) with its derivatives, which are stored by columns. */
export interface ParametricField {
  field: Field;
  /** Fills in ∂F/∂y and ∂F/∂p. They start as zeros, and keep what the last call wrote. */
  jacobians(y: Float64Array, byState: Float64Array, byParameter: Float64Array): void;
}

/**
 * Also integrates S = ∂y/∂p, by S′ = (∂F/∂y)S + ∂F/∂p. Each state is y and then S's columns. Only y
 * chooses the steps, so that S is the derivative of what `integrate` gives on those same steps.
 */
export function integrateSensitivities(
  { field, jacobians }: ParametricField,
  y0: Float64Array,
  parameters: number,
  times: readonly number[],
  options: IntegrationOptions,
): Trajectory {
  const n = y0.length, start = new Float64Array(n * (1 + parameters));
  const byState = new Float64Array(n * n), byParameter = new Float64Array(n * parameters);
  start.set(y0);
  const extended: Field = (y, out) => {
    field(y, out);
    jacobians(y, byState, byParameter);
    for (let column = n; column < y.length; column += n) {
      for (let i = 0; i < n; i++) {
        let sum = byParameter[column - n + i];
        for (let j = 0; j < n; j++) sum += byState[i + j * n] * y[column + j];
        out[column + i] = sum;
      }
    }
  };
  return integrate(extended, start, times, { ...options, controlled: n });
}
