/** The test behind `"converged"`. */

import { DIFFERENCE_NOISE } from "../autodiff/differences.ts";
import { pointNear } from "../autodiff/domain.ts";
import { formatEstimate } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { norm } from "../linalg/long_vector.ts";
import { normInf } from "../linalg/vector.ts";
import type { Box } from "./box.ts";
import type { Ending, Iterate } from "./iterate.ts";
import type { Smooth } from "./objective.ts";

/** What it means for a kind of problem to be at a solution. */
export interface Conditions {
  /** What `optimality` is the norm of, such as "gradient". */
  readonly measure: string;
  /** Evaluates a point afresh, in fp64 and into new arrays. It trusts nothing of the method's. */
  evaluate(x: Float64Array, multipliers?: Float64Array): Iterate;
  /** How far each entry of a fresh gradient may be off, if that is by more than rounding. */
  gradientError?(fresh: Iterate): Float64Array | undefined;
}

/** Conditions, and how closely they must hold. */
export interface Goal {
  readonly conditions: Conditions;
  /** The `optimality` to reach, for a method's own constants. Ask `isMet` whether to stop. */
  readonly tolerance: number;
  /** The negative curvature to put up with: √tolerance, in the problem's units. */
  readonly curvatureTolerance: number;
  /** The size of a small problem's gradients under the default tolerance, and otherwise 1. */
  readonly scale: number;
  /** Learns the problem's scale from the first point. */
  begin(start: Iterate): void;
  optimality(iterate: Iterate): number;
  /** Whether the iterate's own numbers meet the goal. */
  isMet(iterate: Iterate): boolean;
  /**
   * The verdict on a fresh evaluation, if there is one. `isStuck` says that the method gets no
   * further, which is when a default tolerance gives way to the rounding level.
   */
  judge(fresh: Iterate, isStuck: boolean): Ending | undefined;
}

/** A zero gradient, or under bounds a zero projected gradient. */
export function smoothConditions(objective: Smooth, box?: Box): Conditions {
  return {
    measure: box ? "projected gradient" : "gradient",
    evaluate(x): Iterate {
      const f = objective.value(x), g = new Float64Array(x.length);
      if (Number.isFinite(f)) objective.gradient(x, g);
      else g.fill(NaN);
      return { x, f, g };
    },
    gradientError: ({ x, g }) => g && objective.gradientError?.(x, g),
  };
}

/** The relative distances at which the gradient shows its rounding, and its smooth change. */
const ROUNDING = 8 * Number.EPSILON, SMOOTH = 1e-3;
/** Errors excuse a gradient only if they leave it this many of its digits. */
const DIGITS_LEFT = 1e-4;

/**
 * What the default tolerance is multiplied by, for a gradient of this usual size. A problem that
 * was scaled down gets up to three digits more, which it would have had from a size of 1000.
 */
function strictness(size: number): number {
  return Math.min(1, size * Math.max(1e-3, Math.min(1, 100 * size)));
}

/**
 * A small `optimality` and `violation`. A tolerance that the user gives is taken as it stands.
 *
 * The default one divides each entry by that entry's usual size, if that is below 1, so that a
 * small function or a large variable cannot pass for solved. It also excuses what the rounding of x
 * or the error of finite differences explains, so that a large function cannot pass for unsolved.
 */
export class Stationarity implements Goal {
  scale = 1;
  #target: number;
  readonly #isDefault: boolean;
  /** The largest that each variable has been. */
  #sizes: Float64Array = new Float64Array(0);
  /** The largest that each entry of the gradient has been, or would be over a distance of |x0|. */
  #usual: Float64Array = new Float64Array(0);
  #projected: Float64Array | undefined;

  constructor(
    readonly conditions: Conditions,
    private readonly box: Box | undefined,
    tolerance: number | undefined,
    defaultTolerance = 1e-8,
    private readonly relativeTolerance = 0,
  ) {
    this.#target = tolerance ?? (relativeTolerance > 0 ? 0 : defaultTolerance);
    this.#isDefault = tolerance === undefined && relativeTolerance === 0;
  }

  get tolerance(): number {
    return this.#target * strictness(this.scale);
  }

