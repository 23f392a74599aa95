/**
 * Curtis, Robinson, Royer and Wright, "Trust-region Newton-CG with strong second-order complexity
 * guarantees for nonconvex optimization", 2021, Algorithm 4.
 */

import { check, checkBetween, checkChoice, checkInteger, withDefaults } from "../../core/checks.ts";
import { lazy } from "../../core/lazy.ts";
import { dot, norm, setScaled, vectors } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import {
  defineMethod,
  type Iterations,
  type MinimizeMethod,
  NON_FINITE_CURVATURE,
  type Run,
} from "../method.ts";
import {
  checkOracleOptions,
  estimateNorm,
  findNegativeCurvature,
  ORACLE_DEFAULTS,
  type OracleOptions,
  pointDownhill,
} from "../steps/eigenvalue_oracle.ts";
import { Position } from "../steps/position.ts";
import { type LocalModel, ratioTestLoop } from "../steps/ratio_test.ts";
import { TruncatedCg, type TruncatedCgOptions } from "../steps/truncated_cg.ts";
import { STEPS_BETWEEN_ESTIMATES, Units } from "../steps/units.ts";
import {
  checkTrustRegion,
  curvatureToleranceOf,
  radiusRule,
  secondOrderPoint,
  TRUST_REGION_DEFAULTS,
  type TrustRegionOptions,
  UNCHECKED_CURVATURE,
} from "./trust_region.ts";

/** Options for {@linkcode trustNewtonCg}. */
export interface TrustNewtonCgOptions extends TrustRegionOptions, OracleOptions {
  /** ζ: how small CG's residual must be. @default {0.25} */
  accuracy?: number;
  /**
   * CG stops at the residual ½ζ·min(‖g‖, ε‖s‖) with `"step"`, as in the paper, or at
   * ‖g‖·min(ζ, √(‖g‖/‖g₀‖)) with `"gradient"`, which takes fewer products. @default {"step"}
   */
  residualTest?: "step" | "gradient";
  /**
   * The most steps of CG. `"explicit"` is the paper's cap from the Hessian's norm.
   * @default {min(n + 2, 1.2n)}
   */
  maxInnerSteps?: number | "explicit";
}

const settingsOf = (options: TrustNewtonCgOptions) =>
  withDefaults("trustNewtonCg", options, {
    ...TRUST_REGION_DEFAULTS,
    ...ORACLE_DEFAULTS,
    regularization: 2,
    accuracy: 0.25,
    residualTest: "step",
    maxInnerSteps: undefined,
  });
type Settings = ReturnType<typeof settingsOf>;

/**
 * Newton's method in a trust region, from Hessian products alone. It ends where the gradient is
 * small and, with high probability, the curvature is not negative.
 *
 * @example Usage
 * ```ts
 * import { minimize, trustNewtonCg } from "@mantissa/mantissa";
 *
 * const method = trustNewtonCg({ regularization: 0 });
 * minimize(([x, y]) => Math.cos(x) + Math.cos(y), [0, 0], { method }).f; // -2
 * ```
 */
export function trustNewtonCg(options: TrustNewtonCgOptions = {}): MinimizeMethod {
  const settings = settingsOf(options), { maxInnerSteps = "explicit" } = settings;
  checkTrustRegion(settings);
  checkOracleOptions(settings);
  checkBetween("accuracy", settings.accuracy, 0, 1);
  checkChoice("residualTest", settings.residualTest, ["step", "gradient"]);
  if (typeof maxInnerSteps === "number") checkInteger("maxInnerSteps", maxInnerSteps, 1);
  else {
    check(
      maxInnerSteps === "explicit",
      "maxInnerSteps",
      'be a number or "explicit"',
      maxInnerSteps,
    );
  }
  return defineMethod({
    name: "trust-newton-cg",
    isSecondOrder: true,
    iterate: (run) => iterate(run, settings),
  });
}

function iterate(run: Run, settings: Settings): Iterations {
  const { objective, goal, random } = run, { n } = objective, { scaled } = settings;
  const at = new Position(run), cg = new TruncatedCg(n), units = new Units(n);
  const [scaledG, work] = vectors(2, scaled ? n : 0);
  const epsilon = curvatureToleranceOf(settings, goal), firstGradient = at.gradientNorm;
  let stepsSinceEstimate = Infinity;

  return ratioTestLoop(at, radiusRule(settings, at, units), (): LocalModel => {
    let H = objective.hessianAt(at.x), g = at.g;
    if (scaled) {
      if (stepsSinceEstimate > STEPS_BETWEEN_ESTIMATES) {
        units.estimate(H, random);
        stepsSinceEstimate = 0;
      }
      [H, g] = [units.product(H, work), units.apply(g, scaledG)];
    }
    const limits = cgLimits(H, norm(g), at.gradientNorm / firstGradient, epsilon, run, settings);
    // One answer serves until a step is taken: the paper's Strategy 4.1.
    const oracle = lazy(() => findNegativeCurvature(H, n, epsilon, run, settings));
    const isStationary = goal.isMet(at);

    return {
      propose(radius) {
        let { s, exit, predicted, length, steps } = cg.solve(H, g, radius, limits);
        if (exit === "non-finite") return NON_FINITE_CURVATURE;
        stepsSinceEstimate += steps + 1;

        if (exit === "step-limit" || (exit === "residual" && isStationary)) {
          const answer = oracle();
          if (typeof answer === "object") {
            pointDownhill(setScaled(s, 1, answer.v), g, length = radius);
            predicted = -dot(g, s) - answer.curvature * radius ** 2 / 2;
            exit = "negative-curvature";
          } else if (isStationary) {
            // The paper also returns here with a large gradient, but rounding makes CG run out of
            // steps on positive definite matrices too.
            return answer === "certified" ? secondOrderPoint(epsilon, scaled) : UNCHECKED_CURVATURE;
          }
        }
        if (scaled) units.apply(s, s);
        return { s, predicted, length, details: { exit, innerSteps: steps } };
      },
    };
  });
}

/** `progress` is ‖g‖/‖g₀‖. */
function cgLimits(
  H: LinearMap,
  gradientNorm: number,
  progress: number,
  epsilon: number,
  { objective: { n }, random }: Run,
  { regularization, accuracy: zeta, residualTest, maxInnerSteps, hessianBound }: Settings,
): TruncatedCgOptions {
  let maxSteps = typeof maxInnerSteps === "number"
    ? maxInnerSteps
    : Math.ceil(Math.min(n + 2, 1.2 * n));
  if (maxInnerSteps === "explicit") {
    const kappa = ((hessianBound ?? estimateNorm(H, n, random)) + 2 * epsilon) / epsilon;
    const cap = Math.sqrt(kappa) / 2 * Math.log(4 * kappa ** 1.5 / zeta);
    if (cap < maxSteps) maxSteps = Math.ceil(cap);
  }
  return {
    shift: regularization * epsilon,
    leastCurvature: regularization * epsilon / 2,
    maxSteps,
    target: residualTest === "step"
      ? (length) => zeta / 2 * Math.min(gradientNorm, epsilon * length)
      : () => gradientNorm * Math.min(zeta, Math.sqrt(progress) || zeta),
  };
}
