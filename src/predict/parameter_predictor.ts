import {
  check,
  checkChoice,
  checkFunction,
  checkOptions,
  checkPositive,
  toFiniteVector,
  type VectorLike,
} from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { formatNumber } from "../linalg/print.ts";
import { GaussianProcess, type GaussianProcessData } from "./gaussian_process.ts";
import { type Points, toColumns } from "./observations.ts";
import { cheapestPlace } from "./parameter_search.ts";

/** The parameter of a {@linkcode ParameterPredictor}, and the scales on which it is modelled. */
export interface PredictorOptions {
  /** The least and the largest value that it may have. */
  range: readonly [number, number];
  /** With logarithms on both sides, a power law is a straight line. @default {"log"} */
  parameterScale?: "log" | "linear";
  /** The scale of every feature. @default {"log"} */
  featureScale?: "log" | "linear";
}

/** A family of problems, for {@linkcode ParameterPredictor.train}. */
export interface Training<Instance> extends PredictorOptions {
  /** The features, such as sizes, of small instances. Four or more give a useful interval. */
  instances: Points;
  /** Builds an instance. */
  problem(features: number[]): Instance;
  /**
   * The cost of solving it with a parameter. Once that exceeds `budget`, the best so far, it may
   * stop and return Infinity. Whole counts have flat minima, so interpolate them.
   */
  cost(problem: Instance, parameter: number, budget: number): number;
}

/** What {@linkcode ParameterPredictor.predict} returns. */
export interface ParameterPrediction {
  /** The parameter to use. */
  value: number;
  /** It holds the best parameter with a probability of 95%, if the trend goes on. */
  interval: [number, number];
  /** Reasons for doubt. */
  warnings: string[];
}

/** All that defines a {@linkcode ParameterPredictor}, as plain data. */
export interface ParameterPredictorData extends Required<PredictorOptions> {
  /** From the features to the best parameter, each on its scale. */
  process: GaussianProcessData;
}

/** A feature is far from the data if it lies this share of their range outside it. */
const FAR = 0.5;

/**
 * Learns a solver's best parameter on small problems, and predicts it for large ones.
 *
 * @example Usage
 * ```ts
 * import { ParameterPredictor } from "@mantissa/mantissa";
 *
 * const predictor = ParameterPredictor.train({
 *   instances: [10, 20, 40, 80],
 *   problem: ([size]) => size,
 *   cost: (size, block) => size / block + block,
 *   range: [1, 1000],
 * });
 * predictor.predict([400]).value; // about 20
 * ```
 */
export class ParameterPredictor {
  readonly #settings: Required<PredictorOptions>;
  readonly #process: GaussianProcess;

  private constructor(settings: Required<PredictorOptions>, process: GaussianProcess) {
    this.#settings = settings;
    this.#process = process;
  }

  /**
   * Searches the range for each instance's best parameter, with about 22 runs, and fits the
   * results.
   */
  static train<Instance>(training: Training<Instance>): ParameterPredictor {
    checkOptions("train", training, ["instances", "problem", "cost", ...OPTIONS]);
    const { instances, problem, cost, ...options } = training, settings = settingsOf(options);
    checkFunction("problem", problem);
    checkFunction("cost", cost);
    const rows = toColumns("instances", instances).transpose().toArray();
    for (const features of rows) scaledFeatures(features, settings);

    const best = rows.map((features) => {
      const instance = problem(features.slice());
      const place = cheapestPlace((at, budget) => {
        const spent = cost(instance, valueAt(at, settings), budget);
        check(typeof spent === "number", "The result of cost", "be a number", spent);
        return spent;
      });
      if (place !== undefined) return valueAt(place, settings);
      throw new InputError(
        `No parameter in the range gave the instance [${features}] a finite cost`,
      );
    });
    return ParameterPredictor.fit(rows, best, options);
  }

  /** Fits best parameters that are already known. */
  static fit(features: Points, best: VectorLike, options: PredictorOptions): ParameterPredictor {
    checkOptions("ParameterPredictor.fit", options, OPTIONS);
    const settings = settingsOf(options), [inputs, outputs] = onScales(features, best, settings);
    return new ParameterPredictor(
      settings,
      GaussianProcess.fit(inputs, outputs, { trend: "linear" }),
    );
  }

  /** Rebuilds a predictor from the result of `toJSON`. */
  static fromJSON(saved: ParameterPredictorData): ParameterPredictor {
    return new ParameterPredictor(settingsOf(saved), GaussianProcess.fromJSON(saved.process));
  }

  /** The instances that it has learnt from, with their best parameters. */
  get observations(): { features: number[]; best: number }[] {
    const { inputs, outputs } = this.#process.toJSON(),
      { featureScale, parameterScale } = this.#settings;
    return inputs.map((row, i) => ({
      features: row.map(FROM_SCALE[featureScale]),
      best: FROM_SCALE[parameterScale](outputs[i]),
    }));
  }

