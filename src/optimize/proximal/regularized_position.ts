/** Where a proximal method stands, with f evaluated as accurately as the method has asked. */

import { areEqual, dot, norm } from "../../linalg/long_vector.ts";
import { VALUE_NOISE } from "../best_point.ts";
import type { Iterate, Run } from "../method.ts";
import { gradientAt } from "../objective.ts";
import { ProxStep } from "../prox/prox_step.ts";
import type { Regularizer } from "../prox/regularizer.ts";
import type { Point } from "../steps/position.ts";
import { type Oracle, Tunable } from "../tunable/tunable.ts";
import type { ModelStep } from "./model_solver.ts";
import type { Anchor } from "./shifted_prox.ts";

/** An accuracy from which the problem's own functions are used. */
export const EXACT = 1e-14;
/** Over a step this short, relative to x, a smooth function is a quadratic to rounding. */
const TINY_STEP = 1e-6;

export class RegularizedPosition {
  here: Point & Anchor;
  /** The point last tried, and after `accept` the point just left. */
  trial: Point & Anchor;
  /** The accuracy of f and g, or 0 if they are exact. */
  accuracy = 0;
  /** What the run loop is told of this point. */
  current: Iterate;
  #objective: Oracle;
  #hasTrialGradient = false;
  #largestValue: number;
  readonly #measure: ProxStep | undefined;

  constructor(private readonly run: Run, regularizer?: Regularizer) {
    const { x, g } = this.current = run.start, h = regularizer?.value(x) ?? 0;
    this.#objective = run.objective;
    this.here = { x: x.slice(), f: h ? run.objective.value(x) : run.start.f, h, g: g!.slice() };
    this.trial = { ...this.here, x: x.slice(), g: g!.slice() };
    this.#largestValue = Math.abs(this.here.f);
    this.#measure = regularizer && new ProxStep({ regularizer, box: run.box });
  }

  get isTrialHere(): boolean {
    return areEqual(this.trial.x, this.here.x);
  }

  /** Evaluates the point again, since a stale value that is too low would reject every step. */
  setAccuracy(wanted: number): void {
    const { objective } = this.run, tunable = new Tunable(this.run), { here } = this;
    const accuracy = wanted > EXACT && tunable.isTunedByAccuracy ? wanted : 0;
    if (accuracy === this.accuracy) return;
    this.accuracy = accuracy;
    this.#objective = accuracy === 0 ? objective : {
      n: objective.n,
      value: (x) => tunable.within(accuracy, x).value,
      gradient: (x, out) => void tunable.within(accuracy, x, out),
    };
    here.f = this.#objective.value(here.x);
    this.#objective.gradient(here.x, here.g);
    if (accuracy && !Number.isFinite(here.f + norm(here.g))) this.setAccuracy(0);
    else this.#describe();
  }

  /** Tries a point, and returns the plain decrease in f + h, or −Infinity outside their domain. */
  tryPoint(z: Float64Array, h: number): number {
    const { here, trial } = this;
    trial.x.set(z);
    [trial.h, trial.f] = [h, Number.isFinite(norm(z) + h) ? this.#objective.value(trial.x) : NaN];
    this.#hasTrialGradient = false;
    return Number.isFinite(trial.f) ? here.f - trial.f + (here.h - h) : -Infinity;
  }

  /**
   * Tries a step, and returns the decrease in f + h. Near a solution, f and h change by far more
   * than their sum does. So the decrease is the predicted one less the model's error in f, and
   * where rounding hides that, it comes from the two gradients.
   */
  tryStep({ s, z, h, predicted, length, curvature }: ModelStep): number {
    if (this.tryPoint(z, h) === -Infinity) return -Infinity;
    const { here, trial } = this, slope = dot(here.g, s);
    let bend = trial.f - here.f - slope;
    const noise = length <= TINY_STEP * norm(z)
      ? 1e-10 * this.#largestValue
      : VALUE_NOISE * (Math.abs(here.f) + Math.abs(slope));
    if (predicted <= 10 * noise && this.#findTrialGradient()) {
      const estimated = (dot(trial.g, s) - slope) / 2;
      if (Math.abs(estimated - bend) <= 2 * noise) bend = estimated;
    }
    return predicted + curvature / 2 - bend;
  }

  canAccept(): boolean {
    return Number.isFinite(this.trial.f) && !this.isTrialHere && this.#findTrialGradient();
  }

  accept(): void {
    [this.here, this.trial] = [this.trial, this.here];
    this.#largestValue = Math.max(this.#largestValue, Math.abs(this.here.f));
    this.#describe();
  }

  #findTrialGradient(): boolean {
    if (!this.#hasTrialGradient) this.#objective.gradient(this.trial.x, this.trial.g);
    this.#hasTrialGradient = true;
    return Number.isFinite(norm(this.trial.g));
  }

  #describe(): void {
    const { x, f, h, g } = this.here, { goal } = this.run;
    const slopeAt = (point: Float64Array): Float64Array => gradientAt(this.#objective, point);
    // A rough value that happens to be low must not pass for the best point.
    this.current = {
      x,
      f: this.accuracy ? NaN : f + h,
      g,
      ...this.#measure?.measure(x, g, slopeAt),
    };
    // The final check measures with a step of its own, so it has the last word.
    if (this.#measure && !this.accuracy && goal.isMet(this.current)) {
      this.current = goal.conditions.evaluate(x.slice());
    }
  }
}
