/** A call or a file was wrong. The message names the argument or the line. */
export class InputError extends Error {
  /** The name of this class. */
  override name = "InputError";
}

/** The machine lacks a library, a permission or memory. The message names the remedy. */
export class SetupError extends Error {
  /** The name of this class. */
  override name = "SetupError";
}

/** Describes a value in a few words, for the end of an error message. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  }
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) return String(value);
  const kind = value.constructor?.name ?? "Object";
  return `${/^[AEIO]/.test(kind) ? "an" : "a"} ${kind}`;
}

/** The first line of whatever was thrown. */
export function reasonOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split("\n")[0];
}
