import { areEqual, dot, norm, setSum } from "../../linalg/long_vector.ts";
import { VALUE_NOISE } from "../best_point.ts";
import type { Box } from "../box.ts";
import type { Iterate } from "../method.ts";
import type { Smooth } from "../objective.ts";

/** A point with its value and gradient. */
export interface Point {
  x: Float64Array;
  f: number;
  g: Float64Array;
}

/** Over a step this short, relative to x, a smooth function is a quadratic to rounding. */
const TINY_STEP = 1e-7;

/**
 * Where a method stands, and the one step that it is trying. It allocates nothing as it moves, so
 * `x` and `g` are overwritten two steps later.
 */
export class Position implements Point {
  x: Float64Array;
  f: number;
  g: Float64Array;
  gradientNorm: number;
  /** The point last tried, and after `accept` the point just left. */
  readonly trial: Point;
  readonly #objective: Smooth;
  readonly #box: Box | undefined;
  #trialGradientNorm: number | undefined;
  #largestValue: number;
  /** The error in differences of f, as measured over tiny steps. */
  #noise = 0;

  constructor({ objective, start, box }: { objective: Smooth; start: Iterate; box?: Box }) {
    this.#objective = objective;
    this.#box = box;
    this.x = start.x.slice();
    this.f = start.f;
    this.g = start.g?.slice() ?? new Float64Array(objective.n);
    if (!start.g) objective.gradient(this.x, this.g);
    this.gradientNorm = norm(this.g);
    this.trial = { x: this.x.slice(), f: this.f, g: this.g.slice() };
    this.#largestValue = Math.abs(this.f);
  }

  /** Whether the last step tried was too short to change x. */
  get isTrialHere(): boolean {
    return areEqual(this.trial.x, this.x);
  }

  /**
   * Tries x + α·step, projected on the bounds, and returns the decrease in f. That is −Infinity
   * outside the function's domain. Where rounding hides it, it comes from the two gradients.
   */
  tryStep(step: Float64Array, alpha = 1): number {
    const { trial } = this;
    setSum(trial.x, this.x, alpha, step);
    this.#box?.project(trial.x);
    this.#trialGradientNorm = undefined;
    const size = norm(trial.x);
    trial.f = Number.isFinite(size) ? this.#objective.value(trial.x) : NaN;
    if (!Number.isFinite(trial.f)) return -Infinity;

    const measured = this.f - trial.f;
    const isTiny = Math.abs(measured) <= 1e-10 * this.#largestValue &&
      Math.abs(alpha) * norm(step) <= TINY_STEP * size;
    const noise = Math.max(this.#noise, VALUE_NOISE * Math.abs(this.f));
    if (Math.abs(measured) > noise && !isTiny) return measured;

    const estimated = this.#decreaseByTrapezoid();
    if (!Number.isFinite(estimated)) return -Infinity;
    const mismatch = Math.abs(estimated - measured);
    if (isTiny) this.#noise = Math.max(4 * mismatch, this.#noise / 2);
    return isTiny || mismatch <= 2 * noise ? estimated : measured;
  }

  /** Fills in `trial.g`, once, and returns its norm. */
  trialGradientNorm(): number {
    if (this.#trialGradientNorm !== undefined) return this.#trialGradientNorm;
    this.#objective.gradient(this.trial.x, this.trial.g);
    return this.#trialGradientNorm = norm(this.trial.g);
  }

  /** The slope along a direction at the trial point. */
  trialSlope(direction: Float64Array): number {
    return Number.isFinite(this.trialGradientNorm()) ? dot(this.trial.g, direction) : NaN;
  }

  /** Whether the trial point is another one, and has a finite value and gradient. */
  canAccept(): boolean {
    return Number.isFinite(this.trial.f) && !this.isTrialHere &&
      Number.isFinite(this.trialGradientNorm());
  }

  /** Moves to the trial point, which must be one that it `canAccept`. */
  accept(): void {
    const { trial, x, f, g, gradientNorm } = this;
    this.gradientNorm = this.trialGradientNorm();
    [this.x, this.f, this.g] = [trial.x, trial.f, trial.g];
    [trial.x, trial.f, trial.g] = [x, f, g];
    this.#trialGradientNorm = gradientNorm;
    this.#largestValue = Math.max(this.#largestValue, Math.abs(this.f));
  }

  /** What a method yields. */
  iterate(details?: Iterate["details"]): Iterate {
    return { x: this.x, f: this.f, g: this.g, details };
  }

  #decreaseByTrapezoid(): number {
    this.trialGradientNorm();
    const { x, g, trial } = this;
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum += (g[i] + trial.g[i]) * (x[i] - trial.x[i]);
    return sum / 2;
  }
}
