import { InputError, l1, minimize } from "../../mod.ts";
import { regression } from "../../scripts/experiments/composite/thesis.ts";
import { Random } from "../../src/core/random.ts";
import { inexactPgm } from "../../src/optimize/composite/inexact_pgm.ts";
import { l1Ball } from "../../src/optimize/prox/projections.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

/** The problem's gradient, off by exactly the error that is asked for, times `factor`. */
function noisy(problem, factor = 1) {
  const random = new Random(0);
  return (x, error, out) => {
    const e = random.fill(x.slice(), "normal"), length = Math.hypot(...e);
    problem.gradient(x, out);
    e.forEach((value, i) => out[i] += factor * error * value / length);
  };
}

Deno.test("the variants solve a lasso of known answer from a plain function", () => {
  for (const options of [{}, { variant: "fast" }, { variant: "adaptive", horizon: 100 }]) {
    const f = ([x, y]) => (x - 2) ** 2 + 30 * (y - 0.01) ** 2 + 5, method = inexactPgm(options);
    const { x, status } = minimize(f, [1, 1], { regularizer: l1(1), method });
    assertEquals([status, x[1]], ["converged", 0]);
    assertAlmostEquals(x[0], 1.5, 1e-8);
    assertEquals([...minimize(f, [1, 1], { lower: 0.5, upper: 1, method }).x], [1, 0.5]);
    assertAlmostEquals(minimize(([x]) => x - Math.log(x), [10], { method }).x[0], 1, 1e-7);
    assertEquals(minimize(([x, y]) => x + y, [0, 0], { method }).status, "unbounded");
  }
});

Deno.test("the fast and the averaged forms meet their bounds on a lasso", () => {
  const lasso = regression(20, 40, "square", 0),
    { L } = lasso,
    shared = { regularizer: l1(0.01), tolerance: 1e-12 };
  const best = minimize(lasso, { ...shared, method: inexactPgm() }), R = Math.hypot(...best.x);
  assertEquals(best.status, "converged");
  for (
    const [variant, bound] of [["fast", (k) => 4 * L * R * R / (k + 1) / (k + 2)], [
      "averaged",
      (k) => L * R * R / 2 / (k + 1),
    ]]
  ) {
    const { history } = minimize(lasso, {
      ...shared,
      method: inexactPgm({ variant, lipschitz: L }),
      maxIterations: 300,
    });
    history.forEach(({ f }, k) => assertLessOrEqual(f - best.f, bound(k)));
    assert(history.length > 100);
  }
});

Deno.test("with noise, each step and the best gradient mapping keep to their bounds", () => {
  const problem = regression(30, 10, "log", 0), { L } = problem, first = problem.value(problem.x0);
  for (const q of [0, 0.5, 1]) {
    const error = 0.1 * 8 ** (1 - q), oracle = noisy(problem, 0.1 / error);
    const method = inexactPgm({ oracle, error, degree: q, lipschitz: L });
    const { history, status } = minimize(problem, {
      regularizer: l1Ball(4),
      method,
      maxIterations: 200,
    });
    const allowance = (2 - q) * error ** (2 / (2 - q)) / (2 * L ** (q / (2 - q)));
    let last = first, least = Infinity;
    history.forEach(({ f, details: { stepSize, mapping } }, k) => {
      assertAlmostEquals(stepSize, 1 / ((1 + q) * L), 1e-15);
      assertLessOrEqual(f, last - stepSize * mapping ** 2 / 2 + allowance);
      [last, least] = [f, Math.min(least, mapping ** 2)];
      assertLessOrEqual(least, 2 * (q + 1) * L * (first / (k + 1) + allowance));
    });
    assertEquals(status, "iteration-limit");
  }
});

