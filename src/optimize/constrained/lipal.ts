/**
 * El Bourkhissi, Necoara, Patrinos and Tran-Dinh, "Complexity of Linearized Perturbed Augmented
 * Lagrangian Methods for Nonsmooth Nonconvex Optimization with Nonlinear Equality Constraints",
 * 2024, Algorithms 1 and 2.
 */

import {
  check,
  checkBetween,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkPositive,
  toFiniteVector,
  type VectorLike,
  withDefaults,
} from "../../core/checks.ts";
import { formatEstimate } from "../../core/numbers.ts";
import { dot, norm, plus, setSum } from "../../linalg/long_vector.ts";
import { filled, norm1 } from "../../linalg/vector.ts";
import { VALUE_NOISE } from "../best_point.ts";
import {
  defineMethod,
  type Iterations,
  type MinimizeMethod,
  type Run,
  stalled,
} from "../method.ts";
import { proxWithin } from "../prox/regularizer.ts";
import { Penalty } from "./augmented_lagrangian.ts";
import { NO_CONSTRAINTS } from "./constraint_set.ts";
import { KktConditions } from "./kkt.ts";
import { LinearizedModel } from "./linearized_model.ts";
import { Sample } from "./sample.ts";

/** Options for {@linkcode lipal}. */
export interface LipalOptions {
  /**
   * `"accelerated"` solves a subproblem with the constraints linearized. `"prox-gradient"` takes
   * one cheap step in its place, and needs far more iterations. @default {"accelerated"}
   */
  variant?: "accelerated" | "prox-gradient";
  /** ρ. @default {10} */
  penalty?: number;
  /**
   * τ, up to 1: how strongly the multipliers are drawn to their anchor. The violation cannot fall
   * below τ/ρ times their distance from it. @default {1e-5}
   */
  perturbation?: number;
  /** y⁰: the first multipliers, and their anchor. @default {zeros} */
  multipliers?: VectorLike;
  /** β at first. @default {1} */
  proximalWeight?: number;
  /** Halves β at each iteration, and doubles it until the step descends. @default {true} */
  backtracking?: boolean;
  /**
   * Starts a new stage when the violation stops falling, with a new ρ, τ and anchor.
   * @default {true}
   */
  trialPenalties?: boolean;
  /** δ₁: what a new stage multiplies ρ by. @default {10} */
  growth?: number;
  /** δ₂: what a new stage multiplies τ by. @default {0.1} */
  decay?: number;
  /** The iterations within which a stage must halve the violation. @default {50} */
  stageLength?: number;
  /** A residual that always ends a subproblem. @default {a tenth of the tolerance} */
  innerTolerance?: number;
  /** The most steps for a subproblem. @default {5000} */
  maxInnerSteps?: number;
}

const settingsOf = (options: LipalOptions) =>
  withDefaults("lipal", options, {
    variant: "accelerated",
    penalty: 10,
    perturbation: 1e-5,
    multipliers: undefined,
    proximalWeight: 1,
    backtracking: true,
    trialPenalties: true,
    growth: 10,
    decay: 0.1,
    stageLength: 50,
    innerTolerance: undefined,
    maxInnerSteps: 5000,
  });
type Settings = ReturnType<typeof settingsOf>;

/**
 * The linearized perturbed augmented Lagrangian method, for a regularizer beside any constraints.
 * It needs only first derivatives, and can stop at a saddle point.
 *
 * @example Usage
 * ```ts
 * import { l1, lipal, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => (x - 2) ** 2 + (y - 0.1) ** 2, [1, 1], {
 *   equalities: ([x, y]) => [x * x + y * y - 1],
 *   regularizer: l1(1),
 *   method: lipal({ penalty: 100 }),
 * }).x; // [1, 0]
 * ```
 */
export function lipal(options: LipalOptions = {}): MinimizeMethod {
  const settings = settingsOf(options), { perturbation } = settings;
  checkChoice("variant", settings.variant, ["accelerated", "prox-gradient"]);
  for (const name of ["penalty", "perturbation", "proximalWeight", "innerTolerance"] as const) {
    checkPositive(name, settings[name] ?? 1);
  }
  check(perturbation <= 1, "perturbation", "be at most 1", perturbation);
  for (const name of ["backtracking", "trialPenalties"] as const) {
    checkBoolean(name, settings[name]);
  }
  checkBetween("growth", settings.growth, 1, Infinity);
  checkBetween("decay", settings.decay, 0, 1);
  for (const name of ["stageLength", "maxInnerSteps"] as const) {
    checkInteger(name, settings[name], 1);
  }
  return defineMethod({
    name: "lipal",
    handles: ["bounds", "equalities", "inequalities", "regularizer"],
    tolerance: 1e-6,
    patience: Math.max(500, 10 * settings.stageLength),
    conditions: (task) => new KktConditions(task),
    iterate: (run) => iterate(run, settings),
  });
}

const LEAST_WEIGHT = 1e-3, LARGEST_PENALTY = 1e20;

