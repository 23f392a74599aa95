/**
 * Xie and Wright, "Complexity of Proximal augmented Lagrangian for nonconvex optimization with
 * nonlinear equality constraints", 2021, Algorithms 1 to 3.
 */

import {
  check,
  checkBetween,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNotNegative,
  checkPositive,
  toFiniteVector,
  type VectorLike,
  withDefaults,
} from "../../core/checks.ts";
import { formatEstimate } from "../../core/numbers.ts";
import { filled, normInf } from "../../linalg/vector.ts";
import {
  defineMethod,
  definitionOf,
  type Ending,
  finished,
  type Iterate,
  type Iterations,
  type MethodDefinition,
  type MinimizeMethod,
  type Run,
  stalled,
  type Task,
} from "../method.ts";
import type { Smooth } from "../objective.ts";
import {
  checkOracleOptions,
  ORACLE_DEFAULTS,
  type OracleOptions,
} from "../steps/eigenvalue_oracle.ts";
import { UNBOUNDED } from "../unbounded.ts";
import { AugmentedLagrangian, Penalty } from "./augmented_lagrangian.ts";
import { CERTIFIED, dampedNewtonCg } from "./damped_newton_cg.ts";
import { fallsWhileFeasible, infeasible, restoreFeasibility } from "./feasibility.ts";
import { asInnerMethod, innerSolve } from "./inner_solve.ts";
import { KktConditions } from "./kkt.ts";
import { type Sample, Sampler } from "./sample.ts";

/** Options for {@linkcode proximalAl}. */
export interface ProximalAlOptions extends OracleOptions {
  /**
   * `"trial"` starts again with ever larger penalties, and `"fixed"` keeps one. `"classical"` has
   * no proximal term, and raises the penalty whenever the violation falls too slowly.
   * @default {"trial"}
   */
  variant?: "trial" | "fixed" | "classical";
  /**
   * The curvature may go down to −ε in the second order, or about −√ε/2.
   * @default {"second-order"}
   */
  mode?: "second-order" | "first-order";
  /**
   * ρ of the fixed form, and the first of the classical. A large one drowns in rounding.
   * @default {10}
   */
  penalty?: number;
  /** q or γ: the factor by which the penalty grows. @default {10} */
  growth?: number;
  /** The largest penalty. @default {1e8} */
  maxPenalty?: number;
  /** η, from 0 to 2, and at least 1 for the second order. It sets β and the trials. @default {1} */
  exponent?: number;
  /** β. @default {ε^η/2} */
  proximalWeight?: number;
  /** T₀: scales the number of iterations in each trial. @default {2} */
  trialLength?: number;
  /** C₀: a trial starts where ‖c‖² ≤ min(C₀/ρ, 1), which phase I sees to. @default {1} */
  startViolation?: number;
  /** λ₀. @default {zeros} */
  multipliers?: VectorLike;
  /** Starts each trial from the last multipliers, and not from λ₀. @default {false} */
  keepMultipliers?: boolean;
  /** τ: the classical form keeps its penalty if the violation shrinks this much. @default {0.5} */
  contraction?: number;
  /** The classical form clips the multipliers to this size. @default {1e20} */
  maxMultiplier?: number;
  /** The subproblems' solver, such as `lbfgs()`. @default {damped Newton-CG} */
  inner?: MinimizeMethod;
}

const settingsOf = (options: ProximalAlOptions) =>
  withDefaults("proximalAl", options, {
    ...ORACLE_DEFAULTS,
    variant: "trial",
    mode: "second-order",
    penalty: 10,
    growth: 10,
    maxPenalty: 1e8,
    exponent: 1,
    proximalWeight: undefined,
    trialLength: 2,
    startViolation: 1,
    multipliers: undefined,
    keepMultipliers: false,
    contraction: 0.5,
    maxMultiplier: 1e20,
    inner: undefined,
  });
type Settings = ReturnType<typeof settingsOf>;

/**
 * The proximal augmented Lagrangian method for equalities, from Hessian products alone. It ends
 * where the curvature along the constraints is not negative, with high probability.
 *
 * @example Usage
 * ```ts
 * import { minimize, proximalAl } from "@mantissa/mantissa";
 *
 * // From a saddle point on the circle.
 * minimize(([x, y]) => x * x + 2 * y * y, [0, 1], {
 *   equalities: ([x, y]) => [x * x + y * y - 1],
 *   method: proximalAl({ variant: "fixed", penalty: 100 }),
 * }).f; // 1
 * ```
 */
