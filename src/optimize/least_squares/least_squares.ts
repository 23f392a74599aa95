import { errorOfDifferences } from "../../autodiff/difference_errors.ts";
import { Differentiable, type PlainFunction } from "../../autodiff/differentiable.ts";
import {
  check,
  checkBoolean,
  checkChoice,
  checkFunction,
  checkOptions,
  toFiniteVector,
  type VectorLike,
} from "../../core/checks.ts";
import { displayable } from "../../core/display.ts";
import { Random } from "../../core/random.ts";
import { Box } from "../box.ts";
import { chooseMethod } from "../choice.ts";
import { smoothConditions, Stationarity } from "../goal.ts";
import { Meter } from "../meter.ts";
import type { Ending, MinimizeMethod } from "../method.ts";
import { METHOD_NAMES, type MinimizeMethodName } from "../methods.ts";
import { type BoundOptions, checkRunOptions, RUN_OPTIONS, type RunOptions } from "../options.ts";
import type { MinimizeResult } from "../result.ts";
import { runMethod } from "../run.ts";
import { LEVENBERG_MARQUARDT } from "./levenberg_marquardt.ts";
import { OffsetGoal } from "./offset_goal.ts";
import { type Residuals, SumOfSquares } from "./residuals.ts";
import { type Uncertainty, uncertaintyAt } from "./uncertainty.ts";

/** Options for {@linkcode leastSquares}. */
export interface LeastSquaresOptions<Data = undefined> extends RunOptions, BoundOptions {
  /**
   * A method of `minimize` gets JᵀJ in place of the Hessian. @default {"levenberg-marquardt"}
   */
  method?: "levenberg-marquardt" | MinimizeMethodName | MinimizeMethod;
  /** Constants for the function's second argument. */
  data?: Data;
  /** What each squared residual is multiplied by: 1/σ² for an error σ, or 0 to leave it out. */
  weights?: VectorLike;
  /**
   * Whether the weights are the true 1/σ². Otherwise only their ratios count, and the scatter of
   * the residuals scales the standard errors. @default {false}
   */
  absoluteWeights?: boolean;
}

/** What {@linkcode leastSquares} returns. Its `f` is half the residual sum of squares. */
export interface LeastSquaresResult extends MinimizeResult, Uncertainty {
  /** The residuals at `x`, without weights. */
  residuals: Float64Array;
  /** Σwᵢrᵢ². */
  residualSumOfSquares: number;
}

const DEAF_START: Ending = {
  status: "singular",
  message: "At the start no parameter has any effect on the residuals. Start elsewhere.",
};

export const LEAST_SQUARES_OPTIONS = [
  "method",
  ...RUN_OPTIONS,
  ...["lower", "upper", "weights", "absoluteWeights"] as const,
] as const;

/**
 * Minimizes the sum of squares of a function's results, and says how well that determines the
 * parameters.
 *
 * @example Usage
 * ```ts
 * import { leastSquares } from "@mantissa/mantissa";
 *
 * const data = { t: [0, 1, 2, 3], y: [2.0, 1.2, 0.7, 0.45] };
 * const { x, standardErrors } = leastSquares(
 *   ([a, k], { t, y }) => t.map((time, i) => a * Math.exp(-k * time) - y[i]),
 *   [1, 1],
 *   { data },
 * );
 * ```
 *
 * @throws {InputError} If an argument is wrong. A numerical outcome is a status instead.
 */
export function leastSquares<Data = undefined>(
  residuals: PlainFunction<VectorLike, Data>,
  p0: VectorLike,
  options: LeastSquaresOptions<Data> = {},
): LeastSquaresResult {
  checkFunction("residuals", residuals);
  checkOptions("leastSquares", options, [...LEAST_SQUARES_OPTIONS, "data"]);
  const start = toFiniteVector("p0", p0),
    box = Box.from(start.length, options.lower, options.upper);
  return solveLeastSquares(start, box, options, (j) => `p[${j}]`, (x0, meter) => {
    const onDifference = (): void => meter.count("values");
    const F = new Differentiable(residuals, options.data as Data, "vector", {
      domain: box,
      onDifference,
    });
    F.probeNear(x0);
    return {
      values: F.values,
      jacobian: (p) => F.jacobian(p),
      gradientError: (p, weights) =>
        F.derivatives.source === "generated"
          ? undefined
          : errorOfDifferences(F.values, p, F.jacobian(p), weights, box),
      get derivatives() {
        return F.derivatives;
      },
    };
  });
}

/** What `leastSquares` and `fit` share. */
export function solveLeastSquares(
  start: Float64Array,
  box: Box | undefined,
  options: Omit<LeastSquaresOptions, "lower" | "upper" | "data">,
  nameOf: (j: number) => string,
  residualsFor: (x0: Float64Array, meter: Meter) => Residuals,
): LeastSquaresResult {
  const { method: wanted = LEVENBERG_MARQUARDT.name, tolerance, absoluteWeights = false } = options;
  checkRunOptions(options);
  checkBoolean("absoluteWeights", absoluteWeights);
  if (typeof wanted === "string") {
    checkChoice("method", wanted, [LEVENBERG_MARQUARDT.name, ...METHOD_NAMES]);
  }
  const weights = options.weights === undefined
    ? undefined
    : toFiniteVector("weights", options.weights);
  weights?.forEach((weight, i) =>
    weight >= 0 || check(false, `weights[${i}]`, "not be negative", weight)
  );

  const x0 = box?.project(start.slice()) ?? start.slice(), meter = new Meter(options.timeLimit);
  const residuals = residualsFor(x0, meter);
  const objective = new SumOfSquares(residuals, x0.length, meter, weights);
  const task = { objective, x0, box, meter, random: new Random(options.seed ?? 0) };
  const isOwn = wanted === LEVENBERG_MARQUARDT.name;
  const method = isOwn ? LEVENBERG_MARQUARDT : chooseMethod(wanted, task, box ? ["bounds"] : []);
  const conditions = method.conditions?.(task) ?? smoothConditions(objective, box);
  const goal = isOwn && tolerance === undefined
    ? new OffsetGoal(objective, box)
    : new Stationarity(conditions, box, tolerance, method.tolerance);
  const outcome = runMethod(method, task, goal, options);

  const isDeaf = outcome.status === "converged" && outcome.iterations === 0 && outcome.f > 0 &&
    x0.length > 0 && objective.at(outcome.x).J().data.every((slope) => slope === 0);
  if (isDeaf) Object.assign(outcome, DEAF_START);

  const unweighted = residuals.values(outcome.x);
  const observations = weights?.filter((weight) => weight > 0).length ?? unweighted.length;
  const uncertainty = meter.regardlessOfTime(() =>
    uncertaintyAt(objective, outcome.x, { x0, box, observations, absoluteWeights, nameOf })
  );
  return displayable({
    ...outcome,
    message: [outcome.message, ...uncertainty.warnings].join(" "),
    derivatives: objective.derivatives,
    cost: meter.settle(),
    residuals: unweighted,
    residualSumOfSquares: 2 * outcome.f,
    ...uncertainty,
  });
}
