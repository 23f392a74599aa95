/** The vectors of large iterations: on BLAS, and spread over ranks. */

import * as blas from "../../native/blas.ts";
import type { Real, Storage } from "../../native/buffers.ts";
import { type Communicator, maxOver, sumOver } from "../../native/communicator.ts";
import { largeArray } from "../../native/kernels/mod.ts";
import type { Profiler } from "./kernel_profile.ts";
import { copyScaled, type Space } from "./space.ts";

/** Sums of squares below this may have lost terms to underflow. */
const LEAST_SAFE_SQUARES = { single: 1e-25, double: 1e-280 };

export function blasSpace(storage: Storage, profiler: Profiler): Space {
  const least = storage === Float32Array ? LEAST_SAFE_SQUARES.single : LEAST_SAFE_SQUARES.double;
  const timed = (Q: Real, w: Real, run: () => void): void =>
    profiler.measure("orthogonalization", 2 * Q.length, Q.byteLength + w.byteLength, run);
  return {
    create: (length) => largeArray(storage, length),
    load: copyScaled,
    dot: blas.wideDot,
    norm(x): number {
      // BLAS's own norm is safe at any scale, and several times slower.
      const squares = blas.wideDot(x, x);
      return squares > least && squares < Infinity ? Math.sqrt(squares) : blas.nrm2(x);
    },
    axpy: blas.axpy,
    scale: blas.scal,
    panels: {
      project: (Q, w, h) => timed(Q.data, w, () => blas.gemv("T", 1, Q, w, 0, h)),
      add: (alpha, Q, h, w) => timed(Q.data, w, () => blas.gemv("N", alpha, Q, h, 1, w)),
    },
  };
}

/** The space whose vectors have a part in each rank's `local` space. */
export function acrossRanks(local: Space, team: Communicator): Space {
  if (team.size === 1) return local;
  const { panels } = local;
  return {
    ...local,
    dot: (x, y) => sumOver(team, local.dot(x, y)),
    norm(x): number {
      const part = local.norm(x), squares = sumOver(team, part * part);
      if (squares > LEAST_SAFE_SQUARES.double && squares < Infinity) return Math.sqrt(squares);
      const largest = maxOver(team, part);
      return largest && largest * Math.sqrt(sumOver(team, (part / largest) ** 2));
    },
    panels: panels && {
      ...panels,
      project(Q, w, h): void {
        panels.project(Q, w, h);
        const sums = Float64Array.from(h);
        team.reduce("sum", sums);
        h.set(sums);
      },
    },
  };
}
