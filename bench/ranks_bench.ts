// One problem on 1, 2 and 4 one-thread ranks of this machine: time, and memory on each rank.

import {
  DistributedMatrix,
  factorize,
  type Ranks,
  readMatrix,
  solve,
  type SolveOptions,
  withRanks,
} from "../mod.ts";
import { teamOf } from "../src/linalg/ranks.ts";
import { hpgProblem, rankBox } from "../src/problems/hpg.ts";
import { outputOf } from "./subprocess.ts";

const SIDE = 96, DATA = Deno.env.get("MANTISSA_DATA");

interface System {
  A: DistributedMatrix;
  b: Float64Array;
  preconditioner: SolveOptions["preconditioner"];
}

const SYSTEMS: Record<string, (ranks: Ranks) => System | Promise<System>> = {
  grid(ranks): System {
    const [x, y, z] = rankBox(ranks.size);
    const { A, b, multigrid } = hpgProblem([SIDE / x, SIDE / y, SIDE / z], { team: teamOf(ranks) });
    return { A, b, preconditioner: multigrid("forward", "greedy") };
  },
  async bcsstk16(ranks): Promise<System> {
    const whole = ranks.rank ? undefined : await readMatrix(`${DATA}/matrices/bcsstk16.mtx.gz`);
    const A = DistributedMatrix.scatter(ranks, whole);
    return { A, b: new Float64Array(A.localRows).fill(1), preconditioner: "ilu0" };
  },
};

/** What arrays hold, once the garbage is gone. The runtime and its libraries are no part of it. */
async function arrayBytes(): Promise<number> {
  for (let round = 0; round < 3; round++) {
    (globalThis as unknown as { gc(): void }).gc();
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  return Deno.memoryUsage().external;
}

async function measure(name: string, ranks: Ranks): Promise<string> {
  solve([[1]], [1]);
  const before = await arrayBytes(), { A, b, preconditioner } = await SYSTEMS[name](ranks);
  using solver = factorize(A, { method: "gmres-ir", preconditioner, tolerance: 1e-9 });
  ranks.sum(0);
  const start = performance.now(), { status, residual, iterations } = solver.solve(b);
  const time = ranks.max(performance.now() - start), bytes = ranks.max(await arrayBytes() - before);

  const SUMS = 10_000, first = performance.now();
  for (let k = 0; k < SUMS; k++) ranks.sum(1);
  const latency = 1000 * (performance.now() - first) / SUMS;
  return `${status} to ${residual?.toExponential(1)} in ${iterations} steps of ` +
    `${(time / iterations).toPrecision(3)} ms; at most ${
      (bytes / 1e6).toPrecision(3)
    } MB a rank; ` +
    `a sum over the ranks takes ${latency.toFixed(1)} µs`;
}

if (Deno.args[0] in SYSTEMS) {
  await withRanks(async (ranks) => {
    const line = await measure(Deno.args[0], ranks);
    if (ranks.rank === 0) console.log(JSON.stringify(line));
  });
} else {
  for (const name of DATA ? Object.keys(SYSTEMS) : ["grid"]) {
    for (const ranks of [1, 2, 4]) {
      console.log(`${name}, ${ranks} ranks: ${await outputOf(import.meta.url, [name], ranks)}`);
    }
  }
}
