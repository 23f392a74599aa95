/** A problem's `evaluate`, for a function that can run on any backend. */

import {
  intervalArithmetic,
  type NumberSystem,
  roundedArithmetic,
} from "../../autodiff/arithmetics.ts";
import { OperationTape } from "../../autodiff/operation_tape.ts";
import { type Backend, type Scalar, Variables } from "../../autodiff/runtime.ts";
import { transform } from "../../autodiff/transform.ts";
import { norm } from "../../linalg/long_vector.ts";
import type { Format } from "../../precision/formats.ts";
import type { Interval } from "../../precision/interval.ts";
import type { Evaluation, EvaluationRequest } from "../problem.ts";

export type ScalarProgram = (backend: Backend) => (x: Scalar[]) => Scalar;

export interface Sweep<T> {
  value: T;
  gradient: T[];
  /** False if it took a branch that the arithmetic could not decide. */
  isDecided: boolean;
}

export type Sweeper<T> = (x: Float64Array, withGradient: boolean) => Sweep<T>;

export function programOf(
  f: (x: Float64Array, data: never) => number,
  data: unknown,
): ScalarProgram {
  const program = transform(Function.prototype.toString.call(f), "backend");
  return (backend) => {
    const run = program(backend);
    return (x) => run(x, data) as Scalar;
  };
}

export function sweeper<T>(program: ScalarProgram, arithmetic: NumberSystem<T>): Sweeper<T> {
  const tape = new OperationTape(arithmetic), run = program(tape), variables = new Variables(tape);
  return (x, withGradient) => {
    const output = run(variables.at(x)), gradient = withGradient ? tape.gradient(output) : [];
    return { value: tape.numberOf(output), gradient, isDecided: tape.isDecided };
  };
}

/** Rounds every operation to the format, or runs in its intervals if bounds are needed. */
export function emulator(
  program: ScalarProgram,
): (x: Float64Array, request: EvaluationRequest) => Evaluation {
  const rounded = byFormat((format) => sweeper(program, roundedArithmetic(format)));
  const enclosed = byFormat((format) => sweeper(program, intervalArithmetic(format)));
  return (x, { precision, gradient, needsBounds }) => {
    if (needsBounds) return midpoints(enclosed(precision)(x, !!gradient), gradient);
    const sweep = rounded(precision)(x, !!gradient);
    gradient?.set(sweep.gradient);
    return { value: sweep.value };
  };
}

/** A 2-norm of n entries, raised by the most that its own rounding can have lost. */
export function normRoundedUp(length: number, n: number): number {
  return length * (1 + (n + 4) * Number.EPSILON);
}

function byFormat<T>(make: (format: Format) => T): (format: Format) => T {
  const made = new WeakMap<Format, T>();
  return (format) => made.get(format) ?? made.set(format, make(format)).get(format)!;
}

function midpoints(sweep: Sweep<Interval>, out: Float64Array | undefined): Evaluation {
  const middle = ({ lower, upper }: Interval): number => lower / 2 + upper / 2;
  function radius(interval: Interval): number {
    const centre = middle(interval), { lower, upper } = interval;
    if (!sweep.isDecided || !Number.isFinite(centre)) return Infinity;
    return normRoundedUp(Math.max(upper - centre, centre - lower), 1);
  }
  out?.set(sweep.gradient.map(middle));
  const radii = Float64Array.from(sweep.gradient, radius);
  return {
    value: middle(sweep.value),
    error: radius(sweep.value),
    gradientError: radii.includes(Infinity) ? Infinity : normRoundedUp(norm(radii), radii.length),
  };
}