export function proximalAl(options: ProximalAlOptions = {}): MinimizeMethod {
  const settings = settingsOf(options), { exponent, mode, inner } = settings;
  checkOracleOptions(settings);
  checkChoice("variant", settings.variant, ["trial", "fixed", "classical"]);
  checkChoice("mode", mode, ["second-order", "first-order"]);
  for (const name of ["penalty", "maxPenalty", "startViolation", "maxMultiplier"] as const) {
    checkPositive(name, settings[name]);
  }
  checkBetween("growth", settings.growth, 1, Infinity);
  const least = mode === "second-order" ? 1 : 0;
  check(
    exponent >= least && exponent <= 2,
    "exponent",
    `be from ${least} to 2 in ${mode} mode`,
    exponent,
  );
  checkNotNegative("proximalWeight", settings.proximalWeight ?? 0);
  checkInteger("trialLength", settings.trialLength, 1);
  checkBoolean("keepMultipliers", settings.keepMultipliers);
  checkBetween("contraction", settings.contraction, 0, 1);
  if (inner !== undefined) definitionOf(inner);
  return defineMethod({
    name: "proximal-al",
    handles: ["equalities"],
    isSecondOrder: true,
    tolerance: 1e-6,
    patience: 300,
    conditions: (task) => new KktConditions(task),
    iterate: (run) => new Solver(run, settings).iterate(),
  });
}

/** An inner solve's iterations in the first trial, and what each further trial adds. */
const INNER_BUDGET = 100;
/** A violation this many times the first one, or 1, means that the penalty is too small. */
const DIVERGENCE = 1e4;
/** The iterations without a fall in the violation after which phase I is asked for the reason. */
const STAGNATION = 10;

class Solver {
  readonly #sampler: Sampler;
  readonly #kkt: KktConditions;
  readonly #epsilon: number;
  readonly #beta: number;
  readonly #curvatureTolerance: number;
  readonly #newton: MethodDefinition<Task<Smooth>>;
  #leastInfeasible: Sample;
  #lambda: Float64Array;

  constructor(private readonly run: Run, private readonly settings: Settings) {
    const { variant, mode, exponent, proximalWeight } = settings;
    const epsilon = this.#epsilon = Math.max(run.goal.tolerance, 1e-30);
    this.#sampler = new Sampler(run);
    this.#kkt = new KktConditions(run);
    this.#beta = variant === "classical" ? 0 : proximalWeight ?? epsilon ** exponent / 2;
    this.#curvatureTolerance = (mode === "second-order" ? epsilon : Math.sqrt(epsilon)) / 2;
    this.#newton = dampedNewtonCg(this.#curvatureTolerance, settings);
    this.#leastInfeasible = this.#sampler.at(run.x0);
    this.#lambda = this.#firstMultipliers();
  }

