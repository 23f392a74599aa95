/**
 * Monnet and Orban, "A multi-precision quadratic regularization method for unconstrained
 * optimization with rounding error analysis", 2023.
 */

import {
  check,
  checkBetween,
  checkChoice,
  checkNotNegative,
  withDefaults,
} from "../../core/checks.ts";
import type { FormatLike } from "../../precision/formats.ts";
import { defineMethod, type Iterations, type MinimizeMethod, type Run } from "../method.ts";
import { toHierarchy } from "../tunable/levels.ts";
import { Tunable } from "../tunable/tunable.ts";
import { certifiedConditions } from "./certificate.ts";
import { FormatSearch } from "./format_search.ts";
import { inexactR2 } from "./r2.ts";
import { SUM_BOUNDS } from "./step_error.ts";

/** Options for {@linkcode mpr2}. */
export interface Mpr2Options {
  /**
   * `"relaxed"` estimates errors from the format. `"guaranteed"` bounds them by intervals, so that
   * `optimality` is proven. `"inexact"` asks for accuracies in place of formats, and `"exact"` is
   * R2 in fp64. @default {"relaxed"}
   */
  variant?: "relaxed" | "guaranteed" | "inexact" | "exact";
  /**
   * The formats, coarsest first. They always end in fp64.
   * @default {the problem's own, or ["fp16", "fp32", "fp64"]}
   */
  precisions?: readonly FormatLike[];
  /** a, in the relaxed test a·μ ≤ κ. Below 1, it puts up with coarser gradients. @default {1} */
  relaxation?: number;
  /** γₙ: nu, nu/(1 − nu/2) or nu/(1 − nu). @default {"linear"} */
  sumBound?: "linear" | "halved" | "classical";
  /** η₀: the error allowed in f, as a share of the predicted decrease. @default {0.05} */
  valueTolerance?: number;
  /** η₁: the share of that decrease which accepts a step. @default {0.1} */
  acceptance?: number;
  /** η₂: the share which lengthens the next one. @default {0.7} */
  greatSuccess?: number;
  /** κ: the relative error allowed in a step. @default {0.2} */
  stepTolerance?: number;
  /**
   * Above 0, the `optimality` to reach is this share of the first gradient's norm, plus `tolerance`
   * if that is given. @default {0}
   */
  relativeTolerance?: number;
}

/**
 * Gradient steps, with the format of every evaluation chosen up or down. It is of first order, and
 * so slow on an ill-conditioned problem. Its defaults are 1e-6 and 100,000 iterations.
 *
 * @example Usage
 * ```ts
 * import { minimize, mpr2 } from "@mantissa/mantissa";
 *
 * const method = mpr2({ variant: "guaranteed" });
 * const { optimality } = minimize(([x]) => Math.exp(x) - 2 * x, [0], { method });
 * // The exact gradient's norm is at most optimality.
 * ```
 */
export function mpr2(options: Mpr2Options = {}): MinimizeMethod {
  const settings = withDefaults("mpr2", options, {
    variant: "relaxed",
    precisions: undefined,
    relaxation: 1,
    sumBound: "linear",
    valueTolerance: 0.05,
    acceptance: 0.1,
    greatSuccess: 0.7,
    stepTolerance: 0.2,
    relativeTolerance: 0,
  });
  const {
    variant,
    precisions,
    relaxation,
    sumBound,
    valueTolerance,
    acceptance,
    greatSuccess,
    stepTolerance,
    relativeTolerance,
  } = settings;
  checkNotNegative("relativeTolerance", relativeTolerance);
  checkChoice("variant", variant, ["relaxed", "guaranteed", "inexact", "exact"]);
  checkChoice("sumBound", sumBound, Object.keys(SUM_BOUNDS));
  if (precisions !== undefined) toHierarchy("precisions", precisions);
  const isShare = typeof relaxation === "number" && relaxation > 0 && relaxation <= 1;
  check(isShare, "relaxation", "be above 0 and at most 1", relaxation);
  check(variant === "relaxed" || relaxation === 1, "relaxation", "be 1 unless relaxed", relaxation);
  for (const name of ["valueTolerance", "acceptance", "greatSuccess", "stepTolerance"] as const) {
    checkBetween(name, settings[name], 0, 1);
  }
  // The paper's own constants meet both conditions only with equality.
  check(
    2 * valueTolerance <= acceptance + 1e-12 && acceptance <= greatSuccess,
    "acceptance",
    "lie from 2·valueTolerance to greatSuccess",
    acceptance,
  );
  check(
    2 * valueTolerance + stepTolerance <= 1 - greatSuccess + 1e-12,
    "stepTolerance",
    "be at most 1 − greatSuccess − 2·valueTolerance",
    stepTolerance,
  );

  function iterate(run: Run): Iterations {
    const { source } = run.objective, usual = ["fp16", "fp32", "fp64"] as const;
    if (variant === "exact") return inexactR2(run, new Tunable(run).exact(), settings);
    if (variant === "inexact") {
      const isOwn = "problem" in source && !source.problem.precisions;
      return inexactR2(run, new Tunable(run, precisions, isOwn ? undefined : usual), settings);
    }
    const rules = { ...settings, isGuaranteed: variant === "guaranteed" };
    const tunable = new Tunable(run, precisions, usual);
    return new FormatSearch(run, tunable, { ...rules, gamma: SUM_BOUNDS[sumBound] }).iterate();
  }
  return defineMethod({
    name: "mpr2",
    iterate,
    tolerance: 1e-6,
    relativeTolerance,
    maxIterations: 100_000,
    patience: 3000,
    conditions: variant === "guaranteed" ? certifiedConditions : undefined,
  });
}
