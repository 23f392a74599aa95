import { InputError } from "../../src/core/errors.ts";
import { Random } from "../../src/core/random.ts";
import { Matrix } from "../../src/linalg/matrix.ts";
import { dot, filled } from "../../src/linalg/vector.ts";
import { minimize } from "../../src/optimize/minimize.ts";
import { l1 } from "../../src/optimize/prox/l1.ts";
import { linearConstraints, quadratic, symmetricMatrix } from "../../src/problems/quadratic.ts";
import { recheck } from "../../src/report/recheck.ts";
import { readCutest } from "../../scripts/experiments/cutest.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";
import { dataTest } from "../support/files.ts";
import { assertClose, assertSolved } from "../support/solutions.ts";

const FOR_BOUNDS = [undefined, "projected-newton-cg", "augmented-lagrangian", "lipal"];
const FOR_EQUALITIES = [undefined, "proximal-al", "lipal"];
const circle = ([x, y]) => [x * x + y * y - 2];

const hs71 = ([a, b, c, d]) => a * d * (a + b + c) + c;
const HS71 = {
  lower: 1,
  upper: 5,
  equalities: ([a, b, c, d]) => [a * a + b * b + c * c + d * d - 40],
  inequalities: ([a, b, c, d]) => [25 - a * b * c * d, a - 100],
};

Deno.test("bounds, equalities and inequalities mix, and equalities' multipliers come first", () => {
  for (const method of [undefined, "lipal"]) {
    const result = minimize(hs71, [1, 5, 5, 1], { ...HS71, method });
    assertSolved(result, [1, 4.7429994, 3.8211503, 1.3794082], 1e-5);
    assertClose(result.multipliers, [0.1614686, 0.5522937, 0], 1e-5);
    assertEquals([result.x[0], result.derivatives.source], [1, "generated"]);
  }
});

Deno.test("bounds hold at every evaluation, finite differences included", () => {
  const guarded = (f) => (x) => {
    assert(x.every((value) => value >= 1 && value <= 5), `evaluated at ${x}`);
    return f(x);
  };
  for (const method of FOR_BOUNDS) {
    assertSolved(minimize(guarded(hs71), [0, 9, 3, 2], { lower: 1, upper: 5, method }), [
      1,
      1,
      1,
      1,
    ], 0);
  }
  const equalities = guarded(HS71.equalities), inequalities = guarded(HS71.inequalities);
  for (const f of [hs71, guarded(hs71)]) {
    const result = minimize(f, [0, 9, 9, 0], { ...HS71, equalities, inequalities });
    assertEquals([result.status, result.derivatives.source], ["converged", "finite-differences"]);
    assertAlmostEquals(result.f, 17.0140173, 1e-6);
  }
});

Deno.test("a quadratic program returns its planted KKT point, whatever derivatives it has", () => {
  for (let seed = 0; seed < 12; seed++) {
    const n = seed % 4 === 0 ? 40 : 8, random = new Random(seed), S = symmetricMatrix(n, seed);
    const H = S.multiply(S).add(Matrix.identity(n)), x = random.fill(filled(n, 0), "normal");
    const A = Matrix.random(4, n, { seed: 100 + seed, distribution: "normal" }), c = A.multiply(x);
    // An equality, an upper limit, the lower end of a range, and one that is slack.
    const lambda = [-2, 1.5, -0.5, 0], pull = A.transpose().multiply(lambda);
    const q = H.multiply(x).map((value, i) => -value - pull[i] + (i === 0 ? 1 : 0));
    const full = linearConstraints(
      A,
      Float64Array.of(c[0], -Infinity, c[2], c[3] - 1),
      Float64Array.of(c[0], c[1], c[2] + 1, c[3] + 1),
    );
    const constraints = [full, { ...full, jacobian: undefined, hessianProduct: undefined }, {
      ...full,
      jacobian: undefined,
      jacobianProduct: (_, v, out) => void A.multiply(v, out),
      jacobianTransposeProduct: (_, w, out) => void A.transpose().multiply(w, out),
    }][seed % 3];
    const problem = { ...quadratic(H, q), constraints, lower: x.map((v, i) => i ? -Infinity : v) };
    const result = minimize(problem, filled(n, 0), { tolerance: 1e-7 });
    assertSolved(result, x, 1e-6);
    assertClose(result.multipliers, lambda, 1e-5);
    assertLessOrEqual(recheck(problem, result).optimality, 2e-7);
  }
});

