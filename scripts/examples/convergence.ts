// Prints the README's plot.

import { minimize } from "../../mod.ts";
import { convergencePlot } from "../../src/report/mod.ts";

const runs = (["trust-exact", "arc", "arncg", "lbfgs"] as const).map((method) => [
  method,
  minimize(([x, y]) => 100 * (y - x ** 2) ** 2 + (1 - x) ** 2, [-1.2, 1], { method }),
]);
console.log(convergencePlot(Object.fromEntries(runs), {
  title: "Rosenbrock's function",
  measure: "optimality",
  label: "norm of the gradient",
}));
