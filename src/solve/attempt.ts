import type { Status } from "../core/status.ts";
import type { CostedSolver, Factor, TransposableSolver } from "../linalg/factor.ts";
import { FP64 } from "../linalg/routines.ts";
import { axpy, normInf, weightedNormInf } from "../linalg/vector.ts";
import { inChosenPrecisions } from "./chosen_precisions.ts";
import { ErrorBounds, type Evidence, ROUND_UP } from "./error_bounds.ts";
import { gmresSolver } from "./gmres_solver.ts";
import { inspect } from "./inspect.ts";
import { nameOf, type Rung } from "./ladder.ts";
import type { Settings } from "./options.ts";
import { type Goal, type Plan, refine, type Refined, type System } from "./refine.ts";
import { type Errors, type LinearLedger, type LinearStep, record } from "./result.ts";
import { ScaledSystem } from "./scaled_system.ts";

/** The accuracy to reach. */
export interface Target {
  promise: "forward-error" | "backward-error";
  tolerance: number;
}

/** The paper's three techniques, or `"fastest"` for our choice among them, and our shortcut. */
export type Techniques =
  | Pick<Plan, "cheapResiduals" | "innerRefinement" | "skipFinalCheck">
  | "fastest";

/** Algorithm I. */
export const NO_TECHNIQUES = {
  cheapResiduals: false,
  innerRefinement: false,
  skipFinalCheck: false,
};

/** What one factor made of one right-hand side. */
export interface Outcome extends Errors {
  x: Float64Array;
  status: Status;
  history: LinearStep[];
}

/** How a factor is put to work. */
export interface Use extends Pick<Settings, "working" | "residual"> {
  /**
   * Whether to refine with the factor itself, with GMRES around it, or with that if it alone fails.
   */
  gmres: "never" | "always" | "as-rescue";
  /** The most steps of one GMRES solve. @default {1000} */
  gmresSteps?: number;
}

/** A factor that has been inspected, and is ready to be refined with. */
export class Attempt implements Disposable {
  /** Such as "fp32 LU". */
  readonly name: string;
  /** Whether the factor has less precision than the data. */
  readonly isCoarse: boolean;
  readonly #factor: Factor;
  readonly #evidence: Evidence & { usesGmres: boolean };
  /** The evidence's system, unless the user chose other precisions for refinement. */
  readonly #refined: System;
  #condition: number | undefined;

  constructor(rung: Rung, factor: Factor, use: Use, ledger: LinearLedger) {
    this.name = nameOf(rung);
    this.isCoarse = rung.precision !== FP64;
    this.#factor = factor;
    const system = new ScaledSystem(rung.source, ledger, rung.matrix);
    this.#refined = use.working || use.residual
      ? inChosenPrecisions(system, rung.source, use, ledger)
      : system;

    this.#evidence = gatherEvidence(system, factor, this.isCoarse, use, ledger);
  }

  get isTrusted(): boolean {
    return this.#evidence.isTrusted;
  }

  /** Whether the factor serves as GMRES's preconditioner. */
  get usesGmres(): boolean {
    return this.#evidence.usesGmres;
  }

  /** An estimate of κ∞(A). */
  get condition(): number {
    const { system, solver, inverseNorm } = this.#evidence;
    return this.#condition ??= system.condition(solver, inverseNorm);
  }

