import { fileURLToPath } from "node:url";
import { launcherCommand } from "../scripts/commands/launch.ts";

/**
 * Runs the module at `url`, alone or as one-thread MPI ranks, and returns the JSON that it prints.
 */
export async function outputOf<T>(url: string, args: string[], ranks?: number): Promise<T> {
  const script = ["run", "-A", "--v8-flags=--expose-gc", fileURLToPath(url), ...args];
  const command = ranks === undefined
    ? new Deno.Command(Deno.execPath(), { args: script })
    : new Deno.Command(launcherCommand(), {
      args: ["-n", String(ranks), Deno.execPath(), ...script],
      env: { OPENBLAS_NUM_THREADS: "1" },
    });
  const { success, stdout, stderr } = await command.output(), decoder = new TextDecoder();
  if (!success) throw new Error(`${args.join(" ")} failed: ${decoder.decode(stderr)}`);
  return JSON.parse(decoder.decode(stdout));
}
