import { InputError, l1, logisticRegression, Matrix, minimize, readLibsvm } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { packSymmetric } from "../../src/optimize/conic/packing.ts";
import { lp } from "../../src/optimize/prox/lp.ts";
import { lpBall } from "../../src/optimize/prox/lp_ball.ts";
import { box, l1Ball, l2Ball, semidefinite, simplex } from "../../src/optimize/prox/projections.ts";
import { groupL2, l0, l2 } from "../../src/optimize/prox/shrinkage.ts";
import { totalVariation } from "../../src/optimize/prox/total_variation.ts";
import { ShiftedProx } from "../../src/optimize/proximal/shifted_prox.ts";
import { ir2n } from "../../src/optimize/proximal/ir2n.ts";
import { basisPursuit, linearRegression } from "../../src/problems/recovery.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";
import { DATA, dataTest } from "../support/files.ts";

const rosenbrock = ([x, y]) => 100 * (y - x ** 2) ** 2 + (1 - x) ** 2;
const distance = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));

/** size·Σ wᵢ(xᵢ/unit − cᵢ)²/2. */
function bowl(x, { size, unit, w, c }) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += w[i] * (x[i] / unit - c[i]) ** 2 / 2;
  return size * sum;
}

function proxOf(h, v, step, start) {
  const out = v.slice();
  h.prox(v, step, out, { start, isEnough: () => false });
  return out;
}

function gradientOf(problem, x) {
  const g = x.slice();
  problem.gradient(x, g);
  return g;
}

Deno.test("every variant meets a lasso's closed form to 1e-8, with exact zeros", () => {
  const data = { size: 1, unit: 1, w: [1, 2, 5, 10, 30], c: [3, -0.2, -1, 0.05, 2] };
  const expected = [2, 0, -0.8, 0, 2 - 1 / 30];
  for (const options of [{}, { model: "sr1" }, { model: "none" }, { constants: "certified" }]) {
    const method = ir2n(options);
    const { x, status } = minimize(bowl, [1, 1, 1, 1, 1], { data, regularizer: l1(1), method });
    assertEquals([status, x[1], x[3]], ["converged", 0, 0]);
    assertLessOrEqual(distance(x, expected), 1e-8);
  }
  const { x, method } = minimize(bowl, expected.with(1, 1e-13), { data, regularizer: l1(1) });
  assertEquals([x[1], method], [0, "ir2n"]);
});

Deno.test("the answer and its verdict do not depend on the scale of f or of x", () => {
  const w = [1, 3, 9], c = [2, -0.1, 1.5];
  const families = {
    l1: (size, unit) => l1(size / unit),
    l2: (size, unit) => l2(size / unit),
    l0: (size) => l0(size),
    half: (size, unit) => lp(size / unit ** 0.5, { p: 0.5 }),
    lp: (size, unit) => lp(size / unit, { p: 1.5 }),
    variation: (size, unit) => totalVariation(size / unit, { p: 1.2 }),
    simplex: (_, unit) => simplex(unit),
    ball: (_, unit) => l2Ball(unit),
    star: (_, unit) => lpBall(3 * unit, { p: 0.5 }),
  };
  for (const [name, family] of Object.entries(families)) {
    for (const first of [[0, 0, 0], [1, 1, 1]]) {
      const run = (size, unit) =>
        minimize(bowl, first.map((value) => value * unit), {
          data: { size, unit, w, c },
          regularizer: family(size, unit),
        });
      const plain = run(1, 1).x;
      for (
        const [size, unit] of [[1, 1], [1e-20, 1], [1e20, 1], [1, 1e-12], [1, 1e12], [1e9, 1e9]]
      ) {
        const { x, status } = run(size, unit), label = `${[name, first, size, unit]}`;
        assertEquals([label, status], [label, "converged"]);
        assertLessOrEqual(distance(x.map((value) => value / unit), plain), 1e-6, label);
      }
    }
  }
});

Deno.test("a regularizer that rounding hides from a unit step is not overlooked", () => {
  const f = ([x, y]) => (x / 1e9 - 2) ** 2 + (y * 1e9 - 1) ** 2;
  const { status, x } = minimize(f, [2e9, 1e-9], { regularizer: l1(1e-9) });
  assert(status !== "converged" || Math.abs(x[0] / 1.5e9 - 1) < 1e-6);

  const around = l2Ball(2), moved = (v, by) => v.map((value) => value + by);
  const regularizer = {
    isConvex: true,
    value: (x) => around.value(moved(x, -1)),
    prox: (v, step, out) => out.set(moved(proxOf(around, moved(v, -1), step), 1)),
  };
  const small = minimize(([x]) => 1e-20 * (x - 5) ** 2, [0], { regularizer });
  assertEquals([small.status, small.x[0]], ["converged", 3]);
});

