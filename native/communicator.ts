/** How the processes of one job talk. Solvers are written against this, for one process or many. */

import type { Real } from "./buffers.ts";

/** Data for another rank, or room for data from it. */
export interface Parcel {
  readonly rank: number;
  readonly data: Real | Int32Array;
}

/** Every rank must make the same calls in the same order, even one that has nothing to say. */
export interface Communicator {
  readonly rank: number;
  readonly size: number;
  /** Replaces each value by its sum, or its maximum, over the ranks. */
  reduce(operation: "sum" | "max", values: Float64Array): void;
  /** Gives entry k to rank k, and returns what each rank gave to this one. */
  deal(counts: Int32Array): Int32Array;
  /**
   * Starts the transfers, and returns a function that waits for them. The data is busy till then.
   */
  exchange(sends: readonly Parcel[], receives: readonly Parcel[]): () => void;
  /** The team of the first ranks, or nothing on a rank that is not among them. */
  first(count: number): Communicator | undefined;
}

/** A job of one process, which needs no MPI. */
export const ALONE: Communicator = {
  rank: 0,
  size: 1,
  reduce(): void {},
  deal: (counts) => counts.slice(),
  exchange: () => () => {},
  first: () => ALONE,
};

export function sumOver(team: Communicator, value: number): number {
  if (team.size === 1) return value;
  const cell = Float64Array.of(value);
  team.reduce("sum", cell);
  return cell[0];
}

/** A NaN on any rank is the result on all, which MPI's own maximum does not promise. */
export function maxOver(team: Communicator, value: number): number {
  if (team.size === 1) return value;
  const cells = Number.isNaN(value) ? Float64Array.of(0, 1) : Float64Array.of(value, 0);
  team.reduce("max", cells);
  return cells[1] ? NaN : cells[0];
}
