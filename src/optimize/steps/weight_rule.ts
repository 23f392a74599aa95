/**
 * How the weight σ of a cubic term follows the ratio test.
 * Cartis, Gould and Toint, "Adaptive cubic regularisation methods for unconstrained optimization.
 * Part I: motivation, convergence and numerical results", 2011.
 */

import { check, checkBetween, checkPositive } from "../../core/checks.ts";
import { norm } from "../../linalg/long_vector.ts";
import type { Position } from "./position.ts";
import type { SizeRule } from "./ratio_test.ts";

/** The options of every method with an adaptive cubic term σ‖s‖³/3. */
export interface WeightOptions {
  /** σ₀. @default {1 for a problem of usual scale, or 1/√max(|f|, 1) in the energy norm} */
  weight?: number;
  /** η₁: the least share of the predicted decrease that accepts a step. @default {0.1} */
  acceptance?: number;
  /** η₂: the share from which σ falls. @default {0.9} */
  greatSuccess?: number;
  /** What a rejection multiplies σ by. @default {2} */
  growth?: number;
  /**
   * σ falls to this share of itself, or to ‖g‖ if that is less. The papers have 1, which is slow
   * while the gradient is large. @default {0.5}
   */
  relief?: number;
}

export const WEIGHT_DEFAULTS = {
  weight: undefined,
  acceptance: 0.1,
  greatSuccess: 0.9,
  growth: 2,
  relief: 0.5,
};

export type WeightSettings =
  & Required<Omit<WeightOptions, "weight">>
  & Pick<WeightOptions, "weight">;

export const LEAST_WEIGHT = 1e-100;

export function checkWeight({ weight = 1, relief, ...settings }: WeightSettings): void {
  checkPositive("weight", weight);
  checkBetween("acceptance", settings.acceptance, 0, 1);
  checkBetween("greatSuccess", settings.greatSuccess, settings.acceptance, 1);
  checkBetween("growth", settings.growth, 1, Infinity);
  checkPositive("relief", relief);
  check(relief <= 1, "relief", "be at most 1", relief);
}

/** The problem's scale, unless so large a weight could not move x. */
export function usualWeight({ x, gradientNorm }: Position, scale: number): number {
  return Math.min(scale, gradientNorm / (1e-6 * norm(x)) ** 2 || scale);
}

/** `usual` is σ₀, unless the settings have one. */
export function weightRule(settings: WeightSettings, at: Position, usual: number): SizeRule {
  const { weight = usual, acceptance, greatSuccess, growth, relief } = settings;
  return {
    name: "weight",
    first: () => weight,
    acceptance,
    next(sigma, ratio, { predicted, length }): number {
      // A weight too small to shape the step would have the same step rejected again and again.
      if (ratio < acceptance) return Math.max(growth * sigma, 0.01 * predicted / length ** 3);
      if (ratio < greatSuccess) return sigma;
      return Math.max(Math.min(relief * sigma, at.gradientNorm || sigma), LEAST_WEIGHT);
    },
  };
}
