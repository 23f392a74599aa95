/** What the commands share: their flags, their output and their exit codes. */

import { InputError } from "../../mod.ts";
import { type Args, parseArgs } from "./parse_args.ts";

export const EXIT = { success: 0, failure: 1, badInput: 2 } as const;

export interface Command {
  help: string;
  /** Returns the exit code. */
  run(args: readonly string[]): number | Promise<number>;
}

/** Parses a command's flags, and `--json`, which every command has. */
export function readFlags<const S extends string, const B extends string = never>(
  args: readonly string[],
  string: readonly S[],
  boolean: readonly B[] = [],
): Args<B | "json", S> {
  const flags = parseArgs(args, {
    string,
    boolean: [...boolean, "json"],
    unknown(flag): void {
      throw new InputError(`Unknown option ${flag}. --help lists the options`);
    },
  });
  const bare = string.find((name) => flags[name] === "");
  if (bare) throw new InputError(`--${bare} needs a value`);
  return flags;
}

export function numberFlag(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
  throw new InputError(`--${name} must be a number, but is "${text}"`);
}

/** JSON has no Infinity or NaN. They become strings, since null would compare as an error of 0. */
export function printJson(result: unknown): void {
  console.log(JSON.stringify(result, (_, value: unknown) => {
    if (value instanceof Float64Array) return Array.from(value);
    return typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
  }));
}

/** Prints labels and their values in two columns. */
export function printFields(fields: Record<string, string>): void {
  const width = Math.max(...Object.keys(fields).map((label) => label.length)) + 2;
  for (const [label, value] of Object.entries(fields)) console.log(label.padEnd(width) + value);
}

/** Replaces the progress line, which only a terminal gets. An empty text clears it. */
export function showProgress(text: string): void {
  if (Deno.stderr.isTerminal()) Deno.stderr.writeSync(new TextEncoder().encode(`\r\x1b[K${text}`));
}
