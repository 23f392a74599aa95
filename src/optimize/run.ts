/** The one loop that runs every method. */

import { formatEstimate } from "../core/numbers.ts";
import { norm } from "../linalg/long_vector.ts";
import { BestPoint } from "./best_point.ts";
import type { Goal } from "./goal.ts";
import { TimeUp } from "./meter.ts";
import { type Ending, type Iterate, type MethodDefinition, stalled, type Task } from "./method.ts";
import type { Smooth } from "./objective.ts";
import type { MinimizeResult, MinimizeStep, Progress } from "./result.ts";
import { UNBOUNDED, UnboundedWatch } from "./unbounded.ts";

export interface Limits {
  maxIterations?: number;
  callback?: (progress: Progress) => unknown;
}

/** A result, but for what only the owner of the objective and of the meter knows. */
export type Outcome = Omit<MinimizeResult, "derivatives" | "cost">;

/** An ending, with the fresh evaluation of its point if that is settled. */
interface End extends Ending {
  at?: Iterate;
}

const NO_PROGRESS = stalled("Neither the function nor its optimality improves any more.");
const NON_FINITE_START: Ending = {
  status: "non-finite",
  message:
    "The function, a constraint or a gradient is not finite at x0. Start inside their domain.",
};

/** Runs a method, for a user or as another method's inner solver. */
export function runMethod<T extends Task<Smooth>>(
  method: MethodDefinition<T>,
  task: T,
  goal: Goal,
  limits: Limits = {},
): Outcome {
  return new Runner(method, task, goal, limits).outcome();
}

class Runner<T extends Task<Smooth>> {
  readonly #history: MinimizeStep[] = [];
  readonly #start: Iterate;
  readonly #best: BestPoint;

  constructor(
    private readonly method: MethodDefinition<T>,
    private readonly task: T,
    private readonly goal: Goal,
    private readonly limits: Limits,
  ) {
    this.#start = task.meter.regardlessOfTime(() => goal.conditions.evaluate(task.x0.slice()));
    this.#best = new BestPoint(this.#start, this.#stepOf(this.#start), goal.tolerance);
  }