Deno.test("under l0 the global minimum counts as converged, and is reached from 0", () => {
  const f = ([x, y]) => (x - 2) ** 2 + (y - 0.8) ** 2;
  for (const x0 of [[0, 0], [1e-20, 1e-20], [2, 0.8], [2, 0]]) {
    const { x, status } = minimize(f, x0, { regularizer: l0(1) });
    assertEquals([status, x[1]], ["converged", 0]);
    assertAlmostEquals(x[0], 2, 1e-8);
  }
  const constrained = minimize(f, [2, 0], { regularizer: l0(1), inequalities: ([x]) => [x - 3] });
  assertEquals([constrained.status, constrained.method], ["converged", "lipal"]);
});

Deno.test("converged is confirmed by an exact prox, for every regularizer", () => {
  const c = packSymmetric(Matrix.from([[1, 2, 0], [2, -1, 1], [0, 1, 3]]));
  const own = {
    value: (x) => x.reduce((s, v) => s + v * v, 0),
    prox: (v, t, out) => out.set(v.map((a) => a / (1 + 2 * t))),
  };
  const all = [l1(0.1), l2(0.1), groupL2(0.3, [[0, 1], [2, 3]]), box(-0.1, 0.2), simplex(), own];
  all.push(l1Ball(), l2Ball(), semidefinite(), totalVariation(0.1), lpBall(1, { p: 3 }));
  all.push(lp(0.1, { p: 1.1 }), lp(0.1, { p: Infinity }), totalVariation(0.1, { p: 1.1 }));
  for (let seed = 0; seed < 5; seed++) {
    const problem = linearRegression({ features: Matrix.random(6, 6, { seed }), labels: c });
    all.forEach((regularizer, k) => {
      const { x, f, status } = minimize(problem, { regularizer }), g = gradientOf(problem, x);
      assertEquals([seed, k, status], [seed, k, "converged"]);
      assertEquals(f, problem.value(x) + regularizer.value(x));
      const z = proxOf(regularizer, x.map((value, i) => value - g[i]), 1);
      assertLessOrEqual(distance(x, z), 1e-8, `${[seed, k]}`);
    });
  }
});

Deno.test("hard cases get their right answers, with and without a regularizer or bounds", () => {
  for (const parts of [{}, { regularizer: l1(0.5) }, { regularizer: l0(1e-3) }, { upper: 1e3 }]) {
    const run = (f, x0) => minimize(f, x0, { ...parts, method: "ir2n" });
    assertEquals(run(() => NaN, [1]).status, "non-finite");
    assertEquals(run(([x, y]) => x + y, [0, 0]).status, "unbounded");
    assertEquals(run(([x, y]) => x + (y - 1) ** 2, [0, 0]).status, "unbounded");
    assertEquals(run(([x]) => -x * x, [-1]).status, "unbounded");
    assertEquals(run(([x]) => x * x, [0]).iterations, 0);
    assertEquals(run(() => 3, []).status, "converged");
    assertEquals(run(rosenbrock, [-1.2, 1]).status, "converged");
    const slope = parts.regularizer?.isConvex ? 1.5 : 1;
    assertAlmostEquals(run(([x]) => x - Math.log(x), [10]).x[0], 1 / slope, 1e-7);
  }
  assertEquals([...minimize(([x]) => x, [5], { regularizer: l1(2) }).x], [0]);
  assertEquals(minimize(([x]) => -x, [1], { regularizer: semidefinite() }).status, "unbounded");
  assertEquals(minimize(rosenbrock, [-1.2, 1], { method: "ir2n", upper: 0.5 }).x[0], 0.5);
  const far = minimize(([x, y]) => 1e20 * (3 * x + 4 * y), [0, 0], { regularizer: l2Ball(5) });
  assertEquals(far.status, "converged");
  assertLessOrEqual(distance(far.x, [-3, -4]), 1e-12);
});

