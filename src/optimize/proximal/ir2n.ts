/**
 * Allaire, Le Digabel and Orban, "An inexact modified quasi-Newton method for nonsmooth regularized
 * optimization", 2025, Algorithm 3.1.
 */

import { dot, norm } from "../../linalg/long_vector.ts";
import {
  defineMethod,
  type Ending,
  finished,
  type Iterate,
  type Iterations,
  type MinimizeMethod,
  type Run,
  stalled,
} from "../method.ts";
import type { Smooth } from "../objective.ts";
import { ForwardBfgs, type QuasiNewton, Sr1 } from "../steps/limited_memory.ts";
import { type Movable, type Proposal, ratioTestLoop, type SizeRule } from "../steps/ratio_test.ts";
import { UNBOUNDED, UnboundedWatch } from "../unbounded.ts";
import { jump } from "./jump.ts";
import { ModelSolver, type ModelStep } from "./model_solver.ts";
import { type Ir2nOptions, type Settings, settingsOf } from "./options.ts";
import { EXACT, RegularizedPosition } from "./regularized_position.ts";
import { type Anchor, ShiftedProx } from "./shifted_prox.ts";

/**
 * An inexact proximal quasi-Newton method, for a smooth function plus a regularizer. Neither need
 * be convex. It is the default when there is a regularizer and no constraints but bounds.
 *
 * @example Usage
 * ```ts
 * import { ir2n, l1, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => (x - 2) ** 2 + (y - 0.1) ** 2, [0, 0], {
 *   regularizer: l1(1),
 *   method: ir2n({ model: "sr1" }),
 * }).x; // [1.5, 0]
 * ```
 */
export function ir2n(options: Ir2nOptions = {}): MinimizeMethod {
  const settings = settingsOf(options);
  return defineMethod({
    name: "ir2n",
    handles: ["bounds", "regularizer"],
    // A stationary point may be one of a rough function, or one that a jump improves on.
    isSecondOrder: true,
    iterate: (run) => new Ir2n(run, settings).iterations(),
  });
}

/** Where the accuracy starts. */
const ROUGH = 1e-3;
/** σ, as a share of the curvature, once B knows that. */
const SMALL_WEIGHT = Number.EPSILON ** 0.2;

class Ir2n {
  readonly #prox: ShiftedProx;
  readonly #solver: ModelSolver;
  readonly #at: RegularizedPosition;
  readonly #B: QuasiNewton | undefined;
  readonly #leastWeight: number;
  #sigma: number;
  #step!: ModelStep;
  #rejections = 0;
  #isModelNew = false;

  constructor(private readonly run: Run, private readonly settings: Settings) {
    const { n } = run.objective,
      { model, memory = n > 10_000 ? 5 : 20, prox, proxShare, constants } = settings;
    this.#prox = new ShiftedProx(run, n, prox === "inexact" ? proxShare : undefined);
    this.#solver = new ModelSolver(this.#prox, settings, run.meter, n);
    this.#at = new RegularizedPosition(run, this.#prox.regularizer);
    if (model !== "none") {
      this.#B = model === "bfgs" ? new ForwardBfgs(n, memory) : new Sr1(n, memory);
    }

    const sigma = settings.weight ?? guessCurvature(this.#at.here);
    this.#leastWeight = settings.leastWeight ?? (constants === "certified" ? sigma / 1000 : 0);
    this.#sigma = Math.max(sigma, this.#leastWeight);
  }

  *iterations(): Iterations {
    const at = this.#at, { regularizer } = this.#prox, { schedule, constants } = this.settings;
    if (schedule > 0 || constants === "certified") at.setAccuracy(ROUGH);
    const fallsForEver = unboundedTest(this.run);
    for (;;) {
      const steps = ratioTestLoop(this.#movable(), this.#rule(), () => ({
        propose: (sigma) => this.#propose(sigma),
        learn: (isAccepted) => this.#learn(isAccepted),
      }));
      let next = steps.next();
      for (; !next.done; next = steps.next()) {
        yield next.value;
        if (fallsForEver(next.value)) return UNBOUNDED;
      }
      if (at.accuracy > 0) {
        at.setAccuracy(0);
        yield this.#iterate({ kind: "exact" });
      } else if (regularizer && !regularizer.isConvex && jump(at, regularizer, 1 / this.#sigma)) {
        // What was learnt before the jump says nothing of the place where it ends.
        this.#B?.clear();
        this.#sigma = Math.max(guessCurvature(at.here), this.#leastWeight);
        yield this.#iterate({ kind: "jump" });
      } else return next.value;
    }
  }

