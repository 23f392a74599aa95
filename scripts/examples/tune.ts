// Tunes a parameter of your own: here the step of a difference quotient, for waves of any
// frequency.

import { ParameterPredictor } from "../../mod.ts";

/** The mean error of the forward difference of sin(kx), relative to k. */
function error(k: number, step: number): number {
  let sum = 0;
  for (let x = 1; x < 2; x += 1e-3) {
    sum += Math.abs((Math.sin(k * (x + step)) - Math.sin(k * x)) / (k * step) - Math.cos(k * x));
  }
  return sum / 1000;
}

const predictor = ParameterPredictor.train({
  instances: [3, 7, 15, 30, 70, 150],
  problem: ([k]) => k,
  cost: error,
  range: [1e-14, 1e-3],
});
const { value, interval, warnings } = predictor.predict(7000);
console.log("step", value, "within", interval, warnings);
console.log(
  "error",
  error(7000, value),
  "against",
  error(7000, 1.5e-8),
  "with the textbook's step",
);
