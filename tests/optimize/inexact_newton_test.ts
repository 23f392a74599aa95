import { InputError, minimize } from "../../mod.ts";
import { norm } from "../../src/linalg/long_vector.ts";
import { inexactNewtonCg } from "../../src/optimize/newton_krylov/inexact_newton_cg.ts";
import {
  logisticRegression,
  sigmoidLeastSquares,
} from "../../src/problems/learning/linear_models.ts";
import { syntheticExamples } from "../../src/problems/learning/synthetic.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

const EXAMPLES = syntheticExamples(4000, 8, { classes: 2, spread: 3, weightSize: 1, seed: 0 });
const VARIANTS = [
  { sampling: "hessian" },
  { sampling: "gradient" },
  { sampling: "all" },
  { sampling: "gradient", steps: { newton: 0.2, curvature: 0.04 } },
];

function trueGradientNorm(problem, x) {
  const g = new Float64Array(x.length);
  problem.gradient(x, g);
  return norm(g);
}

Deno.test("every sampled variant converges by the full gradient, to the same point", () => {
  const problem = sigmoidLeastSquares(EXAMPLES), { f } = minimize(problem);
  for (const options of VARIANTS) {
    const result = minimize(problem, { method: inexactNewtonCg(options) });
    assertEquals(result.status, "converged");
    assertEquals(result.optimality, trueGradientNorm(problem, result.x));
    assertLessOrEqual(result.optimality, 1e-8);
    assertAlmostEquals(result.f, f, 1e-12);
  }
});

Deno.test("a sample whose gradient vanishes by chance does not pass for convergence", () => {
  // Only one term in 10,000 depends on x.
  const mean = (share) => ({
    n: 1,
    value: ([x]) => share * (x - 3) ** 2,
    gradient: ([x], out) => out[0] = 2 * share * (x - 3),
  });
  const sample = (indices) => mean(indices.includes(77) ? 1e4 / indices.length : 0);
  const { status, x } = minimize({ ...mean(1), terms: 1e4, sample }, [0], {
    method: inexactNewtonCg(),
  });
  assertEquals(status, "converged");
  assertAlmostEquals(x[0], 3, 1e-8);
});

Deno.test("samples of all terms repeat the full method, and a seed repeats a sampled one", () => {
  const problem = logisticRegression(EXAMPLES);
  const run = (options, seed) =>
    minimize(problem, { method: inexactNewtonCg(options), seed }).history;
  assertEquals(
    run({ sampling: "all", gradientShare: 1, hessianShare: 1 }),
    run({ sampling: "none" }),
  );
  assertEquals(run({}, 5), run({}, 5));
  assert(run({}, 5)[1].f !== run({}, 6)[1].f);
});

Deno.test("one sample serves a whole CG solve, and costs its share", () => {
  const whole = logisticRegression(EXAMPLES), samples = [];
  const sample = (indices) => (samples.push(indices), whole.sample(indices));
  const method = inexactNewtonCg({ sampling: "hessian", hessianShare: 0.1 });
  const { cost } = minimize({ ...whole, sample }, { method, maxIterations: 3 });
  assertEquals(samples.map((indices) => new Set(indices).size), [400, 400, 400]);
  assertLessOrEqual(cost.fp64.hessianProducts, 3 * 10 * 0.1);
});

/** Its Hessian has the Lipschitz constant 1. */
const COSINES = {
  n: 3,
  value: (x) => x.reduce((sum, t) => sum + Math.cos(t), 0),
  gradient: (x, out) => x.forEach((t, i) => out[i] = -Math.sin(t)),
  hessianProduct: (x, v, out) => x.forEach((t, i) => out[i] = -Math.cos(t) * v[i]),
};
/** Each error is as large as allowed, and that of the gradient points against it. */
const WORST_ERRORS = {
  gradient(x, error, out) {
    COSINES.gradient(x, out);
    out.set(out.map((slope) => slope * (1 - error / norm(out))));
  },
  hessianProduct: (x, v, error, out) =>
    x.forEach((t, i) => out[i] = (error * (-1) ** i - Math.cos(t)) * v[i]),
};

Deno.test("under accuracy control, every step of both algorithms lowers f by η‖s‖³/6", () => {
  for (const steps of ["line-search", "preset"]) {
    const method = inexactNewtonCg({ steps, lipschitz: 1, accuracyControl: WORST_ERRORS });
    let last = Float64Array.of(0.3, 1, -2), redone = 0;
    const { status, x } = minimize(COSINES, last, {
      method,
      tolerance: 1e-4,
      callback({ x, details }) {
        const length = norm(x.map((value, i) => value - last[i]));
        assertLessOrEqual(COSINES.value(x), COSINES.value(last) - 0.01 / 6 * length ** 3);
        if (details.stepSize > 0 && !details.accepted) redone++;
        last = x;
      },
    });
    assertEquals(status, "converged");
    assertAlmostEquals(COSINES.value(x), -3, 1e-8);
    assert(steps === "preset" || redone > 0);
  }
});

Deno.test("bounds on the terms size the samples, which soon hold every term", () => {
  const accuracyControl = { termGradientBound: 0.05, termHessianBound: 1 };
  const { status, history } = minimize(logisticRegression(EXAMPLES), {
    method: inexactNewtonCg({ accuracyControl }),
  });
  assertEquals(status, "converged");
  assert(history[0].details.gradientShare < 1);
  assertEquals(history.at(-1).details.gradientShare, 1);
});

Deno.test("steps without a search evaluate no f, and a short one ends within the paper's bound", () => {
  const options = { steps: "preset", lipschitz: 1, stopOnShortStep: true }, tolerance = 1e-4;
  const result = minimize(COSINES, [0.3, 1, -2], { method: inexactNewtonCg(options), tolerance });
  assertLessOrEqual(result.cost.fp64.values, 2);
  assert(["stopped", "converged"].includes(result.status));
  assertLessOrEqual(trueGradientNorm(COSINES, result.x), 4.5 * tolerance);
});

Deno.test("a small variational autoencoder, as a plain function, trains", () => {
  const data = [[1, 1, 0, 0.3], [0, 0, 1, -1.1], [1, 0, 0, 0.7], [0, 1, 1, 0.2]];
  function loss(w, rows) {
    let sum = 0;
    for (const [a, b, c, noise] of rows) {
      const mean = w[0] * a + w[1] * b + w[2] * c, logSpread = w[3] * a + w[4] * b + w[5] * c;
      const z = mean + Math.exp(logSpread) * noise;
      sum += (mean * mean + Math.exp(2 * logSpread) - 1) / 2 - logSpread;
      for (let j = 0; j < 3; j++) {
        const logit = w[6 + j] * z + w[9 + j];
        sum += Math.log(1 + Math.exp(logit)) - [a, b, c][j] * logit;
      }
    }
    return sum / rows.length + w.reduce((squares, value) => squares + 0.01 * value * value, 0);
  }
  const x0 = new Float64Array(12),
    { status, f } = minimize(loss, x0, { data, method: inexactNewtonCg() });
  assertEquals(status, "converged");
  assert(f < loss(x0, data) - 0.1);
});

Deno.test("sampling a function that is no finite sum, and missing constants, are refused", () => {
  const method = inexactNewtonCg({ sampling: "all" });
  assertThrows(() => minimize(COSINES, [1, 1, 1], { method }), InputError, "needs a FiniteSum");
  assertThrows(() => inexactNewtonCg({ steps: "preset" }), InputError, "lipschitz must be given");
  assertThrows(() => inexactNewtonCg({ hessianShare: 2 }), InputError, "hessianShare must");
});
