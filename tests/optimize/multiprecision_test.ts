import { DoubleDouble, minimize } from "../../mod.ts";
import { CLASSICS } from "../../scripts/experiments/mpr2/classics.ts";
import { distanceFrom, DOUBLE_DOUBLE } from "../../scripts/experiments/mpr2/reference.ts";
import { mpr2 } from "../../src/optimize/multiprecision/mpr2.ts";
import { stepError, SUM_BOUNDS } from "../../src/optimize/multiprecision/step_error.ts";
import { trophy } from "../../src/optimize/multiprecision/trophy.ts";
import { emulator, programOf, sweeper } from "../../src/optimize/tunable/emulator.ts";
import { round } from "../../src/precision/round.ts";
import { twoLevelLogistic } from "../../src/problems/learning/single_precision.ts";
import { syntheticExamples } from "../../src/problems/learning/synthetic.ts";
import { assert, assertAlmostEquals, assertEquals, assertLessOrEqual } from "../support/assert.ts";

const LEVELS = ["fp16", "fp32", "fp64"];
const shifted = ([x, y]) => 100 + 100 * (y - x * x) ** 2 + (1.1 - x) ** 2;

function traced([f, x0], options) {
  const path = [Float64Array.from(x0)];
  return { ...minimize(f, x0, { ...options, callback: ({ x }) => path.push(x) }), path };
}

Deno.test("trophy only ever raises its precision, and each variant ends on a gradient in fp64", () => {
  const variants = [{}, { switching: "baseline" }, { resample: true }, { forcing: true }, {
    forgetOnSwitch: true,
  }, { learnFromRejections: false }];
  for (const options of variants) {
    const method = trophy({ precisions: LEVELS, ...options });
    const { x: [x, y], status, history, path } = traced([shifted, [-1.2, 1]], {
      method,
      tolerance: 1e-7,
    });
    assertEquals(status, "converged");
    assertLessOrEqual(Math.hypot(-400 * x * (y - x * x) - 2 * (1.1 - x), 200 * (y - x * x)), 1e-7);
    const levels = history.map(({ details }) => LEVELS.indexOf(details.precision));
    assertEquals([levels[0], levels], [0, levels.toSorted()]);
    history.forEach(({ f, details: { radius, accepted } }, k) => {
      const moved = Math.hypot(...path[k + 1].map((value, i) => value - path[k][i]));
      assertLessOrEqual(moved, accepted ? radius * (1 + 1e-6) : 0);
      if (accepted && levels[k] === levels[k - 1] && levels[k] < 2) assert(!(f > history[k - 1].f));
    });
    if (!options.resample) assertLessOrEqual(history.at(-1).details.probes, 2);
  }
});

Deno.test("with default options both methods solve the classics and the hard cases", () => {
  for (const method of [trophy(), trophy({ precisions: LEVELS }), mpr2()]) {
    const run = (f, x0) => minimize(f, x0, { method });
    for (const name of ["raisedBowl", "rosenbrock", "beale", "mccormick", "barrier"]) {
      assertEquals([name, run(...CLASSICS[name]).status], [name, "converged"]);
    }
    assertEquals(run(() => NaN, [1]).status, "non-finite");
    assertAlmostEquals(run(([x]) => x - Math.log(x), [10]).x[0], 1, 1e-5);
    assertEquals(run(([x]) => x * x, [0]).iterations, 0);
    assertEquals(run(([x, y]) => x + y, [0, 0]).status, "unbounded");
    assertAlmostEquals(run(([x]) => 1e-20 * (x - 0.3) ** 2, [2]).x[0], 0.3, 1e-6);
    assertAlmostEquals(run(([x]) => (x / 1e9 - 1.1) ** 2, [0]).x[0], 1.1e9, 1e3);
    // These overflow fp16, and underflow it.
    assertAlmostEquals(run(([x]) => 1e9 * (x - 0.3) ** 2, [2]).x[0], 0.3, 1e-6);
    assertAlmostEquals(run(([x]) => 1e-7 * (x - 0.3) ** 2, [2]).x[0], 0.3, 1e-4);
  }
});

Deno.test("trophy does most of its work on a problem's own fp32 level", () => {
  const examples = syntheticExamples(400, 20, { classes: 2, spread: 3, weightSize: 0.5, seed: 1 });
  const problem = twoLevelLogistic(examples, { ridge: 1e-3 });
  const { status, f, cost } = minimize(problem, { method: trophy(), tolerance: 1e-6 });
  assertEquals(status, "converged");
  assertAlmostEquals(f, minimize(problem).f, 1e-9);
  assert(cost.fp32.gradients > cost.fp64.gradients);
});

