// The voltages of a power network: a MATPOWER case if one is named, and otherwise three buses.

import { Matrix, powerFlow, readMatpower } from "../../mod.ts";

const network = Deno.args[0] ? await readMatpower(Deno.args[0]) : {
  baseMVA: 100,
  // Number, type, demand in MW and MVAr, two shunts, area, voltage and angle.
  bus: Matrix.from([
    [1, 3, 0, 0, 0, 0, 1, 1, 0],
    [2, 2, 20, 10, 0, 0, 1, 1, 0],
    [3, 1, 150, 50, 0, 0, 1, 1, 0],
  ]),
  gen: Matrix.from([[1, 0, 0, 99, -99, 1.04, 100, 1], [2, 80, 0, 99, -99, 1.02, 100, 1]]),
  branch: Matrix.from(
    [[1, 2], [1, 3], [2, 3]].map((ends) => [...ends, 0.02, 0.1, 0.03, 0, 0, 0, 0, 0, 1]),
  ),
};

const { magnitudes, angles, activePower, status, message } = powerFlow(network);

magnitudes.forEach((volts, i) =>
  console.log(`bus ${network.bus.get(i, 0)}: ${volts.toFixed(4)} p.u. at ${angles[i].toFixed(2)}°`)
);
console.log(`losses: ${activePower.reduce((sum, power) => sum + power).toFixed(3)} MW`);
console.log(`${status}: ${message}`);
if (status !== "converged") Deno.exitCode = 1;
