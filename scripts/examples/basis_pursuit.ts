// Finds ten spikes among 512 entries, from 200 noisy measurements.

import { l1, minimize } from "../../mod.ts";
import { basisPursuit } from "../../src/problems/recovery.ts";

const problem = basisPursuit();
const { x, status, message } = minimize(problem, { regularizer: l1(0.05) });

x.forEach((value, i) => {
  if (value !== 0) console.log(`x[${i}] = ${value.toFixed(3)}, truly ${problem.truth[i]}`);
});
console.log(`${status}: ${message}`);
if (status !== "converged") Deno.exitCode = 1;
