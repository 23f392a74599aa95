import { InputError, minimize } from "../../mod.ts";
import { istp } from "../../src/optimize/direct_search/istp.ts";
import { steadyState } from "../../src/optimize/direct_search/steady_state.ts";
import { linearPlant } from "../../src/problems/linear_plant.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";

const distance = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));
const ZERO = new Float64Array(5);

Deno.test("istp works from a plain function, never rises, repeats, and ends on its budget", () => {
  const f = ([x, y]) => (x - 1) ** 2 + 3 * (y + 2) ** 2,
    run = (seed) => minimize(f, [0, 0], { method: istp(), seed });
  const { x, status, history } = run(1);
  assertEquals(status, "iteration-limit");
  assertLessOrEqual(distance(x, [1, -2]), 1e-3);
  assert(history.every((step, k) => k === 0 || step.f <= history[k - 1].f));
  assertEquals(run(1).x, x);
  const bounded = minimize(f, [0, 0], {
    method: istp({ leastStep: 0.05, precisions: ["fp16"] }),
    lower: -1,
  });
  assertStringIncludes(bounded.message, "no test of convergence");
  assert(bounded.x[1] === -1 && bounded.cost.fp16.values > 0);
  assertAlmostEquals(minimize(([x]) => x - Math.log(x), [0.1], { method: istp() }).x[0], 1, 1e-2);
});

Deno.test("every step meets the paper's lemma, against an oracle that errs the worst way", () => {
  const C = 2, value = (x) => x.reduce((sum, v) => sum + v * v / 2, 0), calls = [];
  function evaluate(x, { accuracy }) {
    calls.push({ x, accuracy });
    return {
      value: value(x) +
        C * accuracy *
          (value(x) > value(calls[calls.length - 1 - (calls.length - 1) % 3].x) ? -1 : 1),
    };
  }
  const { x, history } = minimize({ n: 4, value, evaluate }, [3, 1, -2, 1], {
    method: istp({ step: 2 }),
    maxIterations: 2000,
  });
  let squares = 0;
  for (let k = 0; k + 1 < history.length; k++) {
    const [centre, plus, , next] = calls.slice(3 * k), { accuracy } = centre;
    const s = plus.x.map((v, i) => v - centre.x[i]), length = Math.hypot(...s);
    assertAlmostEquals(accuracy, 2 / (4 * (k + 1)), 1e-15);
    const slope = Math.abs(s.reduce((sum, v, i) => sum + v * centre.x[i], 0));
    assertLessOrEqual(
      slope,
      value(centre.x) - value(next.x) + length ** 2 / 2 + 2 * C * accuracy + 1e-14,
    );
    squares += (length / history[k].details.stepSize) ** 2 / history.length;
  }
  assertAlmostEquals(squares, 1, 0.05);
  assertLessOrEqual(distance(x, calls.at(-3).x), 0.3);
});

Deno.test("a plant settles as closely and as soon as a contraction must", () => {
  for (const gamma of [0.1, 0.9]) {
    for (const accuracy of [10, 1e-2, 1e-8]) {
      const plant = linearPlant(gamma, 0, 0),
        u = ZERO.map((_, i) => i),
        settled = plant.equilibrium(u);
      const problem = steadyState({ ...plant, cost: (state) => distance(state, settled) });
      const { value, cost } = problem.evaluate(u, { accuracy });
      assertLessOrEqual(value, accuracy * gamma / (1 - gamma));
      assertLessOrEqual(
        cost,
        Math.max(1, 2 - Math.log(2 * distance(plant.state, settled) / accuracy) / Math.log(gamma)),
      );
    }
  }
});

Deno.test("the steady-state form takes the paper's count of iterations, and beats feedback", () => {
  const run = (options) =>
    minimize(steadyState(linearPlant(0.1, 0, 0)), ZERO, {
      method: istp({ ...options, maxCost: 50_000 }),
    });
  const ours = run({ step: 10 }), baseline = run({ variant: "feedback" });
  assertAlmostEquals(ours.iterations, 4432, 0.03 * 4432);
  assertEquals(baseline.iterations, 50_000);
  assert(ours.f < 1e-3 && ours.f < baseline.f);
  assertStringIncludes(run({ variant: "feedback", step: 100 }).message, "diverges");
});

Deno.test("a plant that never settles is a status, and a bad one an error", () => {
  const plant = { n: 1, state: [1], advance: ([x], _, out) => void out.fill(-x), cost: ([x]) => x };
  assertEquals(
    minimize(steadyState(plant, { maxSteps: 50 }), [0], { method: istp() }).status,
    "non-finite",
  );
  assertThrows(() => steadyState({ ...plant, cost: 1 }), InputError, "plant.cost");
  assertThrows(() => istp({ step: 0 }), InputError, "step");
});
