/**
 * Zhou, Xu, Bao, Ding and Zhu, "A regularized Newton method for nonconvex optimization with global
 * and local complexity guarantees", 2025, Algorithm 1.
 */

import {
  check,
  checkBetween,
  checkChoice,
  checkInteger,
  checkNotNegative,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";
import { dot, norm } from "../../linalg/long_vector.ts";
import { VALUE_NOISE } from "../best_point.ts";
import {
  defineMethod,
  type Iterations,
  type MinimizeMethod,
  NON_FINITE_CURVATURE,
  type Run,
  stalled,
} from "../method.ts";
import { CappedCg, type CappedDirection } from "../steps/capped_cg.ts";
import { pointDownhill } from "../steps/eigenvalue_oracle.ts";
import { armijo, backtrack } from "../steps/line_search.ts";
import { Position } from "../steps/position.ts";

/** Options for {@linkcode arncg}. */
export interface ArncgOptions {
  /**
   * ω follows the square root of the gradient's norm, of its smallest norm so far, or of the
   * tolerance. The second is slow once it has passed near a saddle. @default {"gradient"}
   */
  variant?: "gradient" | "smallest-gradient" | "fixed";
  /**
   * θ: the local order is 1.5 at 0, and 2 from 1 on. The theorems want more than 1.
   * @default {1}
   */
  theta?: number;
  /**
   * λ: a step that raises the gradient by over 1/λ is redone more cautiously. The theorems want 1.
   * @default {0}
   */
  fallback?: number;
  /** M₀: a guess at the Hessian's Lipschitz constant. @default {1 for a problem of usual scale} */
  lipschitz?: number;
  /** γ: the factor by which that estimate changes. @default {5} */
  growth?: number;
  /** m_max: the most halvings in a line search. @default {1} */
  maxBacktracks?: number;
  /** β: the factor of each halving. @default {0.5} */
  shrink?: number;
  /** μ: the share of the predicted decrease that a step must reach. @default {0.3} */
  acceptance?: number;
  /** τ₊: scales the decrease below which the estimate grows. @default {1} */
  tauPlus?: number;
  /** τ₋: scales the decrease above which it falls. @default {0.3} */
  tauMinus?: number;
  /** τ: scales the damping that sets CG's budget. @default {1} */
  tau?: number;
  /** η: CG's relative accuracy. @default {0.01} */
  accuracy?: number;
  /** The largest residual that CG may leave, whatever the gradient's size. @default {0.01} */
  residualCap?: number;
  /** The most steps of CG. The authors stop at about n. @default {100 + 20n} */
  maxInnerSteps?: number;
}

const settingsOf = (options: ArncgOptions) =>
  withDefaults("arncg", options, {
    variant: "gradient",
    theta: 1,
    fallback: 0,
    lipschitz: undefined,
    growth: 5,
    maxBacktracks: 1,
    shrink: 0.5,
    acceptance: 0.3,
    tauPlus: 1,
    tauMinus: 0.3,
    tau: 1,
    accuracy: 0.01,
    residualCap: 0.01,
    maxInnerSteps: undefined,
  });
type Settings = ReturnType<typeof settingsOf>;

/**
 * Adaptive regularized Newton-CG, from Hessian products alone. It needs no Lipschitz constant and
 * no eigenvalues, and can stop at a saddle point.
 *
 * @example Usage
 * ```ts
 * import { arncg, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => x ** 4 + (y - x) ** 2 + x, [1, 2], { method: arncg({ theta: 0.5 }) });
 * ```
 */
export function arncg(options: ArncgOptions = {}): MinimizeMethod {
  const settings = settingsOf(options),
    { lipschitz = 1, maxInnerSteps = 1, residualCap } = settings;
  checkChoice("variant", settings.variant, ["gradient", "smallest-gradient", "fixed"]);
  checkNotNegative("theta", settings.theta);
  checkPositive("lipschitz", lipschitz);
  checkBetween("growth", settings.growth, 1, Infinity);
  checkInteger("maxBacktracks", settings.maxBacktracks);
  checkBetween("acceptance", settings.acceptance, 0, 0.5);
  for (const name of ["shrink", "tauMinus"] as const) checkBetween(name, settings[name], 0, 1);
  for (const name of ["fallback", "tauPlus", "tau", "accuracy"] as const) {
    (name === "fallback" ? checkNotNegative : checkPositive)(name, settings[name]);
    check(settings[name] <= 1, name, "be at most 1", settings[name]);
  }
  check(residualCap > 0, "residualCap", "be positive", residualCap);
  checkInteger("maxInnerSteps", maxInnerSteps, 1);
  return defineMethod({ name: "arncg", iterate: (run) => iterate(run, settings) });
}

function* iterate(run: Run, settings: Settings): Iterations {
  const { variant, theta, fallback: lambda } = settings, { goal } = run;
  const at = new Position(run), newtonStep = newtonStepper(run, at, settings);
  let M = settings.lipschitz ?? goal.scale;

  for (let previous = at.gradientNorm, least = previous; M < 1e40 * goal.scale;) {
    const g = at.gradientNorm, before = variant === "gradient" ? previous : least;
    least = Math.min(least, g);
    const size = { "gradient": g, "smallest-gradient": least, "fixed": goal.tolerance }[variant];
    const cautious = Math.sqrt(size);
    const bold = variant === "fixed" ? cautious : cautious * Math.min(1, size / before) ** theta;

    let step = newtonStep(bold, M, cautious);
    const isFallback = step.kind === "over-budget" || (bold < cautious && step.isFound &&
      lambda * at.trialGradientNorm() > g && g <= lambda * previous);
    if (isFallback) step = newtonStep(cautious, M, cautious);
    if (step.kind === "non-finite") return NON_FINITE_CURVATURE;

    if (step.isFound) at.accept();
    const { kind, isFound, isCapped } = step;
    yield at.iterate({ lipschitz: M, kind, accepted: isFound, isFallback, isCapped });
    [M, previous] = [Math.max(step.M, 1e-300), g];
  }
  return stalled("The estimate of the Hessian's Lipschitz constant has grown without limit.");
}

interface NewtonStep extends Pick<CappedDirection, "kind" | "isCapped"> {
  /** Whether the trial point passed. */
  isFound: boolean;
  /** The next estimate. */
  M: number;
}

/** The paper's NewtonStep(x, ω, M, ω̄). It leaves its point as the trial. */
function newtonStepper(
  { objective, goal }: Run,
  at: Position,
  settings: Settings,
): (omega: number, M: number, omegaBar: number) => NewtonStep {
  const { acceptance: mu, shrink: beta, growth: gamma, tauPlus, tauMinus } = settings;
  const cg = new CappedCg(objective.n);
  const search = { factor: beta, maxFailures: settings.maxBacktracks };

  return (omega, M, omegaBar) => {
    const rho = Math.sqrt(M) * omega;
    const { kind, d, curvature, isCapped } = cg.solve(objective.hessianAt(at.x), at.g, {
      damping: rho,
      accuracy: Math.min(settings.accuracy, rho / goal.scale),
      residualCap: settings.residualCap,
      budgetDamping: omega < omegaBar ? settings.tau * Math.sqrt(M) * omegaBar : undefined,
      maxSteps: settings.maxInnerSteps,
    });
    const end = (isFound: boolean, next: number): NewtonStep => ({
      kind,
      isCapped,
      isFound,
      M: next,
    });
    if (kind === "over-budget" || kind === "non-finite") return end(false, M);

    const length = kind === "solution" ? norm(d) : Math.abs(curvature) / dot(d, d) / M;
    if (kind === "negative-curvature") pointDownhill(d, at.g, length);
    const required = kind === "solution"
      ? armijo(dot(d, at.g), mu)
      : (alpha: number): number => M * mu * alpha ** 2 * length ** 3;
    const full = backtrack(at, d, required, search);
    const first = Math.sqrt(omega / length) / M ** 0.25;
    const step = full ??
      (kind === "solution" && first < 1
        ? backtrack(at, d, required, { ...search, first })
        : undefined);
    if (!step) return end(false, gamma * M);

    // Rounding would inflate M, if a decrease that it hides were taken to be poor.
    const isHidden = step.decrease <= VALUE_NOISE * Math.abs(at.f);
    const gain = step.decrease * Math.sqrt(M) / mu,
      isUnit = kind === "solution" && full?.alpha === 1;
    const poor = isUnit
      ? 4 / 33 * Math.min(at.trialGradientNorm() ** 2 / omega, omega ** 3)
      : (kind === "solution" ? beta : ((1 - 2 * mu) * beta) ** 2) * omega ** 3;
    if (gain <= tauPlus * poor) return end(true, isHidden ? M : gamma * M);
    return end(true, gain >= (isUnit ? 4 / 33 : 1) * tauMinus * omegaBar ** 3 ? M / gamma : M);
  };
}