  get curvatureTolerance(): number {
    return Math.sqrt(Math.max(this.#target, Number.EPSILON)) * this.scale;
  }

  begin(start: Iterate): void {
    const { x, g } = start;
    if (g && this.relativeTolerance > 0) this.#target += this.relativeTolerance * norm(g);
    if (!this.#isDefault || !g) return;
    this.#sizes = x.map(Math.abs);
    // A variable at 0 shows no size. If it is steep beside the others, it is taken to be small.
    const gain = normInf(g.map((slope, i) => slope * x[i]));
    const size = (i: number): number => Math.abs(x[i]) || Math.min(1, gain / Math.abs(g[i])) || 1;
    const changes = this.#changesNear(start, (i) => SMOOTH * size(i), 2);
    this.#usual = g.map((slope, i) => Math.max(Math.abs(slope), changes[i] / SMOOTH));
    this.scale = Math.min(1, norm(this.#usual)) || 1;
  }

  optimality(iterate: Iterate): number {
    const residual = this.#residualOf(iterate);
    return residual ? norm(residual) : NaN;
  }

  isMet(iterate: Iterate): boolean {
    return this.isGradientSmall(iterate);
  }

  judge(fresh: Iterate, isStuck: boolean): Ending | undefined {
    return this.judgeGradient(fresh, isStuck);
  }

  protected isGradientSmall(iterate: Iterate): boolean {
    const { g, gradientTerms } = iterate,
      residual = this.#testedResidual(iterate),
      usual = this.#usual;
    for (let i = 0; g && i < usual.length; i++) {
      const size = Math.max(Math.abs(g[i]), gradientTerms?.[i] ?? 0);
      if (size > usual[i]) usual[i] = size;
      if (Math.abs(iterate.x[i]) > this.#sizes[i]) this.#sizes[i] = Math.abs(iterate.x[i]);
    }
    return residual !== undefined && this.#isFeasible(iterate) &&
      norm(residual) <= this.tolerance && this.#weighted(residual) <= this.#target;
  }

  protected judgeGradient(fresh: Iterate, isStuck: boolean): Ending | undefined {
    const isMet = this.isGradientSmall(fresh), optimality = this.optimality(fresh);
    const isSound = Number.isFinite(fresh.f) && Number.isFinite(optimality) &&
      this.#isFeasible(fresh);
    if (!isSound || !(isMet || (isStuck && this.#isDefault))) return undefined;

    const error = this.conditions.gradientError?.(fresh), doubt = error ? norm(error) : 0;
    const found = `The norm of the ${this.conditions.measure} is ${formatEstimate(optimality)}`;
    if (isMet && optimality + doubt <= this.tolerance) {
      const message = `${found}, within the tolerance ${formatEstimate(this.tolerance)}.`;
      return { status: "converged", message };
    }
    if (this.#isDefault && !isMet && !this.#isNoise(fresh, error)) return undefined;
    if (this.#isDefault && doubt <= Math.max(DIGITS_LEFT * norm(this.#usual), this.tolerance)) {
      const limit = error ? "finite differences can tell" : "rounding allows";
      return { status: "converged", message: `${found}, which is as small as ${limit}.` };
    }
    if (doubt < this.tolerance && !isStuck) return undefined;
    const fault = doubt < Infinity
      ? `may be off by ${formatEstimate(doubt)}`
      : "miss the slope of a variable whose scale is far above its value";
    return {
      status: "precision-limit",
      message:
        `${found}, but its finite differences ${fault}. Use exact derivatives, rescale the ` +
        "variables, or remove a large constant from the function.",
    };
  }

  #residualOf({ x, g, residual }: Iterate): Float64Array | undefined {
    if (residual || !g || !this.box) return residual ?? g;
    return this.box.projectedGradient(x, g, this.#projected ??= new Float64Array(x.length));
  }

  #isFeasible({ violation = 0, scaledViolation = violation }: Iterate): boolean {
    return (this.#isDefault ? scaledViolation : violation) <= this.#target;
  }

  /**
   * Projection cuts a slope down to the distance from its bound. By default, that excuses the slope
   * only if the distance is small beside the variable.
   */
  #testedResidual(iterate: Iterate): Float64Array | undefined {
    const residual = this.#residualOf(iterate), { box } = this, { x, g } = iterate;
    if (!this.#isDefault || !box || !g) return residual;
    return residual?.map((value, i) => {
      const isCut = value === x[i] - (g[i] > 0 ? box.lower[i] : box.upper[i]);
      const size = Math.max(Math.abs(x[i]), this.#sizes[i]);
      return isCut && Math.abs(value) > this.#target * size ? g[i] : value;
    });
  }

  /** The norm, with each entry in units of its usual size. */
  #weighted(residual: Float64Array): number {
    if (!this.#isDefault) return norm(residual);
    return norm(residual.map((value, i) => value / (strictness(this.#usual[i]) || 1)));
  }

  /** Whether the goal is met once each entry is excused its own noise. */
  #isNoise(fresh: Iterate, error: Float64Array | undefined): boolean {
    const residual = this.#testedResidual(fresh)?.slice();
    if (!residual || !fresh.g) return false;
    // A variable that ends near 0 is still rounded beside numbers of its former size.
    const size = (i: number): number => Math.max(Math.abs(fresh.x[i]), Math.min(this.#sizes[i], 1));
    const grain = error ? DIFFERENCE_NOISE : ROUNDING;
    const noise = this.#changesNear(fresh, (i) => grain * size(i), 4);
    // At a kink the gradient jumps as much over a tiny distance as over a larger one. That is no
    // noise, and no sign of a minimum.
    const smooth = norm(residual) > this.tolerance &&
      this.#changesNear(fresh, (i) => SMOOTH * size(i), 2);
    const left = residual.map((value, i) => {
      const excuse = Math.min(
        4 * (noise[i] ?? 0),
        smooth ? DIGITS_LEFT * (smooth[i] ?? 0) : Infinity,
      );
      const cancelled = ROUNDING * (fresh.gradientTerms?.[i] ?? 0);
      return Math.max(0, Math.abs(value) - excuse - cancelled - 4 * (error?.[i] ?? 0));
    });
    return this.#weighted(left) <= this.#target;
  }

  /**
   * The largest change in each entry of the gradient, over some random points nearby.
   */
  #changesNear(
    { x, g, multipliers }: Iterate,
    distance: (i: number) => number,
    count: number,
  ): Float64Array {
    const changes = new Float64Array(x.length), random = new Random(0);
    for (let k = 0; g && k < count; k++) {
      const near = pointNear(x, distance, random, this.box);
      this.conditions.evaluate(near, multipliers).g?.forEach((slope, i) => {
        const change = Math.abs(slope - g[i]);
        if (change > changes[i] && change < Infinity) changes[i] = change;
      });
    }
    return changes;
  }
}