Deno.test("the recheck sees each way in which a point can fail", () => {
  const constraints = linearConstraints(Matrix.identity(1), filled(1, -Infinity), filled(1, 1));
  const at = (x, lambda) =>
    recheck({ ...quadratic(Matrix.identity(1)), constraints }, {
      x: filled(1, x),
      multipliers: [lambda],
    });
  assertEquals([at(0, 0).optimality, at(1, 0).stationarity, at(3, 0).violation], [0, 1, 2]);
  assertEquals([at(1, -1).stationarity, at(1, -1).wrongSigns], [0, 1]);
  assertEquals([at(-2, 2).stationarity, at(-2, 2).complementarity], [0, 2]);
  assert(Number.isNaN(at(0, undefined).optimality));
});

Deno.test("constraints that cannot hold are infeasible, at the point that misses them least", () => {
  for (const method of [undefined, "lipal"]) {
    for (const gap of [1, 1e-3]) {
      const result = minimize(([x]) => x * x, [3], {
        inequalities: ([x], gap) => [gap - x, x],
        data: gap,
        method,
      });
      assertEquals(result.status, "infeasible");
      assertAlmostEquals(result.violation, gap * Math.SQRT1_2, 1e-3 * gap);
    }
    assertEquals(
      minimize(([x]) => x, [0], { upper: 1, equalities: ([x]) => [x - 2], method }).status,
      "infeasible",
    );
  }
  for (const method of FOR_EQUALITIES) {
    const equalities = ([x, y]) => [x * x + y * y + 0.01];
    assertEquals(minimize(([x, y]) => x + y, [1, 2], { equalities, method }).status, "infeasible");
  }
  assertEquals(
    minimize(([, y]) => y, [0, 0], { inequalities: ([x]) => [1 - x, x] }).status,
    "infeasible",
  );
});

Deno.test("a function that falls for ever is unbounded only if it does so on the feasible set", () => {
  const sum = ([x, y]) => x + y;
  assertEquals(minimize(sum, [0, 0], { upper: 1 }).status, "unbounded");
  for (const method of [undefined, "proximal-al"]) {
    assertEquals(
      minimize(sum, [0, 1], { equalities: ([x, y]) => [x - 0.3 * y], method }).status,
      "unbounded",
    );
  }
  assertEquals(minimize(sum, [0, 1], { inequalities: ([x]) => [-x] }).status, "unbounded");
  assertSolved(minimize(([x]) => -(x ** 3), [0.5], { inequalities: ([x]) => [x - 1] }), [1], 1e-7);
  assertSolved(minimize(([x]) => -x, [0], { inequalities: ([x]) => [x - 1e9] }), [1e9], 1e-5);
  assertSolved(
    minimize(([x]) => -Math.exp(x), [0], { inequalities: ([x]) => [x - 10] }),
    [10],
    1e-7,
  );
});

Deno.test("redundant constraints share the multiplier", () => {
  const equalities = ([x, y]) => [x * x + y * y - 2, 2 * (x * x + y * y) - 4, 0];
  for (const method of FOR_EQUALITIES) {
    const result = minimize(([x, y]) => x + y, [1, -2], { equalities, method });
    assertSolved(result, [-1, -1], 1e-5);
    assertAlmostEquals(result.multipliers[0] + 2 * result.multipliers[1], 0.5, 1e-5);
  }
  const inequalities = ([x, y]) => [x + y - 1, 1 - x - y, x + y - 1];
  assertSolved(minimize(([x, y]) => x * x + y * y, [3, 0], { inequalities }), [0.5, 0.5], 1e-7);
});

Deno.test("a Jacobian that vanishes at the start does no harm", () => {
  for (const method of FOR_EQUALITIES) {
    assertSolved(
      minimize(([x, y]) => x + y, [0, 0], { equalities: circle, method }),
      [-1, -1],
      1e-5,
    );
  }
  // Here the gradient vanishes too, so only curvature shows the way.
  const bowl = ([x, y]) => x * x + 3 * y * y;
  for (const options of [{}, { method: "proximal-al" }, { lower: 0 }, { upper: 0 }]) {
    const { status, f } = minimize(bowl, [0, 0], { equalities: circle, ...options });
    assertEquals(status, "converged");
    assertAlmostEquals(f, 2, 1e-5);
  }
});

Deno.test("the defaults leave a maximum, on a constraint or in a corner", () => {
  assertSolved(minimize(([x, y]) => x + y, [1, 1], { equalities: circle }), [-1, -1], 1e-7);
  for (const n of [1, 3, 150]) {
    const dome = (x) => x.reduce((sum, value) => sum - value * value, 0);
    assertEquals(minimize(dome, filled(n, 0), { lower: 0, upper: 1 }).f, -n);
  }
});

