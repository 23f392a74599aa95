// A system whose answer we know, and which costs an ordinary solver ten of its sixteen digits.

import { Matrix, solve } from "../../mod.ts";

// The Hilbert matrix, times a number that makes every entry an integer and so exact.
const n = 8, indices = Array.from({ length: n }, (_, i) => i);
const A = Matrix.from(indices.map((i) => indices.map((j) => 360360 / (i + j + 1))));
const b = A.multiply(indices.map((i) => i + 1));

const { x, status, message, condition } = solve(A, b);

console.log(A);
console.log("condition:", condition.toExponential(1));
console.log("x:", x.join(" "));
console.log(`${status}: ${message}`);
if (status !== "converged") Deno.exitCode = 1;