Deno.test("the manual's constants for other oracles keep each step to its bound", () => {
  const holder = (H, nu, q, delta) => {
    const share = (1 + nu - q) / (2 - q);
    return 2 * share * (H / (1 + nu)) ** (1 / share) * ((1 - share) / delta) ** (1 / share - 1);
  };
  const cases = [
    // The gradient at a point 0.05 away.
    [([x]) => 2 * x * x, ([x]) => 4 * (x + 0.05), { degree: 1, error: 0.2, lipschitz: 4 }],
    // max over u of 3ux − u², whose maximizer is found to 0.1.
    [([x]) => 2.25 * x * x, ([x]) => 3 * (1.5 * x - 0.1), {
      degree: 1,
      error: 0.3,
      lipschitz: 4.5,
    }],
    // A subgradient of |x|, and the gradient of |x|^1.5.
    ...[[0, 2, 0.5], [0.5, 1.5 * Math.SQRT2, 1]].map(([nu, H, degree]) => [
      ([x]) => Math.abs(x) ** (1 + nu),
      ([x]) => (1 + nu) * Math.sign(x) * Math.abs(x) ** nu,
      { degree, error: 0.1, lipschitz: holder(H, nu, degree, 0.1) },
    ]),
  ];
  for (const [value, slope, constants] of cases) {
    const { degree: q, error, lipschitz: L } = constants;
    const oracle = (x, _, out) => void out.fill(slope(x));
    const { history, f: lowest } = minimize({ n: 1, value }, [1], {
      method: inexactPgm({ ...constants, oracle }),
      maxIterations: 500,
    });
    const allowance = (2 - q) * error ** (2 / (2 - q)) / (2 * L ** (q / (2 - q)));
    history.forEach(({ f, details: { stepSize, mapping } }, k) => {
      const last = history[k - 1]?.f ?? value([1]);
      assertLessOrEqual(f, last - stepSize * mapping ** 2 / 2 + allowance);
    });
    assertLessOrEqual(lowest, 0.05);
  }
});

Deno.test("the schedules and the horizon set the error and the step size", () => {
  const problem = regression(30, 10, "log", 0), asked = [], shared = { error: 0.5, lipschitz: 10 };
  const steps = (options) =>
    minimize(problem, { method: inexactPgm({ ...shared, ...options }), maxIterations: 4 }).history
      .map(({ details }) => details.stepSize);
  const oracle = (x, error, out) => void (asked.push(error), problem.gradient(x, out));
  assertAlmostEquals(steps({ oracle, errorDecay: 0.5, stepDecay: 0.5 })[3], 1 / 40, 1e-15);
  assertAlmostEquals(asked[3], 0.5 / Math.SQRT2, 1e-15);
  assertAlmostEquals(steps({ horizon: 79, gap: 1 })[0], 1 / 20, 1e-15);
  assertAlmostEquals(steps({ horizon: 400, distance: 2 })[0], 1 / 15, 1e-15);
  // Its estimate of the gap starts far too small, and must grow until a step stays above it.
  const { history } = minimize(problem, {
    method: inexactPgm({ ...shared, variant: "adaptive", horizon: 79, gap: 1e-9 }),
    maxIterations: 1,
  });
  const gap = 100 / (1 / history[0].details.stepSize - 10) ** 2;
  assert(gap > 1e-6 && problem.value(problem.x0) - history[0].f <= gap);
});

Deno.test("an oracle that lies cannot make a run converge", () => {
  const oracle = ([x], _, out) => void out.fill(2 * (x - 1));
  const { status } = minimize(([x]) => x * x, [3], {
    method: inexactPgm({ oracle, lipschitz: 2 }),
  });
  assertEquals(status, "stalled");
});

Deno.test("misuse of inexactPgm throws, and names the option", () => {
  for (
    const [options, part] of [
      [{ degree: 2 }, "degree"],
      [{ errorDecay: 1 }, "errorDecay"],
      [{ variant: "adaptive" }, "horizon"],
      [{ variant: "adaptive", horizon: 9, degree: 0.5 }, "degree"],
      [{ horizon: 9 }, "horizon"],
      [{ oracle: 1 }, "oracle"],
    ]
  ) assertThrows(() => inexactPgm(options), InputError, part);
});