function* iterate(run: Run, settings: Settings): Iterations {
  const { goal, constraints = NO_CONSTRAINTS } = run,
    { m } = constraints,
    kkt = new KktConditions(run);
  const model = new LinearizedModel(run, {
    tolerance: settings.innerTolerance ?? goal.tolerance / 10,
    share: 0.1,
    maxSteps: settings.maxInnerSteps,
  });
  let { penalty: rho, perturbation: tau, proximalWeight: beta } = settings;
  let at = new Sample(run, run.x0.slice());
  let y = toFiniteVector("multipliers", settings.multipliers ?? new Float64Array(m), m), anchor = y;
  let mark = { violation: Infinity, age: 0 }, lastStage = Infinity, idleStages = 0;

  while (rho <= LARGEST_PENALTY) {
    const drawn = y.map((value, i) => tau * anchor[i] + (1 - tau) * value);
    const penalty = new Penalty(constraints, drawn, filled(m, rho));
    let next: Sample, innerSteps = 0;
    for (;; beta *= 2) {
      if (beta > 1e100) return stalled("No step lowers the augmented Lagrangian.");
      const step = model[settings.variant === "accelerated" ? "solve" : "gradientStep"](
        at,
        penalty,
        beta,
      );
      innerSteps += step.steps;
      if (!Number.isFinite(norm(step.x))) continue;
      next = new Sample(run, step.x);
      if (!next.isFinite || !Number.isFinite(norm(next.gradient()))) continue;
      if (!settings.backtracking || descends(run, settings, penalty, beta, at, next)) break;
    }
    [at, y] = [next, penalty.slopes(next.c)];
    const here = kkt.iterateAt(at, y, { penalty: rho, proximalWeight: beta, innerSteps });
    yield here;
    if (settings.backtracking) beta = Math.max(beta / 2, LEAST_WEIGHT * goal.scale);

    const { violation } = at, isFalling = violation <= mark.violation / 2;
    mark = isFalling ? { violation, age: 0 } : { ...mark, age: mark.age + 1 };
    const isOver = goal.optimality(here) <= goal.tolerance || mark.age >= settings.stageLength;
    if (!settings.trialPenalties || !isOver || isFalling) continue;
    if (Math.max(violation, here.scaledViolation ?? 0) <= goal.tolerance) continue;

    idleStages = violation > 0.99 * lastStage ? idleStages + 1 : 0;
    if (idleStages >= 2 && violation > goal.tolerance && isViolationStationary(run, at)) {
      const message = `The constraints are missed by ${formatEstimate(violation)}, and that is ` +
        "stationary. Check that they can hold together, or try another start.";
      return { status: "infeasible", message };
    }
    [rho, tau, anchor] = [settings.growth * rho, settings.decay * tau, y];
    [lastStage, mark] = [violation, { violation, age: 0 }];
  }
  return stalled("The penalty has grown without limit.");
}

/** The paper's test (11). Where rounding hides the decrease, the gradients judge the model. */
function descends(
  run: Run,
  { variant }: Settings,
  penalty: Penalty,
  beta: number,
  from: Sample,
  to: Sample,
): boolean {
  const terms = (at: Sample): Float64Array =>
    Float64Array.of(at.f, penalty.value(at.c), run.regularizer?.value(at.x) ?? 0);
  const before = terms(from), after = terms(to), d = plus(to.x, -1, from.x);
  const decrease = before.reduce((sum, term, k) => sum + (term - after[k]), 0);
  const margin = decrease - beta / 4 * dot(d, d), slopes = penalty.slopes(to.c);
  // A constraint near 0 is still rounded like the terms that cancel in it.
  const cancelled = norm(from.gradient()) * norm(from.x);
  if (!(Math.abs(margin) <= VALUE_NOISE * (norm1(before) + cancelled))) return margin > 0;

  const c = new Float64Array(from.c.length);
  if (variant === "accelerated") from.jacobian().multiply(d, c);
  const modelled = from.lagrangianGradient(penalty.slopes(setSum(c, c, 1, from.c)));
  return dot(to.lagrangianGradient(slopes), d) - dot(modelled, d) <= beta * dot(d, d);
}

/** Whether a step down the violation's gradient, within the regularizer's domain, gains nothing. */
function isViolationStationary(run: Run, at: Sample): boolean {
  const g = new Float64Array(at.x.length), reach = 1e-3 * (norm(at.x) || 1);
  at.jacobian().multiplyTransposed(at.misses, g);
  const slope = norm(g) || 1;
  function downhill(distance: number): Float64Array {
    const v = plus(at.x, -distance / slope, g);
    // With no step to speak of, a prox is the projection on its domain.
    return proxWithin(run, v.slice(), Number.MIN_VALUE, v);
  }
  const near = downhill(reach);
  if (!(-dot(g, setSum(near, near, -1, at.x)) <= 1e-5 * at.violation ** 2)) return false;
  // A variable may be far larger by nature than it is yet, and its slope small for that reason.
  const farthest = Math.min(at.violation ** 2 / slope, 1e20 * reach);
  for (let distance = farthest; distance > reach; distance /= 4) {
    if (new Sample(run, downhill(distance)).violation < 0.9 * at.violation) return false;
  }
  return true;
}
