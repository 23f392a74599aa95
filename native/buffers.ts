/**
 * Guards for memory handed to native code. FFI checks neither a buffer's length nor its element
 * type, so every binding passes its arrays through here first.
 */

import { check, checkInteger } from "../src/core/checks.ts";
import { InputError } from "../src/core/errors.ts";

/** The two element types of BLAS. */
export type Real = Float32Array | Float64Array;

/** The array type of fp32 or of fp64. */
export type Storage = Float32ArrayConstructor | Float64ArrayConstructor;

/** A column-major matrix with no gaps between its columns. */
export interface Dense<T extends Real = Real> {
  readonly rows: number;
  readonly cols: number;
  readonly data: T;
}

export type ArrayType = Storage | Int32ArrayConstructor;

export function checkBuffer(
  name: string,
  buffer: Real | Int32Array,
  type: ArrayType,
  length: number,
): void {
  if (!(buffer instanceof type)) check(false, name, `be of type ${type.name}`, buffer);
  if (buffer.length !== length) check(false, `${name}.length`, `be ${length}`, buffer.length);
}

export function checkDense(name: string, { rows, cols, data }: Dense, type: ArrayType): void {
  checkInteger("rows", rows);
  checkInteger("cols", cols);
  checkBuffer(name, data, type, rows * cols);
}

/** Checks that a matrix is square, and returns its order. */
export function checkSquare(name: string, a: Dense, type: ArrayType): number {
  checkDense(name, a, type);
  if (a.rows === a.cols) return a.rows;
  throw new InputError(`${name} must be square, but is ${a.rows}×${a.cols}`);
}

/** An element type, with the letter that begins its routines' names in BLAS and LAPACK. */
export type RealType =
  | { prefix: "s"; type: Float32ArrayConstructor }
  | { prefix: "d"; type: Float64ArrayConstructor };

const SINGLE: RealType = { prefix: "s", type: Float32Array };
const DOUBLE: RealType = { prefix: "d", type: Float64Array };

export function realType(data: Real): RealType {
  if (data instanceof Float32Array) return SINGLE;
  check(data instanceof Float64Array, "A BLAS array", "be a Float32Array or a Float64Array", data);
  return DOUBLE;
}

/** A new array with the element type of `model`. */
export function zerosLike<T extends Real>(model: T, length: number): T {
  return new (realType(model).type)(length) as T;
}

/** A vector, seen as a matrix of one column. */
export function asColumn<T extends Real>(data: T): Dense<T> {
  return { rows: data.length, cols: 1, data };
}
