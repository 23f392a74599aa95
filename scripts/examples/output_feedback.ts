// An inverted pendulum with a lagging motor, held upright from its angle and its rate alone.

import { Matrix, stabilize } from "../../mod.ts";

// The state is the angle, its rate and the motor's torque.
const A = Matrix.from([[0, 1, 0], [2, 0, 1], [0, 0, -5]]);
const B = Matrix.from([[0], [0], [5]]);
const C = Matrix.from([[1, 0, 0], [0, 1, 0]]);

const { gain, lyapunov, status, message } = stabilize({ A, B, C });

console.log("K:", gain);
console.log("X, whose xᵀXx falls along every path:", lyapunov);
console.log(`${status}: ${message}`);
if (status !== "converged") Deno.exitCode = 1;