Deno.test("each step meets the Cauchy decrease (2.14), Assumption 3.4 and Lemma 3.2", () => {
  const problem = basisPursuit({ n: 40, measurements: 20, spikes: 3 });
  const regularizer = lp(0.1, { p: 1.1 }), cauchyShare = 0.5, stepRatio = 20;
  for (const model of ["bfgs", "sr1", "none"]) {
    const method = ir2n({ model, cauchyShare, stepRatio });
    const { history, status } = minimize(problem, { regularizer, method, tolerance: 1e-6 });
    assertEquals(status, "converged");
    history.forEach(({ f, details }, k) => {
      const { nu, cauchyDecrease, cauchyLength, predicted, stepLength: length } = details;
      assertLessOrEqual(cauchyLength ** 2 / (2 * nu), cauchyDecrease * (1 + 1e-6));
      assertLessOrEqual((1 - cauchyShare) * cauchyDecrease, predicted);
      assertLessOrEqual((1 - cauchyShare) * (length / stepRatio) ** 2 / (2 * nu), predicted);
      if (k > 0) assertLessOrEqual(f, history[k - 1].f + 1e-14);
    });
  }
});

Deno.test("an early exit keeps its share of the exact step, with or without a known bound", () => {
  const random = new Random(1), known = lp(0.5, { p: 1.3 });
  for (const regularizer of [known, { ...known, longestMove: undefined }]) {
    let saved = 0;
    for (const share of [1e-7, 0.1, 0.5, 0.99]) {
      const [x, g] = [0, 1].map(() => random.fill(new Float64Array(20), "normal"));
      const [exact, early] = [undefined, share].map((kappa) => {
        const prox = new ShiftedProx({ regularizer }, 20, kappa);
        assert(prox.step({ x, g, h: regularizer.value(x) }, 2, { x: x.slice() }) > 0);
        return prox;
      });
      assertLessOrEqual(share ** 2 * exact.squared, early.squared);
      saved += exact.iterations - early.iterations;
    }
    assert(saved > 0);
  }
});

Deno.test("certified steps lower the true objective, whatever the errors allowed", () => {
  const exact = basisPursuit({ n: 30, measurements: 20, spikes: 3 }), regularizer = l1(0.05);
  const random = new Random(2), asked = [];
  function evaluate(x, { accuracy, gradient }) {
    asked.push(accuracy);
    gradient?.set(gradientOf(exact, x).map((g) => g + accuracy / 6 * (2 * random.uniform() - 1)));
    return { value: exact.value(x) + (random.bits() & 1 ? accuracy : -accuracy) };
  }
  let last = exact.value(exact.x0);
  function callback({ x }) {
    const f = exact.value(x) + regularizer.value(x);
    assertLessOrEqual(f, last + 1e-15);
    last = f;
  }
  const method = ir2n({ constants: "certified", stepRatio: 2, leastWeight: 0.5 });
  const result = minimize({ ...exact, evaluate }, { regularizer, method, callback });
  assertEquals(result.status, "converged");
  assert(new Set(asked).size > 5);

  const scheduled = minimize({ ...exact, evaluate }, {
    regularizer,
    method: ir2n({ schedule: 10 }),
  });
  assertEquals([scheduled.status, scheduled.history[0].details.accuracy], ["converged", 1e-3]);
  assertLessOrEqual(distance(scheduled.x, result.x), 1e-6);
});

Deno.test("a prox that disagrees with its value ends without a claim, and misuse is named", () => {
  const regularizer = { ...l1(1), prox: (v, _, out) => out.set(v.map((value) => value + 1)) };
  assert(minimize(rosenbrock, [1, 1], { regularizer }).status !== "converged");
  for (const [name, wrong] of [["prox", (v) => v.slice()], ["value", () => {}]]) {
    const options = { regularizer: { ...l1(1), [name]: wrong } };
    assertThrows(() => minimize(rosenbrock, [1, 1], options), InputError, `regularizer.${name}`);
  }
  for (const options of [{ model: "lbfgs" }, { proxShare: 2 }, { memory: 0 }, { kappa: 1 }]) {
    assertThrows(() => ir2n(options), InputError, Object.keys(options)[0]);
  }
  assertThrows(() => ir2n({ constants: "certified", schedule: 5 }), InputError, "schedule");
});

dataTest("l1 fits of real data meet their optimality conditions, scaled or not", async () => {
  for (const name of ["heart_scale", "diabetes", "a1a"]) {
    const examples = await readLibsvm(`${DATA}/libsvm/${name}`);
    for (const problem of [linearRegression(examples), logisticRegression(examples)]) {
      const { x, status } = minimize(problem, { regularizer: l1(0.01) });
      assertEquals([name, status], [name, "converged"]);
      gradientOf(problem, x).forEach((g, i) =>
        assertLessOrEqual(x[i] ? Math.abs(g + 0.01 * Math.sign(x[i])) : Math.abs(g) - 0.01, 1e-8)
      );
    }
  }
});