  *iterate(): Iterations {
    const { variant, penalty, growth, maxPenalty, keepMultipliers, startViolation } = this.settings;
    for (let trial = 1;; trial++) {
      const { rho, length } = variant === "trial"
        ? this.#schedule(trial)
        : { rho: penalty * growth ** (trial - 1), length: Infinity };
      if (rho > maxPenalty) return stalled("No penalty up to maxPenalty solves the problem.");
      const target = variant === "classical"
        ? Infinity
        : Math.sqrt(Math.min(startViolation / rho, 1));
      const ending = (yield* this.#phaseOne(target)) ?? (yield* this.#round(rho, length, trial));
      if (ending) return ending;
      if (variant === "fixed") {
        return stalled("The inner solver diverged or ran out of iterations. Try a larger penalty.");
      }
      if (!keepMultipliers) this.#lambda = this.#firstMultipliers();
    }
  }

  /** ρ and T of Theorem 5. */
  #schedule(trial: number): { rho: number; length: number } {
    const { growth, exponent: eta, trialLength } = this.settings, power = growth ** trial;
    const rho = eta < 1 ? Math.max(power * this.#epsilon ** (2 - 2 * eta), 1) : power;
    const share = eta > 1 ? this.#epsilon ** (2 * eta - 2) : 1;
    return { rho, length: Math.max(Math.ceil(trialLength * power * share) + 1, trialLength) };
  }

  /** Algorithm 2, or Algorithm 1. It returns nothing if it needs a larger penalty. */
  *#round(first: number, length: number, trial: number): Generator<Iterate, Ending | undefined> {
    const { run, settings } = this, sampler = this.#sampler, { constraints } = sampler;
    const isClassical = settings.variant === "classical";
    const inner = settings.inner ? asInnerMethod(definitionOf(settings.inner)) : this.#newton;
    let at = this.#leastInfeasible, rho = first, accuracy = this.#epsilon / 2;
    let stalls = 0, idle = 0, record = Infinity;
    const farthest = DIVERGENCE * Math.max(1, at.violation);

    for (let k = 1; k <= length && rho <= settings.maxPenalty; k++) {
      const penalty = new Penalty(constraints, this.#lambda, filled(constraints.m, rho)), last = at;
      const solveFrom = (start: Float64Array, beta: number, centre: Float64Array) =>
        innerSolve(inner, run, new AugmentedLagrangian(sampler, penalty, { beta, centre }), start, {
          tolerance: Math.min(1 / k, accuracy),
          maxIterations: INNER_BUDGET * trial,
          callback: ({ x }) => sampler.at(x).violation > farthest,
        });
      const { x, status, message, iterations, optimality } = solveFrom(at.x, this.#beta, at.x);
      at = sampler.at(x);
      // The proximal term bounds each subproblem, so an unbounded problem shows as endless work.
      const isUnbounded = (status !== "converged" || k === STAGNATION) &&
        fallsWhileFeasible(this.#newton, sampler, [last.x, x], run.goal.tolerance);
      if (isUnbounded) return UNBOUNDED;
      if (status === "non-finite") return { status, message };
      // Along a curved set of minima, the faint pull of the proximal term keeps Newton's method
      // creeping. Moving the centre ends that, and the theory asks only for summable errors.
      const isNearlySolved = status === "iteration-limit" && optimality <= 1 / k;
      if (status !== "converged" && status !== "stalled" && !isNearlySolved) return undefined;
      let innerSteps = iterations;
      if (isNearlySolved) {
        // A creeping point lies up the valley's side, where ρc is no use as a multiplier. A second
        // proximal term, merged with the first, lets it sink to the floor without moving on.
        const beta = this.#beta + optimality;
        const centre = x.map((value, i) => value + this.#beta / beta * (last.x[i] - value));
        const settled = solveFrom(x, beta, centre);
        at = sampler.at(settled.x);
        innerSteps += settled.iterations;
      }

      const bound = isClassical ? settings.maxMultiplier : Infinity;
      this.#lambda = penalty.slopes(at.c).map((value) => Math.min(Math.max(value, -bound), bound));
      const iterate = this.#kkt.iterateAt(at, this.#lambda, {
        penalty: rho,
        innerSteps,
      });
      yield iterate;
      if (run.goal.isMet(iterate)) {
        return finished(message.endsWith(CERTIFIED) ? this.#certificate() : "");
      }
      // A larger penalty would make rounding worse.
      stalls = status === "stalled" ? stalls + 1 : 0;
      const isSlow = normInf(at.misses) > settings.contraction * normInf(last.misses);
      const isFeasible = at.violation <= run.goal.tolerance;
      if (isFeasible) accuracy /= 10;
      else if (isClassical && isSlow && k > 1 && stalls === 0) rho *= settings.growth;

      idle = isFeasible || at.violation < 0.99 * record ? 0 : idle + 1;
      record = Math.min(record, at.violation);
      if (at.violation < this.#leastInfeasible.violation) this.#leastInfeasible = at;
      if (idle !== STAGNATION && stalls < 5) continue;
      const ending = yield* this.#phaseOne(run.goal.tolerance);
      if (ending) return ending;
      if (stalls === 5) return stalled(`The inner solver stalled. ${message}`);
      // The rest of a long trial would only repeat the cycle.
      if (settings.variant === "trial") return undefined;
    }
    return undefined;
  }

  /** Improves the least infeasible point to a target, or gives the ending if it cannot. */
  *#phaseOne(target: number): Generator<Iterate, Ending | undefined> {
    const { x, verdict } = restoreFeasibility(
      this.#newton,
      this.run,
      this.#leastInfeasible.x,
      target,
    );
    const at = this.#sampler.at(x);
    if (at.isFinite) this.#leastInfeasible = at;
    if (verdict !== "infeasible") return undefined;
    yield this.#kkt.iterateAt(at, this.#lambda, { restoration: true });
    return infeasible(at.violation);
  }

  #firstMultipliers(): Float64Array {
    const { m } = this.#sampler.constraints;
    return toFiniteVector("multipliers", this.settings.multipliers ?? new Float64Array(m), m)
      .slice();
  }

  #certificate(): string {
    const least = formatEstimate(-this.#beta - this.#curvatureTolerance);
    return `Along the constraints, the Lagrangian has no curvature below ${least}.`;
  }
}
