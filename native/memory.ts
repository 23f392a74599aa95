/** How much memory a factor may take. */

import { SetupError } from "../src/core/errors.ts";

/** A factor was refused, or could not be allocated. The message is a whole sentence. */
export class FactorTooLarge extends SetupError {}

/** Throws if a factor needs too many bytes. It is called before they are allocated. */
export type MemoryCheck = (factor: string, bytes: number) => void;

/** Any machine has this much to spare, so small solves never ask. */
const SURELY_FREE = 2 ** 26;

/** Holds factors to a number of bytes, or to what the machine has free when they are made. */
export function memoryCheck(limit: number | "free"): MemoryCheck {
  return (factor, bytes) => {
    const allowed = limit !== "free" ? limit : bytes <= SURELY_FREE ? SURELY_FREE : freeMemory();
    if (bytes <= allowed) return;
    throw new FactorTooLarge(
      `The ${factor} factor would need about ${formatBytes(bytes)}, but ` +
        (limit === "free" ? "the free memory is " : "memoryLimit is ") + formatBytes(allowed),
    );
  };
}

export function formatBytes(bytes: number): string {
  const units = ["bytes", "kB", "MB", "GB", "TB"];
  const power = Math.max(0, Math.min(Math.floor(Math.log10(bytes) / 3), units.length - 1));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${units[power]}`;
}

/** As much as the permissions reveal, and nothing prompts for more. */
function freeMemory(): number {
  const mayAsk = isGranted({ name: "sys", kind: "systemMemoryInfo" });
  const free = mayAsk ? Deno.systemMemoryInfo().available : installedMemory();
  return Math.max(0, Math.min(free, containerLimit() - Deno.memoryUsage().rss));
}

function installedMemory(): number {
  const [PAGE_SIZE, PAGES, file] = Deno.build.os === "darwin"
    ? [29, 200, "libSystem.B.dylib"]
    : [30, 85, "libc.so.6"];
  try {
    const libc = Deno.dlopen(file, { sysconf: { parameters: ["i32"], result: "i64" } });
    const bytes = Number(libc.symbols.sysconf(PAGE_SIZE) * libc.symbols.sysconf(PAGES));
    libc.close();
    return bytes > 0 ? bytes : Infinity;
  } catch {
    return Infinity;
  }
}

function containerLimit(): number {
  const files = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
  return Math.min(...files.map((path) => {
    try {
      return isGranted({ name: "read", path }) && Number(Deno.readTextFileSync(path)) || Infinity;
    } catch {
      return Infinity;
    }
  }));
}

function isGranted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}
