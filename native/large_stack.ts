/**
 * Runs a native function on a stack of our own.
 *
 * OpenBLAS's threaded LU recurses with frames of half a megabyte. Workers, `deno test` and
 * `deno bench` run on stacks of two, and a frame that large steps over the guard page, so the
 * overflow may corrupt memory rather than crash. The C library's contexts need no compiler.
 */

import { lazy } from "../src/core/lazy.ts";
import { Struct } from "./struct.ts";

/** Only the pages that get touched take memory. */
const STACK_BYTES = 32 * 2 ** 20;
/** Byte offsets in glibc's `ucontext_t`, which x86-64 and AArch64 share. */
const CONTEXT = { bytes: 8192, link: 8, stack: 16, stackSize: 32 };

/** Elsewhere the layout and the way of passing variable arguments differ. */
export const CAN_SWITCH_STACKS = Deno.build.os === "linux";

const memory = lazy(() => ({
  stack: new Uint8Array(STACK_BYTES),
  caller: new Uint8Array(CONTEXT.bytes),
  callee: new Struct(CONTEXT.bytes),
}));

/** Wraps a function that takes `count` addresses and returns nothing. */
export function onLargeStack(
  routine: Deno.PointerValue,
  count: number,
): (...addresses: ArrayBufferView[]) => void {
  const { getcontext, makecontext, swapcontext } = Deno.dlopen("libc.so.6", {
    getcontext: { parameters: ["buffer"], result: "i32" },
    makecontext: {
      parameters: ["buffer", "pointer", "i32", ...Array<"buffer">(count).fill("buffer")],
      result: "void",
    },
    swapcontext: { parameters: ["buffer", "buffer"], result: "i32" },
  }).symbols;

  return (...addresses) => {
    const { stack, caller, callee } = memory();
    if (getcontext(callee.bytes) !== 0) throw new Error("getcontext failed");
    callee.setArray(CONTEXT.link, caller).setArray(CONTEXT.stack, stack)
      .setSize(CONTEXT.stackSize, STACK_BYTES);
    makecontext(callee.bytes, routine, count, ...addresses);
    if (swapcontext(caller, callee.bytes) !== 0) throw new Error("swapcontext failed");
  };
}
