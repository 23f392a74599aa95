// Fits a neuron's model to noisy samples, and integrates it only as finely as each stage needs.

import { minimize } from "../../mod.ts";
import { lpBall } from "../../src/optimize/prox/lp_ball.ts";
import { ir2n } from "../../src/optimize/proximal/ir2n.ts";
import { fitzhughNagumo } from "../../src/problems/fitzhugh_nagumo.ts";

const problem = fitzhughNagumo();
const { x, f, status, message } = minimize(problem, {
  regularizer: lpBall(4, { p: 0.5 }),
  method: ir2n({ schedule: 100 }),
  tolerance: 1e-5,
});

console.log(`${problem.integrationSteps()} Runge-Kutta steps`);
console.log("found:", [...x].map((value) => value.toFixed(3)).join(" "), "with misfit", f);
console.log("truth:", problem.truth.join(" "), "with misfit", problem.value(problem.truth));
console.log(`${status}: ${message}`);
if (status !== "converged") Deno.exitCode = 1;
