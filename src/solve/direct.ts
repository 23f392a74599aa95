/** A direct solve: refinement with one factor after another, until one keeps the promise. */

import { memoryCheck } from "../../native/memory.ts";
import { InputError } from "../core/errors.ts";
import { lazy } from "../core/lazy.ts";
import { DistributedMatrix } from "../linalg/distributed_matrix.ts";
import { finiteMaxima } from "../linalg/equilibrate.ts";
import { Matrix } from "../linalg/matrix.ts";
import { LinearOperator, shapeOf } from "../linalg/operator.ts";
import { FP64, type Routines } from "../linalg/routines.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import { UNIT_ROUNDOFF } from "../precision/power_of_two.ts";
import type { Attempt, Outcome, Target, Techniques, Use } from "./attempt.ts";
import { backwardErrorOf } from "./error_bounds.ts";
import { explain, type Facts } from "./explain.ts";
import { FactorStock } from "./factor_stock.ts";
import { ladder } from "./ladder.ts";
import { isOrthogonal, truncatedSolver } from "./least_squares.ts";
import type { Operand, PreparedSolver } from "./method.ts";
import type { Settings } from "./options.ts";
import type { LinearLedger, LinearResult, LinearStep } from "./result.ts";

const DEFAULT_MAX_ITERATIONS = 50;
/** Beyond this order, a better x for a singular matrix is not worth the wait. */
const LARGEST_SQUARE_SVD = 1000;

/** What distinguishes one direct method from another. */
export interface DirectStrategy extends Pick<Use, "gmres" | "gmresSteps"> {
  /** The method's name in results. */
  name: (isCoarse: boolean) => string;
  precisions: readonly Routines[];
  techniques: Techniques;
  /** What holds unless the user sets a limit. @default {none} */
  memoryLimit?: "free";
}

/** An outcome, and the factor that it came from, if any did. */
interface Answer extends Outcome {
  attempt?: Attempt;
}

export class DirectSolver implements PreparedSolver {
  readonly #target: Target;
  readonly #stock: FactorStock;
  /**
   * Whether the user set the working or the residual precision, which no other factor can make up
   * for.
   */
  readonly #hasChosenPrecisions: boolean;
  readonly #truncated = lazy(() => truncatedSolver(this.A as Matrix));

  constructor(
    private readonly A: StoredMatrix,
    private readonly strategy: DirectStrategy,
    private readonly settings: Settings,
    ledger: LinearLedger,
  ) {
    const { working, residual, memoryLimit = strategy.memoryLimit ?? Infinity } = settings;
    const rungs = A.rows * A.cols === 0
      ? [].values()
      : ladder(A, finiteMaxima(A), strategy.precisions, memoryCheck(memoryLimit));
    this.#target = targetOf(settings, Math.max(A.rows, A.cols));
    this.#stock = new FactorStock(rungs, { ...strategy, working, residual }, ledger);
    this.#hasChosenPrecisions = Boolean(working || residual);
  }

  solve(b: Float64Array, x0?: Float64Array): Omit<LinearResult, "cost"> {
    return this.#report(this.#withTrustedFactors(b, x0) ?? this.#withoutTrust(b, x0));
  }

  [Symbol.dispose](): void {
    this.#stock[Symbol.dispose]();
  }

