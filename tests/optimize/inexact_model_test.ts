import { InputError, l1, minimize } from "../../mod.ts";
import { inexactModel } from "../../src/optimize/bregman/inexact_model.ts";
import { bregmanSteps } from "../../src/optimize/bregman/steps.ts";
import { l2Ball } from "../../src/optimize/prox/projections.ts";
import { electoral } from "../../src/problems/electoral.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

const squares = (x) => x.reduce((sum, value, i) => sum + (i + 1) * value * value, 0);
const START = new Float64Array(100).fill(0.1), L = 200, MU = 2, DISTANCE = 0.5;

function run(options, f = squares) {
  const points = [], callback = ({ x }) => points.push(x);
  const limits = { maxIterations: 241, tolerance: 1e-300, regularizer: l2Ball(1), callback };
  return { ...minimize(f, START, { method: inexactModel(options), ...limits }), points };
}

Deno.test("strong convexity shrinks the distance by the factors of the paper's table", () => {
  const rows = [[{ lipschitz: L, adaptive: false }, 0.16217, 0.08873], [{}, 0.01258, 0.00282]];
  for (const [options, at180, at240] of rows) {
    const { history, points } = run({ convexity: MU, ...options });
    assertAlmostEquals(history[180].details.contraction, at180, 1e-5);
    assertAlmostEquals(history[240].details.contraction, at240, 1e-5);
    history.forEach(({ details: { contraction } }, k) => {
      assertLessOrEqual(Math.hypot(...points[k]) ** 2 / 2, contraction * DISTANCE);
      assertLessOrEqual(squares(points[k]), 2 * L * contraction * DISTANCE);
    });
  }
});

Deno.test("the average meets its bound, also when the values are off", () => {
  const noisy = {
    n: 100,
    value: squares,
    gradient: (x, out) => out.set(x.map((value, i) => 2 * (i + 1) * value)),
    evaluate(x, { accuracy, gradient }) {
      if (gradient) this.gradient(x, gradient);
      return { value: squares(x) + accuracy * Math.sin(1e5 * x[0]) };
    },
  };
  for (const inexactness of [0, 1e-3]) {
    for (const options of [{ lipschitz: L, adaptive: false }, { lipschitz: 4 }]) {
      const { history, points } = run({ ...options, inexactness, output: "average" }, noisy);
      history.forEach(({ details }, k) => {
        assertLessOrEqual(squares(points[k]), 2 * L * DISTANCE / (k + 1) + inexactness);
        assertLessOrEqual(details.lipschitz, 2 * L);
        if (options.adaptive !== false) {
          assertEquals(details.attempts, 2 * (k + 1) + Math.log2(details.lipschitz / 4));
        }
      });
    }
  }
});

Deno.test("both geometries reach known minima, beside a large constant too", () => {
  const entropy = (z) => z.reduce((sum, share, i) => sum + share * (i + Math.log(share)), 100);
  const method = inexactModel({ geometry: "kl" }),
    { x, status } = minimize(entropy, [0.2, 0.3, 0.5], { method });
  assertEquals(status, "converged");
  x.forEach((share, i) =>
    assertAlmostEquals(share, Math.exp(-i) / (1 + 1 / Math.E + Math.exp(-2)), 1e-7)
  );
  const vertex = minimize(([a, b]) => a + 2 * b, [0.5, 0.5], { method });
  assert(vertex.status === "converged" && vertex.x[1] < 1e-8);
  assertThrows(() => minimize(entropy, [0.2, 0.3], { method }), InputError, "sum of the shares");

  const euclidean = { method: inexactModel() };
  const lasso = minimize(([a, b]) => 100 + (a - 2) ** 2 + 3 * (b - 0.1) ** 2, [0, 1], {
    ...euclidean,
    regularizer: l1(1),
  });
  assertEquals([lasso.status, lasso.x[1]], ["converged", 0]);
  assertAlmostEquals(lasso.x[0], 1.5, 1e-7);
  assertAlmostEquals(minimize(([x]) => x - Math.log(x), [10], euclidean).x[0], 1, 1e-7);
  assertEquals(minimize(([x, y]) => x + y, [0, 0], euclidean).status, "unbounded");
});

Deno.test("the two models of the clustering hold, and agree", () => {
  const problem = electoral(8, 3, 1), { model, x0, lipschitz } = problem;
  const linear = minimize(problem, { method: inexactModel({ geometry: "kl", shares: 8 }) });
  const rules = { lipschitz: 2 * lipschitz, adaptive: false, convexity: 0, inexactness: 0 };
  let y = x0;
  for (const { x } of bregmanSteps(model, x0, rules).take(100)) {
    assert(model.excess(x, y) >= 0 && model.excess(x, y) <= 2 * lipschitz * model.divergence(x, y));
    y = x;
  }
  assertEquals(linear.status, "converged");
  y.forEach((value, i) => assertAlmostEquals(value, linear.x[i], 1e-7));
});
