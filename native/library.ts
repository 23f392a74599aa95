/** Finds and opens the system's shared libraries. */

import { reasonOf, SetupError } from "../src/core/errors.ts";
import { readVariable } from "./environment.ts";

/** Where a library is found, and how a user gets it. */
export interface LibrarySpec {
  title: string;
  /** The environment variable that overrides the search. */
  variable: string;
  /** The file's name without "lib" and its ending. */
  stem: string;
  /** Linux file names, best first. */
  linuxNames: readonly string[];
  homebrewFormula: string;
  debianPackage: string;
}

/** What `doctor` says of a library. */
export interface LibraryInfo {
  file: string;
  version: string;
}

export interface Library<S extends Deno.ForeignLibraryInterface> {
  file: string;
  symbols: Deno.DynamicLibrary<S>["symbols"];
}

/** Opens a library for the rest of the process, or throws an error that names the remedy. */
export function openLibrary<const S extends Deno.ForeignLibraryInterface>(
  spec: LibrarySpec,
  symbols: S,
): Library<S> {
  const override = readVariable(spec.variable);
  const failures: string[] = [];
  for (const file of override ? [override] : usualFiles(spec)) {
    try {
      const library = Deno.dlopen(file, symbols);
      pin(file);
      return { file, symbols: library.symbols };
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) {
        throw new SetupError(`Mantissa needs permission to load ${spec.title}: add --allow-ffi`);
      }
      failures.push(reasonOf(error));
    }
  }
  // A file that exists but is unusable says more than the names that do not exist.
  const reason = failures.find((text) => !/no such file/i.test(text)) ?? failures[0];
  const remedy = override
    ? `Correct ${spec.variable}, or unset it`
    : `Run "${installCommand(spec)}", or set ${spec.variable} to the library's path`;
  throw new SetupError(`Cannot load ${spec.title} (${reason}). ${remedy}`);
}

/** The error for a library whose version or build the bindings do not fit. */
export function unsupported(spec: LibrarySpec, found: string, needed: string): SetupError {
  return new SetupError(
    `Found ${spec.title} ${found}, but Mantissa needs ${needed}. ` +
      `Set ${spec.variable} to the path of such a library`,
  );
}

function usualFiles({ stem, linuxNames, homebrewFormula }: LibrarySpec): readonly string[] {
  if (Deno.build.os !== "darwin") return [...linuxNames, `lib${stem}.so`];
  const homebrew = ["/opt/homebrew", "/usr/local"].map((at) => `${at}/opt/${homebrewFormula}/lib/`);
  return [...homebrew, "/opt/local/lib/", ""].map((folder) => `${folder}lib${stem}.dylib`);
}

function installCommand(spec: LibrarySpec): string {
  return Deno.build.os === "darwin"
    ? `brew install ${spec.homebrewFormula}`
    : `sudo apt-get install ${spec.debianPackage}`;
}

/**
 * Deno unloads a library when the program or Worker that opened it ends, which crashes any of the
 * library's threads that still spin. One more reference, never released, keeps the code in place.
 */
function pin(file: string): void {
  const RTLD_LAZY = 1;
  const loader = Deno.dlopen(file, {
    dlopen: { parameters: ["buffer", "i32"], result: "pointer", optional: true },
  });
  loader.symbols.dlopen?.(new TextEncoder().encode(`${file}\0`), RTLD_LAZY);
  loader.close();
}
