/**
 * He and Lu, "Newton-CG methods for nonconvex unconstrained optimization with Hölder continuous
 * Hessian", 2023, Algorithms 1 to 3.
 */

import {
  check,
  checkBetween,
  checkBoolean,
  checkChoice,
  checkNotNegative,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";
import { axpy, dot, norm } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import {
  defineMethod,
  type Ending,
  finished,
  type Iterations,
  type MinimizeMethod,
  NON_FINITE_CURVATURE,
  type Run,
  stalled,
} from "../method.ts";
import { CappedCg, type CappedDirection } from "../steps/capped_cg.ts";
import {
  checkOracleOptions,
  findNegativeCurvature,
  ORACLE_DEFAULTS,
  type OracleOptions,
  pointDownhill,
} from "../steps/eigenvalue_oracle.ts";
import { Position } from "../steps/position.ts";
import { secondOrderPoint, UNCHECKED_CURVATURE } from "../unconstrained/trust_region.ts";

/** Options for {@linkcode holderNewtonCg}. */
export interface HolderNewtonCgOptions extends OracleOptions {
  /**
   * H, where ‖∇²f(x) − ∇²f(y)‖ ≤ H‖x − y‖^ν. With it the steps are explicit (Algorithm 1).
   * @default {none: an estimate is found by backtracking (Algorithm 2)}
   */
  constant?: number;
  /** ν, from 0 to 1. @default {1} */
  exponent?: number;
  /**
   * `"second-order"` goes on until the curvature is not negative (Algorithm 3). It needs H, and ν >
   * 0.
   * @default {"first-order"}
   */
  mode?: "second-order" | "first-order";
  /** The negative curvature that a solution may then have. @default {√tolerance} */
  curvatureTolerance?: number;
  /** ζ: CG's accuracy. @default {0.5} */
  accuracy?: number;
  /** γ₋₁: the least estimate. @default {10 for a problem of usual scale} */
  leastEstimate?: number;
  /** θ: the factor by which the estimate changes. @default {2} */
  growth?: number;
  /**
   * Sizes each step for a tolerance of a tenth of the gradient, and lets the estimate fall below
   * its default least. It is no part of the paper, whose steps shrink with the final tolerance.
   * @default {true if the tolerance is below 1e-6}
   */
  continuation?: boolean;
}

const settingsOf = (options: HolderNewtonCgOptions) =>
  withDefaults("holderNewtonCg", options, {
    ...ORACLE_DEFAULTS,
    constant: undefined,
    exponent: 1,
    mode: "first-order",
    curvatureTolerance: undefined,
    accuracy: 0.5,
    leastEstimate: undefined,
    growth: 2,
    continuation: undefined,
  });
type Settings = ReturnType<typeof settingsOf>;

/**
 * Newton-CG for a function whose Hessian is only Hölder continuous, as with terms max(t, 0)^2.5. By
 * default it needs no constants, and can stop at a saddle point.
 *
 * @example Usage
 * ```ts
 * import { holderNewtonCg, minimize } from "@mantissa/mantissa";
 *
 * const method = holderNewtonCg({ constant: 3.75, exponent: 0.5 });
 * minimize(([x]) => Math.max(x, 0) ** 2.5 + (x - 1) ** 2, [2], { method, tolerance: 1e-4 });
 * ```
 */
export function holderNewtonCg(options: HolderNewtonCgOptions = {}): MinimizeMethod {
  const settings = settingsOf(options), { constant, exponent, mode } = settings;
  checkOracleOptions(settings);
  for (const name of ["constant", "curvatureTolerance", "leastEstimate"] as const) {
    checkPositive(name, settings[name] ?? 1);
  }
  checkNotNegative("exponent", exponent);
  check(exponent <= 1, "exponent", "be at most 1", exponent);
  checkChoice("mode", mode, ["second-order", "first-order"]);
  const secondOrder = mode === "second-order";
  const isNeeded = secondOrder || options.exponent !== undefined;
  check(
    !isNeeded || !!constant,
    "constant",
    "be given with exponent or the second-order mode",
    constant,
  );
  check(!secondOrder || exponent > 0, "exponent", "be positive in the second-order mode", exponent);
  checkBetween("accuracy", settings.accuracy, 0, 1);
  checkBetween("growth", settings.growth, 1, Infinity);
  checkBoolean("continuation", settings.continuation ?? false);
  return defineMethod({
    name: "holder-newton-cg",
    isSecondOrder: secondOrder,
    maxIterations: 100_000,
    iterate: (run) => constant ? explicit(run, constant, settings) : parameterFree(run, settings),
  });
}

const TOO_SHORT = stalled("The step has become too short to change x.");

/** Algorithm 2. */
function* parameterFree(run: Run, settings: Settings): Iterations {
  const { objective, goal } = run, { growth: theta, leastEstimate = 10 * goal.scale } = settings;
  const at = new Position(run), tryDamped = dampedStepper(at, settings);
  const floor = settings.leastEstimate ?? (isContinued(run, settings) ? 1e-100 : leastEstimate);

  for (let gamma = leastEstimate;; gamma = Math.max(floor, gamma / theta)) {
    const H = objective.hessianAt(at.x), epsilon = toleranceAt(at, run, settings);
    for (let solves = 1;; solves++, gamma *= theta) {
      const step = tryDamped(H, gamma, epsilon);
      if (step.kind === "non-finite") return NON_FINITE_CURVATURE;
      if (at.isTrialHere || gamma > 1e300) return TOO_SHORT;
      if (!passes(step, at, H, gamma, epsilon)) continue;
      at.accept();
      yield at.iterate({ kind: step.kind, stepSize: step.alpha, gamma, solves });
      break;
    }
  }
}

/** The tests (16), (18), (19) and (20). */
function passes(
  { kind, d, alpha, decrease }: DampedStep,
  at: Position,
  H: LinearMap,
  gamma: number,
  epsilon: number,
): boolean {
  const length = norm(d), squared = (alpha * length) ** 2;
  if (kind === "negative-curvature") return decrease >= squared * length / 6 && at.canAccept();
  if (!(decrease >= 0 && at.canAccept())) return false;
  if (at.trialGradientNorm() <= epsilon) return true;
  if (decrease < Math.sqrt(gamma * epsilon) * squared / 2) return false;
  if (alpha < 1) return true;
  const error = new Float64Array(d.length);
  H(d, error);
  axpy(1, at.g, error);
  axpy(-1, at.trial.g, error);
  return norm(error) <= 2 * gamma * squared + epsilon / 2;
}

/** Algorithms 1 and 3. They need no values of f, which serve only to catch a wrong constant. */
function* explicit(run: Run, constant: number, settings: Settings): Iterations {
  const { objective, goal } = run, { exponent: nu } = settings;
  const at = new Position(run), tryDamped = dampedStepper(at, settings);

  for (;;) {
    const H = objective.hessianAt(at.x), epsilon = toleranceAt(at, run, settings);
    const gamma = 4 * constant ** (2 / (1 + nu)) * epsilon ** ((nu - 1) / (1 + nu));
    const step = settings.mode === "second-order" && goal.isMet(at)
      ? tryCurvature(run, at, H, constant, settings)
      : tryDamped(H, gamma, epsilon);
    if ("status" in step) return step;
    if (step.kind === "non-finite") return NON_FINITE_CURVATURE;
    if (at.isTrialHere) return TOO_SHORT;
    if (!(step.decrease >= 0 && at.canAccept())) {
      return stalled("A step raised f. Try a larger constant, or leave it out.");
    }
    at.accept();
    yield at.iterate({ kind: step.kind, stepSize: step.alpha, gamma, solves: 1 });
  }
}

/** ε. The default goal can ask for more than its tolerance, which then follows the gradient. */
function toleranceAt({ gradientNorm }: Position, run: Run, settings: Settings): number {
  const { tolerance } = run.goal;
  if (gradientNorm <= tolerance || tolerance === 0) return gradientNorm / 10;
  return isContinued(run, settings) ? Math.max(tolerance, gradientNorm / 10) : tolerance;
}

function isContinued({ goal }: Run, { continuation }: Settings): boolean {
  return continuation ?? goal.tolerance < 1e-6;
}

/** The trial point is x + αd. */
interface DampedStep extends Pick<CappedDirection, "kind" | "d"> {
  alpha: number;
  decrease: number;
}

/** Tries the step (11) or (12). */
function dampedStepper(
  at: Position,
  { accuracy }: Settings,
): (H: LinearMap, gamma: number, epsilon: number) => DampedStep {
  const cg = new CappedCg(at.x.length);
  return (H, gamma, epsilon) => {
    const damping = Math.sqrt(gamma) * Math.sqrt(epsilon);
    const { kind, d, curvature } = cg.solve(H, at.g, { damping, accuracy });
    let alpha = Math.min(1, (epsilon / gamma) ** 0.25 / (2 * Math.sqrt(norm(d))));
    if (kind === "negative-curvature") {
      pointDownhill(d, at.g, Math.abs(curvature) / dot(d, d));
      alpha = 1 / gamma;
    }
    return { kind, d, alpha, decrease: at.tryStep(d, alpha) };
  };
}

/** Tries the step (26), unless the oracle finds no direction for it. */
function tryCurvature(
  run: Run,
  at: Position,
  H: LinearMap,
  constant: number,
  settings: Settings,
): DampedStep | Ending {
  const { exponent: nu, curvatureTolerance: epsilon = run.goal.curvatureTolerance } = settings;
  const answer = findNegativeCurvature(H, at.x.length, epsilon, run, settings);
  if (answer === "certified") return secondOrderPoint(epsilon);
  if (answer === "unknown") return UNCHECKED_CURVATURE;
  const d = pointDownhill(answer.v, at.g, -answer.curvature);
  // The paper's α, with the curvature that was found in place of its bound ε/2. The same proof
  // holds, and the paper's step is too short to leave the saddle unless ν is near 1.
  const alpha = (-answer.curvature) ** (1 / nu - 1) / (2 * constant) ** (1 / nu);
  const decrease = at.tryStep(d, alpha);
  return decrease > 0
    ? { kind: "negative-curvature", d, alpha, decrease }
    : finished('But x is a saddle point, which a step with this constant cannot leave. Use "arc".');
}
