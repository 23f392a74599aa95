/**
 * Bergou, Diouane and Gratton, "On the use of the energy norm in trust-region and adaptive cubic
 * regularization subproblems", 2017: TR-EN.
 */

import { checkBetween, checkPositive, withDefaults } from "../../core/checks.ts";
import { defineMethod, type MinimizeMethod } from "../method.ts";
import { Position } from "../steps/position.ts";
import type { SizeRule } from "../steps/ratio_test.ts";
import { type ClosedForm, energyLoop } from "./energy_loop.ts";
import { checkEnergy, ENERGY_DEFAULTS, type EnergyOptions } from "./options.ts";

/** Options for {@linkcode energyTrust}. */
export interface EnergyTrustOptions extends EnergyOptions {
  /** Δ₀, in the energy norm. @default {√max(|f|, 1) for a problem of usual scale} */
  radius?: number;
  /** η₁: the least share of the predicted decrease that accepts a step. @default {0.1} */
  acceptance?: number;
  /** η₂: the share from which the radius grows. @default {0.9} */
  greatSuccess?: number;
  /** After a rejection, the radius is this share of the step. @default {0.5} */
  shrink?: number;
  /** After a great success, it is at least this multiple of the step. @default {2} */
  growth?: number;
}

export const RADIUS_DEFAULTS = { acceptance: 0.1, greatSuccess: 0.9, shrink: 0.5, growth: 2 };

export const TRUST_FORM: ClosedForm = {
  share: (radius, energy) => Math.min(1, radius / energy),
  penalty: () => 0,
};

/**
 * A trust region in the norm of the Hessian, for convex functions and for `leastSquares`. Each
 * accepted step costs one linear solve, and a rejected one only a value of f.
 *
 * @example Usage
 * ```ts
 * import { energyTrust, minimize } from "@mantissa/mantissa";
 *
 * const method = energyTrust({ inner: "factorize" });
 * minimize(([x, y]) => Math.exp(x + y) + x * x + y * y, [1, 2], { method });
 * ```
 */
export function energyTrust(options: EnergyTrustOptions = {}): MinimizeMethod {
  const defaults = { ...ENERGY_DEFAULTS, ...RADIUS_DEFAULTS, radius: undefined };
  const settings = withDefaults("energyTrust", options, defaults);
  checkEnergy(settings);
  checkPositive("radius", settings.radius ?? 1);
  checkBetween("acceptance", settings.acceptance, 0, 1);
  checkBetween("greatSuccess", settings.greatSuccess, settings.acceptance, 1);
  checkBetween("shrink", settings.shrink, 0, 1);
  checkBetween("growth", settings.growth, 1, Infinity);
  return defineMethod({
    name: "energy-trust",
    iterate(run) {
      const at = new Position(run), { radius = usualEnergy(at, run.goal.scale) } = settings;
      return energyLoop(run, at, energyRadiusRule(radius, settings), TRUST_FORM, settings);
    },
  });
}

/** The energy of a first step. Its square is in the units of f, so a fixed 1 is often tiny. */
export function usualEnergy({ f }: Position, scale: number): number {
  return Math.sqrt(Math.max(scale, Math.abs(f)));
}

export function energyRadiusRule(first: number, settings: typeof RADIUS_DEFAULTS): SizeRule {
  const { acceptance, greatSuccess, shrink, growth } = settings;
  return {
    name: "radius",
    first: () => first,
    acceptance,
    next(radius, ratio, { length }): number {
      // Shrinking the radius instead would have an interior step tried again unchanged.
      if (ratio < acceptance) return shrink * length;
      return ratio < greatSuccess ? radius : Math.max(radius, growth * length);
    },
  };
}
