/**
 * A nonlinear stand-in for the flow problems of Grundvig and Heinkenschloss, whose codes are
 * private.
 */

import { dot } from "../linalg/long_vector.ts";
import { Triplets } from "../linalg/triplets.ts";
import { filled, sumOf, times } from "../linalg/vector.ts";
import type { Simulation } from "../optimize/surrogate/simulation.ts";
import { tabulate } from "./matrices.ts";

const PENALTY = 1e-3, SOURCES = 8;

/**
 * Fits the eight sources in −y″ + 10y³ = Σ xⱼφⱼ on (0, 1), with y = 0 at the ends, to a profile.
 */
export function reactionDiffusion(states: number): Simulation {
  const h = 1 / (states + 1), at = (i: number): number => (i + 1) * h;
  const bump = (i: number, j: number): number => Math.exp(-((SOURCES * at(i) - j - 0.5) ** 2));
  const B = tabulate(states, SOURCES, (i, j) => -30 * bump(i, j));
  const wanted = filled(states, 0).map((_, i) =>
    Math.sin(Math.PI * at(i)) + Math.sin(3 * Math.PI * at(i)) / 2
  );
  const missOf = (y: Float64Array): Float64Array => y.map((value, i) => value - wanted[i]);
  return {
    n: SOURCES,
    states,
    residual: (y, x) =>
      B.multiply(x).map((source, i) =>
        ((y[i] - (y[i - 1] ?? 0)) + (y[i] - (y[i + 1] ?? 0))) / h ** 2 + 10 * y[i] ** 3 + source
      ),
    stateJacobian(y): ReturnType<Simulation["stateJacobian"]> {
      const J = new Triplets(3 * states);
      for (let i = 0; i < states; i++) {
        if (i > 0) J.add(i, i - 1, -1 / h ** 2);
        J.add(i, i, 2 / h ** 2 + 30 * y[i] ** 2);
        if (i + 1 < states) J.add(i, i + 1, -1 / h ** 2);
      }
      return J.build(states, states);
    },
    parameterJacobian: () => B,
    cost(y, x): ReturnType<Simulation["cost"]> {
      const miss = missOf(y), value = (h * dot(miss, miss) + PENALTY * dot(x, x)) / 2;
      return { value, byState: times(h, miss), byParameter: times(PENALTY, x) };
    },
    // The reaction is monotone, so the state's error is at most √(rᵀK⁻¹r/λ), where K is the
    // diffusion and λ > 8 its least eigenvalue. rᵀK⁻¹r is the scatter of r's partial sums.
    errorBound(y, _, r): number {
      const sums = new Float64Array(states + 1), miss = missOf(y);
      r.forEach((value, i) => sums[i + 1] = sums[i] + h * value);
      const centre = h * sumOf(sums);
      const delta = Math.sqrt(sums.reduce((total, sum) => total + (sum - centre) ** 2, 0) / 8);
      return h * delta * (Math.sqrt(dot(miss, miss)) + delta / 2);
    },
  };
}
