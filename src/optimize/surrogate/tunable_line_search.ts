/**
 * Grundvig and Heinkenschloss, "Line-search based optimization using function approximations with
 * tunable accuracy", 2024, Algorithms 2 and 3. They only outline the method of Yue and Meerbergen,
 * so its rules of acceptance here are a reconstruction.
 */

import {
  checkBetween,
  checkChoice,
  checkFunction,
  checkInteger,
  checkPositive,
  toFiniteVector,
  type VectorLike,
  withDefaults,
} from "../../core/checks.ts";
import type { FormatLike } from "../../precision/formats.ts";
import {
  defineMethod,
  type Ending,
  type Iterations,
  type MinimizeMethod,
  type Run,
  stalled,
} from "../method.ts";
import type { Evaluation } from "../problem.ts";
import type { Position } from "../steps/position.ts";
import { toHierarchy } from "../tunable/levels.ts";
import { Tunable, withdrawingRises } from "../tunable/tunable.ts";
import { Descent, type Step } from "./descent.ts";
import { roundingOf, Surrogate } from "./surrogate.ts";

/** Options for {@linkcode tunableLineSearch}. */
export interface TunableLineSearchOptions {
  /**
   * Where a model is trusted: where its error is small beside the `"decrease"`, or for
   * `"yue-meerbergen"` beside its value. `"exact"` takes f as its own model. @default {"decrease"}
   */
  variant?: "decrease" | "yue-meerbergen" | "exact";
  /** The directions on the model. Newton-CG takes differences of gradients. @default {"lbfgs"} */
  direction?: "lbfgs" | "newton-cg" | "gradient";
  /** The steps that L-BFGS remembers. @default {20} */
  memory?: number;
  /** The most steps on one model, after the first. @default {20} */
  maxInnerSteps?: number;
  /** The error allowed in the first model. @default {0.01} */
  firstAccuracy?: number;
  /** a₁: the share of the first step's decrease that the next model must keep. @default {0.7} */
  keptShare?: number;
  /** a₂: the share of the rest that this model's error may take. @default {0.95} */
  errorShare?: number;
  /** Formats to try in intervals, until one is accurate enough. @default {["fp64"]} */
  precisions?: readonly FormatLike[];
  /**
   * In place of the inner steps: proposes a next point, given the Cauchy point and the model. The
   * Cauchy point is kept unless the proposal is lower and its error is small enough.
   */
  propose?: (cauchy: Float64Array, model: (x: Float64Array) => Evaluation) => VectorLike;
}

type Optional = "precisions" | "propose";
type Settings =
  & Required<Omit<TunableLineSearchOptions, Optional>>
  & Pick<TunableLineSearchOptions, Optional>;

const MOST_REFINEMENTS = 10;
const ACCURACY_LIMIT: Ending = {
  status: "precision-limit",
  message: "The model cannot be made as accurate as a step needs. Loosen the tolerance.",
};

/**
 * A line search on cheap models that bound their own error, such as a {@linkcode reducedModel} or a
 * loose inner solve. A model is improved only when its error could hide the decrease.
 *
 * @example Usage
 * ```ts
 * import { minimize, type Problem, tunableLineSearch } from "@mantissa/mantissa";
 *
 * const problem: Problem = {
 *   n: 1,
 *   value: ([x]) => (x - 2) ** 2,
 *   gradient: ([x], out) => void out.fill(2 * (x - 2)),
 *   evaluate([x], { accuracy, gradient }) {
 *     gradient?.fill(2 * (x - 2) + accuracy * Math.cos(x));
 *     return { value: (x - 2) ** 2 + accuracy * Math.sin(x) };
 *   },
 * };
 * minimize(problem, [0], { method: tunableLineSearch(), tolerance: 1e-6 });
 * ```
 */
export function tunableLineSearch(options: TunableLineSearchOptions = {}): MinimizeMethod {
  const settings = withDefaults("tunableLineSearch", options, {
    variant: "decrease",
    direction: "lbfgs",
    memory: 20,
    maxInnerSteps: 20,
    firstAccuracy: 0.01,
    keptShare: 0.7,
    errorShare: 0.95,
    precisions: undefined,
    propose: undefined,
  });
  checkChoice("variant", settings.variant, ["decrease", "yue-meerbergen", "exact"]);
  checkChoice("direction", settings.direction, ["lbfgs", "newton-cg", "gradient"]);
  checkInteger("memory", settings.memory, 1);
  checkInteger("maxInnerSteps", settings.maxInnerSteps);
  checkPositive("firstAccuracy", settings.firstAccuracy);
  checkBetween("keptShare", settings.keptShare, 0, 1);
  checkBetween("errorShare", settings.errorShare, 0, 1);
  if (settings.precisions !== undefined) toHierarchy("precisions", settings.precisions);
  if (settings.propose !== undefined) checkFunction("propose", settings.propose);
  return defineMethod({
    name: "tunable-line-search",
    handles: ["bounds"],
    iterate: (run) => new ModelSearch(run, settings).iterate(),
  });
}