  solve(
    b: Float64Array,
    x0: Float64Array | undefined,
    target: Target,
    techniques: Techniques,
    maxIterations: number,
  ): Outcome {
    const { system, solver } = this.#evidence;
    if (normInf(b) === 0) return this.#zeroSolution();

    const { b: scaledB, exponent } = system.scaleRightHandSide(b);
    const start = this.#start(scaledB, x0 && system.scaleSolution(x0, exponent));

    const bounds = new ErrorBounds(this.#evidence, scaledB);
    const goal = this.#goal(bounds, target), plan = this.#plan(techniques, target, maxIterations);
    const refined = refine(this.#refined, scaledB, solver, start, plan, goal);

    const x = system.unscaleSolution(refined.x, exponent), { history } = refined;
    if (!Number.isFinite(normInf(x))) {
      const errors = { forwardError: Infinity, backwardError: Infinity };
      return this.isTrusted
        ? { x, status: "non-finite", history, ...errors }
        : { ...this.#zeroSolution(), backwardError: 1, history };
    }
    const errors = this.#errorsOf(system.scaleSolution(x, exponent, refined.x), refined, bounds);
    const error = target.promise === "forward-error" ? errors.forwardError : errors.backwardError;
    const isMet = this.isTrusted && error <= target.tolerance;
    const isCutShort = this.isTrusted && refined.status === "iteration-limit";
    const status = isMet ? "converged" : isCutShort ? "iteration-limit" : "precision-limit";
    return { x, status, history, ...errors };
  }

  [Symbol.dispose](): void {
    this.#factor[Symbol.dispose]();
  }

  /**
   * The user's guess or the solver's own answer, in the working precision, or 0 if that overflows.
   */
  #start(b: Float64Array, guess: Float64Array | undefined): Float64Array {
    const z = guess ?? b.slice();
    const x = { hi: new Float64Array(b.length), lo: new Float64Array(b.length) };
    if (!guess) this.#evidence.solver.solveInPlace(z);
    this.#refined.update(x, z);
    return Number.isFinite(normInf(x.hi)) ? x.hi : x.hi.fill(0);
  }

  #goal(bounds: ErrorBounds, { promise, tolerance }: Target): Goal<Errors> {
    if (promise === "backward-error") return bounds.backwardGoal(tolerance);
    // The bound on x + z needs double-double. In other precisions x is judged once, at the end.
    return this.#refined === this.#evidence.system ? bounds.forwardGoal(tolerance) : {};
  }

  #plan(techniques: Techniques, { promise, tolerance }: Target, maxIterations: number): Plan {
    const limits = { maxIterations, nominateBelow: tolerance / 10 };
    if (techniques !== "fastest") return { ...techniques, ...limits };
    if (this.#refined !== this.#evidence.system) return { ...NO_TECHNIQUES, ...limits };
    if (promise === "backward-error") {
      return { ...NO_TECHNIQUES, cheapResiduals: true, hurryBelow: 0, ...limits };
    }
    // One double-double residual is enough if the correction is so small that its own rounding
    // errors, of relative size κγ, fit the tolerance with room for a poor forecast.
    const { system, inverseNorm } = this.#evidence;
    const hurryBelow = tolerance / (40 * system.norm * inverseNorm * system.roundoff);
    // An accurate solver starts where fp64 residuals would end.
    const cheapResiduals = this.isCoarse && !this.usesGmres;
    return { cheapResiduals, innerRefinement: true, skipFinalCheck: true, hurryBelow, ...limits };
  }

  /** The errors of `y`, which is the refined point unless its entries underflowed in x. */
  #errorsOf(y: Float64Array, { x: refined, proof }: Refined<Errors>, bounds: ErrorBounds): Errors {
    if (!proof) return bounds.at(y);
    const { weights } = this.#evidence.system, lost = y.slice();
    axpy(-1, refined, lost);
    if (normInf(lost) === 0) return proof;
    const loss = weightedNormInf(weights, lost) / weightedNormInf(weights, refined);
    const forwardError = (proof.forwardError + loss * (1 + proof.forwardError)) * ROUND_UP ||
      Infinity;
    return { forwardError, backwardError: bounds.at(y).backwardError };
  }

  #zeroSolution(): Outcome {
    const x = new Float64Array(this.#evidence.system.unknowns);
    const status = this.isTrusted ? "converged" : "precision-limit";
    return {
      x,
      status,
      history: [],
      forwardError: this.isTrusted ? 0 : Infinity,
      backwardError: 0,
    };
  }
}

/** Inspects the factor alone, or with GMRES around it, or first the one and then the other. */
function gatherEvidence(
  system: ScaledSystem,
  factor: Factor,
  isCoarse: boolean,
  { gmres, gmresSteps = 1000 }: Use,
  ledger: LinearLedger,
): Evidence & { usesGmres: boolean } {
  const inspected = (usesGmres: boolean): ReturnType<typeof gatherEvidence> => {
    const solver = usesGmres
      ? gmresSolver(system, counted(factor.unrounded ?? factor, ledger), gmresSteps)
      : counted(factor, ledger);
    return { system, solver, usesGmres, ...inspect(system, solver) };
  };
  const first = inspected(gmres === "always");
  if (first.isTrusted || gmres !== "as-rescue" || !isCoarse || gmresSteps === 0) return first;
  const rescue = inspected(true);
  return rescue.isTrusted ? rescue : first;
}

function counted(factor: CostedSolver, ledger: LinearLedger): TransposableSolver {
  const count = (): void =>
    record(ledger, factor.solvePrecision ?? "fp64", "solves", factor.solveFlops);
  return {
    solveInPlace(x): void {
      count();
      factor.solveInPlace(x);
    },
    solveTransposedInPlace(x): void {
      count();
      factor.solveTransposedInPlace(x);
    },
  };
}
