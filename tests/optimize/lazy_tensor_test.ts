import { InputError, minimize } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { norm } from "../../src/linalg/long_vector.ts";
import { lazyTensor } from "../../src/optimize/tensor/lazy_tensor.ts";
import { TensorModel } from "../../src/optimize/tensor/tensor_model.ts";
import { differenceTensor, factorial } from "../../src/optimize/tensor/tensors.ts";
import { chainedRosenbrock } from "../../src/problems/rosenbrock.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

/** Every derivative of Σ cos xᵢ is diagonal, and has the Lipschitz constant 1. */
const cosines = (x) => x.reduce((sum, value) => sum + Math.cos(value), 0);
function cosineDerivative(order, x) {
  if (order === 0) return Float64Array.of(cosines(x));
  const n = x.length, T = new Float64Array(n ** order), stride = (n ** order - 1) / (n - 1);
  x.forEach((value, i) => T[i * stride] = Math.cos(value + order * Math.PI / 2));
  return T;
}
const START = Float64Array.of(0.5, 2, -1);

Deno.test("the difference tensor is within L·√n·h/2 of the true one", () => {
  for (const p of [1, 2, 3, 4]) {
    const lower = (x) => cosineDerivative(p - 1, x), exact = cosineDerivative(p, START);
    const T = differenceTensor(lower, START, lower(START), START.map(() => 0.01), p);
    assertLessOrEqual(norm(T.map((value, i) => value - exact[i])), Math.sqrt(3) * 0.01 / 2);
  }
});

Deno.test("it is exact and symmetric on a polynomial of its degree", () => {
  // Of x²y + y³.
  const hessian = ([x, y]) => Float64Array.of(2 * y, 2 * x, 2 * x, 6 * y),
    z = Float64Array.of(1, 2);
  const T = differenceTensor(hessian, z, hessian(z), Float64Array.of(0.5, 0.25), 3);
  [0, 2, 2, 0, 2, 0, 0, 6].forEach((entry, i) => assertAlmostEquals(T[i], entry, 1e-14));
});

Deno.test("the step of a model of order 3 or 4 lowers it, and leaves a small gradient", () => {
  for (let seed = 0; seed < 20; seed++) {
    const p = 3 + seed % 2, sigma = 10 ** (seed % 5 - 1), slope = new Float64Array(4);
    const x = new Random(seed).fill(new Float64Array(4), "normal");
    const derivatives = Array.from({ length: p }, (_, k) => cosineDerivative(k + 1, x));
    const model = new TensorModel(derivatives, sigma), s = model.minimize();
    model.gradient(s, slope);
    assert(model.value(s) < 0);
    assertLessOrEqual(norm(slope), sigma * norm(s) ** p / (2 * factorial(p)) + 1e-14);
    // Taylor's theorem checks the model itself.
    const change = cosines(x.map((value, i) => value + s[i])) - cosines(x);
    const remainder = norm(s) ** (p + 1) / factorial(p + 1);
    assertAlmostEquals(model.value(s) - sigma * remainder, change, remainder);
  }
});

Deno.test("at every order, a valid constant never halts, and the estimate stays below 2L", () => {
  for (const order of [1, 2, 3, 4]) {
    const method = lazyTensor({ order, derivative: cosineDerivative });
    const { status, f, history } = minimize(cosines, START, { method, tolerance: 1e-5 });
    assertEquals(status, "converged");
    assertAlmostEquals(f, -3, 1e-9);
    let doublings = 0;
    for (const { details: { lipschitz, outcome }, optimality } of history) {
      assertEquals(lipschitz, 2 ** doublings);
      assertLessOrEqual(lipschitz, 2);
      if (lipschitz >= 1 && optimality > 1e-5) assert(outcome !== "halt");
      doublings += { halt: 1, success: -1, step: 0 }[outcome];
    }
  }
});

Deno.test("order 2 asks for no second derivative, and saves gradients by being lazy", () => {
  const problem = { ...chainedRosenbrock(40), hessianProduct: () => assert(false) };
  const [lazy, eager] = [41, 1].map((reuse) => {
    const { status, cost, history } = minimize(problem, {
      method: lazyTensor({ reuse }),
      tolerance: 1e-6,
    });
    assertEquals(status, "converged");
    assertLessOrEqual(Math.max(...history.map(({ f }) => f)), problem.value(problem.x0));
    const { gradients, values, factorizations } = cost.fp64;
    assertLessOrEqual(gradients + values, factorizations * (2 * reuse + 41) + 4);
    return gradients;
  });
  assert(lazy < eager);
  assertLessOrEqual(Math.abs(Math.log2(lazy / 1871)), 1);
  assertLessOrEqual(Math.abs(Math.log2(eager / 5044)), 1);
});

Deno.test("order 1 uses gradients only to check its ends, and says when it can get no further", () => {
  const f = ([x, y]) => 100 * (x - 1) ** 2 + 30 * (y + x) ** 2, method = lazyTensor({ order: 1 });
  const { status, cost } = minimize(f, [3, 3], { method, tolerance: 1e-4 });
  assertEquals(status, "converged");
  assertLessOrEqual(cost.fp64.gradients, 4);
  assertEquals(minimize(f, [3, 3], { method, tolerance: 1e-12 }).status, "precision-limit");
});

Deno.test("a subproblem solver of the user's is called, and checked", () => {
  let calls = 0;
  const subproblem = ([g], sigma) => (calls++, g.map((value) => -value / sigma));
  const { iterations } = minimize(cosines, START, { method: lazyTensor({ order: 1, subproblem }) });
  assertEquals(calls, iterations);
  const method = lazyTensor({ subproblem: () => [1] });
  assertThrows(() => minimize(cosines, START, { method }), InputError, "must have length 3");
  assertThrows(() => lazyTensor({ order: 4 }), InputError, "derivative must be given");
  assertThrows(
    () => minimize(chainedRosenbrock(1e5), { method: lazyTensor() }),
    InputError,
    '"arc"',
  );
});
