/** What a transformed function runs on, in place of plain numbers, `Math` and `Float64Array`. */

import { type Formula, formulaOf, FUNCTIONS, HYPOT, OPERATORS, STEP_FUNCTIONS } from "./rules.ts";

/** Why a function has no generated derivatives. The message completes "The function …". */
export class NotTransformable extends Error {}

/**
 * A number that depends on the variables. Its backend keeps its value, since an object would box
 * it.
 */
export class Active {
  declare readonly backend: Backend;
  declare readonly id: number;

  constructor(backend: Backend, id: number) {
    this.backend = backend;
    this.id = id;
  }

  /** Code that was not transformed would otherwise drop the dependence without a trace. */
  [Symbol.toPrimitive](): never {
    throw new NotTransformable(
      "hands a variable to code that cannot be followed, such as a function or a typed array in data",
    );
  }
}

export type Scalar = number | Active;
export type Comparison = "<" | "<=" | ">" | ">=" | "===" | "!==";
export type Evaluator = (...inputs: Scalar[]) => Scalar;

/**
 * A meaning for arithmetic. A tape records derivatives; another backend could round every
 * operation, or keep an interval under each `id`.
 */
export interface Backend {
  /** The value of each {@linkcode Active}, by its id. */
  readonly values: Readonly<Record<number, number>>;
  /** Forgets the last run. The variables take the ids from 0, and these values. */
  start(x: Float64Array): void;
  /** Returns the function that evaluates a formula from its inputs. */
  compile(formula: Formula): Evaluator;
  /** Decides comparisons, in a backend whose numbers are not what their plain values say. */
  readonly compare?: (operator: Comparison, a: unknown, b: unknown) => boolean;
}

/** The plain value of anything. */
export function plain<T>(value: T | Active): T | number {
  return value instanceof Active ? value.backend.values[value.id] : value;
}

/** Stands in for `Float64Array`, which cannot hold an {@linkcode Active}. */
class ScalarArray extends Array<Scalar> {
  constructor(source: number | Iterable<Scalar> | ArrayLike<Scalar> = 0) {
    super();
    if (typeof source === "number") { for (let i = 0; i < source; i++) this.push(0); }
    else for (const value of Array.from(source)) this.push(value);
  }

  set(values: ArrayLike<Scalar>, offset = 0): void {
    Array.from(values).forEach((value, i) => this[offset + i] = value);
  }

  /** A copy, not a view. It is frozen, so that a write which should reach the original fails. */
  subarray(start?: number, end?: number): readonly Scalar[] {
    return Object.freeze(this.slice(start, end));
  }

  override sort(compare = (a: Scalar, b: Scalar): Scalar => plain(a) - plain(b)): this {
    return super.sort((a, b) => plain(compare(a, b)));
  }
}

/** The argument of a transformed function. It is kept, as making it costs more than a sweep. */
export class Variables {
  readonly #actives: Active[] = [];
  readonly #argument = new ScalarArray();

  constructor(private readonly backend: Backend) {}

  /** Starts a run at x, and returns the array of variables, which the function may change. */
  at(x: Float64Array): ScalarArray {
    const actives = this.#actives, argument = this.#argument, n = x.length;
    this.backend.start(x);
    for (let i = actives.length; i < n; i++) actives.push(new Active(this.backend, i));
    // Reading past the end even once would slow this loop for good.
    if (argument.length > n) argument.length = n;
    while (argument.length < n) argument.push(0);
    for (let i = 0; i < n; i++) if (argument[i] !== actives[i]) argument[i] = actives[i];
    return argument;
  }
}

/** The helpers that transformed code calls. */
export const HELPERS = {
  plain,
  /** Lets the result of `map` or `slice` on constant data hold variables. */
  list: (value: unknown): unknown => value instanceof Float64Array ? new ScalarArray(value) : value,
  /** A callback whose result is only tested or compared. */
  test: (callback: unknown): unknown =>
    typeof callback === "function" ? (...args: unknown[]) => plain(callback(...args)) : callback,
  or: (left: unknown, right: () => unknown): unknown => plain(left) ? left : right(),
  and: (left: unknown, right: () => unknown): unknown => plain(left) ? right() : left,
};

/** The globals that a function may use, as a backend needs them. */
export function globalsFor(backend: Backend): Record<string, unknown> {
  const onPlain = (test: (...values: number[]) => unknown) => (...values: Scalar[]): unknown =>
    test(...values.map(plain));
  const { isNaN, isFinite, isInteger } = Number;
  const tests = {
    isNaN: onPlain(isNaN),
    isFinite: onPlain(isFinite),
    isInteger: onPlain(isInteger),
  };
  const toNumber = (value: unknown): Scalar => value instanceof Active ? value : Number(value);
  const constants = Object.getOwnPropertyNames(Number).filter((name) => /^[A-Z]/.test(name));
  return {
    Math: mathFor(backend),
    Number: Object.assign(
      toNumber,
      tests,
      Object.fromEntries(constants.map((name) => [name, Reflect.get(Number, name)])),
    ),
    Float64Array: ScalarArray,
    isNaN: tests.isNaN,
    isFinite: tests.isFinite,
    ...{
      Array,
      Int32Array,
      Uint32Array,
      Uint8Array,
      Object,
      Map,
      Set,
      Error,
      RangeError,
      TypeError,
    },
    ...{ Infinity, NaN, undefined },
  };
}

function mathFor(backend: Backend): Record<string, unknown> {
  const math: Record<string, unknown> = {};
  for (const name of Object.getOwnPropertyNames(Math)) math[name] = Reflect.get(Math, name);
  for (const [name, rule] of FUNCTIONS) math[name] = backend.compile(formulaOf(rule));
  for (const name of STEP_FUNCTIONS) {
    math[name] = (a: Scalar, b: Scalar) => Math[name](plain(a), plain(b));
  }

  const hypot = backend.compile(formulaOf(HYPOT)),
    add = backend.compile(formulaOf(OPERATORS.get("+")!));
  const { compare } = backend;
  const extremeBy = (operator: Comparison, none: number) => (...values: Scalar[]): Scalar =>
    values.reduce((a, b) => compare?.(operator, b, a) || compare?.("!==", b, b) ? b : a, none);
  const select = (pick: typeof Math.max) => (...values: Scalar[]): Scalar => {
    const extreme = pick(...values.map(plain));
    return values.find((value) => Object.is(plain(value), extreme)) ?? extreme;
  };
  return Object.assign(math, {
    max: compare ? extremeBy(">", -Infinity) : select(Math.max),
    min: compare ? extremeBy("<", Infinity) : select(Math.min),
    hypot(...values: Scalar[]): Scalar {
      // The derivatives of the nested form, with the bits of the real one.
      const nested = values.reduce((length, value) => hypot(length, value), 0);
      if (compare) return nested;
      return add(nested, Math.hypot(...values.map(plain)) - plain(nested) || 0);
    },
    random(): never {
      throw new NotTransformable("calls Math.random, so it is no fixed function of its variables");
    },
  });
}