  /** The best parameter for an instance with these features. */
  predict(features: VectorLike | number): ParameterPrediction {
    const settings = this.#settings, process = this.#process, { range, parameterScale } = settings;
    const point = scaledFeatures(typeof features === "number" ? [features] : features, settings);
    const { mean, variance } = process.predict(point), { degreesOfFreedom } = process;
    const margin = studentQuantile(degreesOfFreedom) *
        Math.hypot(Math.sqrt(variance), process.hyperparameters.noise) || 0;
    const [low, value, high] = [mean - margin, mean, mean + margin].map((scaled) =>
      Math.min(Math.max(FROM_SCALE[parameterScale](scaled), range[0]), range[1])
    );
    return { value, interval: [low, high], warnings: this.#doubtsAbout(point, mean) };
  }

  /** Returns a predictor that also knows the best parameters that later runs have found. */
  withObservations(features: Points, best: VectorLike): ParameterPredictor {
    const process = this.#process.withObservations(...onScales(features, best, this.#settings));
    return new ParameterPredictor(this.#settings, process);
  }

  /** A copy of all that defines the predictor. `writeModel` saves it. */
  toJSON(): ParameterPredictorData {
    return { ...structuredClone(this.#settings), process: this.#process.toJSON() };
  }

  #doubtsAbout(point: number[], mean: number): string[] {
    const { inputs, outputs } = this.#process.toJSON(),
      { range, featureScale, parameterScale } = this.#settings;
    const warnings = point.flatMap((value, c) => {
      const seen = inputs.map((row) => row[c]), low = Math.min(...seen), high = Math.max(...seen);
      if (Math.max(low - value, value - high) <= FAR * (high - low)) return [];
      const [asked, from, to] = [value, low, high].map((x) =>
        formatNumber(FROM_SCALE[featureScale](x))
      );
      return `Feature ${c} is ${asked}, far from the data's ${from} to ${to}. The prediction relies on their trend.`;
    });
    const [low, high] = range.map(TO_SCALE[parameterScale]), margin = 0.002 * (high - low);
    if ([mean, ...outputs].some((value) => value < low + margin || value > high - margin)) {
      warnings.push(
        "A best parameter lies at the end of the range, or beyond it. Widen the range.",
      );
    }
    if (this.#process.degreesOfFreedom < 2) {
      warnings.push("There are too few instances to tell how good the trend is. Train on more.");
    }
    return warnings;
  }
}

const OPTIONS = ["range", "parameterScale", "featureScale"] as const;
const TO_SCALE = { log: Math.log, linear: Number }, FROM_SCALE = { log: Math.exp, linear: Number };

function settingsOf(options: PredictorOptions): Required<PredictorOptions> {
  const { parameterScale = "log", featureScale = "log" } = options;
  checkChoice("parameterScale", parameterScale, ["log", "linear"]);
  checkChoice("featureScale", featureScale, ["log", "linear"]);
  const [low, high] = toFiniteVector("range", options.range, 2);
  check(low < high, "range[0]", `be below range[1], which is ${high}`, low);
  if (parameterScale === "log") checkPositive('With the parameterScale "log", range[0]', low);
  return { range: [low, high], parameterScale, featureScale };
}

/** The parameter at a place from 0 to 1 along its range. */
function valueAt(place: number, { range, parameterScale }: Required<PredictorOptions>): number {
  const [low, high] = range.map(TO_SCALE[parameterScale]);
  return Math.min(
    Math.max(FROM_SCALE[parameterScale](low + place * (high - low)), range[0]),
    range[1],
  );
}

function scaledFeatures(
  features: VectorLike,
  { featureScale }: Required<PredictorOptions>,
): number[] {
  return Array.from(toFiniteVector("features", features), (value, c) => {
    if (featureScale === "log") checkPositive(`With the featureScale "log", feature ${c}`, value);
    return TO_SCALE[featureScale](value);
  });
}

function onScales(
  features: Points,
  best: VectorLike,
  settings: Required<PredictorOptions>,
): [number[][], number[]] {
  const rows = toColumns("features", features).transpose().toArray(), [low, high] = settings.range;
  const outputs = Array.from(toFiniteVector("best", best, rows.length), (value, i) => {
    check(value >= low && value <= high, `best[${i}]`, `be from ${low} to ${high}`, value);
    return TO_SCALE[settings.parameterScale](value);
  });
  return [rows.map((row) => scaledFeatures(row, settings)), outputs];
}

/** The 97.5% point of Student's t, since a few instances fix the scatter only roughly. */
function studentQuantile(freedom: number): number {
  const series = 1.96 + 2.372 / freedom + 2.823 / freedom ** 2 + 2.556 / freedom ** 3;
  return [Infinity, 12.706, 4.303, 3.182][freedom] ?? series;
}
