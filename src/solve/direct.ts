/** Climbs the ladder of factorizations until refinement with one of them keeps the promise. */

import { lazy } from "../core/lazy.ts";
import type { NativePrecision } from "../linalg/dense_factors.ts";
import { finiteMaxima } from "../linalg/equilibrate.ts";
import type { Matrix } from "../linalg/matrix.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import { normInf } from "../linalg/vector.ts";
import { UNIT_ROUNDOFF } from "../precision/power_of_two.ts";
import { Attempt, type Outcome, type Target, type Techniques } from "./attempt.ts";
import { explain } from "./explain.ts";
import { ladder, type Rung } from "./ladder.ts";
import { truncatedSolver } from "./least_squares.ts";
import type { PreparedSolver, Settings } from "./method.ts";
import type { LinearLedger, LinearResult, LinearStep } from "./result.ts";

const DEFAULT_MAX_ITERATIONS = 50;

/** What distinguishes one direct method from another. */
export interface DirectStrategy {
  /** The method's name in results. */
  name: (isCoarse: boolean) => string;
  precisions: readonly NativePrecision[];
  techniques: Techniques;
}

/** The factors of one matrix. Later right-hand sides start from the one that last served. */
export class DirectSolver implements PreparedSolver {
  readonly #A: StoredMatrix;
  readonly #strategy: DirectStrategy;
  readonly #target: Target;
  readonly #maxIterations: number | undefined;
  readonly #ledger: LinearLedger;
  readonly #rungs: Iterator<Rung, void>;
  readonly #trusted: Attempt[] = [];
  /** An untrusted factor, kept to give some x if no better one comes. */
  #lastResort: Attempt | undefined;
  /** Why earlier factors were given up, by their names. */
  readonly #setbacks = new Map<string, string>();
  readonly #truncated = lazy(() => truncatedSolver(this.#A as Matrix));

  constructor(A: StoredMatrix, strategy: DirectStrategy, settings: Settings, ledger: LinearLedger) {
    this.#A = A;
    this.#strategy = strategy;
    this.#target = targetOf(settings, Math.max(A.rows, A.cols));
    this.#maxIterations = settings.maxIterations;
    this.#ledger = ledger;
    const isEmpty = A.rows === 0 || A.cols === 0;
    this.#rungs = isEmpty ? [].values() : ladder(A, finiteMaxima(A), strategy.precisions);
    this.#climb();
  }

