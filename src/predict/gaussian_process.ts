import {
  check,
  checkChoice,
  checkInteger,
  checkNotNegative,
  checkPositive,
  toFiniteVector,
  type VectorLike,
  withDefaults,
} from "../core/checks.ts";
import { lazy } from "../core/lazy.ts";
import { Matrix } from "../linalg/matrix.ts";
import {
  fillCorrelations,
  inLengthScales,
  KERNEL_NAMES,
  type KernelName,
  KERNELS,
  squaredDistance,
} from "./kernels.ts";
import { type Hyperparameters, Likelihood, mostLikely } from "./likelihood.ts";
import { Observations, type Points, toColumns, type Trend } from "./observations.ts";
import { JitteredCholesky, mixedSolver, Posterior } from "./posterior.ts";

/** Options for {@linkcode GaussianProcess.fit}. A hyperparameter that is given stays fixed. */
export interface GaussianProcessOptions {
  /** How smooth the function is taken to be. @default {"matern-5/2"} */
  kernel?: KernelName;
  /** Use `"linear"` to predict beyond the data. @default {"constant"} */
  trend?: Trend;
  /** One for each input, or one for all. @default {the most likely} */
  lengthScales?: number | VectorLike;
  /** The standard deviation of the function about its trend. @default {the most likely} */
  signal?: number;
  /**
   * The standard deviation of an observation's error. 0 interpolates.
   * @default {the most likely}
   */
  noise?: number;
  /** The searches for the most likely hyperparameters. @default {3} */
  starts?: number;
  /** Seeds their starting points. @default {0} */
  seed?: number;
  /**
   * Of the factor behind predictions. Solves with an fp32 one are refined to fp64's accuracy, and
   * go to fp64 where they cannot be. @default {"fp64"}
   */
  precision?: "fp64" | "fp32";
}

/** A normal distribution. */
export interface Prediction {
  /** The expected value. */
  mean: number;
  /** Of the function itself. A new observation has the square of the noise on top. */
  variance: number;
}

/** All that defines a {@linkcode GaussianProcess}, as plain data. */
export interface GaussianProcessData {
  /** A row for each point. */
  inputs: number[][];
  /** A value for each point. */
  outputs: number[];
  /** As they were given. */
  options: GaussianProcessOptions;
  /** As they were fitted. */
  hyperparameters: Hyperparameters;
}

/** The correlations alone take 8 bytes for each pair of points. */
const MOST_POINTS = 20_000;
const BATCH = 256;

/**
 * Gaussian process regression: a smooth function through noisy data, with its uncertainty.
 * Rasmussen and Williams, "Gaussian Processes for Machine Learning", 2006.
 *
 * @example Usage
 * ```ts
 * import { GaussianProcess } from "@mantissa/mantissa";
 *
 * const times = [0, 0.5, 1, 1.5, 2, 2.5, 3];
 * const process = GaussianProcess.fit(times.map((t) => [t]), times.map(Math.sin));
 * const { mean, variance } = process.predict([1.25]); // mean is near sin 1.25
 * ```
 */
export class GaussianProcess {
  /** As fitted, or as given. */
  readonly hyperparameters: Readonly<Hyperparameters>;
  readonly #data: Observations;
  readonly #settings: Settings;
  readonly #points: Matrix;
  readonly #posterior: Posterior;
  readonly #factor = lazy(() => new JitteredCholesky(this.#correlations()));

