/** Checks of arguments. Each error names the argument, the rule and the value received. */

import { describe, InputError } from "./errors.ts";

/** A vector as an argument: a `Float64Array`, a plain array or another typed array of numbers. */
export type VectorLike = ArrayLike<number>;

/** The largest dimension or entry count that the native libraries' 32-bit integers can hold. */
export const MAX_INDEX = 2 ** 31 - 1;

/** Throws unless the rule, which completes "`name` must …", holds. */
export function check(holds: boolean, name: string, rule: string, value: unknown): asserts holds {
  if (!holds) throw new InputError(`${name} must ${rule}, but is ${describe(value)}`);
}

export function checkInteger(name: string, value: number, min = 0, max = MAX_INDEX): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  check(false, name, `be an integer from ${min} to ${max}`, value);
}

export function checkPositive(name: string, value: number): void {
  check(Number.isFinite(value) && value > 0, name, "be a positive number", value);
}

export function checkNotNegative(name: string, value: number): void {
  check(Number.isFinite(value) && value >= 0, name, "be a number of at least 0", value);
}

/** Checks that a number lies strictly between two others. */
export function checkBetween(name: string, value: number, low: number, high: number): void {
  if (typeof value === "number" && value > low && value < high) return;
  check(false, name, high < Infinity ? `be between ${low} and ${high}` : `exceed ${low}`, value);
}

export function checkFunction(name: string, value: unknown): void {
  check(typeof value === "function", name, "be a function", value);
}

export function checkBoolean(name: string, value: boolean): void {
  check(typeof value === "boolean", name, "be true or false", value);
}

export function checkChoice<T extends string>(
  name: string,
  value: unknown,
  choices: readonly T[],
): asserts value is T {
  if (choices.includes(value as T)) return;
  check(false, name, `be one of ${choices.map(describe).join(", ")}`, value);
}

/** Refuses unknown options, since a misspelt one would otherwise be silently ignored. */
export function checkOptions<T extends object>(
  owner: string,
  options: T,
  known: readonly (keyof T & string)[],
): void {
  const isRecord = typeof options === "object" && options !== null && !isList(options);
  check(isRecord, `The options of ${owner}`, "be an object", options);
  for (const key of Object.keys(options)) {
    if (known.includes(key as keyof T & string)) continue;
    throw new InputError(`${owner} has no option "${key}". Its options are ${known.join(", ")}`);
  }
}

/**
 * Returns the defaults, overridden by the options that are given. The defaults list every option,
 * with `undefined` for one that has no fixed default.
 */
export function withDefaults<
  Options extends object,
  Defaults extends Record<keyof Options, unknown>,
>(
  owner: string,
  options: Options,
  defaults: Defaults & NoInfer<Options>,
): { [K in keyof Options & string]: NonNullable<Options[K]> | Extract<Defaults[K], undefined> } {
  checkOptions(owner, options, Object.keys(defaults) as (keyof Options & string)[]);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.assign(Object.create(null), defaults, Object.fromEntries(given));
}

export function checkLength(name: string, values: ArrayLike<unknown>, length: number): void {
  if (values.length === length) return;
  throw new InputError(`${name} must have length ${length}, but has length ${values.length}`);
}

function checkFinite(name: string, values: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) check(false, `${name}[${i}]`, "be finite", values[i]);
  }
}

/** Whether a value is a plain or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** Returns the argument as a `Float64Array`: itself if it is one, so it must not be changed. */
export function toVector(name: string, values: VectorLike, length?: number): Float64Array {
  check(isList(values), name, "be an array of numbers", values);
  if (length !== undefined) checkLength(name, values, length);
  if (values instanceof Float64Array) return values;
  // A typed array's own conversion would read null and "" as 0.
  for (let i = 0; i < values.length; i++) {
    if (typeof values[i] !== "number") check(false, `${name}[${i}]`, "be a number", values[i]);
  }
  return new Float64Array(values);
}

/** Like {@linkcode toVector}, and refuses NaN and infinities. */
export function toFiniteVector(name: string, values: VectorLike, length?: number): Float64Array {
  const vector = toVector(name, values, length);
  checkFinite(name, vector);
  return vector;
}

/** Returns the caller's `out`, checked, or a new vector. */
export function toOutput(out: Float64Array | undefined, length: number): Float64Array {
  if (out === undefined) return new Float64Array(length);
  check(out instanceof Float64Array, "out", "be a Float64Array", out);
  checkLength("out", out, length);
  return out;
}

/** Whether two typed arrays share memory. */
export function overlap(a: ArrayBufferView, b: ArrayBufferView): boolean {
  return a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.byteLength &&
    b.byteOffset < a.byteOffset + a.byteLength;
}
