/** Stands in for `@std/cli`, which is published only on JSR, under the same function name. */

import { parseArgs as parseWithNode } from "node:util";

export interface ParseOptions<B extends string, S extends string> {
  boolean: readonly B[];
  string: readonly S[];
  /** Called with each flag that is not listed. */
  unknown: (flag: string) => void;
}

/** As in std, a string flag that lacks its value is "". */
export type Args<B extends string, S extends string> =
  & { _: string[] }
  & Record<B, boolean>
  & Partial<Record<S, string>>;

export function parseArgs<const B extends string, const S extends string>(
  args: readonly string[],
  options: ParseOptions<B, S>,
): Args<B, S> {
  const types = new Map<string, { type: "boolean" | "string" }>();
  for (const name of options.boolean) types.set(name, { type: "boolean" });
  for (const name of options.string) types.set(name, { type: "string" });
  const { tokens, positionals } = parseWithNode({
    args: [...args],
    options: Object.fromEntries(types),
    strict: false,
    tokens: true,
  });

  const flags = new Map<string, string | boolean>(options.boolean.map((name) => [name, false]));
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value = "", inlineValue } = token, type = types.get(name)?.type;
    if (type === "boolean") flags.set(name, value !== "false");
    else if (type === "string") {
      flags.set(name, !inlineValue && value.startsWith("--") ? "" : value);
    } else options.unknown(rawName);
  }
  return { ...Object.fromEntries(flags), _: positionals } as Args<B, S>;
}
