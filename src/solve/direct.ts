/** Climbs the ladder of factorizations until refinement with one of them keeps the promise. */

import { check } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { lazy } from "../core/lazy.ts";
import { finiteMaxima } from "../linalg/equilibrate.ts";
import { Matrix } from "../linalg/matrix.ts";
import { LinearOperator, shapeOf } from "../linalg/operator.ts";
import { FP64, type Routines } from "../linalg/routines.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import { normInf } from "../linalg/vector.ts";
import { UNIT_ROUNDOFF } from "../precision/power_of_two.ts";
import { Attempt, type Outcome, type Target, type Techniques, type Use } from "./attempt.ts";
import { explain, type Facts } from "./explain.ts";
import { ladder, nameOf, type Rung } from "./ladder.ts";
import { truncatedSolver } from "./least_squares.ts";
import type { Operand, PreparedSolver } from "./method.ts";
import type { Settings } from "./options.ts";
import { type LinearLedger, type LinearResult, type LinearStep, record } from "./result.ts";

const DEFAULT_MAX_ITERATIONS = 50;

/** What distinguishes one direct method from another. */
export interface DirectStrategy extends Pick<Use, "gmres" | "gmresSteps"> {
  /** The method's name in results. */
  name: (isCoarse: boolean) => string;
  precisions: readonly Routines[];
  techniques: Techniques;
}

/** The factors of one matrix. Later right-hand sides start from the one that last served. */
export class DirectSolver implements PreparedSolver {
  readonly #A: StoredMatrix;
  readonly #strategy: DirectStrategy;
  readonly #target: Target;
  readonly #use: Use;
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
    this.#use = { ...strategy, working: settings.working, residual: settings.residual };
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
      const mayGoOn = this.#strategy.techniques === "fastest" && !this.#hasChosenPrecisions();
      if (isConverged || isOutOfSteps || !mayGoOn) break;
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
      record(this.#ledger, precision.format.name, "factorizations", factor?.flops ?? 0);
      if (!factor) {
        // That a symmetric matrix is not definite is no news.
        if (!rung.name.endsWith("Cholesky")) {
          this.#setbacks.set(nameOf(rung), "broke down");
        }
        continue;
      }
      const attempt = new Attempt(rung, factor, this.#use, this.#ledger);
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

  #hasChosenPrecisions(): boolean {
    return Boolean(this.#use.working || this.#use.residual);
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
      this.#strategy.precisions.includes(FP64);
    const status = isSingular ? "singular" : outcome.status;
    const factorization = attempt?.name ?? null;
    const condition = isConverged ? attempt?.condition ?? 1 : this.#conditionAfterFailure(attempt);
    const setbacks = [...this.#setbacks].filter(([name]) => name !== factorization);
    const facts = { status, factorization, forwardError, backwardError, condition };
    const isCoarse = attempt?.isCoarse ?? false;
    return {
      x,
      status,
      message: explain({
        ...facts,
        ...this.#target,
        shape: this.#A,
        limitedBy: this.#limit(attempt),
        setbacks,
      }),
      method: attempt?.usesGmres ? "gmres-ir" : this.#strategy.name(isCoarse),
      factorization,
      promise: this.#target.promise,
      forwardError,
      backwardError,
      condition,
      iterations: history.length,
      history,
    };
  }

  #limit(attempt: Attempt | undefined): Facts["limitedBy"] {
    if (attempt?.isTrusted && this.#hasChosenPrecisions()) return "refinement";
    return attempt?.isCoarse ?? true ? "factor" : "fp64";
  }

  /** Where fp64 met a zero pivot, the estimate of a coarser factor is far too low. */
  #conditionAfterFailure(attempt: Attempt | undefined): number {
    const isOutranked = attempt?.isCoarse && !attempt.isTrusted &&
      this.#strategy.precisions.includes(FP64);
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

/** Refuses what no direct method can do. */
export function checkFactorable(A: Operand, settings: Settings): asserts A is StoredMatrix {
  if (A instanceof LinearOperator) {
    throw new InputError(
      'A LinearOperator has no entries to factor: use "gmres" or "cg", or pass Matrix.from(A)',
    );
  }
  if (settings.preconditioner !== undefined) {
    throw new InputError("This method factors A, and takes no preconditioner");
  }
  if (A.rows === A.cols) return;
  if (!(A instanceof Matrix)) {
    throw new InputError(
      `A sparse A must be square, but is ${shapeOf(A)}. For least squares, pass A.toDense()`,
    );
  }
  const { precision = FP64, working, residual } = settings,
    other = working ?? residual ?? precision;
  check(
    other === FP64 && !working && !residual,
    "precision",
    'be just "fp64" for a rectangular A',
    other.format.name,
  );
}
