/** Runs a command again as an MPI job. */

import { InputError, SetupError } from "../../mod.ts";
import { readVariable } from "../../native/environment.ts";
import { mpiInfo } from "../../native/mpi_library.ts";
import { checkInteger } from "../../src/core/checks.ts";
import { reasonOf } from "../../src/core/errors.ts";
import { numberFlag } from "./command.ts";

const MAIN = new URL("./main.ts", import.meta.url).href;
/** Debian's plain name may be Open MPI's launcher. */
const LAUNCHERS = ["mpiexec.mpich", "mpiexec.hydra", "mpiexec"];

export const RANK_FLAGS = ["ranks", "hosts"] as const;

export const RANK_HELP = `  --ranks N            run as N MPI ranks
  --hosts FILE         with --ranks: the machines, one HOST or HOST:RANKS a line`;

/** Whether MPICH's launcher, or a batch system, started this process. */
export function isRank(): boolean {
  return readVariable("PMI_RANK") !== undefined ||
    readVariable("OMPI_COMM_WORLD_SIZE") !== undefined;
}

/** Returns the job's exit code, or nothing if this process is to do the work itself. */
export async function launch(
  command: string,
  args: readonly string[],
  flags: { ranks?: string; hosts?: string },
): Promise<number | undefined> {
  const ranks = numberFlag("ranks", flags.ranks), { hosts } = flags;
  if (ranks === undefined && hosts) throw new InputError("--hosts needs --ranks");
  if (ranks === undefined || isRank()) return undefined;
  checkInteger("--ranks", ranks, 1);
  if (hosts) checkReadable(hosts);
  mpiInfo();

  // Left alone, each rank's OpenBLAS would take every core.
  const cores = hosts ? 1 : Math.max(1, Math.floor(navigator.hardwareConcurrency / ranks));
  const env = { OPENBLAS_NUM_THREADS: readVariable("OPENBLAS_NUM_THREADS") ?? String(cores) };
  const job = ["-n", String(ranks), Deno.execPath(), "run", "-A", MAIN, command, ...args];
  if (hosts) job.unshift("-f", hosts);
  return (await new Deno.Command(launcherCommand(), { args: job, env }).spawn().status).code;
}

function checkReadable(hosts: string): void {
  try {
    Deno.readFileSync(hosts);
  } catch (error) {
    throw new InputError(`Cannot read the host file ${hosts}: ${reasonOf(error)}`);
  }
}

export function launcherCommand(): string {
  const chosen = readVariable("MANTISSA_MPIEXEC");
  for (const launcher of chosen ? [chosen] : LAUNCHERS) {
    try {
      new Deno.Command(launcher, { args: ["--version"] }).outputSync();
      return launcher;
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
  throw new SetupError(
    `Cannot find ${chosen ?? "mpiexec"}. Install MPICH, or set MANTISSA_MPIEXEC to its launcher`,
  );
}
