/**
 * The minimum of m(s) = gᵀs + ½sᵀHs + σ‖s‖³/3: from eigenvectors, or in a Krylov space.
 * Cartis, Gould and Toint, "Adaptive cubic regularisation methods for unconstrained optimization.
 * Part I: motivation, convergence and numerical results", 2011.
 */

import { type Tridiagonalization, tridiagonalize } from "../../krylov/lanczos.ts";
import { dot, norm, plus } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { times } from "../../linalg/vector.ts";
import type { NegativeCurvature } from "./eigenvalue_oracle.ts";
import type { Proposal } from "./ratio_test.ts";
import type { SpectralModel } from "./spectral_model.ts";
import { extend, Tridiagonal } from "./tridiagonal.ts";
import { distanceToBoundary } from "./truncated_cg.ts";

/** The global minimum, in the hard case and at g = 0 too. */
export function denseCubicStep(H: SpectralModel, g: Float64Array, sigma: number): Proposal {
  const { s } = H.step(g, (lambda) => lambda / sigma);
  return stationaryStep(s, dot(g, s), norm(s), sigma);
}

/** Where the model's gradient is orthogonal to s, its decrease is a sum of positive terms. */
function stationaryStep(s: Float64Array, slope: number, length: number, sigma: number): Proposal {
  return { s, length, predicted: -slope / 2 + sigma * length * length * length / 6 };
}

export function bestOf(...steps: Proposal[]): Proposal {
  return steps.reduce((best, step) => step.predicted > best.predicted ? step : best);
}

/** The model at one point, known by products, for one σ after another. */
export class CubicModel {
  readonly gradientNorm: number;
  #process: Tridiagonalization | undefined;
  #canGoOn = true;

  constructor(readonly H: LinearMap, readonly g: Float64Array) {
    this.gradientNorm = norm(g);
  }

  /** Any step, with its decrease from one product. */
  judge(s: Float64Array, sigma: number): Proposal {
    const length = norm(s), cubic = sigma * length * length * length / 3;
    return { s, length, predicted: -(dot(this.g, s) + this.#curvature(s) / 2 + cubic) };
  }

  /** The minimum along −g. */
  cauchyStep(sigma: number): Proposal {
    const v = times(1 / (this.gradientNorm || 1), this.g);
    return this.along({ v, curvature: this.#curvature(v) }, sigma);
  }

  /** The minimum on the line through a unit vector. */
  along({ v, curvature: c }: NegativeCurvature, sigma: number): Proposal {
    const slope = dot(this.g, v), fall = Math.abs(slope);
    const root = Math.hypot(c, 2 * Math.sqrt(sigma) * Math.sqrt(fall));
    const length = c > 0 ? 2 * fall / (c + root) : (root - c) / (2 * sigma);
    return stationaryStep(times(slope > 0 ? -length : length, v), -fall * length, length, sigma);
  }

  /** The hard case: the lowest eigenvector makes a short step up to the length −λmin/σ. */
  complete(s: Float64Array, { v, curvature }: NegativeCurvature, sigma: number): Proposal {
    const length = norm(s), wanted = -curvature / sigma;
    if (!(length < wanted)) return this.judge(s, sigma);
    return bestOf(...[1, -1].map((sign) => {
      const tau = sign * distanceToBoundary(length, sign * dot(s, v), 1, wanted);
      return this.judge(plus(s, tau, v), sigma);
    }));
  }

  /**
   * The minimum in a Krylov space that grows until ‖∇m‖ ≤ `target(‖s‖)`, and is kept for the next
   * σ. That space can miss the lowest eigenvector, so only with `lowest` is the minimum global.
   * Returns nothing if a product is not finite.
   */
  lanczosStep(
    sigma: number,
    target: (length: number) => number,
    maxSteps: number,
    lowest?: NegativeCurvature,
  ): Proposal | undefined {
    const { g, gradientNorm: gamma } = this, s = new Float64Array(g.length);
    if (!(gamma > 1e-300)) return lowest ? this.along(lowest, sigma) : this.judge(s, sigma);
    const process = this.#process ??= tridiagonalize(this.H, g);
    if (process.alpha.length === 0) this.#canGoOn = process.step();

    for (let guess = 0;; this.#canGoOn = extend(process)) {
      const k = process.alpha.length, beta = process.beta[k - 1];
      if (!Number.isFinite(beta)) return undefined;
      const T = new Tridiagonal(process), { y, lambda } = T.cubicMinimum(gamma, sigma, guess);
      const length = norm(y), residual = beta * Math.abs(y[k - 1]);
      guess = lambda;
      const isAccurate = residual <= Math.max(target(length), Number.EPSILON * gamma);
      if (this.#canGoOn && k < maxSteps && !isAccurate) continue;

      const step = stationaryStep(process.combine(y, s), gamma * y[0], length, sigma);
      step.details = { innerSteps: k };
      if (!lowest || lambda >= -lowest.curvature || !T.factor(-lowest.curvature)) return step;
      const short = process.combine(T.solveFirst(-gamma), s.slice());
      return bestOf(step, this.complete(short, lowest, sigma), this.along(lowest, sigma));
    }
  }

  #curvature(s: Float64Array): number {
    const Hs = new Float64Array(s.length);
    this.H(s, Hs);
    return dot(s, Hs);
  }
}