Deno.test("equal bounds fix a variable, and a narrow box is crossed", () => {
  const f = ([x, y, z]) => (x - y) ** 2 + (y - 3) ** 2 - z;
  for (const method of FOR_BOUNDS) {
    const result = minimize(f, [0, 0, 1], { lower: [1, -9, 1], upper: [1, 9, 1 + 1e-7], method });
    assertSolved(result, [1, 2, 1 + 1e-7], 1e-6);
    assertEquals(result.x[0], 1);
    assertSolved(minimize(f, [0, 0, 0], { lower: 2, upper: 2, method }), [2, 2, 2], 0);
  }
  const { x } = minimize(f, [0, 0, 1], { lower: 1, upper: 1 + 1e-12, tolerance: 1e-5 });
  assertEquals([x[1], x[2]], [1 + 1e-12, 1 + 1e-12]);
});

Deno.test("the answer does not depend on the units of the variables, function or constraints", () => {
  const f = ([x, y], { unit, F }) => F * ((x / unit - 2) ** 2 + (y / unit - 0.5) ** 2);
  const line = ([x, y], { unit, C }) => [C * (x + y - unit * 1.5) / unit];
  for (const unit of [1e-12, 1, 1e12]) {
    for (const [F, C] of [[1, 1], [1, unit], [1e-12, 1], [1e12, 1], [1, 1e-12], [1, 1e12]]) {
      for (const x0 of [[0.3 * unit, 0.9 * unit], [0, 0]]) {
        const data = { unit, F, C }, label = JSON.stringify({ ...data, x0 });
        for (
          const [options, expected] of [
            [{ lower: 0, upper: unit }, [1, 0.5]],
            [{ equalities: line }, [1.5, 0]],
            [{ inequalities: line, lower: [-unit, 0.25 * unit] }, [1.25, 0.25]],
          ]
        ) {
          const result = minimize(f, x0, { ...options, data });
          assertSolved(
            { ...result, x: result.x.map((value) => value / unit) },
            expected,
            1e-6,
            label,
          );
        }
      }
    }
  }
});

Deno.test("the papers' methods solve a problem in tiny variables, or do not claim to", () => {
  const f = ([x, y]) => (x * 1e12 - 2) ** 2 + (y * 1e12 - 0.5) ** 2, x0 = [3e-13, 9e-13];
  const runs = [
    ...FOR_BOUNDS.map((method) => [{ method, lower: 0, upper: 1e-12 }, [1, 0.5]]),
    ...FOR_EQUALITIES.map((
      method,
    ) => [{ method, equalities: ([x, y]) => [x + y - 1.5e-12] }, [1.5, 0]]),
  ];
  for (const [options, expected] of runs) {
    const { status, x } = minimize(f, x0, { ...options, maxIterations: 300 });
    if (status === "converged") assertClose(x.map((value) => value * 1e12), expected, 1e-5);
    else assert(!["infeasible", "unbounded"].includes(status), `${options.method}: ${status}`);
  }
});

Deno.test("a trial step may leave a constraint's domain, but the start may not", () => {
  const inequalities = ([x]) => [-Math.log(x) - 3];
  assertSolved(minimize(([x]) => x, [10], { inequalities }), [Math.exp(-3)], 1e-7);
  const { status, message } = minimize(([x]) => x, [-1], { inequalities });
  assertEquals(status, "non-finite");
  assertStringIncludes(message, "constraint");
  assertSolved(
    minimize(([x, y]) => x ** 1.5 + (y - 1) ** 2 + x, [0, 0], { lower: 0 }),
    [0, 1],
    1e-7,
  );
});

Deno.test("a bound on which the slope or the value is not finite is approached, not hit", () => {
  assertSolved(
    minimize(([x, y]) => Math.sqrt(x) + (y - 1) ** 2, [1, 0], { lower: 0 }),
    [0, 1],
    1e-8,
  );
  const entropy = ([x, y, z]) => x * Math.log(x) + 100 * x + (y - 1) ** 4 + y + z;
  assertSolved(minimize(entropy, [1, 9, 1], { lower: 0 }), [0, 1 - 4 ** (-1 / 3), 0], 1e-7);
});

Deno.test("limits reach the inner solvers, and a callback does not change the run", () => {
  const banana = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2 + x;
  for (const method of FOR_EQUALITIES) {
    const options = { equalities: circle, method },
      run = (more) => minimize(banana, [-1.2, 3], { ...options, ...more });
    assertEquals(run({ timeLimit: 0 }).status, "time-limit");
    assertEquals(run({ maxIterations: 0 }).status, "iteration-limit");
    assertEquals(run({ callback: () => true }).status, "stopped");
    assertEquals(run({ callback: ({ x }) => void x.fill(NaN) }).x, run({}).x);
  }
});

