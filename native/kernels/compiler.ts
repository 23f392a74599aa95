/** Compiles C source with the system's compiler into a cache of shared libraries. */

import { createHash, randomUUID } from "node:crypto";
import { SetupError } from "../../src/core/errors.ts";
import { readVariable } from "../environment.ts";

// Contraction into fused multiply-adds would break the error-free sums.
const FLAGS = ["-O3", "-ffp-contract=off", "-fPIC", "-pthread"];
const CPU_FLAG = Deno.build.arch === "x86_64" ? "-march=native" : "-mcpu=native";

export interface Compiled {
  /** The path of the shared library. */
  file: string;
  /** The compiler's command and version. */
  compiler: string;
}

/** Returns the library for `source`, compiled now unless the cache has it and may be trusted. */
export function compile(source: string, cache: "reuse" | "replace"): Compiled {
  const command = readVariable("MANTISSA_CC") ?? "cc";
  if (command === "none") throw new SetupError("MANTISSA_CC is none");
  const folder = cacheFolder();
  checkPermissions(command, folder);

  // The predefined macros name the compiler's version and every feature of this CPU.
  const macros = run(command, [CPU_FLAG, "-dM", "-E", "-x", "c", "/dev/null"]);
  const key = createHash("sha256").update([source, macros, ...FLAGS].join("\0")).digest("hex");
  const file = `${folder}/kernels-${key.slice(0, 32)}.so`;
  if (cache === "replace" || !exists(file)) build(command, source, folder, file);
  return { file, compiler: `${command} ${/__VERSION__ "(.*)"/.exec(macros)?.[1] ?? ""}`.trim() };
}

function build(command: string, source: string, folder: string, file: string): void {
  // Other processes may be building too, so the library appears under its name whole or not at all.
  const scratch = `${folder}/build-${randomUUID()}`;
  Deno.mkdirSync(scratch, { recursive: true, mode: 0o700 });
  try {
    Deno.writeTextFileSync(`${scratch}/kernels.c`, source);
    run(command, [
      ...FLAGS,
      CPU_FLAG,
      "-shared",
      "-o",
      `${scratch}/out`,
      `${scratch}/kernels.c`,
      "-lm",
    ]);
    Deno.renameSync(`${scratch}/out`, file);
  } finally {
    Deno.removeSync(scratch, { recursive: true });
  }
}

function cacheFolder(): string {
  const chosen = readVariable("MANTISSA_CACHE");
  if (chosen) return chosen;
  const home = readVariable("HOME");
  const caches = readVariable("XDG_CACHE_HOME") ?? (home && `${home}/.cache`);
  if (!caches) throw new SetupError("no cache folder: set MANTISSA_CACHE, and add --allow-env");
  return `${caches}/mantissa`;
}

/** The kernels only add speed, which is no reason to prompt for a permission. */
function checkPermissions(command: string, path: string): void {
  const needed = [{ name: "run", command }, { name: "read", path }, {
    name: "write",
    path,
  }] as const;
  for (const permission of needed) {
    if (Deno.permissions.querySync(permission).state === "granted") continue;
    throw new SetupError(`no permission to compile: add --allow-${permission.name}`);
  }
}

function run(command: string, args: string[]): string {
  const { success, stdout, stderr } = new Deno.Command(command, { args }).outputSync();
  const decoder = new TextDecoder();
  if (!success) throw new SetupError(`${command} failed: ${decoder.decode(stderr)}`);
  return decoder.decode(stdout);
}

function exists(file: string): boolean {
  try {
    return Deno.statSync(file).isFile;
  } catch {
    return false;
  }
}
