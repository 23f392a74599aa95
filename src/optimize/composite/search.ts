/** The iteration that the composite methods share: model, step, test, and a new weight. */

import { areEqual, axpy, norm } from "../../linalg/long_vector.ts";
import { filled, largest } from "../../linalg/vector.ts";
import type { Meter } from "../meter.ts";
import type { Nonsmooth } from "../prox/regularizer.ts";
import { transposedProduct } from "./curvatures.ts";
import { Model, penaltiesOf, type Step, type Weights } from "./model.ts";
import type { Outer } from "./outer.ts";
import { type Functions, Site } from "./site.ts";

/** Minimize F₀(x) + g(F₁(x), …, Fₘ(x)) + h(x). */
export interface Composite {
  readonly functions: Functions;
  outer: Outer;
  readonly nonsmooth: Nonsmooth;
  readonly meter: Meter;
}

/** What sets one method apart from another. */
export interface Rule {
  /** p of the term M‖d‖ᵖ⁺¹/(p + 1)! in the objective's model, and in each constraint's. */
  orders: readonly [number, number];
  /** The number of functions, from F₀ on, whose models have their Hessians. */
  curved: number;
  /** A further, fixed weight in the objective's model, of the constraints' order. */
  damping?: number;
  /** Whether a model must lie above its function, or the objective need only fall. */
  test: "upper model" | "decrease";
  isAdaptive: boolean;
  /** R, in place of a small share of the weight. */
  margin?: number;
  solve(model: Model, site: Site): Step | undefined;
}

/** "still" is a step too short to change x, and "failed" is none that passes the test. */
export type Advance = "moved" | "still" | "failed";

const ROUNDING = 10 * Number.EPSILON, MARGIN_SHARE = 1e-4;
const MAX_TRIALS = 100, MAX_UNSOLVED = 12, LEAST_WEIGHT = 1e-220;

export class Search {
  site: Site;
  /** The last step that was accepted, or was too short to take. */
  step: Step | undefined;
  /** The weight of its objective's model, and the number of models that it took. */
  weight = NaN;
  trials = 0;
  /** How many rounding errors the constraints' models keep away from their limits. */
  #caution = 0.25;
  #extent = 0;
  readonly #peaks: Float64Array;

  /** `M` has a weight for each function, of which only F₀ and constraints use theirs. */
  constructor(
    readonly problem: Composite,
    readonly rule: Rule,
    start: Site,
    private readonly M: Float64Array,
  ) {
    this.site = start;
    this.#peaks = new Float64Array(M.length);
  }

  advance(): Advance {
    const { problem, rule, site, M } = this;
    this.#extent = Math.max(this.#extent, norm(site.x));
    site.values.forEach((value, i) => this.#peaks[i] = Math.max(this.#peaks[i], Math.abs(value)));

    let unsolved = 0;
    for (this.trials = 1; this.trials <= MAX_TRIALS && M[0] < 1e200; this.trials++) {
      problem.meter.checkTime();
      const model = this.model(), step = rule.solve(model, site);
      if (!step || !(step.change <= model.noiseAt(step.y) && norm(step.y) < Infinity)) {
        if (!rule.isAdaptive || ++unsolved > MAX_UNSOLVED) break;
        M[0] *= 4 ** unsolved;
        continue;
      }
      if (areEqual(step.point, site.x)) {
        this.#record(step, () => this.trials === 1 ? 2 ** -10 : 1);
        return "still";
      }
      const trial = new Site(problem.functions, step.point);
      const { passes, isTooLight } = this.#test(model, step, trial);
      if (passes && trial.hasGradients) {
        this.site = trial;
        this.#record(step, (i) => isTooLight[i] ? 2 : 0.5);
        return "moved";
      }
      if (!rule.isAdaptive && (passes || isTooLight.includes(true))) return "failed";
      isTooLight[0] ||= passes;
      // Doubling alone would take long to make up for a weight of the wrong scale.
      isTooLight.forEach((isLight, i) => isLight && (M[i] *= this.trials > 10 ? 16 : 2));
    }
    return "failed";
  }

  /** The model at the current point and weights. */
  model(): Model {
    const { site, rule, problem: { outer, nonsmooth, meter } } = this;
    const noise = site.sizes().map((size) => ROUNDING * size);
    const top = outer.set === "simplex" ? largest(site.values.subarray(1)) : 0;
    // Rounding must not be able to make a step along a constraint infeasible.
    const caution = outer.set === "orthant" ? this.#caution : 0;
    return new Model({
      x: site.x,
      c: site.values.map((value, i) => i === 0 ? 0 : value - top + caution * noise[i]),
      G: site.gradients(),
      curvatures: rule.curved > 0 ? site.curvatures(rule.curved) : undefined,
      weights: this.#weights(),
      noise: noise.map((value, i) => i === 0 ? value : value * Math.max(1, caution)),
      outer,
      nonsmooth,
      meter,
    });
  }

  #weights(): Weights {
    const { M, rule: { orders: [p, q], damping = 0 } } = this, weights: Float64Array[] = [];
    const hasOwn = this.problem.outer.set === "orthant";
    weights[q] = M.map((value, i) => i === 0 ? damping : hasOwn ? value : 0);
    (weights[p] ??= filled(M.length, 0))[0] += M[0];
    return weights;
  }

