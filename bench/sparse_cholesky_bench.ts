// The default solve against CHOLMOD's analysis, fp64 factorization and solve. Each run is a process
// of its own, so that it has its own peak memory, and pays for the first touch of it. Our factor
// asks for huge pages; GLIBC_TUNABLES=glibc.malloc.hugetlb=1 gives them to CHOLMOD's too.

import { solve, type SparseMatrix } from "../mod.ts";
import { CholmodFactor } from "../native/cholmod.ts";
import { checkRows } from "../native/compressed.ts";
import { median } from "../scripts/experiments/lab.ts";
import { laplacian } from "../src/problems/matrices.ts";
import { megabytes, peakBytes } from "./own_process.ts";
import { outputOf } from "./subprocess.ts";

const SIDE = 60, ROUNDS = 3;

const CONTENDERS: Record<string, (A: SparseMatrix, b: Float64Array) => Float64Array> = {
  solve: (A, b) => solve(A, b).x,
  CHOLMOD(A, b): Float64Array {
    using factor = new CholmodFactor(checkRows(A));
    factor.solveInPlace(b);
    return b;
  },
};

interface Measured {
  seconds: number;
  peak: number;
  error: number;
}

function measure(name: string): Measured {
  // Loads the libraries, and compiles the kernels.
  solve(laplacian(12, 12, 12), new Float64Array(12 ** 3).fill(1));
  // Small integers make b exact, so that x is known.
  const A = laplacian(SIDE, SIDE, SIDE), exact = new Float64Array(A.rows).map((_, i) => 1 + i % 7);
  const b = A.multiply(exact), start = performance.now(), x = CONTENDERS[name](A, b);
  const seconds = (performance.now() - start) / 1000;
  const error = x.reduce((most, value, i) => Math.max(most, Math.abs(value - exact[i])), 0) / 7;
  return { seconds, peak: peakBytes(), error };
}

if (Deno.args[0] in CONTENDERS) console.log(JSON.stringify(measure(Deno.args[0])));
else {
  const speeds: number[] = [], memories: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const runs: Measured[] = [];
    for (const name of Object.keys(CONTENDERS)) {
      const run = await outputOf<Measured>(import.meta.url, [name]);
      const figures = `${run.seconds.toFixed(2)} s, ${megabytes(run.peak)} MB`;
      console.log(`${name}: ${figures}, relative error ${run.error.toExponential(1)}`);
      runs.push(run);
    }
    speeds.push(runs[1].seconds / runs[0].seconds);
    memories.push(runs[0].peak / runs[1].peak);
  }
  console.log(
    `${SIDE}³ Laplacian: solve is ${median(speeds).toFixed(2)}× as fast as CHOLMOD, in ` +
      `${median(memories).toFixed(2)}× the peak memory`,
  );
}
