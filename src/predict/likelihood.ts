/** The marginal likelihood with its exact gradient, and the search for its maximum. */

import { Random } from "../core/random.ts";
import { areEqual } from "../linalg/long_vector.ts";
import { Matrix } from "../linalg/matrix.ts";
import { minimize } from "../optimize/minimize.ts";
import type { Problem } from "../optimize/problem.ts";
import {
  fillCorrelations,
  inLengthScales,
  type KernelName,
  KERNELS,
  squaredDistance,
} from "./kernels.ts";
import type { Observations } from "./observations.ts";
import { JitteredCholesky, Posterior } from "./posterior.ts";

/** The covariance of the outputs, in the units of the data. */
export interface Hyperparameters {
  /** For each input, the distance over which the function changes. */
  lengthScales: number[];
  /** The standard deviation of the function about its trend. */
  signal: number;
  /** The standard deviation of an observation's error. */
  noise: number;
}

/** The search keeps each unknown within this factor of its centre. */
const REACH = { length: 1e3, signal: 1e5, nugget: 1e7 };
const CENTRAL_NUGGET = 1e-3;

/**
 * Minus the log-likelihood for each observation, as a function of the hyperparameters that are not
 * fixed. Its variables are logarithms, squeezed smoothly into their ranges so that no bound is
 * needed.
 */
export class Likelihood implements Problem {
  readonly n: number;
  readonly #reaches: number[];
  readonly #K: Matrix;
  readonly #work: Matrix;
  #last: { z: Float64Array; posterior: Posterior; factor: JitteredCholesky } | undefined;

  constructor(
    private readonly data: Observations,
    private readonly kernel: KernelName,
    private readonly fixed: Partial<Hyperparameters>,
  ) {
    const lengths = Array.from(data.spans, () => REACH.length);
    this.#reaches = [...lengths, REACH.signal, REACH.nugget].map(Math.log);
    this.n = this.#reaches.length;
    [this.#K, this.#work] = [0, 1].map(() => new Matrix(data.n, data.n));
  }

  hyperparameters(z: Float64Array): Hyperparameters {
    const { data, fixed } = this, d = this.n - 2;
    const factors = this.#reaches.map((reach, k) => Math.exp(reach * Math.tanh(z[k] / reach)));
    const signal = fixed.signal ?? data.unit * factors[d];
    return {
      lengthScales: fixed.lengthScales ?? Array.from(data.spans, (span, c) => span * factors[c]),
      signal,
      noise: fixed.noise ?? signal * Math.sqrt(CENTRAL_NUGGET * factors[d + 1]),
    };
  }

  value(z: Float64Array): number {
    const { data } = this, { lengthScales, signal, noise } = this.hyperparameters(z);
    const points = inLengthScales(data.points, lengthScales);
    fillCorrelations(this.#K, this.kernel, points, (noise / signal) ** 2);
    const factor = new JitteredCholesky(this.#K, this.#work);
    const posterior = new Posterior(data, factor.solve);
    this.#last = { z: z.slice(), posterior, factor };
    return -posterior.logLikelihood(factor.logDeterminant, (signal / data.unit) ** 2) / data.n;
  }

  /** Each partial derivative is ½·tr((P − ααᵀ/signal²)·∂K). */
  gradient(z: Float64Array, out: Float64Array): void {
    if (!this.#last || !areEqual(z, this.#last.z)) this.value(z);
    const { data, fixed } = this, { n } = data, d = this.n - 2, { posterior, factor } = this.#last!;
    this.#last = undefined;
    const { lengthScales, signal, noise } = this.hyperparameters(z), { alpha } = posterior;
    const points = inLengthScales(data.points, lengthScales), x = points.data;
    const P = posterior.project(factor.intoInverse()).data, K = this.#K.data;
    const variance = (signal / data.unit) ** 2, { decay } = KERNELS[this.kernel];

    let byNugget = 0;
    out.fill(0);
    for (let j = 0; j < n; j++) {
      const pull = alpha[j] / variance;
      byNugget += (P[j + j * n] - alpha[j] * pull) * (noise / signal) ** 2 / 2;
      for (let i = j + 1; i < n && !fixed.lengthScales; i++) {
        const weight = (P[i + j * n] - alpha[i] * pull) *
          decay(squaredDistance(points, i, points, j), K[i + j * n]);
        for (let c = 0; c < d; c++) out[c] += weight * (x[i * d + c] - x[j * d + c]) ** 2;
      }
    }
    const bySignal = posterior.degreesOfFreedom - posterior.misfit / variance;
    // Beside a fixed noise, a larger signal means a smaller nugget.
    if (fixed.signal === undefined) {
      out[d] = bySignal - (fixed.noise === undefined ? 0 : 2 * byNugget);
    }
    if (fixed.noise === undefined) out[d + 1] = byNugget;
    this.#reaches.forEach((reach, k) => out[k] /= n * Math.cosh(z[k] / reach) ** 2);
  }
}

/** The best of several local maxima. The first start is a typical guess, and the others random. */
export function mostLikely(likelihood: Likelihood, starts: number, seed: number): Hyperparameters {
  const random = new Random(seed), { n } = likelihood;
  const results = Array.from({ length: starts }, (_, k) => {
    const spread = (width: number): number => k === 0 ? 0 : width * (2 * random.uniform() - 1);
    const start = new Float64Array(n).map((_, c) =>
      c < n - 2 ? -1 + spread(2) : c === n - 2 ? 0 : 2 + spread(5)
    );
    return minimize(likelihood, start, { method: "lbfgs", tolerance: 1e-6, maxIterations: 200 });
  });
  return likelihood.hyperparameters(
    results.reduce((best, next) => next.f < best.f ? next : best).x,
  );
}
