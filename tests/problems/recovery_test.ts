import { InputError, l1, Matrix, minimize } from "../../mod.ts";
import { lp } from "../../src/optimize/prox/lp.ts";
import { lpBall } from "../../src/optimize/prox/lp_ball.ts";
import { totalVariation } from "../../src/optimize/prox/total_variation.ts";
import { ir2n } from "../../src/optimize/proximal/ir2n.ts";
import { fitzhughNagumo } from "../../src/problems/fitzhugh_nagumo.ts";
import { basisPursuit, matrixCompletion } from "../../src/problems/recovery.ts";
import { integrate, integrateSensitivities } from "../../src/problems/runge_kutta.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

Deno.test("basis pursuit finds the spikes, and the inexact prox does less work", () => {
  const problem = basisPursuit(), signs = (x) => [...x].map(Math.sign);
  assertEquals(signs(minimize(problem, { regularizer: l1(0.1) }).x), signs(problem.truth));
  const [exact, inexact] = ["exact", "inexact"].map((prox) =>
    minimize(problem, { regularizer: lp(0.1, { p: 1.1 }), method: ir2n({ prox }) })
  );
  const work = ({ history }) => history.reduce((sum, step) => sum + step.details.proxIterations, 0);
  assertAlmostEquals(exact.f, inexact.f, 1e-12);
  assert(work(inexact) < work(exact));
});

Deno.test("completion fills in a flat region, and names bad input", () => {
  const image = Matrix.from([[1, 5], [NaN, NaN], [1, 5]]);
  const { x } = minimize(matrixCompletion(image), { regularizer: totalVariation(0.1) });
  x.forEach((value, i) => assertAlmostEquals(value, i < 3 ? 1.05 : 4.95, 1e-8));
  assertThrows(() => matrixCompletion(Matrix.from([[NaN]])), InputError, "known entries");
  assertThrows(() => matrixCompletion(Matrix.from([[Infinity]])), InputError, "observed");
  assertThrows(() => basisPursuit({ n: 5 }), InputError, "measurements");
});

Deno.test("Runge-Kutta meets closed forms, with sensitivities, and gives up at a pole", () => {
  const rate = -0.7, times = [0, 1, 5], start = Float64Array.of(2);
  const decay = {
    field: (y, out) => out[0] = rate * y[0],
    jacobians: (y, byState, byParameter) => [byState[0], byParameter[0]] = [rate, y[0]],
  };
  const [rough, fine] = [1e-6, 1e-11].map((tolerance) => {
    const path = integrateSensitivities(decay, start, 1, times, { tolerance, maxSteps: 1e4 });
    times.forEach((t, k) => {
      assertAlmostEquals(path.states[k][0], 2 * Math.exp(rate * t), 10 * tolerance);
      assertAlmostEquals(path.states[k][1], 2 * t * Math.exp(rate * t), 100 * tolerance);
    });
    return path.steps;
  });
  // Five digits more cost a fifth-order method ten times the steps.
  assertLessOrEqual(fine, 12 * rough);
  const square = (y, out) => out[0] = y[0] ** 2;
  assert(!integrate(square, start, times, { tolerance: 1e-8, maxSteps: 1000 }).isComplete);
});

Deno.test("FitzHugh-Nagumo has the gradient of its misfit, and gives back noiseless parameters", () => {
  const problem = fitzhughNagumo({ noise: 0 });
  const x = Float64Array.of(0.05, 0.22, 0.9, 0.1, -0.02), g = x.slice();
  problem.gradient(x, g);
  g.forEach((slope, i) => {
    const [ahead, behind] = [1e-6, -1e-6].map((h) => problem.value(x.with(i, x[i] + h)));
    assertAlmostEquals(slope, (ahead - behind) / 2e-6, 1e-6 * Math.abs(slope));
  });
  assertEquals(problem.value(x.with(1, 0)), NaN);

  const options = { regularizer: lpBall(4, { p: 0.5 }), method: ir2n({ schedule: 100 }) };
  const result = minimize(problem, x, { ...options, tolerance: 1e-5 });
  assertEquals(result.status, "converged");
  result.x.forEach((value, i) => assertAlmostEquals(value, problem.truth[i], 1e-4));
});
