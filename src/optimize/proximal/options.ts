import {
  check,
  checkBetween,
  checkChoice,
  checkInteger,
  checkNotNegative,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";

/** Options for {@linkcode ir2n}. */
export interface Ir2nOptions {
  /** B: a limited-memory matrix, or none, which gives iR2. @default {"bfgs"} */
  model?: "bfgs" | "sr1" | "none";
  /** The number of steps that B remembers. @default {20, or 5 beyond 10,000 variables} */
  memory?: number;
  /** Whether an iterative prox may stop early. `"exact"` gives R2N. @default {"inexact"} */
  prox?: "inexact" | "exact";
  /** κₛ: an early stop needs this share of a bound on the exact step's length. @default {1e-7} */
  proxShare?: number;
  /**
   * `"certified"` asks a problem's `evaluate` for such accuracy that every accepted
   * step lowers the true objective. It also changes the defaults that name it.
   * @default {"practical"}
   */
  constants?: "practical" | "certified";
  /**
   * N: asks a problem's `evaluate` for an accuracy that falls from 1e-3 to 1e-14 over
   * this many rejected steps. It goes with the practical constants. @default {0, which is exact}
   */
  schedule?: number;
  /** σ₀: the first weight of the term σ‖s‖²/2. @default {a guess at the curvature} */
  weight?: number;
  /** σ_min. @default {0, or if certified a thousandth of σ₀} */
  leastWeight?: number;
  /** The factor by which σ falls, and the least by which it grows. @default {3} */
  growth?: number;
  /**
   * η₁: the share of the predicted decrease that accepts a step.
   * @default {ε^¼, or 0.1 if certified}
   */
  acceptance?: number;
  /** η₂: the share from which σ falls. @default {0.9} */
  greatSuccess?: number;
  /** θ₁: the Cauchy step has ν = θ₁/(‖B‖ + σ). @default {1/(1 + ε^⅕), or 0.5 if certified} */
  cauchyShare?: number;
  /** θ₂: the longest step, in Cauchy steps. @default {1/ε, or 1000 if certified} */
  stepRatio?: number;
  /** The most steps of iR2 on one model. @default {300} */
  maxInnerSteps?: number;
}

const EPS = Number.EPSILON;

export function settingsOf(options: Ir2nOptions) {
  const isCertified = options?.constants === "certified";
  const settings = withDefaults("ir2n", options, {
    model: "bfgs",
    memory: undefined,
    prox: "inexact",
    proxShare: 1e-7,
    constants: "practical",
    schedule: 0,
    weight: undefined,
    leastWeight: undefined,
    growth: 3,
    acceptance: isCertified ? 0.1 : EPS ** 0.25,
    greatSuccess: 0.9,
    cauchyShare: isCertified ? 0.5 : 1 / (1 + EPS ** 0.2),
    stepRatio: isCertified ? 1000 : 1 / EPS,
    maxInnerSteps: 300,
  });
  const { proxShare, schedule, weight = 1, leastWeight = 0 } = settings;
  checkChoice("model", settings.model, ["bfgs", "sr1", "none"]);
  checkChoice("prox", settings.prox, ["inexact", "exact"]);
  checkChoice("constants", settings.constants, ["practical", "certified"]);
  checkInteger("memory", settings.memory ?? 1, 1);
  checkPositive("proxShare", proxShare);
  check(proxShare <= 1, "proxShare", "be at most 1", proxShare);
  checkInteger("schedule", schedule);
  check(
    !isCertified || schedule === 0,
    "schedule",
    "be left out with certified constants",
    schedule,
  );
  checkPositive("weight", weight);
  checkNotNegative("leastWeight", leastWeight);
  for (const name of ["growth", "stepRatio"] as const) {
    checkBetween(name, settings[name], 1, Infinity);
  }
  for (const name of ["acceptance", "cauchyShare"] as const) {
    checkBetween(name, settings[name], 0, 1);
  }
  checkBetween("greatSuccess", settings.greatSuccess, settings.acceptance, 1);
  checkInteger("maxInnerSteps", settings.maxInnerSteps);
  return settings;
}

export type Settings = ReturnType<typeof settingsOf>;
