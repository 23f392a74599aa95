/**
 * Calls LAPACK by Fortran's convention, since Debian's OpenBLAS has no C interface to it: every
 * argument goes by address, `info` follows them, and the lengths of the strings come last.
 */

import { type Real, realType, zerosLike } from "./buffers.ts";
import { CAN_SWITCH_STACKS, onLargeStack } from "./large_stack.ts";
import { bindOpenBlas, openBlasInfo } from "./openblas.ts";

/** An integer, a one-letter option, or an array. A real scalar goes as an array of one. */
type Argument = number | string | Real | Int32Array;

type Routine = (...values: (ArrayBufferView | number)[]) => void;

const MOST_ARGUMENTS = 16;
const bound = new Map<string, Routine>();

// Scalars are passed in these cells, because allocating one costs more than a small call.
const memory = new ArrayBuffer(4 * MOST_ARGUMENTS);
const integers = Array.from({ length: MOST_ARGUMENTS }, (_, k) => new Int32Array(memory, 4 * k, 1));
const letters = Array.from({ length: MOST_ARGUMENTS }, (_, k) => new Uint8Array(memory, 4 * k, 1));

/** Calls a routine by its full name, and returns `info`, which is never negative. */
export function callFortran(name: string, ...args: Argument[]): number {
  const lengths = args.filter((arg) => typeof arg === "string").map((text) => text.length);
  const info = integers[args.length];
  const routine = bound.get(name) ?? bind(name, args.length + 1, lengths.length);
  bound.set(name, routine);
  routine(...args.map(byAddress), info, ...lengths);
  if (info[0] < 0) throw new Error(`LAPACK's ${name} refused its argument ${-info[0]}`);
  return info[0];
}

/** Calls the fp32 or fp64 form of a routine, as the element type of `model` demands. */
export function lapack(name: string, model: Real, ...args: Argument[]): number {
  return callFortran(realType(model).prefix + name, ...args);
}

/** Calls a routine twice: to ask how much workspace it wants, and then with that much. */
export function withWorkspace<T extends Real>(
  model: T,
  call: (work: T, length: number) => number,
): number {
  const answer = zerosLike(model, 1);
  call(answer, -1);
  // An fp32 answer above 2²⁴ may have been rounded down.
  const length = Math.max(1, Math.ceil(answer[0] * (1 + 2 ** -22)));
  return call(zerosLike(model, length), length);
}

function byAddress(arg: Argument, position: number): ArrayBufferView {
  if (typeof arg === "number") return integers[position].fill(arg);
  if (typeof arg === "string") return letters[position].fill(arg.charCodeAt(0));
  return arg;
}

function bind(name: string, addresses: number, strings: number): Routine {
  const hasHugeFrames = /getrf$|gesv$/.test(name) && openBlasInfo().threading === "pthreads";
  if (hasHugeFrames && CAN_SWITCH_STACKS) {
    const { address } = bindOpenBlas({ address: { name: `${name}_`, type: "pointer" } })();
    return onLargeStack(address, addresses) as Routine;
  }
  // The recursive LU of the reference LAPACK has small frames, and is slower only on small
  // matrices.
  const symbol = hasHugeFrames ? name.replace("getrf", "getrf2") : name;
  const parameters = [...Array(addresses).fill("buffer"), ...Array(strings).fill("usize")];
  return bindOpenBlas({ call: { name: `${symbol}_`, parameters, result: "void" } })()
    .call as Routine;
}
