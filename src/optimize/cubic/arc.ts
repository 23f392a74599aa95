/**
 * Cartis, Gould and Toint, "Adaptive cubic regularisation methods for unconstrained optimization.
 * Part I: motivation, convergence and numerical results", 2011, with the Lanczos subproblem.
 */

import {
  checkBetween,
  checkChoice,
  checkInteger,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";
import { lazy } from "../../core/lazy.ts";
import { Matrix } from "../../linalg/matrix.ts";
import {
  defineMethod,
  type Iterations,
  type MinimizeMethod,
  NON_FINITE_CURVATURE,
  type Run,
} from "../method.ts";
import { CubicModel, denseCubicStep } from "../steps/cubic_subproblem.ts";
import {
  checkOracleOptions,
  findNegativeCurvature,
  ORACLE_DEFAULTS,
  type OracleOptions,
} from "../steps/eigenvalue_oracle.ts";
import { Position } from "../steps/position.ts";
import { type LocalModel, ratioTestLoop } from "../steps/ratio_test.ts";
import { SpectralModel } from "../steps/spectral_model.ts";
import {
  checkWeight,
  usualWeight,
  WEIGHT_DEFAULTS,
  type WeightOptions,
  weightRule,
} from "../steps/weight_rule.ts";
import { secondOrderPoint, UNCHECKED_CURVATURE } from "../unconstrained/trust_region.ts";

/** Options for {@linkcode arc}. */
export interface ArcOptions extends WeightOptions, OracleOptions {
  /** From Hessian products, or from the eigenvectors of the whole Hessian. @default {"lanczos"} */
  subproblem?: "lanczos" | "dense";
  /** Lanczos stops once the model's gradient is below ‖g‖·min(this, √‖g‖). @default {1e-4} */
  accuracy?: number;
  /** The most steps of Lanczos at one point. @default {100 + 2n} */
  maxInnerSteps?: number;
  /** The negative curvature that a solution may have. @default {√tolerance} */
  curvatureTolerance?: number;
}

const settingsOf = (options: ArcOptions) =>
  withDefaults("arc", options, {
    ...WEIGHT_DEFAULTS,
    ...ORACLE_DEFAULTS,
    subproblem: "lanczos",
    accuracy: 1e-4,
    maxInnerSteps: undefined,
    curvatureTolerance: undefined,
  });
type Settings = ReturnType<typeof settingsOf>;

/**
 * Adaptive cubic regularization, from Hessian products alone. It ends where the gradient is small
 * and, with high probability, the curvature is not negative.
 *
 * @example Usage
 * ```ts
 * import { arc, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => Math.cos(x) + Math.cos(y), [0, 0], { method: arc({ weight: 10 }) }).f; // -2
 * ```
 */
export function arc(options: ArcOptions = {}): MinimizeMethod {
  const settings = settingsOf(options);
  checkWeight(settings);
  checkOracleOptions(settings);
  checkChoice("subproblem", settings.subproblem, ["lanczos", "dense"]);
  checkBetween("accuracy", settings.accuracy, 0, 1);
  checkInteger("maxInnerSteps", settings.maxInnerSteps ?? 1, 1);
  checkPositive("curvatureTolerance", settings.curvatureTolerance ?? 1);
  return defineMethod({
    name: "arc",
    isSecondOrder: true,
    iterate: (run) => iterate(run, settings),
  });
}

/** The norm of the model's gradient at which an inner solver stops. */
export function innerTarget(gradientNorm: number, accuracy: number, scale: number): number {
  return gradientNorm * Math.min(accuracy, Math.sqrt(gradientNorm / scale));
}

function iterate(run: Run, settings: Settings): Iterations {
  const at = new Position(run),
    epsilon = settings.curvatureTolerance ?? run.goal.curvatureTolerance;
  const modelOf = settings.subproblem === "dense" ? denseModel : lanczosModel;
  const rule = weightRule(settings, at, usualWeight(at, run.goal.scale));
  return ratioTestLoop(at, rule, () => modelOf(run, at, epsilon, settings));
}

function lanczosModel(run: Run, at: Position, epsilon: number, settings: Settings): LocalModel {
  const { objective, goal } = run, { n } = objective, { maxInnerSteps = 100 + 2 * n } = settings;
  const model = new CubicModel(objective.hessianAt(at.x), at.g);
  const target = innerTarget(at.gradientNorm, settings.accuracy, goal.scale);
  const oracle = lazy(() => findNegativeCurvature(model.H, n, epsilon, run, settings));
  return {
    propose(sigma) {
      const lowest = goal.isMet(at) ? oracle() : undefined;
      if (lowest === "certified") return secondOrderPoint(epsilon);
      if (lowest === "unknown") return UNCHECKED_CURVATURE;
      return model.lanczosStep(sigma, () => target, maxInnerSteps, lowest) ?? NON_FINITE_CURVATURE;
    },
  };
}

function denseModel({ objective, goal, meter }: Run, at: Position, epsilon: number): LocalModel {
  const H = objective.hessian(at.x);
  meter.count("factorizations");
  const model = SpectralModel.of(H instanceof Matrix ? H : H.toDense());
  return {
    propose(sigma) {
      if (!model) return NON_FINITE_CURVATURE;
      if (goal.isMet(at) && !(model.values[0] < -epsilon)) return secondOrderPoint(epsilon);
      return denseCubicStep(model, at.g, sigma);
    },
  };
}
