/**
 * The outer loop of every iterative method. Cycles of the method propose corrections, in whatever
 * precision they like; x is kept in fp64, and only its true fp64 residual declares success.
 * On several ranks, every decision rests on numbers that all of them share.
 */

import { Growing } from "../core/growing.ts";
import { formatBound, formatEstimate } from "../core/numbers.ts";
import type { Status } from "../core/status.ts";
import type { Cycle, CycleEnd } from "../krylov/cycle.ts";
import { times } from "../linalg/vector.ts";
import { normalizer, UNIT_ROUNDOFF } from "../precision/power_of_two.ts";
import type { CountedOperator } from "./counted_operator.ts";
import type { PreparedSolver } from "./method.ts";
import type { Settings } from "./options.ts";
import type { LinearResult, LinearStep } from "./result.ts";

const DEFAULT_TOLERANCE = 1e-10;
/** The default tolerance gives way to rounding errors only this far. */
const LOOSEST_DEFAULT = 1e-6;
/** A cycle that leaves more than this share of the best residual has made no progress. */
const PROGRESS = 1 - 1e-6;
const MOST_IDLE_CYCLES = 5;

/** A method, set up for one right-hand side. Its cycle works on fp64 vectors. */
export interface Iteration extends Cycle {
  /** What the history says of step `k`, beside its residual. */
  describeStep(k: number): Omit<LinearStep, "residual">;
  /** More for the message, once the iteration is over. */
  remark?(status: Status): string | undefined;
}

export interface IterativeStrategy {
  name: string;
  begin(): Iteration;
  /** Whether the method lowers ½xᵀAx − bᵀx, so that a better x may have a larger residual. */
  minimizesEnergy?: boolean;
  /** Whether to end after one cycle, on the method's own test. */
  isSingleCycle?: boolean;
  /** The cycles without progress after which it has stalled, for one whose residual may rise. */
  patience?: number;
}

type Limits = Pick<Settings, "tolerance" | "maxIterations">;

export function iterativeSolver(
  A: CountedOperator,
  strategy: IterativeStrategy,
  settings: Limits,
): PreparedSolver {
  return {
    solve(b, x0): Omit<LinearResult, "cost"> {
      const iteration = strategy.begin();
      const { x, status, end, residual, estimates } = iterate(
        A,
        b,
        x0,
        iteration,
        strategy,
        settings,
      );
      const history = Array.from(
        estimates,
        (value, k) => ({ residual: value, ...iteration.describeStep(k) }),
      );
      const measure = `The relative residual is ${
        (status === "converged" ? formatBound : formatEstimate)(residual)
      }.`;
      return {
        x,
        status,
        message: [explain(status, end), measure, iteration.remark?.(status)].filter(Boolean).join(
          " ",
        ),
        method: strategy.name,
        factorization: null,
        promise: "residual",
        residual,
        forwardError: Infinity,
        ...A.diagnose(x, b),
        iterations: history.length,
        history,
      };
    },
    [Symbol.dispose](): void {},
  };
}

interface Iterated {
  x: Float64Array;
  status: Status;
  /** How the last cycle ended. */
  end: CycleEnd | undefined;
  residual: number;
  /** The relative residual after each step: true at the end of a cycle, and estimated within it. */
  estimates: Float64Array;
}

function iterate(
  A: CountedOperator,
  b: Float64Array,
  x0: Float64Array | undefined,
  cycle: Cycle,
  strategy: IterativeStrategy,
  settings: Limits,
): Iterated {
  const n = b.length, { order, space: { axpy, dot, norm, scale } } = A;
  const { tolerance = DEFAULT_TOLERANCE, maxIterations = Math.max(10 * order, 1000) } = settings;
  const estimates = new Growing(Float64Array, 0), x = new Float64Array(n);
  if (A.largest(b) === 0) {
    return { x, status: "converged", end: undefined, residual: 0, estimates: estimates.view() };
  }
  if (x0) x.set(x0);

  const r = new Float64Array(n);
  const z = new Float64Array(n);
  const best = { x: x.slice(), residual: Infinity };
  const unitOfB = normalizer(norm(b)), normOfB = norm(times(unitOfB, b));
  let residual = Infinity, end: CycleEnd | undefined;
  const onStep = (estimate: number): void => estimates.push(estimate * residual);
  const finish = (status: Status, point = best): Iterated => ({
    ...point,
    status,
    end,
    estimates: estimates.view(),
  });

  for (let idle = 0, stepsBefore = 0;;) {
    A.residual(x, b, r);
    // A residual of size 1 is within every format's range, and so are its squares.
    const unit = normalizer(norm(r));
    scale(unit, r);
    residual = norm(r) / normOfB * (unitOfB / unit) || (A.largest(r) === 0 ? 0 : Infinity);
    if (!Number.isFinite(residual + A.largest(x))) return finish("non-finite");
    if (estimates.length > stepsBefore) estimates.view()[estimates.length - 1] = residual;
    if (residual <= tolerance) return finish("converged", { x, residual });

    idle = residual < PROGRESS * best.residual ? 0 : idle + 1;
    if (residual < best.residual) {
      best.x.set(x);
      best.residual = residual;
    }
    const hasBrokenDown = end !== undefined && end !== "reduced" && end !== "out-of-steps";
    if (end === "reduced" && strategy.isSingleCycle) return finish("stopped", { x, residual });
    if (hasBrokenDown && (idle > 0 || strategy.isSingleCycle)) {
      return finish(end === "singular" || end === "non-finite" ? end : "stalled");
    }
    if (estimates.length >= maxIterations) {
      const isLastBetter = strategy.minimizesEnergy && !hasBrokenDown && dot(x, b) > 0;
      return finish("iteration-limit", isLastBetter ? { x, residual } : best);
    }
    if (idle === (strategy.patience ?? MOST_IDLE_CYCLES)) {
      const roundingLevel = 10 * UNIT_ROUNDOFF * A.norm() * norm(best.x) / norm(b);
      const isExcused = settings.tolerance === undefined &&
        best.residual <= Math.min(roundingLevel, LOOSEST_DEFAULT);
      return finish(isExcused ? "converged" : "stalled");
    }

    stepsBefore = estimates.length;
    end = cycle.run(r, z, {
      reduction: tolerance / residual,
      maxSteps: maxIterations - stepsBefore,
      onStep,
    });
    axpy(1 / unit, z, x);
  }
}

function explain(status: Status, end: CycleEnd | undefined): string {
  if (status === "converged") return "Solved.";
  if (status === "stopped") return "The method's own test ended the run, short of the tolerance.";
  if (status === "iteration-limit") {
    return "The iterations ran out: raise maxIterations, or add a preconditioner.";
  }
  if (status === "non-finite") {
    return "A product gave NaN or overflowed: check the operator, or use a wider precision.";
  }
  if (status === "singular") {
    return "A, or the preconditioner, is singular in this precision, and b is not in its range.";
  }
  return end === "indefinite"
    ? 'A, or the preconditioner, is not positive definite in this precision: try method "gmres".'
    : "The residual stopped falling: try a preconditioner, a finer precision, a longer restart or a looser tolerance.";
}
