// Fills the holes of a small image. Total variation keeps its edges sharp.

import { Matrix, minimize } from "../../mod.ts";
import { totalVariation } from "../../src/optimize/prox/total_variation.ts";
import { matrixCompletion } from "../../src/problems/recovery.ts";

const image = Matrix.from([
  [1.02, 4.97, 2.01],
  [NaN, 5.01, NaN],
  [0.99, NaN, NaN],
  [1.01, 5.03, 1.98],
]);
const { x, status, message } = minimize(matrixCompletion(image), {
  regularizer: totalVariation(0.05),
});

console.log(new Matrix(image.rows, image.cols, x));
console.log(`${status}: ${message}`);
if (status !== "converged") Deno.exitCode = 1;
