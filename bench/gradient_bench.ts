// Generated derivatives against the plain function. docs/benchmarks.md has the target.

import { gradient, Matrix } from "../mod.ts";
import { Differentiable } from "../src/autodiff/differentiable.ts";
import { sideBySide } from "./side_by_side.ts";

function chainedRosenbrock(x: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length - 1; i++) sum += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2;
  return sum;
}

function withReduce(x: Float64Array): number {
  return x.reduce(
    (sum, xi, i) => i === 0 ? sum : sum + 100 * (xi - x[i - 1] ** 2) ** 2 + (1 - x[i - 1]) ** 2,
    0,
  );
}

sideBySide("chained Rosenbrock with reduce, n = 1e5", 50, () => {
  const x = Matrix.random(1e5, 1).data, slope = gradient(withReduce);
  return { "plain function": () => withReduce(x), "gradient": () => slope(x) };
});

sideBySide("chained Rosenbrock, n = 1e5", 200, () => {
  const x = Matrix.random(1e5, 1).data, out = x.slice(), slope = gradient(chainedRosenbrock);
  const differentiable = new Differentiable(chainedRosenbrock, undefined, "scalar");
  return {
    "plain function": () => chainedRosenbrock(x),
    "gradient": () => slope(x),
    "Hessian product at the same point": () => differentiable.hessianProduct(x, x, out),
  };
});
