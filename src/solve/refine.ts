/**
 * The refinement driver: Algorithms I to III of Lee, Vandierendonck, Arif, Peterson and
 * Nikolopoulos, "Energy-efficient iterative refinement using dynamic precision", 2018.
 *
 * Here r = b − Ax and x ← x + z, the opposite of the paper's signs. The paper's tests for success
 * only nominate a point: a {@linkcode Goal} decides.
 */

import type { ExtendedVector } from "../core/error_free.ts";
import type { ApproximateSolver } from "../linalg/factor.ts";
import { axpy, indexOfLargest, normInf, weightedNormInf } from "../linalg/vector.ts";
import { UNIT_ROUNDOFF } from "../precision/power_of_two.ts";
import type { LinearStep } from "./result.ts";

const EPSILON_SINGLE = 2 ** -24;
/** A correction that is not below this share of the one before has stagnated. */
export const STAGNATION_RATIO = 1 / 2;
const MOST_INNER_ITERATIONS = 30;

/** A square system Ax = b, as refinement sees it. */
export interface System {
  /** ‖A‖∞. */
  readonly norm: number;
  /** How much each unknown counts in the norm that the user cares about. */
  readonly weights: Float64Array;
  /** r ← b − Ax, in fp64. */
  residual(x: Float64Array, b: Float64Array, r: Float64Array): void;
  /** r ← b − Ax, in the residual precision and then rounded to fp64. */
  preciseResidual(x: ExtendedVector, b: Float64Array, r: Float64Array): void;
  /** The name of that precision: "double-double", unless the user chose another. */
  readonly residualPrecision: string;
  /** x ← x + z, in the working precision. */
  update(x: ExtendedVector, z: Float64Array): void;
}

/** Which of the paper's techniques to use. With none, the driver is Algorithm I. */
export interface Plan {
  /** TT1: use fp64 residuals until they stop helping. */
  cheapResiduals: boolean;
  /** TT2, or Algorithm II: refine each correction that comes from a double-double residual. */
  innerRefinement: boolean;
  /** TT3: nominate a refined correction without another double-double residual. */
  skipFinalCheck: boolean;
  /**
   * Our shortcut. Leave fp64 residuals once the error should be below this, rather than wait for
   * them to stagnate, and nominate after every inner step.
   */
  hurryBelow?: number;
  /** Nominate x + z when ‖z‖/‖x‖ is below this. */
  nominateBelow: number;
  maxIterations: number;
}

/** An iterate x, its double-double residual r, a correction z, and s = r − Az in fp64. */
export interface Correction {
  readonly x: ExtendedVector;
  readonly r: Float64Array;
  readonly z: Float64Array;
  readonly s: Float64Array;
}

/** Decides when refinement has succeeded, and returns the evidence. */
export interface Goal<Proof> {
  /** Judges an iterate by its residual. */
  proveIterate?(x: Float64Array, r: Float64Array): Proof | undefined;
  /** Judges the fp64 rounding of x + z. */
  proveCorrected?(correction: Correction): Proof | undefined;
}

export type Refined<Proof> =
  & { x: Float64Array; history: LinearStep[] }
  & (
    | { status: "converged"; proof: Proof }
    | { status: "stalled" | "iteration-limit" | "non-finite"; proof?: undefined }
  );

/** Improves `start`, which it takes over, by the corrections of an approximate solver. */
export function refine<Proof>(
  system: System,
  b: Float64Array,
  solver: ApproximateSolver,
  start: Float64Array,
  plan: Plan,
  goal: Goal<Proof>,
): Refined<Proof> {
  const correction = correctionAt(start), { x, r, z } = correction;
  const progress = new Progress(system.weights, start);
  const history: LinearStep[] = [];
  let isPrecise = !plan.cheapResiduals;

  while (history.length < plan.maxIterations) {
    if (isPrecise) system.preciseResidual(x, b, r);
    else system.residual(x.hi, b, r);
    const early = goal.proveIterate?.(x.hi, r);
    if (early) return { status: "converged", proof: early, x: x.hi, history };

    z.set(r);
    const solverSteps = solver.solveInPlace(z) ?? 0;
    if (!Number.isFinite(normInf(z))) return { status: "non-finite", x: progress.best, history };

    const { proof, innerSteps } = isPrecise
      ? nominate(system, solver, correction, plan, goal)
      : { proof: undefined, innerSteps: 0 };
    history.push({
      ...diagnose(system, b, correction, isPrecise),
      innerSteps: innerSteps + solverSteps,
    });
    const { size, ratio } = progress.record(x.hi, z);
    const hasStagnated = !(ratio <= STAGNATION_RATIO);

    if (isPrecise) {
      if (hasStagnated && !proof) return { status: "stalled", x: progress.best, history };
    } else if (hasStagnated && !isOnPlateau(size, plan)) {
      return { status: "stalled", x: progress.best, history };
    } else if (hasStagnated || shouldLeaveFp64(size, ratio, plan)) {
      isPrecise = true;
      // The last correction may be rounding noise, which the next must not be compared with.
      progress.restart();
    }

    system.update(x, z);
    if (proof) return { status: "converged", proof, x: x.hi, history };
  }
  return { status: "iteration-limit", x: x.hi, history };
}