  /**
   * The first answer that converges, or else the best. Its history holds the steps with every
   * factor.
   */
  #withTrustedFactors(b: Float64Array, x0: Float64Array | undefined): Answer | undefined {
    const mayGoOn = this.strategy.techniques === "fastest" && !this.#hasChosenPrecisions;
    const history: LinearStep[] = [];
    let best: Answer | undefined;
    for (const attempt of this.#stock.trusted()) {
      const answer = this.#refine(attempt, b, x0, history.length);
      history.push(...answer.history);
      if (answer.status === "converged") {
        this.#stock.prefer(attempt);
        return { ...answer, history };
      }
      if (!best || answer.forwardError < best.forwardError) best = answer;
      if (!mayGoOn || history.length === this.settings.maxIterations) break;
      this.#stock.setbacks.set(attempt.name, "did not reach the tolerance");
    }
    if (best && this.A.rows > this.A.cols && isOrthogonal(this.A as Matrix, b)) {
      return { ...best, ...exactZero(this.A.cols), history };
    }
    return best && { ...best, history };
  }

  #withoutTrust(b: Float64Array, x0: Float64Array | undefined): Answer {
    const { A } = this, { lastResort } = this.#stock;
    if (A.rows * A.cols === 0) return exactZero(A.cols);
    // Only a failure in fp64 shows that the matrix is to blame.
    const status = this.strategy.precisions.includes(FP64) ? "singular" : "precision-limit";
    if (lastResort && A.rows === A.cols) return { ...this.#refine(lastResort, b, x0, 0), status };

    const affordsSvd = A instanceof Matrix && (A.rows !== A.cols || A.rows <= LARGEST_SQUARE_SVD);
    const x = affordsSvd ? this.#truncated()(b) : new Float64Array(A.cols);
    return {
      x,
      status,
      history: [],
      forwardError: Infinity,
      backwardError: backwardErrorOf(A, x, b),
    };
  }

  #refine(
    attempt: Attempt,
    b: Float64Array,
    x0: Float64Array | undefined,
    stepsSoFar: number,
  ): Answer {
    const { maxIterations } = this.settings;
    const limit = maxIterations === undefined ? DEFAULT_MAX_ITERATIONS : maxIterations - stepsSoFar;
    return { ...attempt.solve(b, x0, this.#target, this.strategy.techniques, limit), attempt };
  }

  #report(answer: Answer): Omit<LinearResult, "cost"> {
    const { x, status, forwardError, backwardError, history, attempt } = answer;
    const factorization = attempt?.name ?? null, condition = conditionOf(answer);
    const facts = { status, factorization, forwardError, backwardError, condition };
    const message = explain({
      ...facts,
      ...this.#target,
      shape: this.A,
      limitedBy: this.#limit(attempt),
      setbacks: [...this.#stock.setbacks].filter(([name]) => name !== factorization),
    });
    return {
      x,
      status,
      message,
      method: attempt?.usesGmres ? "gmres-ir" : this.strategy.name(attempt?.isCoarse ?? false),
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
    if (attempt?.isTrusted && this.#hasChosenPrecisions) return "refinement";
    return attempt && !attempt.isCoarse ? "fp64" : "factor";
  }
}

function exactZero(length: number): Outcome {
  return {
    x: new Float64Array(length),
    status: "converged",
    history: [],
    forwardError: 0,
    backwardError: 0,
  };
}

function conditionOf({ attempt, status }: Answer): number {
  if (!attempt) return status === "converged" ? 1 : Infinity;
  // Where fp64 broke down, the estimate of a coarser factor is far too low.
  return status === "singular" && attempt.isCoarse ? Infinity : attempt.condition;
}

function targetOf({ accuracy, tolerance }: Settings, n: number): Target {
  // The test of LAPACK's dsgesv. No rounded x can be relied on to do better than 2u.
  const lapackTolerance = Math.max(2, Math.sqrt(n)) * UNIT_ROUNDOFF;
  return accuracy === "backward"
    ? { promise: "backward-error", tolerance: tolerance ?? lapackTolerance }
    : { promise: "forward-error", tolerance: tolerance ?? 10 * UNIT_ROUNDOFF };
}

/** Refuses what no direct method can do. */
export function checkFactorable(A: Operand, settings: Settings): asserts A is StoredMatrix {
  if (A instanceof LinearOperator) {
    throw new InputError(
      'A LinearOperator has no entries to factor: use "gmres" or "cg", or pass Matrix.from(A)',
    );
  }
  if (A instanceof DistributedMatrix) {
    throw new InputError('A DistributedMatrix cannot be factored: use "gmres-ir", "gmres" or "cg"');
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
  const { precision = FP64, working, residual } = settings;
  if (precision !== FP64 || working || residual) {
    throw new InputError('A rectangular A is factored in fp64: leave out "precision"');
  }
}