  outcome(): Outcome {
    const { method, task, goal } = this, history = this.#history;
    const end = isFinite(this.#start)
      ? this.#withinTime()
      : { ...NON_FINITE_START, at: this.#start };
    const { status, message, at } = task.meter.regardlessOfTime(() => this.#settle(end));
    return {
      x: at.x,
      f: at.f,
      status,
      message,
      method: method.name,
      optimality: goal.optimality(at),
      violation: at.violation ?? 0,
      multipliers: at.multipliers ?? new Float64Array(0),
      iterations: history.length,
      history,
    };
  }

  #withinTime(): End {
    try {
      this.goal.begin(this.#start);
      return this.#iterate();
    } catch (error) {
      if (!(error instanceof TimeUp)) throw error;
      const message = `The limit of ${this.task.meter.timeLimit} s ran out. Raise timeLimit, or ` +
        "start again from x.";
      return { status: "time-limit", message };
    }
  }

  #iterate(): End {
    const { method, task, goal } = this, start = this.#start, best = this.#best;
    const { maxIterations = method.maxIterations ?? 10_000, callback } = this.limits;
    const { isSecondOrder = false, patience = 100 } = method;
    const isPlain = start.g !== undefined && !start.residual && start.violation === undefined;
    const watch = new UnboundedWatch(task, start, isPlain);
    const iterations = method.iterate({ ...task, start, goal });
    const failure = (ending: Ending): End => watch.isSuspect ? UNBOUNDED : ending;

    try {
      for (let k = 0, iterate = start, stationaryFor = 0;;) {
        // A second-order method goes on from a stationary point, but not for ever.
        stationaryFor = goal.isMet(iterate) ? stationaryFor + 1 : 0;
        const isLate = k >= maxIterations || best.idleIterations >= patience;
        const grace = method.outlastsGoal && !isLate ? Infinity : Math.min(patience, 100);
        const isDue = stationaryFor > (isSecondOrder ? grace : 0);
        const mayBeStuck = stationaryFor === 0 && best.idleIterations % 20 === 10;
        const verdict = isDue ? this.#judge(iterate, false) : mayBeStuck && this.#judge(best, true);
        if (verdict) return verdict;
        if (best.idleIterations >= patience) return failure(NO_PROGRESS);
        if (k === maxIterations && stationaryFor === 0) return failure(outOfIterations(k));

        task.meter.checkTime();
        // The method may reuse the arrays of an iterate that is about to be judged.
        const last = stationaryFor > 0 ? copyOf(iterate) : best;
        const next = iterations.next();
        if (next.done) return this.#conclude(next.value, last) ?? failure(next.value);
        if (k === maxIterations) return failure(outOfIterations(k));

        iterate = next.value;
        const step = this.#stepOf(iterate);
        this.#history.push(step);
        best.offer(iterate, step);
        k++;
        if (callback?.({ ...step, iteration: k, x: iterate.x.slice() }) === true) {
          return { status: "stopped", message: "The callback asked to stop." };
        }
        if (step.violation <= goal.tolerance && watch.sees(iterate, step.optimality, k)) {
          return UNBOUNDED;
        }
      }
    } finally {
      // Lets the method free what it holds.
      iterations.return(NO_PROGRESS);
    }
  }

  /** Checks the point at which a method ended by itself. */
  #conclude(ending: Ending, last: Candidate): End | undefined {
    if (ending.status !== "converged") {
      return last === this.#best ? undefined : this.#judge(last, true);
    }
    const verdict = this.#judge(last, true);
    if (!verdict) return stalled("The method's own test was met, but the final check was not.");
    // What a method says of the curvature means nothing for JᵀJ.
    const remark = verdict.status === "converged" && !this.task.objective.isGaussNewton
      ? ending.message
      : "";
    return { ...verdict, message: `${verdict.message} ${remark}`.trim() };
  }

  #judge({ x, multipliers }: Candidate, isStuck: boolean): End | undefined {
    const at = this.goal.conditions.evaluate(x.slice(), multipliers?.slice());
    const verdict = this.goal.judge(at, isStuck);
    return verdict && { ...verdict, at };
  }

  /** Gives a run that ended without a verdict its best point, and that point a last check. */
  #settle(end: End): Required<End> {
    if (end.at) return { ...end, at: end.at };
    const { goal } = this,
      best = this.#best,
      at = goal.conditions.evaluate(best.x, best.multipliers);
    // Constraints that hold to their own rounding are feasible, whatever a method's test says.
    if (end.status === "infeasible" && (at.scaledViolation ?? Infinity) === 0) end = NO_PROGRESS;
    const isStuck = end.status === "stalled" || end.status === "precision-limit";
    const verdict = isStuck && goal.judge(at, true);
    if (verdict) return { ...verdict, at };

    const optimality = goal.optimality(at);
    const reached = Number.isNaN(optimality)
      ? ""
      : ` The norm of the ${goal.conditions.measure} is ${formatEstimate(optimality)}.`;
    const advice = end.status === "stalled" && !/Try|Use/.test(end.message)
      ? " The function may not be smooth there, its derivatives may be wrong, or rounding may " +
        "rule out the tolerance."
      : "";
    return { status: end.status, message: end.message + reached + advice, at };
  }

  #stepOf(iterate: Iterate): MinimizeStep {
    const { f, violation = 0, details = {} } = iterate;
    return { f, optimality: this.goal.optimality(iterate), violation, details };
  }
}

type Candidate = Pick<Iterate, "x" | "multipliers">;

function copyOf({ x, multipliers }: Iterate): Candidate {
  return { x: x.slice(), multipliers: multipliers?.slice() };
}

function isFinite({ f, g, violation = 0 }: Iterate): boolean {
  return Number.isFinite(f + violation) && (!g || Number.isFinite(norm(g)));
}

function outOfIterations(limit: number): Ending {
  return {
    status: "iteration-limit",
    message:
      `The limit of ${limit} iterations ran out. Raise maxIterations, or start again from x.`,
  };
}