  #record(step: Step, factor: (i: number) => number): void {
    const { M } = this;
    this.step = step;
    this.weight = M[0];
    if (this.rule.isAdaptive) {
      M.forEach((value, i) => M[i] = Math.max(value * factor(i), LEAST_WEIGHT));
    }
  }

  #test(model: Model, step: Step, trial: Site): { passes: boolean; isTooLight: boolean[] } {
    const { rule, M } = this, { c, weights, noise, outer } = model.data, r = norm(step.d);
    if (!trial.hasValues) return { passes: false, isTooLight: Array.from(M, (_, i) => i === 0) };
    const errors = this.#remainders(step, trial), penalties = penaltiesOf(weights, M.length, r);

    // By how much the objective lies above its model.
    const modelled = step.taylor.map((change, i) => c[i] + change).subarray(1);
    const excess = errors[0] - penalties[0] + outer.change(modelled, errors.subarray(1));
    const margins: Float64Array[] = [], predicted = Math.max(-step.change, 0);
    margins[rule.orders[0]] = Float64Array.of(rule.margin ?? MARGIN_SHARE * M[0]);
    const [room] = penaltiesOf(margins, 1, r), isBlurred = predicted <= model.noiseAt(step.y);
    const wanted = rule.test === "decrease" ? Math.min(predicted - room, 0.9 * predicted) : -room;
    // A decrease that rounding hides cannot be a yardstick, but the regularizing term can.
    const allowed = !rule.isAdaptive
      ? predicted + model.noiseAt(step.y)
      : isBlurred
      ? penalties[0] / 2
      : wanted;

    const isTooLight = Array.from(
      errors,
      (error, i) =>
        i === 0
          ? !(excess <= allowed)
          : outer.set === "orthant" && error > penalties[i] + (rule.isAdaptive ? 0 : noise[i]),
    );
    let passes = !isTooLight[0];
    for (let i = 1; outer.set === "orthant" && i < M.length; i++) {
      if (trial.values[i] <= 0) continue;
      passes = false;
      if (errors[i] > penalties[i] + noise[i]) continue;
      // Its model held, so rounding did this.

      this.#caution = Math.min(2 * this.#caution, 1e4);
    }
    return { passes, isTooLight };
  }

  /** Each function less its Taylor polynomial. Where rounding hides that, the gradients give it. */
  #remainders({ d, taylor }: Step, trial: Site): Float64Array {
    const { site } = this, sizes = site.sizes(), isTiny = norm(d) <= 1e-7 * this.#extent;
    const errors = trial.values.map((value, i) => value - site.values[i] - taylor[i]);
    const blur = sizes.map((size, i) =>
      Math.max(ROUNDING * size, isTiny ? 1e-13 * this.#peaks[i] : 0)
    );
    if (!errors.some((error, i) => Math.abs(error) < blur[i])) return errors;
    const slopes = transposedProduct(site.gradients(), d);
    axpy(1, transposedProduct(trial.gradients(), d), slopes);
    return errors.map((error, i) => {
      const estimate = slopes[i] / 2 - taylor[i];
      return Math.max(Math.abs(error), Math.abs(estimate)) < blur[i] ? estimate : error;
    });
  }
}