  private constructor(data: Observations, settings: Settings, hyperparameters: Hyperparameters) {
    Object.freeze(hyperparameters.lengthScales);
    this.hyperparameters = Object.freeze(hyperparameters);
    this.#data = data;
    this.#settings = settings;
    this.#points = inLengthScales(data.points, hyperparameters.lengthScales);
    const inFp64 = (B: Matrix): Matrix => this.#factor().solve(B);
    const solve = settings.precision === "fp32"
      ? mixedSolver(this.#correlations(), inFp64)
      : inFp64;
    this.#posterior = new Posterior(data, solve);
  }

  /**
   * Fits a process to outputs at points, choosing its hyperparameters by their marginal likelihood.
   *
   * @throws {InputError} If the points are ragged, or a number is not finite.
   */
  static fit(
    inputs: Points,
    outputs: VectorLike,
    options: GaussianProcessOptions = {},
  ): GaussianProcess {
    const { data, settings } = checked(inputs, outputs, options);
    const { kernel, lengthScales, signal, noise, starts, seed } = settings;
    const hyperparameters = lengthScales && signal !== undefined && noise !== undefined
      ? { lengthScales, signal, noise }
      : mostLikely(new Likelihood(data, kernel, { lengthScales, signal, noise }), starts, seed);
    return new GaussianProcess(data, settings, hyperparameters);
  }

  /** Rebuilds a process from the result of `toJSON`, without fitting it again. */
  static fromJSON(saved: GaussianProcessData): GaussianProcess {
    const { data, settings } = checked(saved?.inputs, saved?.outputs, saved?.options);
    const { lengthScales, signal, noise } = saved.hyperparameters ?? {};
    checkPositive("signal", signal);
    checkNotNegative("noise", noise);
    const hyperparameters = {
      lengthScales: lengthsOf(lengthScales, data.spans.length),
      signal,
      noise,
    };
    return new GaussianProcess(data, settings, hyperparameters);
  }

  /** The log marginal likelihood of the outputs. */
  get logLikelihood(): number {
    const { unit } = this.#data, posterior = this.#posterior;
    const signal = (this.hyperparameters.signal / unit) ** 2;
    return posterior.logLikelihood(this.#factor().logDeterminant, signal) -
      posterior.degreesOfFreedom * Math.log(unit);
  }

  /** The observations, less the coefficients of the trend. */
  get degreesOfFreedom(): number {
    return this.#posterior.degreesOfFreedom;
  }

  /** The function at one point. */
  predict(point: VectorLike | number): Prediction {
    const checkedPoint = toFiniteVector(
      "point",
      typeof point === "number" ? [point] : point,
      this.#points.rows,
    );
    return this.predictMany([checkedPoint])[0];
  }

  /** The function at several points, which is quicker than one at a time. */
  predictMany(points: Points): Prediction[] {
    const data = this.#data,
      d = this.#points.rows,
      all = data.centred(toColumns("points", points, d));
    const { lengthScales, signal } = this.hyperparameters, predictions: Prediction[] = [];
    const { correlation } = KERNELS[this.#settings.kernel];
    for (let first = 0; first < all.cols; first += BATCH) {
      const count = Math.min(BATCH, all.cols - first);
      const batch = new Matrix(d, count, all.data.subarray(first * d, (first + count) * d));
      const scaled = inLengthScales(batch, lengthScales), k = new Matrix(data.n, count);
      for (let j = 0; j < count; j++) {
        for (let i = 0; i < data.n; i++) {
          k.data[i + j * data.n] = correlation(squaredDistance(this.#points, i, scaled, j));
        }
      }
      const { means, shares } = this.#posterior.at(k, data.trendAt(batch));
      means.forEach((mean, j) =>
        predictions.push({
          mean: data.offset + data.unit * mean,
          variance: signal ** 2 * shares[j],
        })
      );
    }
    return predictions;
  }

  /**
   * For each observation, how far it lies from its prediction by all the others, and the variance
   * that this error should have. Errors far beyond their variances show a poor model.
   */
  leaveOneOut(): { errors: Float64Array; variances: Float64Array } {
    const inverse = new JitteredCholesky(this.#correlations()).intoInverse(),
      whole = inverse.diagonal();
    // An observation that alone fixes a coefficient of the trend cannot be predicted.
    const pivots = this.#posterior.project(inverse).diagonal()
      .map((pivot, i) => pivot > 1e-13 * whole[i] ? pivot : 0);
    const { alpha } = this.#posterior;
    return {
      errors: pivots.map((pivot, i) => pivot > 0 ? this.#data.unit * alpha[i] / pivot : NaN),
      variances: pivots.map((pivot) => this.hyperparameters.signal ** 2 / pivot),
    };
  }

  /**
   * Returns a process that knows these observations too. With `refit: false` it keeps the
   * hyperparameters, which is much quicker.
   */
  withObservations(
    inputs: Points,
    outputs: VectorLike,
    options: { refit?: boolean } = {},
  ): GaussianProcess {
    const { refit } = withDefaults("withObservations", options, { refit: true });
    const added = toColumns("inputs", inputs, this.#points.rows), saved = this.toJSON();
    saved.inputs = saved.inputs.concat(added.transpose().toArray());
    saved.outputs = saved.outputs.concat(
      Array.from(toFiniteVector("outputs", outputs, added.cols)),
    );
    return refit
      ? GaussianProcess.fit(saved.inputs, saved.outputs, saved.options)
      : GaussianProcess.fromJSON(saved);
  }

  /** A copy of all that defines the process. `writeModel` saves it. */
  toJSON(): GaussianProcessData {
    const { inputs, outputs } = this.#data;
    const given = Object.entries(this.#settings).filter(([, value]) => value !== undefined);
    return structuredClone({
      inputs: inputs.transpose().toArray(),
      outputs: Array.from(outputs),
      options: Object.fromEntries(given),
      hyperparameters: this.hyperparameters,
    });
  }

  #correlations(): Matrix {
    const { n } = this.#data, { signal, noise } = this.hyperparameters;
    return fillCorrelations(
      new Matrix(n, n),
      this.#settings.kernel,
      this.#points,
      (noise / signal) ** 2,
    );
  }
}

type Settings =
  & Required<Omit<GaussianProcessOptions, keyof Hyperparameters>>
  & Partial<Hyperparameters>;

function checked(
  inputs: Points,
  outputs: VectorLike,
  options: GaussianProcessOptions,
): { data: Observations; settings: Settings } {
  const points = toColumns("inputs", inputs),
    settings = withDefaults("GaussianProcess.fit", options, {
      kernel: "matern-5/2",
      trend: "constant",
      lengthScales: undefined,
      signal: undefined,
      noise: undefined,
      starts: 3,
      seed: 0,
      precision: "fp64",
    });
  checkInteger("The number of points", points.cols, 1, MOST_POINTS);
  check(points.rows > 0, "The number of inputs", "be at least 1", 0);
  checkChoice("kernel", settings.kernel, KERNEL_NAMES);
  checkChoice("trend", settings.trend, ["mean", "constant", "linear"]);
  checkChoice("precision", settings.precision, ["fp64", "fp32"]);
  checkPositive("signal", settings.signal ?? 1);
  checkNotNegative("noise", settings.noise ?? 0);
  checkInteger("starts", settings.starts, 1);
  const { lengthScales: lengths, trend } = settings;
  return {
    data: new Observations(points, toFiniteVector("outputs", outputs, points.cols).slice(), trend),
    settings: {
      ...settings,
      lengthScales: lengths === undefined ? undefined : lengthsOf(lengths, points.rows),
    },
  };
}

function lengthsOf(given: number | VectorLike, d: number): number[] {
  const lengths = typeof given === "number"
    ? Array<number>(d).fill(given)
    : Array.from(toFiniteVector("lengthScales", given, d));
  lengths.forEach((length, c) => checkPositive(`lengthScales[${c}]`, length));
  return lengths;
}