Deno.test("large problems need no matrix of their order", () => {
  function chain(x) {
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum += (x[i] - 2 * Math.sin(i)) ** 2;
    return sum;
  }
  const bounded = minimize(chain, filled(1e5, 0), { lower: -1, upper: 1 });
  assertSolved(bounded, bounded.x.map((_, i) => Math.min(Math.max(2 * Math.sin(i), -1), 1)), 1e-8);

  function pairs(x) {
    const c = [];
    for (let i = 0; i < x.length; i += 2) c.push(x[i] * x[i] + x[i + 1] * x[i + 1] - 1);
    return c;
  }
  const nearest = (_, i) => Math.sin(i) / Math.hypot(Math.sin(i), Math.sin(i ^ 1));
  assertSolved(
    minimize(chain, filled(4000, 0.5), { equalities: pairs }),
    filled(4000, 0).map(nearest),
    1e-7,
  );
});

Deno.test("l1 gives the soft threshold, also within bounds, and f includes it", () => {
  const f = ([x, y, z]) => (x - 2) ** 2 + (y - 0.1) ** 2 + (z + 3) ** 2, regularizer = l1(1);
  const result = minimize(f, [5, 5, 5], { regularizer, lower: -1 });
  assertSolved(result, [1.5, 0, -1], 1e-6);
  assertEquals(result.x[1], 0);
  assertAlmostEquals(result.f, f(result.x) + 2.5, 1e-6);
});

Deno.test("a method never ignores a constraint, and bad input is named", () => {
  const f = ([x, y]) => x + y,
    own = linearConstraints(Matrix.identity(2), filled(2, 0), filled(2, 1));
  const withOwn = (changes) => () =>
    minimize({ n: 2, value: (x) => dot(x, x), constraints: { ...own, ...changes } }, [1, 1]);
  const using = (options) => () => minimize(f, [1, 1], options);
  for (
    const [run, part] of [
      [using({ lower: [0, 2], upper: 1 }), "lower[1]"],
      [
        using({ equalities: circle, method: "projected-newton-cg" }),
        'equalities. Use "augmented-lagrangian"',
      ],
      [using({ inequalities: circle, method: "proximal-al" }), "cannot handle inequalities"],
      [using({ lower: 0, method: "lbfgs" }), 'bounds. Use "active-set-newton"'],
      [using({ regularizer: l1(), method: "augmented-lagrangian" }), "cannot handle regularizer"],
      [using({ equalities: [circle] }), "equalities must be a function"],
      [using({ inequalities: ([x]) => x }), "The result of inequalities must be an array"],
      [using({ inequalities: ([x]) => [x < 1] }), "The result of inequalities[0]"],
      [
        using({ equalities: ([x]) => x === 1 ? [x] : [x, x] }),
        "The result of equalities must have length 1",
      ],
      [using({ regularizer: 0.1 }), "regularizer must"],
      [using({ regularizer: { ...l1(), isSeparable: false }, lower: 0 }), "separable"],
      [withOwn({ lower: [0, 2] }), "problem.constraints.lower[1]"],
      [withOwn({ jacobian: () => new Matrix(1, 2) }), "must be 2×2"],
      [withOwn({ jacobianProduct: () => {} }), "jacobianTransposeProduct"],
    ]
  ) assertThrows(run, InputError, part);
  assertEquals(minimize(([x]) => x * x, [1], { equalities: () => [] }).multipliers.length, 0);
});

Deno.test("the message says when integers were relaxed", () => {
  const problem = { n: 1, value: ([x]) => (x - 0.5) ** 2, integerVariables: [0] };
  assertStringIncludes(minimize(problem, [0]).message, "relaxation");
});

dataTest("constrained SIF files reach Hock and Schittkowski's values", async () => {
  for (
    const [name, least] of Object.entries({
      HS10: -1,
      HS37: -3456,
      HS84: -5280335.133,
      HS102: 911.880571,
      HS109: 5362.06928,
    })
  ) {
    const problem = await readCutest(name), result = minimize(problem, { tolerance: 1e-6 });
    const { optimality, violation } = recheck(problem, result);
    assertLessOrEqual(Math.max(optimality, violation), 1e-6, name);
    assertAlmostEquals(result.f, least, 1e-5 * Math.abs(least), name);
  }
});
