import { InputError, Matrix, minimize, SparseMatrix } from "../../mod.ts";
import { METHOD_NAMES } from "../../src/optimize/methods.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

const rosenbrock = ([x, y]) => 100 * (y - x ** 2) ** 2 + (1 - x) ** 2;
const START = [-1.2, 1];
const GENERAL = [undefined, "lbfgs", "trust-newton-cg", "trust-exact", "arncg"];
const SECOND_ORDER = [undefined, "trust-newton-cg", "trust-exact"];

/** Rosenbrock's function in the first two of n variables, times `size`, in these units. */
function disguised(x, { size, units, offset }) {
  const a = x[0] / units[0], b = x[1] / units[1];
  let sum = 100 * (b - a * a) ** 2 + (1.1 - a) ** 2;
  for (let i = 2; i < x.length; i++) sum += (x[i] / units[i % 2] - a) ** 2;
  return size * sum + offset;
}

Deno.test("every general method solves Rosenbrock's problem, and the gradient is what it says", () => {
  for (const method of GENERAL) {
    const { x: [x, y], status, optimality, history, iterations, derivatives, cost } = minimize(
      rosenbrock,
      START,
      { method, tolerance: 1e-6 },
    );
    const gradient = Math.hypot(-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x));
    assertEquals([status, derivatives.source, history.length], [
      "converged",
      "generated",
      iterations,
    ]);
    assertAlmostEquals(optimality, gradient, 1e-12);
    assertLessOrEqual(gradient, 1e-6);
    assert(cost.fp64.values > iterations);
  }
});

Deno.test("the hard cases get their right answers from every general method", () => {
  for (const method of GENERAL) {
    const run = (f, x0) => minimize(f, x0, { method });
    assertEquals(run(() => NaN, [1]).status, "non-finite");
    assertAlmostEquals(run(([x]) => x - Math.log(x), [10]).x[0], 1, 1e-7);
    const { status, iterations } = run(([x]) => x * x, [0]);
    assertEquals([status, iterations], ["converged", 0]);
    assertEquals(run(([x, y]) => x + y, [0, 0]).status, "unbounded");
    assertEquals(run(([x, y]) => x + (y - 1) ** 2, [0, 0]).status, "unbounded");
    assertAlmostEquals(run(([x]) => x * x - 2e15 * x, [0]).x[0], 1e15, 1);
    assertEquals(run(() => 3, []).status, "converged");
    const kinked = run(([x, y]) => 10 * Math.abs(y - x * x) + (1 - x) ** 2, START);
    assert(kinked.status !== "converged" || kinked.f < 1e-8);
  }
});

Deno.test("no method calls a hard case converged at a wrong point", () => {
  for (const method of METHOD_NAMES) {
    let run;
    try {
      run = (f, x0) => minimize(f, x0, { method, maxIterations: 300 });
      run(([x]) => x * x, [1]);
    } catch (error) {
      // This method needs another kind of problem, and says so.
      assert(error instanceof InputError, method);
      continue;
    }
    assertEquals([method, run(() => NaN, [1]).status], [method, "non-finite"]);
    assert(run(([x, y]) => x + y, [0, 0]).status !== "converged", method);
    const { status, x } = run(([x]) => x - Math.log(x), [10]);
    assert(status !== "converged" || Math.abs(x[0] - 1) < 1e-3, method);
  }
});

Deno.test("second-order methods leave a saddle point, small or large", () => {
  const waves = (x) => x.reduce((sum, value) => sum + Math.cos(value), 0);
  for (const method of SECOND_ORDER) {
    assertAlmostEquals(minimize(waves, [0, 0], { method }).f, -2, 1e-12);
    assertAlmostEquals(
      minimize(([x, y]) => x * y + x ** 4 + y ** 4, [0, 0], { method }).f,
      -1 / 8,
      1e-12,
    );
  }
  const start = new Float64Array(600).fill(Math.PI).fill(0, 17, 18);
  assertAlmostEquals(minimize(waves, start).f, -600, 1e-9);
});

Deno.test("the default is indifferent to the scale of the function and of each variable", () => {
  for (const n of [2, 120]) {
    for (
      const [size, units, offset] of [
        [1e-20, [1, 1], 0],
        [1e20, [1, 1], 0],
        [1, [1, 1], 1e12],
        [1, [1e9, 1e-9], 0],
        [1e-6, [1e-12, 1e-12], 1],
        [1e6, [1e12, 1e3], 0],
      ]
    ) {
      for (const first of [START, [0, 0]]) {
        const x0 = Array.from({ length: n }, (_, i) => first[i % 2] * units[i % 2]);
        const { x, status } = minimize(disguised, x0, { data: { size, units, offset } });
        assertEquals([n, size, units, status], [n, size, units, "converged"]);
        assertAlmostEquals(x[0] / units[0], 1.1, 1e-5);
      }
    }
  }
});

Deno.test("a method that bad scaling defeats does not claim to have converged", () => {
  for (const method of GENERAL) {
    const data = { size: 1, units: [1e9, 1e-9], offset: 0 };
    const { x, status } = minimize(disguised, [0, 0], { data, method, maxIterations: 500 });
    assert(status !== "converged" || Math.abs(x[0] / 1e9 - 1.1) < 1e-4, method);
  }
});

Deno.test("a tolerance below the rounding level is not met, but the default is", () => {
  const f = ([x]) => 1e20 * (x ** 3 / 3 - 2 * x);
  assertEquals(minimize(f, [1], { tolerance: 1e-8 }).status, "stalled");
  const { status, x } = minimize(f, [1]);
  assertEquals(status, "converged");
  assertAlmostEquals(x[0], Math.SQRT2, 1e-15);
  assertEquals(minimize(rosenbrock, minimize(rosenbrock, START).x).iterations, 0);
});

