/**
 * Xie and Wright, "Complexity of a projected Newton-CG method for optimization with bounds", 2023,
 * Definitions 1, 3, 4, 5 and 8, and equations (38) and (39).
 */

import type { PlainFunction } from "../../autodiff/differentiable.ts";
import {
  check,
  checkChoice,
  checkOptions,
  checkPositive,
  type VectorLike,
} from "../../core/checks.ts";
import { norm } from "../../linalg/long_vector.ts";
import { normInf } from "../../linalg/vector.ts";
import type { BoundOptions } from "../options.ts";
import type { Problem } from "../problem.ts";
import { findNegativeCurvature } from "../steps/eigenvalue_oracle.ts";
import { taskOf } from "../task.ts";
import { nearBounds, openGradient, scaledOnBothSides } from "./near_bounds.ts";

/** Options for {@linkcode boundOptimality}. */
export interface BoundOptimalityOptions<Data = undefined> extends BoundOptions {
  /** ε. Curvature may go down to −√ε. @default {1e-6} */
  tolerance?: number;
  /**
   * What weighs a variable's slope and curvature: its distance to a bound within √ε and otherwise
   * 1, that distance however large, or that distance up to 1. `"unsigned"` is `"distance"` without
   * the test of the slopes' signs. These are the paper's Definitions 1, 3, 4 and 5.
   * @default {"near-bounds"}
   */
  definition?: "near-bounds" | "distance" | "capped-distance" | "unsigned";
  /** Constants for the function's second argument. */
  data?: Data;
}

/** How nearly a point solves a problem with bounds. */
export interface BoundOptimality {
  /** The larger of the weighted gradient's norm and the steepest slope away from a near bound. */
  residual: number;
  /** The 2-norm of the gradient, without the entries that a bound holds. */
  projectedGradient: number;
  /** Whether the definition's tests of the gradient hold. */
  isFirstOrder: boolean;
  /**
   * Whether its test of the weighted Hessian holds too. Beyond 500 variables that is randomized.
   */
  isSecondOrder: boolean;
}

/**
 * Tests a point for approximate optimality under bounds, whatever found it. A variable on its bound
 * has weight 0, so its curvature is not seen.
 *
 * @example Usage
 * ```ts
 * import { boundOptimality } from "@mantissa/mantissa";
 *
 * boundOptimality(([x, y]) => x - y * y, [0, 0], { lower: [0, -1] }); // first order, not second
 * ```
 */
export function boundOptimality<Data = undefined>(
  f: PlainFunction<number, Data> | Problem,
  point: VectorLike,
  options: BoundOptimalityOptions<Data> = {},
): BoundOptimality {
  checkOptions("boundOptimality", options, ["lower", "upper", "tolerance", "definition", "data"]);
  const { tolerance: epsilon = 1e-6, definition = "near-bounds", lower, upper, data } = options;
  checkPositive("tolerance", epsilon);
  checkChoice("definition", definition, ["near-bounds", "distance", "capped-distance", "unsigned"]);
  const task = taskOf(f as PlainFunction<number, unknown> | Problem, point, { lower, upper, data });
  const { objective, box, x0: x } = task, g = new Float64Array(x.length), root = Math.sqrt(epsilon);
  check(!task.constraints, "f", "have no constraints but bounds", f);
  x.forEach((value, i) => check(value === point[i], `x[${i}]`, "lie within its bounds", point[i]));
  objective.gradient(x, g);

  const isPapers = definition === "near-bounds";
  const near = nearBounds(box, x, g, isPapers ? root : Number.MAX_VALUE);
  const s = definition === "capped-distance" ? near.s.map((value) => Math.min(value, 1)) : near.s;
  const slope = (isPapers ? norm : normInf)(g.map((value, i) => value * s[i]));
  const pull = definition === "unsigned" ? 0 : near.pull, residual = Math.max(slope, pull);
  const isFirstOrder = isPapers
    ? slope <= 2 * epsilon && pull <= epsilon ** 0.75
    : residual <= epsilon;

  // The oracle reports curvature below half its tolerance.
  const SHS = scaledOnBothSides(objective.hessianAt(x), s),
    oracle = x.length <= 500 ? "dense" : "cg";
  return {
    residual,
    projectedGradient: norm(openGradient(box, x, g)),
    isFirstOrder,
    isSecondOrder: isFirstOrder &&
      findNegativeCurvature(SHS, x.length, 2 * root, task, { oracle }) === "certified",
  };
}
