/** The options of the inexact proximal gradient methods, and the choices of ρ that they imply. */

import {
  check,
  checkChoice,
  checkFunction,
  checkInteger,
  checkNotNegative,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";

/**
 * Options for {@linkcode inexactPgm}. The oracle's gradient g at y must satisfy
 * f(x) ≤ f(y) + gᵀ(x − y) + L‖x − y‖²/2 + δ‖x − y‖^q, and the step size is 1/(L + qρ).
 */
export interface InexactPgmOptions {
  /**
   * `"averaged"` reports the mean of the iterates, and `"fast"` is accelerated: both are for convex
   * functions. `"adaptive"` estimates `gap` as it goes. @default {"plain"}
   */
  variant?: "plain" | "averaged" | "adaptive" | "fast";
  /** out ← a gradient at x with this δ. @default {the function's own gradient} */
  oracle?: (x: Float64Array, error: number, out: Float64Array) => void;
  /** δ. For q = 1 it bounds the norm of the gradient's error. @default {0} */
  error?: number;
  /** q, from 0 to below 2. @default {1} */
  degree?: number;
  /** L. @default {found by backtracking} */
  lipschitz?: number;
  /** ρ. @default {0 if δ is, the best for a horizon if there is one, and otherwise L} */
  damping?: number;
  /**
   * The number of iterations for which ρ is chosen. It needs `gap` or `distance`, or "adaptive".
   */
  horizon?: number;
  /** About f(x0) − min f. The adaptive variant starts from it. @default {there, 1% of |f(x0)|} */
  gap?: number;
  /** About ‖x0 − x*‖, for a convex function. */
  distance?: number;
  /** β, below 1: the oracle is asked for δ/(k + 1)^(β(2 − q)/2). @default {0} */
  errorDecay?: number;
  /** ζ, below 1: the step size is divided by (k + 1)^ζ. @default {0} */
  stepDecay?: number;
  /** What the step size is multiplied by, at most 1. @default {1} */
  stepShare?: number;
}

export type PgmSettings = ReturnType<typeof pgmSettingsOf>;

const withPgmDefaults = (options: InexactPgmOptions) =>
  withDefaults("inexactPgm", options, {
    variant: "plain",
    oracle: undefined,
    error: 0,
    degree: 1,
    lipschitz: undefined,
    damping: undefined,
    horizon: undefined,
    gap: undefined,
    distance: undefined,
    errorDecay: 0,
    stepDecay: 0,
    stepShare: 1,
  });

export function pgmSettingsOf(options: InexactPgmOptions): ReturnType<typeof withPgmDefaults> {
  const settings = withPgmDefaults(options), { variant, horizon, gap, degree } = settings;
  checkChoice("variant", variant, ["plain", "averaged", "adaptive", "fast"]);
  if (settings.oracle !== undefined) checkFunction("oracle", settings.oracle);
  for (const name of ["error", "damping"] as const) checkNotNegative(name, settings[name] ?? 0);
  for (const name of ["lipschitz", "gap", "distance", "stepShare"] as const) {
    checkPositive(name, settings[name] ?? 1);
  }
  for (const [name, end] of [["degree", 2], ["errorDecay", 1], ["stepDecay", 1]] as const) {
    checkNotNegative(name, settings[name]);
    check(settings[name] < end, name, `be below ${end}`, settings[name]);
  }
  check(settings.stepShare <= 1, "stepShare", "be at most 1", settings.stepShare);
  checkInteger("horizon", horizon ?? 1, 1);

  const usesGap = variant === "adaptive" || gap !== undefined;
  if (usesGap) check(degree >= 1, "degree", "be at least 1 for a ρ that follows the gap", degree);
  const isUsed = usesGap || settings.distance !== undefined;
  const rule = 'be given with gap, distance or "adaptive", and only then';
  check(isUsed === (horizon !== undefined), "horizon", rule, horizon);
  return settings;
}

/** ρ, by Corollaries 6.3.3, 6.3.6 and 6.3.7 of the thesis. */
export function dampingOf(settings: PgmSettings, L: number, gap = settings.gap): number {
  const { damping, error, horizon: k, distance: R, degree, variant } = settings;
  if (damping !== undefined || error === 0) return damping ?? 0;
  if (k === undefined) return L;
  const base = gap !== undefined
    ? L * (k + 1) / (2 * gap)
    : (variant === "fast" ? (k + 1) * (k + 2) * (k + 3) / 8 : k) / R! ** 2;
  return error * base ** (1 - degree / 2);
}
