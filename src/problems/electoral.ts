/**
 * Clustering by an electoral model, from Stonyakin and others, "Gradient methods for problems with
 * inexact model of the objective", 2020. The paper leaves g open: ours is an indefinite quadratic.
 */

import { dot, plus } from "../linalg/long_vector.ts";
import { normInf } from "../linalg/vector.ts";
import { divergence, entropicStep } from "../optimize/bregman/geometry.ts";
import type { BregmanModel } from "../optimize/bregman/steps.ts";
import type { Problem } from "../optimize/problem.ts";
import { symmetricMatrix } from "./quadratic.ts";

export interface Electoral
  extends Required<Pick<Problem, "n" | "x0" | "lower" | "value" | "gradient">> {
  /** The model of the paper's equation 7, which keeps the entropy and the penalty whole. */
  readonly model: BregmanModel;
  /** L_g. The weights μ₁ and μ₂ are 2 and 3 times it. */
  readonly lipschitz: number;
}

/** g(z, p) + μ₁Σ z ln z + (μ₂/2)‖p‖², for votes z on a simplex and a position p ≥ 0. */
export function electoral(voters: number, opinions: number, seed: number): Electoral {
  const n = voters + opinions, Q = symmetricMatrix(n, seed);
  // ‖z‖₂ ≤ ‖z‖₁, so the spectral norm bounds the constant in the paper's norm too.
  const lipschitz = Q.norm(2), mu1 = 2 * lipschitz, mu2 = 3 * lipschitz, pull = normInf(Q.data);
  function value(x: Float64Array): number {
    const own = x.reduce(
      (sum, v, i) => sum + (i < voters ? mu1 * v * Math.log(v) : mu2 * v * v / 2 - pull * v),
      0,
    );
    return own + dot(x, Q.multiply(x)) / 2;
  }
  function gradient(x: Float64Array, out: Float64Array): void {
    out.set(
      Q.multiply(x).map((slope, i) =>
        slope + (i < voters ? mu1 * (1 + Math.log(x[i])) : mu2 * x[i] - pull)
      ),
    );
  }
  const model: BregmanModel = {
    step(y, L): Float64Array {
      const g = new Float64Array(n);
      gradient(y, g);
      const x = y.map((v, i) => Math.max(0, v - g[i] / (mu2 + L - lipschitz)));
      entropicStep(y.subarray(0, voters), g.subarray(0, voters), mu1 + L - lipschitz, x);
      return x;
    },
    excess(x, y): number {
      const s = plus(x, -1, y);
      return dot(s, Q.multiply(s)) / 2 + lipschitz * divergence(x, y, voters);
    },
    divergence: (x, y) => divergence(x, y, voters),
  };
  const x0 = new Float64Array(n).fill(1).fill(1 / voters, 0, voters);
  return { n, x0, lower: new Float64Array(n), value, gradient, model, lipschitz };
}
