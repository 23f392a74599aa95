import { InputError, Matrix } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { norm1 } from "../../src/linalg/vector.ts";
import { roundToMarginals } from "../../src/optimize/transport/rounding.ts";
import { barycenter, optimalTransport } from "../../src/optimize/transport/transport.ts";
import {
  bell,
  monotoneCost,
  quantileBarycenter,
  squaredDistances,
} from "../../src/problems/line_transport.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

const N = 16, C = squaredDistances(N), RANGE = (N - 1) ** 2, random = new Random(4);
const apart = (a, b) => norm1(a.map((value, i) => value - b[i]));
const sumsOf = (plan) => [plan, plan.transpose()].map((M) => M.multiply(Array(M.cols).fill(1)));

function draw() {
  const masses = new Float64Array(N).map((_, i) =>
    i && random.uniform() < 0.3 ? 0 : random.uniform()
  );
  return masses.map((mass) => mass / norm1(masses));
}

function assertMarginals(plan, p, q) {
  const [rows, cols] = sumsOf(plan);
  assert(plan.data.every((mass) => mass >= 0));
  assertLessOrEqual(apart(rows, p) + apart(cols, q), 1e-14 * norm1(p));
}

Deno.test("transport on a line costs what the monotone plan does, however small the regularization", () => {
  for (const [p, q] of [[draw(), draw()], [draw(), draw()], [bell(N, 2, 0.4), bell(N, 11, 1.5)]]) {
    for (const regularization of [0, 1e-4, 1e-300]) {
      const { plan, cost, gap, status } = optimalTransport(C, p, q, {
        regularization,
        tolerance: 1e-9,
      });
      const excess = cost - monotoneCost(p, q);
      assertEquals(status, "converged");
      assertMarginals(plan, p, q);
      assert(excess >= -1e-12 && excess <= gap + 1e-12);
      assertLessOrEqual(excess, 1e-8 * RANGE);
    }
  }
});

Deno.test("a barycenter on a line is the mean of the quantiles", () => {
  for (
    const given of [[draw(), draw(), draw()], [bell(N, 2, 0.5), bell(N, 8, 1), bell(N, 12, 2)]]
  ) {
    const { masses, plans, cost, gap, status } = barycenter(C, given, { tolerance: 1e-9 }),
      exact = quantileBarycenter(given);
    assertEquals(status, "converged");
    plans.forEach((plan, l) => assertMarginals(plan, given[l], masses));
    assertLessOrEqual(Math.abs(cost - exact.cost), gap + 1e-12);
    assertLessOrEqual(apart(masses, exact.masses), 1e-5);
  }
  const ends = [bell(N, 0, 0.01), bell(N, 15, 0.01)];
  assertAlmostEquals(barycenter(C, ends, { weights: [2, 1] }).masses[5], 1, 1e-3);
});

Deno.test("k proximal steps give the plain method's plan at L/k, which has the Gibbs form", () => {
  const p = bell(N, 4, 3), q = bell(N, 9, 2), common = { regularization: 10, tolerance: 1e-12 };
  const [plain, ...others] = [
    { proximalWeight: 10 },
    { proximalWeight: 50, schedule: "constant" },
    { schedule: "adaptive" },
  ]
    .map((options) => ({
      ...optimalTransport(C, p, q, { ...common, ...options }),
      masses: barycenter(C, [p, q], { ...common, ...options }).masses,
    }));
  assertEquals([plain.steps, others[0].steps], [1, 5]);
  for (const { plan, masses } of others) {
    assertLessOrEqual(apart(plan.data, plain.plan.data) + apart(masses, plain.masses), 1e-10);
  }
  const log = (i, j) => Math.log(plain.plan.get(i, j)) + C.get(i, j) / 10;
  assertAlmostEquals(log(3, 7) + log(6, 10), log(3, 10) + log(6, 7), 1e-8);
});

Deno.test("rounding gives exact marginals, and moves a plan by at most twice their error", () => {
  for (let k = 0; k < 20; k++) {
    const p = draw(),
      q = draw(),
      rough = new Matrix(N, N, random.fill(new Float64Array(N * N), "uniform")).scale(2 / N / N);
    const [rows, cols] = sumsOf(rough), plan = roundToMarginals(rough.clone(), p, q);
    assertMarginals(plan, p, q);
    assertLessOrEqual(apart(plan.data, rough.data), 2 * (apart(rows, p) + apart(cols, q)));
  }
});

Deno.test("units, signs and shapes do not matter, a limit is a status, and misuse throws", () => {
  const { cost, plan } = optimalTransport([[-1e9, 0, 0], [0, -1e9, 1e9]], [70, 30], [40, 50, 10]);
  assertAlmostEquals(cost, -7e10, 2e5);
  assertMarginals(plan, Float64Array.of(70, 30), Float64Array.of(40, 50, 10));
  assertEquals(optimalTransport([[3]], [2], [2]).cost, 6);
  const p = draw(), q = draw(), early = optimalTransport(C, p, q, { maxIterations: 3 });
  assertEquals(early.status, "iteration-limit");
  assertMarginals(early.plan, p, q);
  assertThrows(() => optimalTransport([[1]], [1], [2]), InputError, "total of target");
  assertThrows(() => optimalTransport([[1, NaN]], [1], [1, 0]), InputError, "cost[0][1]");
  assertThrows(() => optimalTransport([[1, 1]], [1], [2, -1]), InputError, "target[1]");
  assertThrows(() => barycenter(C, [p], { weights: [1, 2] }), InputError, "weights");
});
