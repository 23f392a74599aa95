/**
 * Bergou, Diouane and Gratton, "On the use of the energy norm in trust-region and adaptive cubic
 * regularization subproblems", 2017: ARC-EN, and with CG, ARC-EN(s).
 */

import { withDefaults } from "../../core/checks.ts";
import { defineMethod, type MinimizeMethod } from "../method.ts";
import { Position } from "../steps/position.ts";
import {
  checkWeight,
  WEIGHT_DEFAULTS,
  type WeightOptions,
  weightRule,
} from "../steps/weight_rule.ts";
import { type ClosedForm, energyLoop } from "./energy_loop.ts";
import { usualEnergy } from "./energy_trust.ts";
import { checkEnergy, ENERGY_DEFAULTS, type EnergyOptions } from "./options.ts";

/** Options for {@linkcode energyArc}. */
export interface EnergyArcOptions extends EnergyOptions, WeightOptions {}

export const CUBIC_FORM: ClosedForm = {
  share: (sigma, energy) => 2 / (1 + Math.sqrt(1 + 4 * sigma * energy)),
  penalty: (sigma, length) => sigma * length * length * length / 3,
};

/**
 * Cubic regularization in the norm of the Hessian, for convex functions and for `leastSquares`.
 * Each accepted step costs one linear solve, and a rejected one only a value of f.
 *
 * @example Usage
 * ```ts
 * import { energyArc, minimize } from "@mantissa/mantissa";
 *
 * const method = energyArc({ inner: "cg" });
 * minimize(([x, y]) => Math.exp(x + y) + x * x + y * y, [1, 2], { method });
 * ```
 */
export function energyArc(options: EnergyArcOptions = {}): MinimizeMethod {
  const settings = withDefaults("energyArc", options, { ...ENERGY_DEFAULTS, ...WEIGHT_DEFAULTS });
  checkEnergy(settings);
  checkWeight(settings);
  return defineMethod({
    name: "energy-arc",
    iterate(run) {
      const at = new Position(run), weight = 1 / usualEnergy(at, run.goal.scale);
      return energyLoop(run, at, weightRule(settings, at, weight), CUBIC_FORM, settings);
    },
  });
}
