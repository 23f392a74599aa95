import { InputError, minimize } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { dot, norm } from "../../src/linalg/long_vector.ts";
import { faithfulNewton } from "../../src/optimize/newton_krylov/faithful_newton.ts";
import { holderNewtonCg } from "../../src/optimize/newton_krylov/holder_newton_cg.ts";
import { totalOf } from "../../src/problems/learning/examples.ts";
import { softmaxRegression } from "../../src/problems/learning/softmax.ts";
import { syntheticExamples } from "../../src/problems/learning/synthetic.ts";
import { geometricSpectrum, withEigenvalues } from "../../src/problems/matrices.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";

/** Each iteration's record, with the point before it and the step that it took. */
function trace(problem, x0, options) {
  const points = [Float64Array.from(x0)];
  const result = minimize(problem, x0, { ...options, callback: ({ x }) => void points.push(x) });
  const steps = result.history.map((step, k) => {
    const from = points[k], g = new Float64Array(from.length);
    problem.gradient(from, g);
    const s = points[k + 1].map((value, i) => value - from[i]);
    return { ...step, g, s, before: problem.value(from) };
  });
  assertEquals(result.status, "converged", result.message);
  return steps;
}

/** Σ max(xᵢ, 0)^2.5 plus a quadratic: its Hessian has the exponent ½ and the constant 3.75. */
const HOLDER = {
  n: 4,
  value: (x) => x.reduce((sum, t) => sum + Math.max(t, 0) ** 2.5 - t * t / 2 - t, 0),
  gradient: (x, out) => x.forEach((t, i) => out[i] = 2.5 * Math.max(t, 0) ** 1.5 - t - 1),
  hessianProduct: (x, v, out) =>
    x.forEach((t, i) => out[i] = (3.75 * Math.sqrt(Math.max(t, 0)) - 1) * v[i]),
};

Deno.test("each Hölder step gains what its theorem says, and the estimate stays bounded", () => {
  const tolerance = 1e-3,
    gamma = 4 * 3.75 ** (4 / 3) * tolerance ** (-1 / 3),
    x0 = [-0.5, 0, 0.02, 3];
  for (
    const [options, divisor] of [[{ constant: 3.75, exponent: 0.5 }, 144], [{}, 72], [{
      leastEstimate: 1e-3,
    }, 72]]
  ) {
    const steps = trace(HOLDER, x0, { method: holderNewtonCg(options), tolerance });
    assert(steps.some(({ details }) => details.kind === "negative-curvature"));
    for (const { before, f, optimality, details } of steps) {
      const least = optimality <= tolerance
        ? 0
        : tolerance ** 1.5 / (divisor * Math.sqrt(details.gamma));
      assertLessOrEqual(least, before - f);
      assertLessOrEqual(details.gamma, 2 * gamma);
      assertLessOrEqual(
        details.solves,
        Math.ceil(Math.log2(gamma / (options.leastEstimate ?? 10))) + 1,
      );
    }
  }
});

Deno.test("the listing's steps shrink with the tolerance, and continuation's do not", () => {
  const f = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
  const count = (tolerance, continuation) =>
    minimize(f, [-1.2, 1], { method: holderNewtonCg({ continuation }), tolerance }).iterations;
  assertAlmostEquals(count(1e-4), 224, 10);
  assertAlmostEquals(count(1e-8, false), 2049, 100);
  assertLessOrEqual(count(1e-8), 224);
});

Deno.test("a Hölder constant that is missing or too small is named", () => {
  assertThrows(
    () => holderNewtonCg({ mode: "second-order" }),
    InputError,
    "constant must be given",
  );
  assertThrows(
    () => holderNewtonCg({ constant: 1, exponent: 0, mode: "second-order" }),
    InputError,
    "exponent",
  );
  const { message } = minimize(([x]) => x ** 4 - x * x, [0.1], {
    method: holderNewtonCg({ constant: 1e-3 }),
  });
  assertStringIncludes(message, "larger constant");
});

const softmax = (rows, cols, ridge) =>
  softmaxRegression(
    syntheticExamples(rows, cols, { classes: 5, spread: 100, weightSize: 1, seed: 3 }),
    { ridge },
  );
const uniform = (n) => new Random(1).fill(new Float64Array(n), "uniform");

Deno.test("a sufficient step passes its test, and a regularized one is at most √‖g‖/σ long", () => {
  const problem = softmax(200, 20, 1e-5);
  for (
    const options of [{}, { stride: 1, minInnerSteps: 1 }, { adaptive: false }, {
      regularization: 0.5,
    }]
  ) {
    const steps = trace(problem, uniform(100), {
      method: faithfulNewton(options),
      tolerance: 1e-5,
    });
    assert(steps.some(({ details }) => details.kind === "sufficient"));
    for (const { before, f, g, s, details } of steps) {
      assertLessOrEqual(f, before + (details.kind === "sufficient" ? 0.01 : 1e-4) * dot(g, s));
      assertLessOrEqual(norm(s), Math.sqrt(norm(g)) / (options.regularization ?? 0));
    }
  }
});

Deno.test("with a fixed β, one step solves a convex quadratic", () => {
  const H = withEigenvalues(geometricSpectrum(30, 1000), 0);
  const problem = {
    n: 30,
    value: (x) => dot(x, H.multiply(x)) / 2,
    gradient: (x, out) => H.multiply(x, out),
    hessian: () => H,
  };
  const method = faithfulNewton({ adaptive: false, sufficiency: 0.4, minInnerSteps: 1, stride: 1 });
  assertEquals(trace(problem, uniform(30), { method, tolerance: 1e-7 }).length, 1);
});

Deno.test("on a strongly convex function, the gap contracts as the theorems say", () => {
  // Its curvatures lie from 1 to κ = 10, and its least value is 0.
  const problem = {
    n: 6,
    value: (x) =>
      x.reduce((sum, t, i) => sum + (1 + i) * t * t / 2 + 4 * Math.log(Math.cosh(t)), 0),
    gradient: (x, out) => x.forEach((t, i) => out[i] = (1 + i) * t + 4 * Math.tanh(t)),
  };
  const faithful = { adaptive: false, minInnerSteps: 1, stride: 1, sufficiency: 0.3 };
  for (const [options, kappa] of [[faithful, 10], [{ inner: "conjugate-residual" }, 100]]) {
    const method = faithfulNewton({ ...options, acceptance: 0.3 });
    for (const { before, f } of trace(problem, [3, -2, 5, 1, -4, 2], { method, tolerance: 1e-5 })) {
      assertLessOrEqual(f, (1 - 4 * 0.3 * 0.5 * 0.7 / kappa) * before);
    }
  }
});

Deno.test("faithful Newton gets below the rounding of a large sum", () => {
  const result = minimize(totalOf(softmax(1000, 10, 1e-4)), {
    method: faithfulNewton(),
    tolerance: 1e-10,
  });
  assertEquals(result.status, "converged");
});