  solve(b: Float64Array, x0?: Float64Array): Omit<LinearResult, "cost"> {
    const history: LinearStep[] = [];
    const run = (attempt: Attempt): Outcome => {
      const left = (this.#maxIterations ?? Infinity) - history.length;
      const limit = Number.isFinite(left) ? left : DEFAULT_MAX_ITERATIONS;
      const outcome = attempt.solve(b, x0, this.#target, this.#strategy.techniques, limit);
      history.push(...outcome.history);
      return outcome;
    };

    let best: { attempt: Attempt; outcome: Outcome } | undefined;
    for (let k = 0; k < this.#trusted.length || this.#climb(); k++) {
      const attempt = this.#trusted[k], outcome = run(attempt);
      const isConverged = outcome.status === "converged";
      if (!best || isConverged || outcome.forwardError < best.outcome.forwardError) {
        best = { attempt, outcome };
      }
      const isOutOfSteps = history.length === this.#maxIterations;
      if (isConverged || isOutOfSteps || this.#strategy.techniques !== "fastest") break;
      this.#setbacks.set(attempt.name, "did not reach the tolerance");
    }
    if (best?.outcome.status === "converged") this.#dropCoarserThan(best.attempt);

    const isSquare = this.#A.rows === this.#A.cols;
    const attempt = best?.attempt ?? this.#lastResort;
    const outcome = best?.outcome ?? (attempt && isSquare ? run(attempt) : this.#withoutFactor(b));
    return this.#report({ ...outcome, history }, attempt);
  }

  [Symbol.dispose](): void {
    for (const attempt of this.#trusted.splice(0)) attempt[Symbol.dispose]();
    this.#replaceLastResort(undefined);
  }

  /** Factors until one more factor is trusted. Returns false if the ladder ends first. */
  #climb(): boolean {
    for (let next = this.#rungs.next(); !next.done; next = this.#rungs.next()) {
      const rung = next.value, { precision, factor } = rung;
      this.#ledger.add(precision, "factorizations");
      this.#ledger.add(precision, "flops", Math.round(factor?.flops ?? 0));
      if (!factor) {
        // That a symmetric matrix is not definite is no news.
        if (!rung.name.endsWith("Cholesky")) {
          this.#setbacks.set(`${precision} ${rung.name}`, "met a zero pivot");
        }
        continue;
      }
      const attempt = new Attempt(rung, factor, this.#ledger);
      if (attempt.isTrusted) {
        this.#replaceLastResort(undefined);
        this.#trusted.push(attempt);
        return true;
      }
      this.#setbacks.set(attempt.name, "did not contract");
      const isBetter = this.#trusted.length === 0 && (this.#lastResort?.isCoarse ?? true);
      if (isBetter) this.#replaceLastResort(attempt);
      else attempt[Symbol.dispose]();
    }
    return false;
  }

  #replaceLastResort(attempt: Attempt | undefined): void {
    this.#lastResort?.[Symbol.dispose]();
    this.#lastResort = attempt;
  }

  #dropCoarserThan(winner: Attempt): void {
    while (this.#trusted[0] !== winner && this.#trusted[0].isCoarse) {
      this.#trusted.shift()?.[Symbol.dispose]();
    }
  }

  #withoutFactor(b: Float64Array): Outcome {
    const { rows, cols } = this.#A, history: LinearStep[] = [];
    const zeros = new Float64Array(cols);
    if (rows === 0 || cols === 0) {
      return { x: zeros, status: "converged", history, forwardError: 0, backwardError: 0 };
    }
    const x = rows === cols ? zeros : this.#truncated()(b);
    const r = this.#A.multiply(x).map((value, i) => b[i] - value);
    const backwardError = normInf(r) / (this.#A.norm("inf") * normInf(x) + normInf(b)) || 0;
    return { x, status: "precision-limit", history, forwardError: Infinity, backwardError };
  }

  #report(outcome: Outcome, attempt: Attempt | undefined): Omit<LinearResult, "cost"> {
    const { x, forwardError, backwardError, history } = outcome;
    const isConverged = outcome.status === "converged";
    const isSingular = !isConverged && this.#trusted.length === 0 &&
      this.#strategy.precisions.includes("fp64");
    const status = isSingular ? "singular" : outcome.status;
    const factorization = attempt?.name ?? null;
    const condition = isConverged ? attempt?.condition ?? 1 : this.#conditionAfterFailure(attempt);
    const setbacks = [...this.#setbacks].filter(([name]) => name !== factorization);
    const facts = { status, factorization, forwardError, backwardError, condition };
    const isCoarse = attempt?.isCoarse ?? false;
    return {
      x,
      status,
      message: explain({ ...facts, ...this.#target, shape: this.#A, isCoarse, setbacks }),
      method: this.#strategy.name(isCoarse),
      factorization,
      promise: this.#target.promise,
      forwardError,
      backwardError,
      condition,
      iterations: history.length,
      history,
    };
  }

  /** Where fp64 met a zero pivot, the estimate of a coarser factor is far too low. */
  #conditionAfterFailure(attempt: Attempt | undefined): number {
    const isOutranked = attempt?.isCoarse && !attempt.isTrusted &&
      this.#strategy.precisions.includes("fp64");
    return !attempt || isOutranked ? Infinity : attempt.condition;
  }
}

function targetOf({ accuracy, tolerance }: Settings, n: number): Target {
  return accuracy === "backward"
    // The test of LAPACK's dsgesv. No rounded x can be relied on to do better than 2u.
    ? {
      promise: "backward-error",
      tolerance: tolerance ?? Math.max(2, Math.sqrt(n)) * UNIT_ROUNDOFF,
    }
    : { promise: "forward-error", tolerance: tolerance ?? 10 * UNIT_ROUNDOFF };
}
