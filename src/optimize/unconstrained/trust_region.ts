/** What the exact and the CG form of the trust-region Newton method share. */

import {
  check,
  checkBetween,
  checkBoolean,
  checkNotNegative,
  checkPositive,
} from "../../core/checks.ts";
import { formatEstimate } from "../../core/numbers.ts";
import { norm } from "../../linalg/long_vector.ts";
import type { Goal } from "../goal.ts";
import { type Ending, finished } from "../method.ts";
import type { Point } from "../steps/position.ts";
import type { SizeRule } from "../steps/ratio_test.ts";
import type { Units } from "../steps/units.ts";

/** The options of both `trustExact` and `trustNewtonCg`. */
export interface TrustRegionOptions {
  /**
   * ε: the negative curvature that a solution may have.
   * @default {√tolerance, or 1e-5 if scaled}
   */
  curvatureTolerance?: number;
  /**
   * The multiple of ε that is added to the Hessian. It gives the complexity bound, and slows the
   * method where the curvature is small. 0 turns it off. @default {1 if exact, 2 with CG}
   */
  regularization?: number;
  /**
   * Shapes the region after the Hessian, so that the variables' units do not matter. It is no part
   * of the paper. @default {false}
   */
  scaled?: boolean;
  /** δ₀. @default {10, or about the length of a Newton step if scaled} */
  radius?: number;
  /** The largest radius. @default {1e20} */
  maxRadius?: number;
  /** η: the least share of the predicted decrease that accepts a step. @default {0.1} */
  acceptance?: number;
  /** γ₁: after a rejection, the radius is this share of the step. @default {0.5} */
  shrink?: number;
  /** γ₂: the radius's growth after a long step is accepted. @default {2} */
  growth?: number;
  /** ψ: the share of the radius from which a step counts as long. @default {0.75} */
  longStep?: number;
}

export const TRUST_REGION_DEFAULTS = {
  curvatureTolerance: undefined,
  scaled: false,
  radius: undefined,
  maxRadius: 1e20,
  acceptance: 0.1,
  shrink: 0.5,
  growth: 2,
  longStep: 0.75,
};

export type TrustRegionSettings =
  & Required<Omit<TrustRegionOptions, "curvatureTolerance" | "radius">>
  & Pick<TrustRegionOptions, "curvatureTolerance" | "radius">;

export function checkTrustRegion(settings: TrustRegionSettings): void {
  const { curvatureTolerance = 1, maxRadius, radius = Math.min(1, maxRadius), growth, longStep } =
    settings;
  checkPositive("curvatureTolerance", curvatureTolerance);
  checkNotNegative("regularization", settings.regularization);
  checkBoolean("scaled", settings.scaled);
  checkPositive("radius", radius);
  check(maxRadius >= radius, "maxRadius", `be at least the radius, ${radius}`, maxRadius);
  checkBetween("acceptance", settings.acceptance, 0, 1);
  checkBetween("shrink", settings.shrink, 0, 1);
  check(growth >= 1 && growth < Infinity, "growth", "be at least 1", growth);
  check(longStep > 0 && longStep <= 1, "longStep", "be above 0 and at most 1", longStep);
}

export function curvatureToleranceOf(settings: TrustRegionSettings, goal: Goal): number {
  return settings.curvatureTolerance ?? (settings.scaled ? 1e-5 : goal.curvatureTolerance);
}

export function radiusRule(settings: TrustRegionSettings, start: Point, units: Units): SizeRule {
  const { scaled, maxRadius, acceptance, shrink, growth, longStep } = settings;
  // The paper's 10 could not move a very large x at all.
  const usual = (): number =>
    scaled ? units.firstRadius(start) : Math.max(10, 1e-8 * norm(start.x));
  return {
    name: "radius",
    first: () => settings.radius ?? Math.min(usual(), maxRadius),
    acceptance,
    next(radius, ratio, { length }): number {
      if (ratio < acceptance) return shrink * length;
      return length >= longStep * radius ? Math.min(growth * radius, maxRadius) : radius;
    },
  };
}

/** The end at a point whose curvature was checked. */
export function secondOrderPoint(epsilon: number, isScaled = false): Ending {
  const matrix = isScaled ? "Hessian, scaled to a diagonal near 1," : "Hessian";
  return finished(`The ${matrix} has no eigenvalue below ${formatEstimate(-epsilon)}.`);
}

export const UNCHECKED_CURVATURE: Ending = finished("The curvature there could not be checked.");
