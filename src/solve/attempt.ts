import type { Status } from "../core/status.ts";
import type { Factor, TransposableSolver } from "../linalg/factor.ts";
import { axpy, normInf, weightedNormInf } from "../linalg/vector.ts";
import { ErrorBounds, type Evidence, ROUND_UP } from "./error_bounds.ts";
import { inspect } from "./inspect.ts";
import type { Rung } from "./ladder.ts";
import { type Plan, refine, type Refined } from "./refine.ts";
import type { Errors, LinearLedger, LinearStep } from "./result.ts";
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

/** What one factor made of one right-hand side. */
export interface Outcome extends Errors {
  x: Float64Array;
  status: Status;
  history: LinearStep[];
}

/** A factor that has been inspected, and is ready to be refined with. */
export class Attempt implements Disposable {
  /** Such as "fp32 LU". */
  readonly name: string;
  /** Whether the factor has less precision than the data. */
  readonly isCoarse: boolean;
  readonly #factor: Factor;
  readonly #evidence: Evidence;
  #condition: number | undefined;

  constructor(rung: Rung, factor: Factor, ledger: LinearLedger) {
    this.name = `${rung.precision} ${rung.name}`;
    this.isCoarse = rung.precision !== "fp64";
    this.#factor = factor;
    const system = new ScaledSystem(rung.source, ledger, rung.matrix);
    const solver = counted(factor, rung.precision, ledger);
    this.#evidence = { system, solver, ...inspect(system, solver) };
  }

  get isTrusted(): boolean {
    return this.#evidence.isTrusted;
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
    const start = x0 ? system.scaleSolution(x0, exponent) : scaledB.slice();
    if (!x0) solver.solveInPlace(start);
    if (!Number.isFinite(normInf(start))) start.fill(0);

    const bounds = new ErrorBounds(this.#evidence, scaledB);
    const goal = target.promise === "forward-error"
      ? bounds.forwardGoal(target.tolerance)
      : bounds.backwardGoal(target.tolerance);
    const plan = this.#plan(techniques, target, maxIterations);
    const refined = refine(system, scaledB, solver, start, plan, goal);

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
    return { x, status: isMet ? "converged" : this.#failure(refined.status), history, ...errors };
  }

  [Symbol.dispose](): void {
    this.#factor[Symbol.dispose]();
  }

  #plan(techniques: Techniques, { promise, tolerance }: Target, maxIterations: number): Plan {
    const limits = { maxIterations, nominateBelow: tolerance / 10 };
    if (techniques !== "fastest") return { ...techniques, ...limits };
    if (promise === "backward-error") {
      const hurryBelow = 0;
      return {
        cheapResiduals: true,
        innerRefinement: false,
        skipFinalCheck: false,
        hurryBelow,
        ...limits,
      };
    }
    // One double-double residual is enough if the correction is so small that its own rounding
    // errors, of relative size κγ, fit the tolerance with room for a poor forecast.
    const { system, inverseNorm } = this.#evidence;
    const hurryBelow = tolerance / (40 * system.norm * inverseNorm * system.roundoff);
    // An fp64 factor starts where fp64 residuals would end.
    const cheapResiduals = this.isCoarse;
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
    const status = this.isTrusted ? "converged" : this.#failure("stalled");
    return {
      x,
      status,
      history: [],
      forwardError: this.isTrusted ? 0 : Infinity,
      backwardError: 0,
    };
  }

  #failure(reason: Status): Status {
    if (!this.isTrusted) return this.isCoarse ? "precision-limit" : "singular";
    return reason === "iteration-limit" || reason === "non-finite" ? reason : "precision-limit";
  }
}

function counted(factor: Factor, precision: string, ledger: LinearLedger): TransposableSolver {
  const count = (): void => {
    ledger.add(precision, "solves");
    ledger.add(precision, "flops", factor.solveFlops);
  };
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