Deno.test("differences are used for a captured variable, and not trusted beyond their digits", () => {
  const steepness = 100, constant = 1e15;
  const result = minimize(([x, y]) => steepness * (y - x * x) ** 2 + (1 - x) ** 2, START);
  assertEquals([result.status, result.derivatives.source], ["converged", "finite-differences"]);
  assertAlmostEquals(result.x[0], 1, 1e-6);
  for (const tolerance of [undefined, 1e-5]) {
    const { status } = minimize(([x]) => constant + (x - 1) ** 2, [0.5], { tolerance });
    assertEquals(status, "precision-limit");
  }
  const unit = 1e9, hidden = minimize(([x, y]) => 1e6 + (x - 1) ** 2 + (y / unit - 1) ** 2, [0, 0]);
  assertEquals(hidden.status, "precision-limit");
  assertEquals(minimize(([x, _]) => steepness + (x - 1) ** 2, [0, 0]).status, "converged");
});

Deno.test("a problem may bring any of its derivatives, and may spoil its arguments", () => {
  const spoiling = (use) => (...args) => {
    const result = use(...args);
    args[0].fill(NaN);
    return result;
  };
  const rows = ([x, y]) => [[1200 * x * x - 400 * y + 2, -400 * x], [-400 * x, 200]];
  const value = spoiling(rosenbrock);
  const gradient = spoiling(([x, y], g) =>
    g.set([-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)])
  );
  const hessianProduct = spoiling((
    x,
    v,
    out,
  ) => (Matrix.from(rows(x)).multiply(v, out), void v.fill(NaN)));
  const hessian = spoiling((x) => SparseMatrix.from(rows(x)));
  for (const parts of [{}, { gradient }, { gradient, hessianProduct }, { gradient, hessian }]) {
    for (const method of GENERAL) {
      const x0 = Float64Array.from(START),
        { x, status } = minimize({ n: 2, value, x0, ...parts }, { method });
      assertEquals([status, [...x0]], ["converged", START]);
      assertAlmostEquals(x[0], 1, 1e-6);
    }
  }
  assertAlmostEquals(minimize((x) => (x[0] -= 3) * x[0], [0]).x[0], 3, 1e-12);
});

Deno.test("a wrong gradient whose zero lies uphill ends without a claim", () => {
  const problem = { n: 1, value: ([x]) => x * x, gradient: ([x], g) => void g.fill(2 * x + 10) };
  for (const method of GENERAL) {
    assert(minimize(problem, [3], { method }).status !== "converged", method);
  }
});

Deno.test("a callback sees copies, changes nothing, and can stop the run", () => {
  for (const method of GENERAL) {
    const seen = [], plain = minimize(rosenbrock, START, { method });
    const watched = minimize(rosenbrock, START, { method, callback: ({ x }) => seen.push(x) });
    assertEquals(watched, plain);
    assertEquals([seen.length, seen.at(-1)], [plain.iterations, plain.x]);
    assert(new Set(seen.map(String)).size > seen.length / 2);
    const stopped = minimize(rosenbrock, START, {
      method,
      callback: ({ iteration }) => iteration === 3,
    });
    assertEquals([stopped.status, stopped.iterations], ["stopped", 3]);
  }
});

Deno.test("limits end a run with its best point", () => {
  for (const method of GENERAL) {
    const { status, iterations, f, x, history } = minimize(rosenbrock, START, {
      method,
      maxIterations: 5,
    });
    assertEquals([status, iterations, f], ["iteration-limit", 5, rosenbrock(x)]);
    assertEquals(f, Math.min(...history.map((step) => step.f)));
    const late = minimize(rosenbrock, START, { method, timeLimit: 0 });
    assertEquals([late.status, [...late.x]], ["time-limit", START]);
  }
});

Deno.test("misuse throws, and names the argument", () => {
  for (
    const [call, part] of [
      [() => minimize(3, [1]), "f must"],
      [() => minimize(rosenbrock), "x0"],
      [() => minimize(rosenbrock, [1, NaN]), "x0[1]"],
      [() => minimize({ n: 3, value: rosenbrock }, START), "length 3"],
      [() => minimize(rosenbrock, START, { tol: 1 }), '"tol"'],
      [() => minimize(rosenbrock, START, { tolerance: -1 }), "tolerance"],
      [() => minimize(rosenbrock, START, { method: "newton" }), '"lbfgs"'],
      [() => minimize(rosenbrock, START, { method: { name: "lbfgs" } }), "method"],
      [() => minimize(rosenbrock, START, { method: "arncg", lower: 0 }), "cannot handle bounds"],
      [() => minimize(rosenbrock, START, { lower: [0, 2], upper: 1 }), "lower[1]"],
      [() => minimize(() => "1", START), "result"],
      [() => minimize({ n: 2, value: rosenbrock, gradient: () => [0, 0] }, START), "write into"],
    ]
  ) assertThrows(call, InputError, part);
});

Deno.test("differences keep their digits at a variable near 0 in a constraint that holds", () => {
  const three = 3, inequalities = ([a, b]) => [three * a * a - 2 * a * b + b * b - 1];
  const { status, x: [a, b], multipliers: [price] } = minimize(([a, b]) => a - b, [-10, 10], {
    inequalities,
  });
  assertEquals(status, "converged");
  assertLessOrEqual(Math.hypot(1 + price * (6 * a - 2 * b), -1 + price * (2 * b - 2 * a)), 2e-8);
});
