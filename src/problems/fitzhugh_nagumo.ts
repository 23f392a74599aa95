/** The fit of a neuron's model to noisy samples. */

import { checkNotNegative, withDefaults } from "../core/checks.ts";
import { Random } from "../core/random.ts";
import { filled } from "../linalg/vector.ts";
import type { Evaluation, Problem } from "../optimize/problem.ts";
import { integrate, integrateSensitivities, type ParametricField } from "./runge_kutta.ts";

/** Options for {@linkcode fitzhughNagumo}. */
export interface FitzhughNagumoOptions {
  /** The standard deviation of the noise in each sample. @default {0.1} */
  noise?: number;
  /** Seeds the noise. @default {0} */
  seed?: number;
}

/** What {@linkcode fitzhughNagumo} returns. */
export interface FitzhughNagumoProblem extends Problem {
  /** The parameters that made the samples, which give Van der Pol's oscillator. */
  readonly truth: Float64Array;
  /** The Runge-Kutta steps of all evaluations so far. */
  integrationSteps(): number;
}

const TIMES = Array.from({ length: 101 }, (_, i) => i / 5), START = Float64Array.of(2, 0);
/** The model is singular at x₁ = 0, and ever stiffer near it. */
const MAX_STEPS = 100_000, FINEST = 1e-12;

function modelOf([a, b, c, d, e]: Float64Array): ParametricField {
  const drive = (v: number, w: number): number => (v - v * v * v / 3 - w + a) / b;
  return {
    field(y, out): void {
      out[0] = drive(y[0], y[1]);
      out[1] = b * (c * y[0] - d * y[1] + e);
    },
    jacobians(y, byState, byParameter): void {
      const v = y[0], w = y[1];
      byState[0] = (1 - v * v) / b;
      byState[1] = b * c;
      byState[2] = -1 / b;
      byState[3] = -b * d;
      byParameter[0] = 1 / b;
      byParameter[2] = -drive(v, w) / b;
      byParameter[3] = c * v - d * w + e;
      byParameter[5] = b * v;
      byParameter[7] = -b * w;
      byParameter[9] = b;
    },
  };
}

/**
 * Half the squared misfit of V′ = (V − V³/3 − W + x₀)/x₁, W′ = x₁(x₂V − x₃W + x₄) from (2, 0), to
 * noisy samples at t = 0, 0.2, …, 20. Its `evaluate` takes the accuracy as the tolerance of each
 * integration step, which is no bound on the error in the misfit.
 *
 * @example Usage
 * ```ts
 * import { fitzhughNagumo, lpBall, minimize } from "@mantissa/mantissa";
 *
 * const regularizer = lpBall(4, { p: 0.5 });
 * minimize(fitzhughNagumo(), [0, 0.22, 0.9, 0, 0], { regularizer, tolerance: 1e-5 }).x;
 * ```
 */
export function fitzhughNagumo(options: FitzhughNagumoOptions = {}): FitzhughNagumoProblem {
  const { noise, seed } = withDefaults("fitzhughNagumo", options, { noise: 0.1, seed: 0 });
  checkNotNegative("noise", noise);
  const truth = Float64Array.of(0, 0.2, 1, 0, 0), random = new Random(seed);
  const samples = integrate(modelOf(truth).field, START, TIMES, {
    tolerance: FINEST,
    maxSteps: MAX_STEPS,
  }).states.map((y) => y.map((value) => value + noise * random.normal()));

  let steps = 0;
  function misfit(x: Float64Array, accuracy: number, gradient?: Float64Array): Evaluation {
    const limits = { tolerance: Math.max(accuracy, FINEST), maxSteps: MAX_STEPS };
    const path = gradient
      ? integrateSensitivities(modelOf(x), START, 5, TIMES, limits)
      : integrate(modelOf(x).field, START, TIMES, limits);
    steps += path.steps;
    let value = path.isComplete ? 0 : NaN;
    gradient?.fill(value);
    path.states.forEach((y, k) => {
      for (let i = 0; i < 2; i++) {
        const miss = y[i] - samples[k][i];
        value += miss * miss / 2;
        for (let j = 0; gradient && j < 5; j++) gradient[j] += miss * y[2 + 2 * j + i];
      }
    });
    return { value, cost: path.steps };
  }
  return {
    n: 5,
    x0: filled(5, 0.1),
    truth,
    value: (x) => misfit(x, 0).value,
    gradient: (x, out) => void misfit(x, 0, out),
    evaluate: (x, { accuracy, gradient }) => misfit(x, accuracy, gradient),
    integrationSteps: () => steps,
  };
}
