/** Opens OpenBLAS, and describes the build that was found. */

import { lazy } from "../src/core/lazy.ts";
import { type LibraryInfo, type LibrarySpec, openLibrary, unsupported } from "./library.ts";

const OPENBLAS: LibrarySpec = {
  title: "OpenBLAS",
  variable: "MANTISSA_OPENBLAS",
  stem: "openblas",
  // Fedora's threaded build ends in "p"; its plain one is serial.
  linuxNames: ["libopenblasp.so.0", "libopenblas.so.0"],
  homebrewFormula: "openblas",
  debianPackage: "libopenblas0-pthread",
};

export interface OpenBlasInfo extends LibraryInfo {
  /** The CPU family whose kernels run. */
  kernel: string;
  threads: number;
  threading: "serial" | "pthreads" | "OpenMP";
}

const runtime = lazy(() =>
  openLibrary(OPENBLAS, {
    openblas_get_config: { parameters: [], result: "pointer" },
    openblas_get_corename: { parameters: [], result: "pointer" },
    openblas_get_num_threads: { parameters: [], result: "i32" },
    openblas_get_parallel: { parameters: [], result: "i32" },
    gotoblas_pthread: { type: "pointer", optional: true },
  })
);

export const openBlasInfo: () => OpenBlasInfo = lazy(() => {
  const { file, symbols } = runtime();
  const text = (pointer: Deno.PointerValue): string =>
    pointer ? Deno.UnsafePointerView.getCString(pointer) : "";
  return {
    file,
    version: supportedVersion(text(symbols.openblas_get_config())),
    kernel: text(symbols.openblas_get_corename()),
    threads: symbols.openblas_get_num_threads(),
    threading: (["serial", "pthreads", "OpenMP"] as const)[symbols.openblas_get_parallel()],
  };
});

/** For work that OpenBLAS only speeds up, which is no reason to prompt for a permission. */
export function isOpenBlasUsable(): boolean {
  try {
    return Deno.permissions.querySync({ name: "ffi" }).state === "granted" && !!openBlasInfo();
  } catch {
    return false;
  }
}

/** Reads the version from OpenBLAS's description of its build, and refuses an unfit build. */
export function supportedVersion(config: string): string {
  // Builds before 0.3.4 do not state their version.
  const version = /^OpenBLAS (\d+\.\d+\.\d+)/.exec(config)?.[1];
  if (!version) throw unsupported(OPENBLAS, "of an unknown version", "0.3.4 or later");
  if (config.includes("USE64BITINT")) {
    throw unsupported(OPENBLAS, "with 64-bit integers", "a build with 32-bit integers");
  }
  return version;
}

/** The function that runs jobs on OpenBLAS's own threads, in the builds that have one. */
export function openBlasPool(): Deno.PointerValue {
  return openBlasInfo().threading === "pthreads" ? runtime().symbols.gotoblas_pthread : null;
}

/** Binds routines of OpenBLAS on their first use. */
export function bindOpenBlas<const S extends Deno.ForeignLibraryInterface>(
  symbols: S,
): () => Deno.DynamicLibrary<S>["symbols"] {
  return lazy(() => {
    openBlasInfo();
    return openLibrary(OPENBLAS, symbols).symbols;
  });
}