  /** Steps 6 to 13. */
  #propose(sigma: number): Proposal | Ending {
    const at = this.#at, { growth } = this.settings;
    for (this.#sigma = sigma; this.#sigma < Infinity;) {
      if (this.run.goal.isMet(at.current)) return finished();
      this.run.meter.checkTime();
      const step = this.#solver.solve(at.here, this.#B?.isEmpty ? undefined : this.#B, this.#sigma);
      // A local prox may fail to descend, which says nothing about stationarity.
      if (!step) this.#sigma *= growth;
      else if (this.#isAccurateFor(step)) return this.#step = step;
    }
    return stalled("The regularizer's prox finds no descent. Try checking it against its value.");
  }

  /** Assumption 3.6, with the largest κ_f that step 3 allows. If it fails, f is made more exact. */
  #isAccurateFor({ length }: ModelStep): boolean {
    const { constants, acceptance, cauchyShare, stepRatio } = this.settings;
    if (constants !== "certified") return true;
    const sigma = this.#leastWeight;
    const kappa = sigma * acceptance * (1 - cauchyShare) / (5 * cauchyShare * stepRatio ** 2);
    const needed = Math.min(kappa * length ** 2, sigma * length);
    if (!(this.#at.accuracy > needed)) return true;
    this.#at.setAccuracy(needed / 2);
    return false;
  }

  #learn(isAccepted: boolean): void {
    const B = this.#B, { here, trial } = this.#at;
    if (!isAccepted || !B) return;
    const wasEmpty = B.isEmpty, { s, length, curvature } = this.#step;
    if (B.update(here, trial)) this.#isModelNew = wasEmpty;
    else if (B instanceof ForwardBfgs && !wasEmpty && dot(trial.g, s) <= dot(here.g, s)) {
      // Where f is not convex, an old B would hold every step to the same length.
      this.#sigma += curvature / length ** 2;
      B.clear();
    }
  }

  /** Steps 20 and 21, and the schedule (5.6). */
  #rule(): SizeRule {
    const { acceptance, greatSuccess, growth, schedule, weight } = this.settings, at = this.#at;
    const next = (_: number, ratio: number, { predicted, length }: Proposal): number => {
      let sigma = this.#sigma;
      if (ratio < acceptance) {
        // A weight too small to shape the step would have the same step rejected again and again.
        sigma = Math.max(growth * sigma, 0.3 * Math.min(1 - ratio, 100) * predicted / length ** 2);
        if (schedule > 0 && at.accuracy > 0) {
          at.setAccuracy(ROUGH * (EXACT / ROUGH) ** (++this.#rejections / schedule));
        }
      } else if (this.#isModelNew && weight === undefined) {
        sigma = SMALL_WEIGHT * Math.min(sigma, this.#B!.normBound());
      } else if (ratio >= greatSuccess) sigma /= growth;
      this.#isModelNew = false;
      const negligible = this.#B?.isEmpty === false ? Number.EPSILON * this.#B.normBound() : 1e-300;
      return Math.max(sigma, this.#leastWeight, negligible);
    };
    return { name: "weight", acceptance, first: () => this.#sigma, next };
  }

  #movable(): Movable {
    const at = this.#at;
    return {
      tryStep: () => at.tryStep(this.#step),
      canAccept: () => at.canAccept(),
      accept: () => at.accept(),
      get isTrialHere() {
        return at.isTrialHere;
      },
      iterate: (details) => this.#iterate(details),
    };
  }

  #iterate(details: Iterate["details"]): Iterate {
    const prox = this.#prox, { current, accuracy } = this.#at;
    const work = { proxCalls: prox.calls, proxIterations: prox.iterations, accuracy };
    prox.calls = prox.iterations = 0;
    return { ...current, details: { ...details, ...work } };
  }
}

/** The weight for a first step that is about as long as x, or as 1. */
function guessCurvature({ x, g, h }: Anchor): number {
  const size = norm(x) > 1e-30 ? norm(x) : 1;
  return (norm(g) + Math.abs(h) / size) / size || 1;
}

/** The run loop looks ahead along f alone, so beside a regularizer this does so along f + h. */
function unboundedTest(run: Run): (iterate: Iterate) => boolean {
  const { objective, regularizer, goal } = run;
  if (!regularizer) return () => false;
  const sum: Smooth = {
    n: objective.n,
    value: (x) => Number.isFinite(norm(x)) ? objective.value(x) + regularizer.value(x) : NaN,
    gradient: (x, out) => objective.gradient(x, out),
    hessianAt: (x) => objective.hessianAt(x),
    hessian: (x) => objective.hessian(x),
  };
  const watch = new UnboundedWatch({ ...run, objective: sum }, run.start, true);
  let k = 0;
  return (iterate) => watch.sees(iterate, goal.optimality(iterate), ++k);
}
