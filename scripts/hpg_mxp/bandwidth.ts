import { dot, gemv } from "../../native/blas.ts";
import { type Communicator, maxOver } from "../../native/communicator.ts";
import { largeArray } from "../../native/kernels/mod.ts";

/** Far more than a cache holds. */
const BYTES = 2 ** 29, COLUMNS = 8, ROUNDS = 4;

/**
 * The bytes a second that all ranks together can read: the best of some BLAS passes over a large
 * array, as two streams and as eight. The kernels read far more than they write.
 */
export function memoryBandwidth(team: Communicator): number {
  const data = largeArray(Float64Array, BYTES / 8).fill(1), half = data.length / 2;
  const A = { rows: data.length / COLUMNS, cols: COLUMNS, data };
  const x = new Float64Array(COLUMNS), y = largeArray(Float64Array, A.rows);
  const passes = [
    { bytes: BYTES, run: () => dot(data.subarray(0, half), data.subarray(half)) },
    { bytes: BYTES + y.byteLength, run: () => gemv("N", 1, A, x.fill(1), 1, y) },
  ];
  let best = 0;
  for (let round = 0; round < ROUNDS; round++) {
    for (const { bytes, run } of passes) {
      const start = performance.now();
      run();
      best = Math.max(best, team.size * bytes * 1000 / maxOver(team, performance.now() - start));
    }
  }
  return best;
}
