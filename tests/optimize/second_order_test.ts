/** What every method of the second-order family must do, crossed with the hard cases. */

import { hessian, leastSquares, minimize } from "../../mod.ts";
import { arc } from "../../src/optimize/cubic/arc.ts";
import { arcConvex } from "../../src/optimize/cubic/arc_convex.ts";
import { energyArc } from "../../src/optimize/energy/energy_arc.ts";
import { energyTrust } from "../../src/optimize/energy/energy_trust.ts";
import { faithfulNewton } from "../../src/optimize/newton_krylov/faithful_newton.ts";
import { holderNewtonCg } from "../../src/optimize/newton_krylov/holder_newton_cg.ts";
import { inexactNewtonCg } from "../../src/optimize/newton_krylov/inexact_newton_cg.ts";
import { SpectralModel } from "../../src/optimize/steps/spectral_model.ts";
import { lazyTensor } from "../../src/optimize/tensor/lazy_tensor.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
} from "../support/assert.ts";

const METHODS = {
  "arc": arc(),
  "dense arc": arc({ subproblem: "dense" }),
  "arc-convex": arcConvex(),
  "lazy-tensor": lazyTensor(),
  "lazy-tensor of order 3": lazyTensor({ order: 3 }),
  "energy-trust": energyTrust(),
  "energy-arc": energyArc(),
  "energy-trust by CG": energyTrust({ inner: "cg" }),
  "energy-arc by factorize": energyArc({ inner: "factorize" }),
  "inexact-newton-cg": inexactNewtonCg(),
  "holder-newton-cg": holderNewtonCg(),
  "faithful-newton": faithfulNewton(),
  "inexact Newton": faithfulNewton({ inner: "cg" }),
};
const rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
const bowl = ([x, y], { size, unit }) =>
  size * (Math.cosh(x / unit - 1) + (x / unit + 2 * y / unit - 5) ** 2 - 1);

function assertSolved({ status, message, x }, expected, tolerance = 1e-6) {
  assertEquals(status, "converged", message);
  expected.forEach((value, i) => assertAlmostEquals(x[i], value, tolerance * Math.abs(value)));
}

for (const [name, method] of Object.entries(METHODS)) {
  Deno.test(`${name} solves plain functions, at any scale and from differences`, () => {
    assertSolved(minimize(rosenbrock, [-1.2, 1], { method }), [1, 1]);
    assertSolved(minimize(([x]) => x - Math.log(x), [10], { method }), [1]);
    assertSolved(minimize(([x, y]) => 1e9 + (x - 1) ** 2 + (y - 2) ** 2, [9, 9], { method }), [
      1,
      2,
    ]);
    for (const [size, unit] of [[1e-12, 1], [1e12, 1], [1, 1e-4], [1, 1e4]]) {
      const result = minimize(bowl, [3 * unit, -unit], { method, data: { size, unit } });
      assertSolved(result, [unit, 2 * unit]);
    }
    const data = { size: 1, unit: 1 };
    assertSolved(minimize((x) => bowl(x, data), [3, -1], { method }), [1, 2]);
    assertSolved(leastSquares(([a, b]) => [a * b - 2, a - 1, b - 2], [3, 3], { method }), [1, 2]);
  });

  Deno.test(`${name} names each outcome rightly`, () => {
    assertEquals(minimize(() => NaN, [1], { method }).status, "non-finite");
    assertEquals(minimize(([x, y]) => x + y, [0, 0], { method }).status, "unbounded");
    const solved = minimize(([x]) => x * x, [0], { method });
    assertEquals([solved.status, solved.iterations], ["converged", 0]);
    assertEquals(minimize(() => 1, [], { method }).status, "converged");
    assertEquals(
      minimize(rosenbrock, [-1.2, 1], { method, maxIterations: 2 }).status,
      "iteration-limit",
    );
    assert(
      minimize(([x]) => Math.abs(x - 1 / 3) + x / 2, [2], { method, maxIterations: 500 }).status !==
        "converged",
    );

    const seen = [], callback = ({ x }) => void seen.push(x);
    const watched = minimize(rosenbrock, [-1.2, 1], { method, callback });
    assertEquals(watched.history, minimize(rosenbrock, [-1.2, 1], { method }).history);
    assertEquals(new Set(seen).size, watched.iterations);
  });
}

Deno.test("methods with a second-order promise leave a strict saddle", () => {
  const f = (x) => x.reduce((sum, value, i) => sum + (i % 3 ? value * value : Math.cos(value)), 0);
  const methods = [
    arc(),
    arc({ subproblem: "dense" }),
    arcConvex(),
    arcConvex({ inner: "accelerated" }),
    arcConvex({ reformulation: "constrained" }),
    arcConvex({ reformulation: "constrained", inner: "accelerated" }),
    arcConvex({ variant: "adaptive" }),
    arcConvex({ variant: "fixed", lipschitz: 1 }),
    inexactNewtonCg(),
    inexactNewtonCg({ steps: "preset", lipschitz: 1, curvatureTolerance: 0.01 }),
    holderNewtonCg({ constant: 1, mode: "second-order" }),
    holderNewtonCg({ constant: 2, exponent: 0.5, mode: "second-order" }),
  ];
  // From the second start the gradient never points along negative curvature.
  for (const x0 of [new Float64Array(9), new Float64Array(9).map((_, i) => i % 3)]) {
    for (const method of methods) {
      const { x, status, message } = minimize(f, x0, { method });
      assertEquals(status, "converged");
      assertStringIncludes(message, "no eigenvalue below");
      assertAlmostEquals(SpectralModel.of(hessian(f)(x)).values[0], 1, 1e-6);
    }
  }
});

Deno.test("outside its class, a method says so and names one that fits", () => {
  const wells = ([x, y]) => Math.cos(x) + Math.cos(y);
  for (const make of [energyTrust, energyArc]) {
    for (const inner of ["cholesky", "factorize", "cg"]) {
      const { status, message } = minimize(wells, [0.5, 2], { method: make({ inner }) });
      assertEquals(status, "stalled");
      assertStringIncludes(message, 'not positive definite, as the energy norm needs. Use "arc"');
      const raised = minimize(wells, [0.5, 2], { method: make({ inner, raiseShift: true }) });
      assertAlmostEquals(raised.f, -2, 1e-12);
    }
  }
  const { message } = minimize(wells, [0.5, 0], { method: faithfulNewton() });
  assertStringIncludes(message, "not convex");
  assertStringIncludes(message, '"arc"');
});

Deno.test("the matrix-free methods solve 100,000 variables without forming a Hessian", () => {
  const n = 100_000, weights = new Float64Array(n).map((_, i) => 1 + i % 4);
  const problem = {
    n,
    x0: new Float64Array(n).fill(0.01),
    value: (x) => x.reduce((sum, t, i) => sum + t * t * (weights[i] / 2 + t * t / 4), 0),
    gradient: (x, out) => x.forEach((t, i) => out[i] = t * (weights[i] + t * t)),
    hessianProduct(x, v, out) {
      for (let i = 0; i < n; i++) out[i] = (weights[i] + 3 * x[i] * x[i]) * v[i];
    },
  };
  for (
    const make of [
      arc,
      arcConvex,
      energyTrust,
      energyArc,
      inexactNewtonCg,
      faithfulNewton,
      holderNewtonCg,
    ]
  ) {
    const { status, cost, x } = minimize(problem, { method: make(), tolerance: 1e-3 });
    assertEquals([status, cost.fp64.hessians], ["converged", 0]);
    assertLessOrEqual(Math.abs(x[0]), 1e-3);
  }
});