/** A blank {@linkcode Correction} for the point `x`. */
export function correctionAt(x: Float64Array): Correction {
  const blank = (): Float64Array => new Float64Array(x.length);
  return { x: { hi: x, lo: blank() }, r: blank(), z: blank(), s: blank() };
}

/**
 * The inner loop of Algorithm II: refines z against Az = r with fp64 residuals, until z has single
 * precision or, if it is given, until `isEnough` says so. On return s = r − Az.
 */
export function refineCorrection(
  system: System,
  solver: ApproximateSolver,
  { r, z, s }: Correction,
  isEnough?: () => boolean,
): { converged: boolean; iterations: number } {
  const step = new Float64Array(z.length);
  for (let iterations = 1, previous = Infinity;; iterations++) {
    system.residual(z, r, s);
    if (isEnough?.()) return { converged: true, iterations };
    step.set(s);
    solver.solveInPlace(step);
    const size = normInf(step);
    if (!isEnough && size <= EPSILON_SINGLE * normInf(z)) return { converged: true, iterations };
    const isProgress = size < STAGNATION_RATIO * previous && size > UNIT_ROUNDOFF * normInf(z);
    if (!isProgress || iterations === MOST_INNER_ITERATIONS) {
      return { converged: false, iterations };
    }
    axpy(1, step, z);
    previous = size;
  }
}

/** After a double-double residual: refines z if the plan says so, and offers x + z to the goal. */
function nominate<Proof>(
  system: System,
  solver: ApproximateSolver,
  correction: Correction,
  plan: Plan,
  goal: Goal<Proof>,
): { proof: Proof | undefined; innerSteps: number } {
  const { x, r, z, s } = correction;
  let proof: Proof | undefined, innerSteps = 0;
  const prove = (): boolean => (proof = goal.proveCorrected?.(correction)) !== undefined;

  if (normInf(z) < plan.nominateBelow * normInf(x.hi)) {
    if (goal.proveCorrected) system.residual(z, r, s);
    prove();
  } else if (plan.innerRefinement) {
    const isHurried = plan.hurryBelow !== undefined;
    const inner = refineCorrection(system, solver, correction, isHurried ? prove : undefined);
    innerSteps = inner.iterations;
    if (inner.converged && plan.skipFinalCheck && !isHurried) prove();
  }
  return { proof, innerSteps };
}

/** Whether corrections stagnated because of fp64's residuals, rather than a poor solver. */
function isOnPlateau(size: number, plan: Plan): boolean {
  return size < UNIT_ROUNDOFF / EPSILON_SINGLE || plan.hurryBelow !== undefined;
}

/**
 * A tiny correction from an fp64 residual proves nothing: the residual may have rounded to zero.
 */
function shouldLeaveFp64(size: number, ratio: number, plan: Plan): boolean {
  // Before there is a ratio, the first correction's size is the best guess at it.
  const expectedError = size * (ratio || size);
  return size < plan.nominateBelow || expectedError < (plan.hurryBelow ?? 0);
}

function diagnose(
  system: System,
  b: Float64Array,
  { x, r, z }: Correction,
  isPrecise: boolean,
): LinearStep {
  const j = indexOfLargest(b), normB = Math.abs(b[j]), normR = normInf(r), normX = normInf(x.hi);
  return {
    residual: normR / normB,
    precision: isPrecise ? system.residualPrecision : "fp64",
    correction: normInf(z) / normX,
    backwardError: normR / (system.norm * normX + normB),
    cancellationBits: Math.floor(Math.log2(normB / Math.abs(r[j]))),
  };
}

/** Follows the sizes of the corrections, and keeps the iterate that needed the smallest. */
class Progress {
  readonly best: Float64Array;
  readonly #weights: Float64Array;
  #last = { plain: Infinity, weighted: Infinity };
  #least = Infinity;

  constructor(weights: Float64Array, start: Float64Array) {
    this.best = start.slice();
    this.#weights = weights;
  }

  /** Returns ‖z‖/‖x‖, and the ratio of ‖z‖ to the last correction's, which is 0 for the first. */
  record(x: Float64Array, z: Float64Array): { size: number; ratio: number } {
    const plain = normInf(z), weighted = weightedNormInf(this.#weights, z);
    // Unknowns that scaling made small can go on improving after the large ones have settled.
    const plainRatio = plain / this.#last.plain, weightedRatio = weighted / this.#last.weighted;
    this.#last = { plain, weighted };
    if (weighted < this.#least) {
      this.#least = weighted;
      this.best.set(x);
    }
    const ratio = weighted > 0 && weightedRatio < plainRatio ? weightedRatio : plainRatio;
    // Corrections to an entry whose true value is 0 shrink for ever, and to no purpose.
    const isNegligible = weighted < UNIT_ROUNDOFF ** 2 * weightedNormInf(this.#weights, x) &&
      plain < UNIT_ROUNDOFF ** 2 * normInf(x);
    return { size: plain / normInf(x), ratio: isNegligible ? 1 : ratio };
  }

  restart(): void {
    this.#last = { plain: Infinity, weighted: Infinity };
    this.#least = Infinity;
  }
}
