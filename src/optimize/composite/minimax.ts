import { errorOfDifferences } from "../../autodiff/difference_errors.ts";
import type { PlainFunction } from "../../autodiff/differentiable.ts";
import {
  check,
  checkBoolean,
  checkNotNegative,
  checkOptions,
  type VectorLike,
} from "../../core/checks.ts";
import { displayable } from "../../core/display.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { largest, sumOf } from "../../linalg/vector.ts";
import type { ConstraintSet } from "../constrained/constraint_set.ts";
import { Stationarity } from "../goal.ts";
import type { Iterate, MinimizeMethod, Task } from "../method.ts";
import { type BoundOptions, RUN_OPTIONS, type RunOptions } from "../options.ts";
import { ProxStep } from "../prox/prox_step.ts";
import { proxResidual, type Regularizer } from "../prox/regularizer.ts";
import type { MinimizeResult } from "../result.ts";
import { bareTask, methodAmong, rowsOf, runStated, vectorFunction } from "./entry.ts";
import { gcho } from "./gcho.ts";
import { LARGEST, logSumExp, type Outer, softmax } from "./outer.ts";
import { Site } from "./site.ts";
import { functionsOf } from "./statement.ts";

/** Options for {@linkcode minimax}. */
export interface MinimaxOptions<Data = undefined> extends RunOptions, BoundOptions {
  /** The name, or a value such as `gcho({ order: 1 })`. @default {"gcho"} */
  method?: "gcho" | MinimizeMethod;
  /** Constants for the function's second argument. */
  data?: Data;
  /** Whether to minimize the largest |Fᵢ|, as in a Chebyshev fit. @default {false} */
  absolute?: boolean;
  /**
   * τ, to minimize τ·log Σ exp(Fᵢ/τ) instead. That is smooth, and at most τ·log m above the largest
   * of m results. @default {0}
   */
  smoothing?: number;
  /** A term such as `l1(0.1)`, which is added to the maximum. */
  regularizer?: Regularizer;
}

/**
 * Finds a local minimum of the largest of a function's results.
 *
 * `multipliers` are weights u ≥ 0 that sum to 1, and show which results hold the maximum up. With
 * `absolute` they have those results' signs. `optimality` is the norm of Σuᵢ∇Fᵢ and Σuᵢ(max F −
 * Fᵢ).
 *
 * @example Usage
 * ```ts
 * import { minimax } from "@mantissa/mantissa";
 *
 * // The centre of the smallest circle around three points.
 * const data = [[0, 0], [4, 0], [1, 3]];
 * minimax(([x, y], points) => points.map(([a, b]) => (x - a) ** 2 + (y - b) ** 2), [0, 0], { data })
 *   .x; // [2, 1]
 * ```
 *
 * @throws {InputError} If an argument is wrong. A numerical outcome is a status instead.
 */
export function minimax<Data = undefined>(
  F: PlainFunction<VectorLike, Data>,
  x0: VectorLike,
  options: MinimaxOptions<Data> = {},
): MinimizeResult {
  checkOptions("minimax", options, [
    "method",
    ...RUN_OPTIONS,
    "data",
    "lower",
    "upper",
    "absolute",
    "smoothing",
    "regularizer",
  ]);
  const task = bareTask(x0, options);
  const given = vectorFunction(F as PlainFunction<VectorLike, unknown>, options.data, task);
  return minimizeLargest(task, given, options);
}

/** For functions with their own derivatives. */
export function minimizeLargest(
  task: Task,
  given: ConstraintSet,
  options: MinimaxOptions<unknown>,
): MinimizeResult {
  const { absolute = false, smoothing = 0, tolerance } = options, { m } = given;
  const method = methodAmong(options.method, { gcho });
  checkBoolean("absolute", absolute);
  checkNotNegative("smoothing", smoothing);
  const outer = smoothing > 0 ? logSumExp(smoothing) : LARGEST;
  check(m > 0, "The length of F's result", "be at least 1", m);
  const rows = (absolute ? [1, -1] : [1]).flatMap((sign) => rowsOf(m, sign));
  const functions = functionsOf(undefined, given, rows);
  const { regularizer } = task, proxStep = regularizer && new ProxStep({ ...task, regularizer });
  const iterateAt = (site: Site, u: Float64Array | undefined): Iterate => {
    const iterate = conditionsAt(task, outer, site, u, tolerance === undefined);
    const { x, g, residual, multipliers, gradientTerms } = iterate;
    if (!proxStep || !g || !gradientTerms) return iterate;
    const slopeAt = (point: Float64Array): Float64Array =>
      conditionsAt(task, outer, new Site(functions, point), multipliers, false).g!;
    const measured = proxStep.measure(x, g, slopeAt);
    residual?.set(measured.residual);
    measured.gradientTerms.forEach((size, i) => gradientTerms[i] += size);
    return iterate;
  };
  const netOf = (u: Float64Array): Float64Array =>
    u.slice(0, m).map((value, i) => value - (absolute ? u[m + i] : 0));

  const goal = new Stationarity(
    {
      measure: "KKT residual",
      evaluate: (x, u) => iterateAt(new Site(functions, x), u),
      gradientError({ x, multipliers }) {
        if (given.derivatives.source !== "finite-differences") return undefined;
        const J = given.jacobian(x).matrix().toDense();
        return errorOfDifferences(given.values, x, J, netOf(multipliers!), task.box);
      },
    },
    task.box,
    tolerance,
  );
  const outcome = runStated(
    method,
    task,
    {
      functions,
      outer,
      iterateAt: (site, y) => iterateAt(site, y.subarray(1)),
    },
    goal,
    options,
  );
  const multipliers = netOf(outcome.multipliers);
  return displayable({
    ...outcome,
    multipliers,
    derivatives: given.derivatives,
    cost: task.meter.settle(),
  });
}

/**
 * Any weights make a valid test once they lie on the simplex, so a method's need no trust. A
 * smoothed maximum has weights of its own, and its gradient is the whole test.
 */
function conditionsAt(
  task: Task,
  outer: Outer,
  site: Site,
  weights: Float64Array | undefined,
  excusesRounding: boolean,
): Iterate {
  const { x } = site, n = x.length, F = site.values.subarray(1), top = largest(F);
  const isSmooth = outer.smoothing > 0;
  const raw = isSmooth
    ? softmax(F, outer.smoothing)
    : weights?.map((value) => Math.max(value, 0)) ??
      F.map((value) => value === top ? 1 : 0);
  const total = sumOf(raw), u = raw.map((value) => value / total);
  const residual = new Float64Array(n + 1).fill(NaN),
    f = outer.value(F) + (task.regularizer?.value(x) ?? 0);
  if (!site.hasValues || !site.hasGradients) {
    return { x, f, g: residual.slice(1), residual, multipliers: u };
  }
  const G = new Matrix(n, F.length, site.gradients().data.subarray(n)), g = G.multiply(u);
  const sizes = site.sizes().subarray(1), rounding = excusesRounding ? 8 * Number.EPSILON : 0;
  const topSize = sizes[F.indexOf(top)];
  residual.set(proxResidual(task, x, g));
  residual[n] = isSmooth ? 0 : u.reduce(
    (sum, weight, i) => sum + weight * Math.max(0, top - F[i] - rounding * (sizes[i] + topSize)),
    0,
  );
  const gradientTerms = new Matrix(n, F.length, G.data.map(Math.abs)).multiply(u);
  return { x, f, g, gradientTerms, residual, multipliers: u };
}
