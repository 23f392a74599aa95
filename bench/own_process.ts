/** Measurements of memory, each in a process of its own. */

/** getrusage's peak would include the parent's, so this reads Linux's own. */
export function peakBytes(): number {
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))?.[1]);
}

export function megabytes(bytes: number): string {
  return (bytes / 1e6).toFixed(0);
}

/** Runs the module at `url` again for each measurement, which prints its line. */
export async function measureApart(
  url: string,
  measurements: Record<string, () => string>,
): Promise<void> {
  const chosen = Deno.env.get("MANTISSA_MEASUREMENT");
  if (chosen) return console.log(`${chosen}: ${measurements[chosen]()}`);
  for (const name of Object.keys(measurements)) {
    // V8 enlarges its nursery in any loop that allocates, which would pass for a leak.
    const args = ["run", "-A", "--v8-flags=--max-semi-space-size=2", url];
    const env = { MANTISSA_MEASUREMENT: name };
    const { success } = await new Deno.Command(Deno.execPath(), { args, env }).spawn().status;
    if (!success) throw new Error(`${name} failed`);
  }
}
