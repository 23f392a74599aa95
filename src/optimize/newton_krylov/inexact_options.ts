import {
  check,
  checkBetween,
  checkBoolean,
  checkChoice,
  checkFunction,
  checkOptions,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";
import {
  checkOracleOptions,
  ORACLE_DEFAULTS,
  type OracleOptions,
} from "../steps/eigenvalue_oracle.ts";
import type { AccuracyControl } from "./estimates.ts";

/** Options for {@linkcode inexactNewtonCg}. */
export interface InexactNewtonCgOptions extends OracleOptions {
  /**
   * What comes from samples of a `FiniteSum`: nothing (the paper's Full), the Hessian (SubH), the
   * gradient too (Full-Eval), or the line search's values as well (Sub-Eval).
   * @default {"gradient" for a FiniteSum, and otherwise "none"}
   */
  sampling?: "none" | "hessian" | "gradient" | "all";
  /** The share of the terms in the gradient's first sample. It grows as needed. @default {0.05} */
  gradientShare?: number;
  /** The share in the Hessian's sample. No sample has under 100 terms. @default {0.01} */
  hessianShare?: number;
  /** Has the errors of the derivatives meet the paper's conditions, in place of `sampling`. */
  accuracyControl?: AccuracyControl;
  /**
   * Step lengths from a search (Algorithm 3), from `lipschitz` (Algorithm 4), or fixed: the paper
   * has `{ newton: 0.2, curvature: 0.04 }`. Only the first evaluates f. @default {"line-search"}
   */
  steps?: "line-search" | "preset" | { newton: number; curvature: number };
  /** The Hessian's Lipschitz constant, which preset steps need. */
  lipschitz?: number;
  /**
   * ε_H: the damping, and the negative curvature that a solution may have.
   * @default {√(lipschitz·tolerance), or √tolerance}
   */
  curvatureTolerance?: number;
  /**
   * Lowers the damping and lengthens the steps while the line search finds the model good. It is no
   * part of the paper, whose steps can be tiny.
   * @default {true, unless curvatureTolerance, lipschitz or accuracyControl is given}
   */
  adaptive?: boolean;
  /** ζ: CG's accuracy. @default {0.5} */
  accuracy?: number;
  /**
   * θ: the factor of the line search, or of a preset step of negative curvature.
   * @default {0.5, or 0.9}
   */
  shrink?: number;
  /** η: a step s must lower f by η‖s‖³/6. @default {0.01 for a problem of usual scale} */
  acceptance?: number;
  /**
   * Ends after a Newton step shorter than tolerance/ε_H, unless there is negative curvature. The
   * gradient may then be a few times the tolerance, and the status `"stopped"`. @default {false}
   */
  stopOnShortStep?: boolean;
}

const withInexactDefaults = (options: InexactNewtonCgOptions) =>
  withDefaults("inexactNewtonCg", options, {
    ...ORACLE_DEFAULTS,
    sampling: undefined,
    gradientShare: 0.05,
    hessianShare: 0.01,
    accuracyControl: undefined,
    steps: "line-search",
    lipschitz: undefined,
    curvatureTolerance: undefined,
    adaptive: !(options?.curvatureTolerance ?? options?.lipschitz ?? options?.accuracyControl),
    accuracy: 0.5,
    shrink: options?.steps === "preset" ? 0.9 : 0.5,
    acceptance: undefined,
    stopOnShortStep: false,
  });
export type InexactSettings = ReturnType<typeof withInexactDefaults>;

export function inexactSettings(options: InexactNewtonCgOptions): InexactSettings {
  const settings = withInexactDefaults(options), { steps, lipschitz, sampling } = settings;
  checkOracleOptions(settings);
  checkChoice("sampling", sampling ?? "none", ["none", "hessian", "gradient", "all"]);
  for (const name of ["gradientShare", "hessianShare"] as const) {
    checkPositive(name, settings[name]);
    check(settings[name] <= 1, name, "be at most 1", settings[name]);
  }
  if (typeof steps === "object") {
    checkOptions("steps", steps, ["newton", "curvature"]);
    checkPositive("steps.newton", steps.newton);
    checkPositive("steps.curvature", steps.curvature);
  } else checkChoice("steps", steps, ["line-search", "preset"]);
  check(steps !== "preset" || !!lipschitz, "lipschitz", "be given for preset steps", lipschitz);
  for (const name of ["lipschitz", "curvatureTolerance", "acceptance"] as const) {
    checkPositive(name, settings[name] ?? 1);
  }
  for (const name of ["accuracy", "shrink"] as const) checkBetween(name, settings[name], 0, 1);
  for (const name of ["adaptive", "stopOnShortStep"] as const) checkBoolean(name, settings[name]);
  if (settings.accuracyControl !== undefined) {
    check(!sampling, "sampling", "be left out with accuracyControl", sampling);
    checkControl(settings.accuracyControl);
  }
  return settings;
}

function checkControl(control: AccuracyControl): void {
  const functions = ["gradient", "hessianProduct"] as const;
  const bounds = ["termGradientBound", "termHessianBound"] as const;
  checkOptions("accuracyControl", control, [...functions, ...bounds]);
  for (const name of functions) {
    if (control[name] !== undefined) checkFunction(`accuracyControl.${name}`, control[name]);
  }
  for (const name of bounds) checkPositive(`accuracyControl.${name}`, control[name] ?? 1);
}
