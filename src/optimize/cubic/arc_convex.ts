/**
 * Jiang, Zhou and Zhou, "Cubic regularization methods with second-order complexity guarantee based
 * on a new subproblem reformulation", 2022, Algorithms 1, 2 and 4.
 */

import {
  check,
  checkBetween,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNotNegative,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";
import { norm } from "../../linalg/long_vector.ts";
import {
  defineMethod,
  type Iterations,
  type MinimizeMethod,
  NON_FINITE_CURVATURE,
  type Run,
  stalled,
} from "../method.ts";
import { bestOf, CubicModel } from "../steps/cubic_subproblem.ts";
import { findNegativeCurvature, pointDownhill } from "../steps/eigenvalue_oracle.ts";
import { lowestEigenpair } from "../steps/lowest_eigenpair.ts";
import { Position } from "../steps/position.ts";
import { type LocalModel, ratioTestLoop, type SizeRule } from "../steps/ratio_test.ts";
import {
  checkWeight,
  LEAST_WEIGHT,
  usualWeight,
  WEIGHT_DEFAULTS,
  type WeightOptions,
  weightRule,
} from "../steps/weight_rule.ts";
import { secondOrderPoint, UNCHECKED_CURVATURE } from "../unconstrained/trust_region.ts";
import { innerTarget } from "./arc.ts";
import { accelerated, barzilaiBorwein } from "./gradient_solvers.ts";
import { reformulatedStep, unconstrainedForm } from "./reformulation.ts";

/** Options for {@linkcode arcConvex}. */
export interface ArcConvexOptions extends WeightOptions {
  /**
   * `"practical"` (Algorithm 4) uses the convex form only near a saddle. `"adaptive"` (2) and
   * `"fixed"` (1) have the complexity bound: they find an eigenpair at every point, and converge
   * linearly. `"adaptive"` divides and multiplies σ by `growth`, by default 1.5.
   * @default {"practical"}
   */
  variant?: "practical" | "adaptive" | "fixed";
  /** Which convex form `"practical"` solves: CRSᵤ or CRSᵣ. @default {"unconstrained"} */
  reformulation?: "unconstrained" | "constrained";
  /** How it solves that form. @default {"barzilai-borwein"} */
  inner?: "barzilai-borwein" | "accelerated";
  /** ε₁: it counts as near a saddle where ‖g‖ ≤ ε₁·max(f, 1). @default {0.01} */
  gradientThreshold?: number;
  /** Its inner solvers stop at a gradient of ‖g‖·min(this, √‖g‖). @default {1e-4} */
  accuracy?: number;
  /** ζ: the other two also stop theirs at a gradient of ζ‖s‖². @default {0} */
  relaxation?: number;
  /** The most steps of an inner solver. @default {1000} */
  maxInnerSteps?: number;
  /** The Hessian's Lipschitz constant, which `"fixed"` needs. Its σ is half of this. */
  lipschitz?: number;
  /**
   * The negative curvature that a solution may have: ε₂, or 3ε_E.
   * @default {√(lipschitz·tolerance), or √tolerance}
   */
  curvatureTolerance?: number;
  /**
   * Has `"adaptive"` take every step under negative curvature, as printed. f can then rise without
   * limit. @default {false}
   */
  acceptUphill?: boolean;
}

const settingsOf = (options: ArcConvexOptions) =>
  withDefaults("arcConvex", options, {
    ...WEIGHT_DEFAULTS,
    growth: options?.variant === "adaptive" ? 1.5 : 2,
    variant: "practical",
    reformulation: "unconstrained",
    inner: "barzilai-borwein",
    gradientThreshold: 0.01,
    accuracy: 1e-4,
    relaxation: 0,
    maxInnerSteps: 1000,
    lipschitz: undefined,
    curvatureTolerance: undefined,
    acceptUphill: false,
  });
type Settings = ReturnType<typeof settingsOf>;

/**
 * Cubic regularization whose subproblem is made convex by the Hessian's lowest eigenpair, and then
 * solved by a gradient method. It suits functions with many saddles; elsewhere `arc` is faster.
 *
 * @example Usage
 * ```ts
 * import { arcConvex, minimize } from "@mantissa/mantissa";
 *
 * const method = arcConvex({ inner: "accelerated" });
 * minimize(([x, y]) => Math.cos(x) + Math.cos(y), [0, 0], { method }).f; // -2
 * ```
 */
export function arcConvex(options: ArcConvexOptions = {}): MinimizeMethod {
  const settings = settingsOf(options), { variant, lipschitz } = settings;
  checkWeight(settings);
  checkChoice("variant", variant, ["practical", "adaptive", "fixed"]);
  checkChoice("reformulation", settings.reformulation, ["unconstrained", "constrained"]);
  checkChoice("inner", settings.inner, ["barzilai-borwein", "accelerated"]);
  checkNotNegative("gradientThreshold", settings.gradientThreshold);
  checkBetween("accuracy", settings.accuracy, 0, 1);
  checkNotNegative("relaxation", settings.relaxation);
  checkInteger("maxInnerSteps", settings.maxInnerSteps, 1);
  const isKnown = variant !== "fixed" || lipschitz !== undefined;
  check(isKnown, "lipschitz", 'be given for the variant "fixed"', lipschitz);
  checkPositive("lipschitz", lipschitz ?? 1);
  checkPositive("curvatureTolerance", settings.curvatureTolerance ?? 1);
  checkBoolean("acceptUphill", settings.acceptUphill);
  const iterate = variant === "practical" ? practical : guaranteed;
  return defineMethod({
    name: "arc-convex",
    isSecondOrder: true,
    iterate: (run) => iterate(run, settings),
  });
}

/** Algorithm 4. */
function practical(run: Run, settings: Settings): Iterations {
  const { objective, goal } = run, { n } = objective, at = new Position(run);
  const epsilon = settings.curvatureTolerance ?? goal.curvatureTolerance;
  const isConstrained = settings.reformulation === "constrained";
  const solver = settings.inner === "accelerated" ? accelerated : barzilaiBorwein;

  return ratioTestLoop(
    at,
    weightRule(settings, at, usualWeight(at, goal.scale)),
    (): LocalModel => {
      const model = new CubicModel(objective.hessianAt(at.x), at.g), { gradientNorm } = at;
      let eigenProducts = 0;
      const H: CubicModel["H"] = (v, out) => (eigenProducts++, model.H(v, out));
      // The quick estimate proves nothing, so the oracle decides about a stationary point.
      const answer = goal.isMet(at) ? findNegativeCurvature(H, n, epsilon, run) : undefined;
      if (answer === "certified") return { propose: () => secondOrderPoint(epsilon) };
      if (answer === "unknown") return { propose: () => UNCHECKED_CURVATURE };

      const isFlat = gradientNorm <= settings.gradientThreshold * Math.max(at.f, goal.scale);
      const estimate = isFlat || answer
        ? lowestEigenpair(H, n, epsilon, run, { relativeResidual: 0.1 })
        : undefined;
      const lowest = estimate && estimate.curvature < (answer?.curvature ?? -epsilon)
        ? estimate
        : answer;
      const target = innerTarget(gradientNorm, settings.accuracy, goal.scale);

      return {
        propose(sigma) {
          const cauchy = model.cauchyStep(sigma);
          if (!Number.isFinite(cauchy.length)) return NON_FINITE_CURVATURE;
          const first = cauchy.length / gradientNorm || 1;
          const limits = { target: () => target, maxSteps: settings.maxInnerSteps, first };
          const step = lowest
            ? bestOf(
              model.along(lowest, sigma),
              reformulatedStep(model, sigma, lowest, cauchy.s, {
                ...limits,
                isConstrained,
                solver,
              }),
            )
            : model.judge(
              barzilaiBorwein(unconstrainedForm(model, sigma, 0), cauchy.s, limits),
              sigma,
            );
          const details = { isReformulated: lowest !== undefined, eigenProducts };
          eigenProducts = 0;
          return { ...bestOf(cauchy, step), details };
        },
      };
    },
  );
}

/** Algorithms 1 and 2. */
function guaranteed(run: Run, settings: Settings): Iterations {
  const { objective, goal } = run, { n } = objective, at = new Position(run);
  const { lipschitz, growth: gamma, relaxation: zeta } = settings;
  const isFixed = settings.variant === "fixed";
  const epsilonH = settings.curvatureTolerance ??
    (Math.sqrt((lipschitz ?? 0) * goal.tolerance) || goal.curvatureTolerance);
  const epsilonE = epsilonH / 3;
  let isCurvedDown = false;

  const rule: SizeRule = {
    name: "weight",
    first: () => isFixed ? lipschitz! / 2 : settings.weight ?? usualWeight(at, goal.scale),
    get acceptance(): number {
      if (isFixed) return 0;
      return settings.acceptUphill && isCurvedDown ? -Number.MAX_VALUE : settings.acceptance;
    },
    next(sigma, ratio): number {
      if (isFixed) return sigma;
      return ratio >= this.acceptance ? Math.max(sigma / gamma, LEAST_WEIGHT) : gamma * sigma;
    },
  };

  return ratioTestLoop(at, rule, (): LocalModel => {
    const model = new CubicModel(objective.hessianAt(at.x), at.g);
    const lowest = lowestEigenpair(model.H, n, epsilonE, run);
    const epsilonS = Math.min(goal.tolerance, at.gradientNorm) / 9;
    let proposals = 0;
    return {
      propose(sigma) {
        if (!lowest) return NON_FINITE_CURVATURE;
        const alpha = lowest.curvature;
        if (goal.isMet(at) && alpha >= -2 * epsilonE) return secondOrderPoint(epsilonH);
        if (isFixed && proposals++ > 0) {
          return stalled('A step raised f. Try a larger lipschitz, or the variant "adaptive".');
        }
        isCurvedDown = alpha < -epsilonE;
        const form = isCurvedDown
          ? unconstrainedForm(model, sigma, alpha, 2 * epsilonE)
          : unconstrainedForm(model, sigma, 0, 3 * epsilonE);
        let d = accelerated(form, new Float64Array(n), {
          target: (s) => Math.max(epsilonS, zeta * norm(s) ** 2),
          maxSteps: settings.maxInnerSteps,
          first: model.cauchyStep(sigma).length / at.gradientNorm || 1,
          convexity: epsilonE,
        });
        if (isCurvedDown && sigma * norm(d) + alpha < 0) {
          d = pointDownhill(lowest.v.slice(), at.g, -alpha / (2 * sigma));
        }
        return { ...model.judge(d, sigma), details: { lowestEigenvalue: alpha } };
      },
    };
  });
}
