/** A program's place among the processes of an MPI job. */

import { type Communicator, maxOver, sumOver } from "../../native/communicator.ts";
import { MpiJob } from "../../native/mpi.ts";
import { check, checkFunction, checkInteger, checkPositive, withDefaults } from "../core/checks.ts";
import { InputError, SetupError } from "../core/errors.ts";

/** The processes of a job. `sum` and `max` are joint calls, which every rank must make. */
export interface Ranks {
  /** This process's number, from 0. */
  readonly rank: number;
  /** The number of processes. */
  readonly size: number;
  /** This rank's part of an even split of `count` rows: from `first` up to `end`. */
  share(count: number): { first: number; end: number };
  /** The sum of every rank's value. */
  sum(value: number): number;
  /** The largest of every rank's value. */
  max(value: number): number;
}

/** Options for {@linkcode withRanks}. */
export interface RanksOptions {
  /** The longest that a rank waits for the others, in seconds. @default {3600} */
  timeout?: number;
  /**
   * The longest that a rank waits for the others to call `withRanks`, in seconds. Then it ends by
   * the signal SIGALRM, which `mpiexec` reports as "Alarm clock".
   * @default {60}
   */
  startTimeout?: number;
}

// Kept apart from the values, so that the messages between ranks are no part of the public API.
const teams = new WeakMap<Ranks, Communicator>();

/**
 * Runs `body` as one rank of an MPI job, and returns what it does. Start the script with `mpiexec`,
 * or without it for a single rank. If one of several ranks throws, exits or skips a joint call, the
 * reason goes to standard error and the whole job ends. A process may call this once.
 *
 * @example Usage
 * ```ts ignore
 * import { withRanks } from "@mantissa/mantissa";
 *
 * await withRanks((ranks) => ranks.sum(1) === ranks.size); // true
 * ```
 */
export async function withRanks<T>(
  body: (ranks: Ranks) => T | Promise<T>,
  options: RanksOptions = {},
): Promise<T> {
  checkFunction("body", body);
  const limits = withDefaults("withRanks", options, { timeout: 3600, startTimeout: 60 });
  for (const [name, seconds] of Object.entries(limits)) {
    if (seconds !== Infinity) checkPositive(name, seconds);
  }
  const job = new MpiJob(limits.startTimeout, limits.timeout), { rank, size } = job.world;
  const fail = (error: unknown): void => {
    const isMisuse = error instanceof InputError || error instanceof SetupError;
    console.error(`error on rank ${rank} of ${size}:`, isMisuse ? error.message : error);
    job.abort(isMisuse ? 2 : 1);
  };
  const onExit = (): void => fail("The process exited before its work with the others was done");

  if (size > 1) addEventListener("unload", onExit);
  try {
    const result = await body(ranksOf(job.world));
    job.finish();
    return result;
  } catch (error) {
    if (size > 1) fail(error);
    else job.finish();
    throw error;
  } finally {
    removeEventListener("unload", onExit);
  }
}

function ranksOf(team: Communicator): Ranks {
  const checked = (value: number): number => {
    check(typeof value === "number", "value", "be a number", value);
    return value;
  };
  const ranks: Ranks = Object.freeze({
    rank: team.rank,
    size: team.size,
    share: (count: number) => shareOf(count, team.rank, team.size),
    sum: (value: number) => sumOver(team, checked(value)),
    max: (value: number) => maxOver(team, checked(value)),
  });
  teams.set(ranks, team);
  return ranks;
}

export function teamOf(ranks: Ranks): Communicator {
  const team = teams.get(ranks);
  check(team !== undefined, "ranks", "come from withRanks", ranks);
  return team;
}

export function shareOf(count: number, rank: number, size: number): { first: number; end: number } {
  checkInteger("count", count);
  return { first: Math.floor(count * rank / size), end: Math.floor(count * (rank + 1) / size) };
}
