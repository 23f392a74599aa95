/** Chooses between the compiled C kernels and their TypeScript twins. */

import { reasonOf } from "../../src/core/errors.ts";
import { lazy } from "../../src/core/lazy.ts";
import { openBlasInfo, openBlasPool } from "../openblas.ts";
import { compile } from "./compiler.ts";
import * as denseTwins from "./dense_twin.ts";
import * as mixedTwins from "./mixed_twin.ts";
import { subtractScattered } from "./scatter_twin.ts";
import { slices as slicesTwin } from "./slices_twin.ts";
import * as sparseTwins from "./sparse_twin.ts";
import common from "./common.c" with { type: "text" };
import dense from "./dense.c" with { type: "text" };
import mixed from "./mixed.c" with { type: "text" };
import scatter from "./scatter.c" with { type: "text" };
import slices from "./slices.c" with { type: "text" };
import sparse from "./sparse.c" with { type: "text" };

/**
 * The kernels in TypeScript. They take the arguments of the C functions, and check none of them.
 */
export const twins = {
  ...denseTwins,
  ...mixedTwins,
  ...sparseTwins,
  slicesDouble: slicesTwin,
  slicesFloat: slicesTwin,
  subtractScattered,
  adviseHugePages(_: Uint8Array, _bytes: bigint) {},
};

export type Kernels = typeof twins;

/** The compiled kernels, or why there are none. */
export type Compilation =
  | { kernels: Kernels; file: string; compiler: string }
  | { kernels?: undefined; reason: string };

/**
 * Below this many entries the twins are fast enough, and small scripts never wait for a compiler.
 */
const WORTH_COMPILING = 4096;

const B = "buffer", DENSE = ["i32", "i32", B, B, B] as const;
const TRIANGLE = ["i32", B, "i32", "i32", B] as const;
const SLICES = ["i32", "i32", "i32", B, B, B, B, B, B, B, B] as const;
const SYMBOLS = {
  useThreads: procedure("use_threads", ["pointer", "i32"]),
  adviseHugePages: procedure("advise_huge_pages", [B, "usize"]),
  denseSubtractProduct: procedure("dense_subtract_product", [...DENSE, B, B]),
  denseSubtractProductExtended: procedure("dense_subtract_product_extended", [
    ...DENSE,
    B,
    B,
    B,
    B,
  ]),
  denseAddMagnitudes: procedure("dense_add_magnitudes", [...DENSE, B, B]),
  denseCopyToFloat: procedure("dense_copy_to_float", [...DENSE, B]),
  denseCopyToDouble: procedure("dense_copy_to_double", [...DENSE, B]),
  denseRaiseToMaxima: procedure("dense_raise_to_maxima", [...DENSE, B, B]),
  mixedSubstitute: procedure("mixed_substitute", TRIANGLE),
  mixedSubstituteTransposed: procedure("mixed_substitute_transposed", TRIANGLE),
  slicesDouble: procedure("slices_double", SLICES),
  slicesFloat: procedure("slices_float", SLICES),
  subtractScattered: procedure("subtract_scattered", ["i32", "i32", B, B, B, "i32"]),
  sparseSubtractProductExtended: procedure("sparse_subtract_product_extended", [
    "i32",
    B,
    B,
    B,
    B,
    B,
    B,
    B,
  ]),
};

/** Compiles and loads the C kernels, once. */
export const compilation: () => Compilation = lazy(() => {
  try {
    const typed = ["float", "double"].map((type) => slices.replaceAll("REAL", type));
    const source = [common, dense, mixed, scatter, sparse, ...typed].join("\n");
    const built = compile(source, "reuse");
    try {
      return { ...built, kernels: load(built.file) };
    } catch {
      // The cached file is damaged.
      return { ...built, kernels: load(compile(source, "replace").file) };
    }
  } catch (error) {
    return { reason: reasonOf(error) };
  }
});

/** The fastest kernels for a pass over this many entries. */
export function kernelsFor(entries: number): Kernels {
  return entries < WORTH_COMPILING ? twins : compilation().kernels ?? twins;
}

function load(file: string): Kernels {
  const pool = openBlasPool(), { symbols } = Deno.dlopen(file, SYMBOLS);
  symbols.useThreads(pool, openBlasInfo().threads);
  return symbols;
}

function procedure<const P>(
  name: string,
  parameters: P,
): { name: string; parameters: P; result: "void" } {
  return { name, parameters, result: "void" };
}
