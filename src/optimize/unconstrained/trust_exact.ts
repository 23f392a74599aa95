/**
 * Curtis, Robinson, Royer and Wright, "Trust-region Newton-CG with strong second-order complexity
 * guarantees for nonconvex optimization", 2021, Algorithm 1.
 */

import { checkBetween, withDefaults } from "../../core/checks.ts";
import { norm } from "../../linalg/long_vector.ts";
import {
  defineMethod,
  type Iterations,
  type MinimizeMethod,
  NON_FINITE_CURVATURE,
  type Run,
} from "../method.ts";
import { Position } from "../steps/position.ts";
import { type LocalModel, ratioTestLoop } from "../steps/ratio_test.ts";
import { TrustSubproblem } from "../steps/trust_subproblem.ts";
import { Units } from "../steps/units.ts";
import {
  checkTrustRegion,
  curvatureToleranceOf,
  radiusRule,
  secondOrderPoint,
  TRUST_REGION_DEFAULTS,
  type TrustRegionOptions,
  type TrustRegionSettings,
} from "./trust_region.ts";

/** Options for {@linkcode trustExact}. */
export interface TrustExactOptions extends TrustRegionOptions {
  /**
   * How far a step may fall short of the model's best decrease, relatively. 0.1 saves
   * factorizations, and rarely costs iterations. @default {1e-6}
   */
  accuracy?: number;
}

/**
 * Newton's method in a trust region, with each subproblem solved by factoring the Hessian, dense or
 * sparse. It ends where the gradient is small and the curvature is not negative.
 *
 * @example Usage
 * ```ts
 * import { minimize, trustExact } from "@mantissa/mantissa";
 *
 * const method = trustExact({ radius: 1 });
 * minimize(([x, y]) => Math.cos(x) + Math.cos(y), [0, 0], { method }).f; // -2
 * ```
 */
export function trustExact(options: TrustExactOptions = {}): MinimizeMethod {
  const defaults = { ...TRUST_REGION_DEFAULTS, regularization: 1, accuracy: 1e-6 };
  const settings = withDefaults("trustExact", options, defaults);
  checkTrustRegion(settings);
  checkBetween("accuracy", settings.accuracy, 0, 1);
  return defineMethod({
    name: "trust-exact",
    isSecondOrder: true,
    iterate: (run) => iterate(run, settings),
  });
}

function iterate(run: Run, settings: TrustRegionSettings & { accuracy: number }): Iterations {
  const { objective, goal, meter } = run, { scaled, regularization, accuracy } = settings;
  const at = new Position(run), units = new Units(objective.n), g = new Float64Array(objective.n);
  const epsilon = curvatureToleranceOf(settings, goal);

  return ratioTestLoop(at, radiusRule(settings, at, units), (): LocalModel => {
    const H = objective.hessian(at.x);
    if (scaled) units.follow(H.diagonal());
    const subproblem = new TrustSubproblem(scaled ? units.matrix(H) : H, meter);
    units.apply(at.g, g);
    return {
      propose(radius) {
        if (!Number.isFinite(subproblem.normBound)) return NON_FINITE_CURVATURE;
        if (goal.isMet(at)) {
          meter.count("curvatureChecks");
          if (subproblem.isCurvatureAbove(epsilon)) return secondOrderPoint(epsilon, scaled);
        }
        const { s, predicted } = subproblem.solve(g, radius, regularization * epsilon, accuracy);
        return { length: norm(s), s: units.apply(s, s), predicted };
      },
      [Symbol.dispose]: () => subproblem[Symbol.dispose](),
    };
  });
}
