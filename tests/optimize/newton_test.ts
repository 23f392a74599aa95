import {
  arncg,
  InputError,
  lbfgs,
  minimize,
  SparseMatrix,
  trustExact,
  trustNewtonCg,
} from "../../mod.ts";
import { cutestEntries, readCutest } from "../../scripts/experiments/cutest.ts";
import { localOrder } from "../../scripts/experiments/arncg/local_order.ts";
import { chainedRosenbrock } from "../../src/problems/rosenbrock.ts";
import { runCampaign } from "../../src/report/mod.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";
import { dataTest } from "../support/files.ts";

/** Its Hessian has the Lipschitz constant 1. */
const waves = (x) => x.reduce((sum, value, i) => sum + Math.cos(value) + 0.01 * i * value, 0);
const WAVES_START = [0.1, -0.2, 0, 7, 3];

Deno.test("CG running out of steps on a positive definite matrix is not convergence", () => {
  const d = Array.from({ length: 100 }, (_, i) => 1e4 ** (i / 99));
  const f = (x, d) => x.reduce((sum, value, i) => sum + d[i] * value ** 2 / 2 + value, 0);
  const options = { data: d, method: "trust-newton-cg", tolerance: 1e-5 };
  const { status, x, history } = minimize(f, new Float64Array(100), options);
  assertEquals([status, history[0].details.exit], ["converged", "step-limit"]);
  assertLessOrEqual(Math.hypot(...x.map((value, i) => d[i] * value + 1)), 1e-5);
});

Deno.test("the radius stays above the paper's bound, with at most one oracle call an iterate", () => {
  const curvatureTolerance = 0.1, least = 3 * 0.5 * 0.9 * curvatureTolerance / 2;
  for (
    const method of [
      trustExact({ curvatureTolerance }),
      trustNewtonCg({ curvatureTolerance }),
      trustNewtonCg({ curvatureTolerance, maxInnerSteps: "explicit", oracle: "cg" }),
    ]
  ) {
    const { status, history, cost, x } = minimize(waves, WAVES_START, { method, tolerance: 1e-6 });
    assertEquals(status, "converged");
    assert(history.every(({ details }) => details.radius >= least));
    assert(history.every(({ f }, k) => k === 0 || f <= history[k - 1].f + 1e-14));
    assertLessOrEqual(
      cost.fp64.curvatureChecks,
      history.filter((s) => s.details.accepted).length + 1,
    );
    assert(x.every((value) => -Math.cos(value) >= -curvatureTolerance));
  }
});

Deno.test("the exact method leaves a saddle whose curvature is between ε and 2ε", () => {
  const method = trustExact({ curvatureTolerance: 0.1 });
  assertAlmostEquals(minimize(([x]) => 0.15 * Math.cos(x), [0], { method }).f, -0.15, 1e-12);
});

Deno.test("the exact method factors a large sparse Hessian", () => {
  const n = 3000;
  const problem = {
    n,
    value: (x) => x.reduce((sum, value) => sum + Math.cos(value), 0),
    gradient: (x, g) => g.set(x.map((value) => -Math.sin(value))),
    hessian: (x) => SparseMatrix.diagonal(x.map((value) => -Math.cos(value))),
  };
  const start = new Float64Array(n).fill(3).fill(0, 5, 6);
  assertAlmostEquals(minimize(problem, start, { method: "trust-exact" }).f, -n, 1e-8);
});

Deno.test("ARNCG has the local orders 1.5, 1.707 and 2", () => {
  for (const [theta, order] of [[0, 1.5], [0.5, 1.707], [1, 2]]) {
    assertAlmostEquals(localOrder(theta).order, order, 0.05);
  }
});

Deno.test("ARNCG's estimate moves by γ, stays below its bound, and costs few values", () => {
  for (const variant of ["gradient", "smallest-gradient", "fixed"]) {
    for (const [theta, fallback] of [[1, 0], [1.5, 1]]) {
      const method = arncg({ variant, theta, fallback, lipschitz: 1e-3 });
      const { status, history, cost } = minimize(waves, WAVES_START, { method, tolerance: 1e-7 });
      const M = history.map(({ details }) => details.lipschitz);
      assertEquals(status, "converged");
      assertLessOrEqual(Math.max(...M), 5 / 1.2);
      assert(
        M.every((value, k) =>
          !k || [0.2, 1, 5].some((factor) => Math.abs(value / M[k - 1] - factor) < 1e-12)
        ),
      );
      assert(history.every(({ f }, k) => k === 0 || f <= history[k - 1].f + 1e-14));
      const steps = history.length + history.filter(({ details }) => details.isFallback).length;
      assertLessOrEqual(cost.fp64.values, 4 * steps + 2);
    }
  }
  const method = arncg({ theta: 1.5, fallback: 1 });
  assert(
    minimize(chainedRosenbrock(10), { method }).history.some(({ details }) => details.isFallback),
  );
});

Deno.test("a method's options are checked", () => {
  assertThrows(() => arncg({ acceptance: 0.5 }), InputError, "acceptance");
  assertThrows(() => lbfgs({ memory: 0 }), InputError, "memory");
  assertThrows(() => trustExact({ radius: -1 }), InputError, "radius");
  assertThrows(() => trustNewtonCg({ oracle: "guess" }), InputError, "oracle");
  assertThrows(() => trustNewtonCg({ zeta: 1 }), InputError, '"zeta"');
});

Deno.test("a campaign catches a false claim", () => {
  const liar = (problem, limits) => ({
    ...minimize(problem, { ...limits, maxIterations: 1 }),
    status: "converged",
  });
  const runs = runCampaign({ valley: chainedRosenbrock(4) }, { liar, honest: "lbfgs" });
  assertEquals(runs.map(({ verdict }) => verdict), ["false claim", "solved"]);
});

dataTest("the default solves the CUTEst problems that carry SciPy's results", async () => {
  const problems = {};
  for (const { name, kind, scipy } of await cutestEntries()) {
    if (kind === "unconstrained" && scipy) problems[name] = await readCutest(name);
  }
  const verdicts = runCampaign(problems, { default: "default" }).map(({ verdict }) => verdict);
  assertEquals([verdicts.length, verdicts.includes("false claim")], [115, false]);
  assertLessOrEqual(113, verdicts.filter((verdict) => verdict === "solved").length);
});