class ModelSearch {
  readonly #model: Surrogate;
  readonly #descent: Descent;
  /** ε_L, of Yue and Meerbergen. */
  #relativeError = 0.1;

  constructor(private readonly run: Run, private readonly settings: Settings) {
    const { variant, precisions, direction, memory } = settings;
    const tunable = variant === "exact" ? new Tunable(run).exact() : new Tunable(run, precisions);
    this.#model = new Surrogate(run, tunable);
    this.#descent = new Descent(this.#model, run.box, direction, memory, 1 / run.goal.scale);
  }

  *iterate(): Iterations {
    const model = this.#model, { keptShare, variant } = this.settings;
    const report = withdrawingRises(this.run.start.f);
    let accuracy = this.settings.firstAccuracy, at = model.build(this.run.start.x, accuracy);
    while (at) {
      const cauchy = this.#cauchyStep(at);
      if ("status" in cauchy) return cauchy;
      const { decrease, alpha } = cauchy, from: Position = cauchy.at, x = from.x.slice();
      const before = from.f, atCauchy = from.trial.f, errorAtCauchy = model.error;
      if (!this.#descent.take(from)) return stalled("The model's gradient is not finite.");
      const { error, hitBound } = this.#explore(from, decrease, errorAtCauchy);

      const slack = Math.max(0, atCauchy - from.f) + (1 - keptShare) * decrease - error;
      accuracy = Math.max(slack, roundingOf(from.f), Number.MIN_VALUE);
      at = model.build(from.x, accuracy);
      const isRejected = variant === "yue-meerbergen" && from.f + error > atCauchy &&
        !(at && at.f <= atCauchy + roundingOf(atCauchy));
      if (isRejected) {
        this.#relativeError *= 0.9;
        at = model.refine(x, from.x, accuracy);
      }
      if (!at) break;
      const details = {
        ...{ stepSize: alpha, decrease, before, reached: from.f, error, accuracy, hitBound },
        accepted: !isRejected,
        refinements: model.refinements,
      };
      yield { ...at.iterate(details), f: report(at.f) };
    }
    return ACCURACY_LIMIT;
  }

  /** The error that the model may have at a point of this value, after this first decrease. */
  #allowed(value: number, decrease: number): number {
    const { variant, keptShare, errorShare } = this.settings;
    const share = variant === "yue-meerbergen"
      ? this.#relativeError * Math.abs(value)
      : errorShare * (1 - keptShare) * decrease;
    return Math.max(share, roundingOf(value));
  }

  /** Steps 4 to 22: a step of sufficient decrease, to a point where the model is trusted. */
  #cauchyStep(at: Position): (Step & { at: Position }) | Ending {
    const model = this.#model, isRelative = this.settings.variant === "yue-meerbergen";
    for (let k = 0, first: Step | undefined; k <= MOST_REFINEMENTS; k++) {
      first = this.#descent.search(at, first);
      if (!first) return stalled("No step along the gradient lowers the model.");
      const point = at.trial.x.slice(), needed = this.#allowed(at.trial.f, first.decrease);
      let step: Step | undefined = first;
      for (let shortenings = isRelative ? 10 : 1; step; shortenings--) {
        const allowed = this.#allowed(at.trial.f, step.decrease);
        if (model.error <= allowed) return { ...step, at };
        if (shortenings === 0) break;
        // The error grows like α², and what is allowed like α.
        const share = isRelative ? 0.5 : Math.min(Math.max(allowed / model.error || 0, 0.1), 0.9);
        step = this.#descent.backtrack(at, step.d, share * step.alpha, 1);
      }
      at = model.refine(at.x, point, needed);
    }
    return ACCURACY_LIMIT;
  }

  /** Step 23: lowers the model while it is trusted, and stays at the last point where it was. */
  #explore(at: Position, decrease: number, error: number): { error: number; hitBound: boolean } {
    const model = this.#model, { propose, maxInnerSteps } = this.settings;
    for (let k = 0; k < (propose ? 1 : maxInnerSteps); k++) {
      if (!propose && this.run.goal.isMet(at.iterate())) break;
      if (!(propose ? this.#tryProposal(at, propose) : this.#descent.search(at))) break;
      const next = model.error;
      if (!(next <= this.#allowed(at.trial.f, decrease))) return { error, hitBound: true };
      if (!this.#descent.take(at)) break;
      error = next;
    }
    return { error, hitBound: false };
  }

  #tryProposal(at: Position, propose: NonNullable<Settings["propose"]>): boolean {
    const model = this.#model;
    const proposal = propose(at.x.slice(), (x) => ({ value: model.value(x), error: model.error }));
    const point = toFiniteVector("The result of propose", proposal, model.n);
    return at.tryStep(point.map((value, i) => value - at.x[i])) > 0;
  }
}