Deno.test("guaranteed steps lower the exact function, and success bounds the exact gradient", () => {
  for (const name of ["bowl", "himmelblau", "denschna"]) {
    const method = mpr2({ variant: "guaranteed", valueTolerance: 0.01 });
    const { x, status, optimality, history, path } = traced(CLASSICS[name], {
      method,
      tolerance: 1e-6,
    });
    const exactAt = sweeper(programOf(CLASSICS[name][0]), DOUBLE_DOUBLE);
    assertEquals(status, "converged");
    assertLessOrEqual(distanceFrom(exactAt(x, true).gradient), optimality);
    history.forEach(({ details: { accepted, predicted, mu, weight: sigma } }, k) => {
      assert(mu <= 0.2 && Number.isInteger(Math.log2(sigma)));
      const decrease = exactAt(path[k]).value.subtract(exactAt(path[k + 1]).value).toNumber();
      if (accepted) assertLessOrEqual((0.1 - 2 * 0.01) * predicted, decrease);
    });
  }
});

Deno.test("the ratio stays as near 1 as the Lipschitz constant allows", () => {
  const { history } = minimize(...CLASSICS.bowl, { method: mpr2({ variant: "guaranteed" }) });
  for (const { details: { ratio, weight: sigma } } of history) {
    assertLessOrEqual(Math.abs(ratio - 1), 2 * 0.05 + 0.2 + 1.01 * 10 * 1.2 ** 2 / (2 * sigma));
  }
});

Deno.test("a gradient that only rounding makes 0 is never certified", () => {
  const f = ([x]) => (1e17 * x + x) - 1e17 * x, method = mpr2({ variant: "guaranteed" });
  assertEquals(new DoubleDouble(1e17).add(1).subtract(1e17).toNumber(), 1);
  for (const tolerance of [undefined, 1e-6]) {
    assertEquals(minimize(f, [1], { method, tolerance }).status, "precision-limit");
  }
});

Deno.test("running out of precision is a status", () => {
  for (const variant of ["guaranteed", "relaxed", "inexact", "exact"]) {
    const { status, x } = minimize(...CLASSICS.raisedBowl, {
      method: mpr2({ variant }),
      tolerance: 1e-12,
    });
    assertEquals([variant, status], [variant, "precision-limit"]);
    assertAlmostEquals(x[0], 1 / 3, 1e-6);
  }
});

Deno.test("cancellation, which the relaxed estimates ignore, does not trap a run", () => {
  for (const name of ["denschna", "hyperbola"]) {
    const { iterations } = minimize(...CLASSICS[name], {
      method: mpr2({ relaxation: 0.1 }),
      tolerance: 1.5e-8,
    });
    assertLessOrEqual(iterations, 300);
  }
});

Deno.test("no evaluation is in a format coarser than its argument", () => {
  const [value, x0] = CLASSICS.himmelblau, run = emulator(programOf(value)), seen = new Set();
  function evaluate(x, request) {
    seen.add(request.precision.name);
    assertEquals(x, x.map((entry) => round(entry, request.precision)));
    return run(x, request);
  }
  minimize({ n: 2, value, evaluate, precisions: "any" }, x0, { method: mpr2() });
  assertEquals([...seen].sort(), ["fp16", "fp32"]);
});

Deno.test("in fp64 alone the relaxed method is R2, and without rounding μ is the gradient's error", () => {
  const [ours, r2] = [{ precisions: ["fp64"] }, { variant: "exact" }]
    .map((options) => traced(CLASSICS.bowl, { method: mpr2(options), tolerance: 1.5e-8 }));
  assertEquals([ours.path, ours.iterations], [r2.path, 89]);
  for (const gamma of Object.values(SUM_BOUNDS)) {
    assertEquals(stepError({ n: 5, ux: 0, ug: 0, uc: 0, lengths: 3, omega: 0.125 }, gamma), 0.125);
  }
});

Deno.test("inexact R2 converges on an oracle that errs by all that it may", () => {
  const problem = {
    n: 1,
    value: ([x]) => Math.cosh(x - 2) - 1,
    gradient: ([x], out) => void out.fill(Math.sinh(x - 2)),
    evaluate([x], { accuracy, gradient }) {
      gradient?.fill(Math.sinh(x - 2) + accuracy);
      return { value: Math.cosh(x - 2) - 1 + accuracy * Math.sign(Math.sin(1e6 * x)) };
    },
  };
  const { status, x, cost } = minimize(problem, [0], { method: mpr2({ variant: "inexact" }) });
  assertEquals(status, "converged");
  assertAlmostEquals(x[0], 2, 1e-6);
  assert(cost.inexact.values > 0);
});

Deno.test("mpr2's relative tolerance is a share of the first gradient, added to a given one", () => {
  const f = ([x, y]) => 50 * x * x + 200 * y * y, first = 500;
  for (const variant of ["relaxed", "guaranteed"]) {
    for (const tolerance of [undefined, 2]) {
      const method = mpr2({ variant, relativeTolerance: 1e-4 });
      const { status, path } = traced([f, [3, 1]], { method, tolerance });
      const norms = path.map(([x, y]) => Math.hypot(100 * x, 400 * y));
      const target = (tolerance ?? 0) + 1e-4 * first;
      assertEquals(status, "converged");
      assertLessOrEqual(norms.at(-1), target);
      assert(norms.at(-1) > target / 100);
    }
  }
});
