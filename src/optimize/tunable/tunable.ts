/** The objective of the methods that choose how well to evaluate it. */

import { check, checkFunction } from "../../core/checks.ts";
import { InputError } from "../../core/errors.ts";
import { type Format, type FormatLike, formats } from "../../precision/formats.ts";
import type { Task } from "../method.ts";
import type { Evaluation, EvaluationRequest, Problem } from "../problem.ts";
import { emulator, programOf } from "./emulator.ts";
import { toHierarchy, weightOf } from "./levels.ts";

/** A value, and bounds on its error and on that of its gradient. */
export type Estimate = Required<Pick<Evaluation, "value" | "error" | "gradientError">>;

/** What methods need of a function that has only first derivatives. */
export interface Oracle {
  readonly n: number;
  value(x: Float64Array): number;
  gradient(x: Float64Array, out: Float64Array): void;
}

/**
 * A plain function or a problem, counted and timed. A call that asks for a gradient counts as one
 * gradient, and its value is known only if there is a bound on its error.
 */
export class Tunable {
  /** The formats in use, coarsest first. The last is fp64. */
  readonly levels: readonly Format[];
  /** Whether the problem has its own way to reach an accuracy. */
  isTunedByAccuracy: boolean;
  /** The modelled cost so far. */
  spent = 0;
  readonly #problem: Problem | undefined;
  #evaluate: Problem["evaluate"];

  /** `usual` is the hierarchy if neither the user nor the problem names one. */
  constructor(
    private readonly task: Task,
    wanted?: readonly FormatLike[],
    usual?: readonly FormatLike[],
  ) {
    const { source } = task.objective;
    const problem = this.#problem = "problem" in source ? source.problem : undefined;
    if (problem?.evaluate !== undefined) checkFunction("problem.evaluate", problem.evaluate);
    this.isTunedByAccuracy = problem?.evaluate !== undefined && problem.precisions === undefined;

    const listed = problem?.precisions === "any" ? undefined : problem?.precisions;
    const own = listed && toHierarchy("problem.precisions", listed);
    this.levels = toHierarchy("precisions", wanted ?? (usual && (own ?? usual)) ?? ["fp64"]);
    for (const { name } of this.levels) {
      const isOffered = own?.some((level) => level.name === name) ?? true;
      check(isOffered, "Each of precisions", "be one of the problem's own", name);
    }
    if (this.levels.length > 1) this.#byFormat();
  }

  /** Whether every answer is that of fp64. */
  get isExact(): boolean {
    return !this.isTunedByAccuracy && this.levels.length === 1;
  }

  /** Leaves the problem's own way to reach an accuracy unused, for a baseline. */
  exact(): this {
    this.isTunedByAccuracy = false;
    return this;
  }

  /** The function as one format computes it. */
  oracleAt(precision: Format): Oracle {
    return {
      n: this.task.objective.n,
      value: (x) => this.#at(precision, x),
      gradient: (x, out) => void this.#at(precision, x, out),
    };
  }

  /** Evaluates in a format, with bounds that are certain. */
  enclose(precision: Format, x: Float64Array, gradient?: Float64Array): Estimate {
    const request = { precision, accuracy: 0, gradient, needsBounds: true } as const;
    const { value, error, gradientError } = this.#ask(this.#byFormat(), x, request);
    const bound = gradient ? gradientError : error;
    const name = `The ${gradient ? "gradientError" : "error"} from problem.evaluate`;
    check(bound !== undefined, name, "be given when the request needs bounds", bound);
    return { value, error: error ?? Infinity, gradientError: gradientError ?? Infinity };
  }

  /** Evaluates to an accuracy: the problem's way, or in the first format that is enough. */
  within(
    accuracy: number,
    x: Float64Array,
    gradient?: Float64Array,
    surrogate: EvaluationRequest["surrogate"] = "rebuild",
  ): Estimate {
    if (this.isTunedByAccuracy) {
      const request = { precision: formats.fp64, accuracy, gradient, needsBounds: false };
      const answer = this.#ask(this.#problem!.evaluate!, x, request, surrogate);
      const { value, error = accuracy, gradientError = accuracy } = answer;
      return { value, error, gradientError };
    }
    for (const level of this.levels.slice(0, -1)) {
      const estimate = this.enclose(level, x, gradient);
      if (
        estimate.error <= accuracy && estimate.gradientError <= (gradient ? accuracy : Infinity)
      ) {
        return estimate;
      }
    }
    return { value: this.#at(formats.fp64, x, gradient), error: 0, gradientError: 0 };
  }

  #at(precision: Format, x: Float64Array, gradient?: Float64Array): number {
    if (precision !== formats.fp64) {
      const request = { precision, accuracy: 0, gradient, needsBounds: false };
      return this.#ask(this.#byFormat(), x, request).value;
    }
    const { objective } = this.task, start = performance.now();
    const value = gradient ? (objective.gradient(x, gradient), NaN) : objective.value(x);
    this.#spend("fp64", 1, start);
    return value;
  }

  #ask(
    evaluate: NonNullable<Problem["evaluate"]>,
    x: Float64Array,
    request: Omit<EvaluationRequest, "surrogate">,
    surrogate: EvaluationRequest["surrogate"] = "rebuild",
  ): Evaluation {
    const { precision, gradient } = request, start = performance.now();
    gradient?.fill(0);
    const answer = evaluate.call(this.#problem, x.slice(), { ...request, surrogate });
    const isSound = typeof answer?.value === "number";
    check(isSound, "The result of problem.evaluate", "be an object with a numeric value", answer);
    for (const name of ["error", "gradientError", "cost"] as const) {
      const number = answer[name] ?? 0, isSize = typeof number === "number" && !(number < 0);
      check(isSize, `The ${name} from problem.evaluate`, "be a number of at least 0", number);
    }
    const { level = this.isTunedByAccuracy ? "inexact" : precision.name } = answer;
    this.task.meter.count(gradient ? "gradients" : "values", level);
    this.#spend(level, answer.cost ?? weightOf(precision), start);
    return answer;
  }

  #spend(level: string, cost: number, start: number): void {
    this.spent += cost;
    this.task.meter.spend(level, cost, (performance.now() - start) / 1000);
  }

  #byFormat(): NonNullable<Problem["evaluate"]> {
    if (this.#evaluate) return this.#evaluate;
    const { source, derivatives } = this.task.objective;
    if ("problem" in source) {
      const { evaluate, precisions } = source.problem;
      if (evaluate && precisions) return this.#evaluate = evaluate;
      throw new InputError(
        "The problem cannot run in another precision or in intervals. Give it evaluate and " +
          "precisions, or pass a plain function",
      );
    }
    if (derivatives.source === "generated") {
      return this.#evaluate = emulator(programOf(source.f, source.data));
    }
    throw new InputError(
      "The function cannot be transformed to run in another precision or in intervals, because " +
        derivatives.message.replace(/^.*?because the function (.*)\.$/s, "it $1"),
    );
  }
}

/**
 * Returns a filter for the values that a method reports. A run keeps the point of lowest value, but
 * estimates of different accuracies cannot be compared. So one that has risen is reported as NaN,
 * which makes the run forget those before it.
 */
export function withdrawingRises(first: number): (f: number) => number {
  let last = first;
  return (f) => last = f > last ? NaN : f;
}
