import { minimize } from "../../../mod.ts";
import { readMatpower } from "../../../src/io/matpower.ts";
import { dot } from "../../../src/linalg/long_vector.ts";
import { bareTask, ownFunctions } from "../../../src/optimize/composite/entry.ts";
import { findRoot } from "../../../src/optimize/composite/equations.ts";
import { inexactPgm } from "../../../src/optimize/composite/inexact_pgm.ts";
import { storedJacobian } from "../../../src/optimize/constrained/jacobian.ts";
import { Network } from "../../../src/problems/power/network.ts";
import { mismatches, powerFlow } from "../../../src/problems/power/power_flow.ts";
import type { Experiment } from "../lab.ts";
import { THESIS } from "./thesis.ts";

const TOLERANCE = 1e-3;

export const experiment: Experiment = {
  title: "Power flow by RHOTA and by projected gradient",
  paper: THESIS,
  setup: "Figure 7.2, on MATPOWER's cases in power/ under MANTISSA_DATA. The case's own voltages " +
    "are planted, and every bus's power is given. Magnitudes lie in [0.9, 1.1] and angles in " +
    "[−π, π], from a flat start. Projected gradient backtracks, and is cut off at 1000 iterations, " +
    "or 100,000 in the full run.",
  async run(lab): Promise<void> {
    const folder = Deno.env.get("MANTISSA_DATA"), maxIterations = lab.full ? 100_000 : 1000;
    for (const N of [14, 30, 57, 118, 300]) {
      const claim = `Iterations to ‖F‖ ≤ 1e-3 on ${N} buses, against projected gradient`;
      const paper = N === 30 || N === 300 ? "not run" : "up to five times fewer";
      if (!folder) {
        lab.observe(
          { claim, paper, ours: "not run" },
          "cannot be reproduced",
          "MANTISSA_DATA is not set",
        );
        continue;
      }
      lab.progress(`${N} buses`);
      const network = new Network(await readMatpower(`${folder}/power/case${N}.m`));
      const all = Array.from({ length: 2 * N }, (_, j) => j), x0 = all.map((j) => j < N ? 1 : 0);
      const bounds = {
        lower: all.map((j) => j < N ? 0.9 : -Math.PI),
        upper: all.map((j) => j < N ? 1.1 : Math.PI),
      };
      // One case stores a flat profile, which would make the start its answer.
      const isFlat = network.state.subarray(N).every((angle) => angle === 0);
      const planted = isFlat ? await solvedState(`${folder}/power/case${N}.m`) : network.state;
      const equations = mismatches(network, network.power(planted), all, all),
        F = new Float64Array(2 * N);

      const task = bareTask(x0, bounds);
      const ours = findRoot(task, ownFunctions(equations, task), { tolerance: TOLERANCE });
      const baseline = minimize(
        {
          n: 2 * N,
          value: (x) => (equations.values(x, F), dot(F, F) / 2),
          gradient(x, out): void {
            equations.values(x, F);
            storedJacobian(equations.jacobian!(x)).multiplyTransposed(F, out);
          },
        },
        x0,
        {
          ...bounds,
          method: inexactPgm(),
          maxIterations,
          callback: ({ f }) => 2 * f <= TOLERANCE ** 2,
        },
      );
      const reached = Math.sqrt(2 * baseline.f);
      lab.rows.push({
        buses: N,
        rhota: ours.iterations,
        norm: ours.f,
        gradient: baseline.iterations,
        reached,
      });
      const rest = reached <= TOLERANCE ? "" : `, which leave ${reached.toPrecision(2)}`;
      lab.require(
        { claim, paper, ours: `${ours.iterations} against ${baseline.iterations}${rest}` },
        ours.status === "converged" && ours.iterations < baseline.iterations,
        "same trend",
      );
    }
  },
};

async function solvedState(path: string): Promise<Float64Array> {
  const { magnitudes, angles } = powerFlow(await readMatpower(path));
  return Float64Array.of(...magnitudes, ...angles.map((degrees) => degrees * Math.PI / 180));
}
