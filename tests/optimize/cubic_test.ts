import { InputError, Matrix, minimize } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { ThreeTermLanczos } from "../../src/krylov/lanczos.ts";
import { axpy, dot, norm } from "../../src/linalg/long_vector.ts";
import { arc } from "../../src/optimize/cubic/arc.ts";
import { arcConvex } from "../../src/optimize/cubic/arc_convex.ts";
import { accelerated, barzilaiBorwein } from "../../src/optimize/cubic/gradient_solvers.ts";
import { reformulatedStep, unconstrainedForm } from "../../src/optimize/cubic/reformulation.ts";
import { Meter } from "../../src/optimize/meter.ts";
import { productOf } from "../../src/optimize/objective.ts";
import { CubicModel, denseCubicStep } from "../../src/optimize/steps/cubic_subproblem.ts";
import { lowestEigenpair } from "../../src/optimize/steps/lowest_eigenpair.ts";
import { SpectralModel } from "../../src/optimize/steps/spectral_model.ts";
import { chainedRosenbrock } from "../../src/problems/rosenbrock.ts";
import { laplacian, withEigenvalues } from "../../src/problems/matrices.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";

const normal = (n, seed) => new Random(seed).fill(new Float64Array(n), "normal");
const tools = (seed) => ({ random: new Random(seed), meter: new Meter() });

/** Subproblems with λmin = −2: easy, hard, all but hard, and with g = 0. */
function* subproblems() {
  for (let seed = 0; seed < 6; seed++) {
    const n = 5 + 7 * seed, sigma = 10 ** (seed % 3 - 1);
    const H = withEigenvalues(new Float64Array(n).map((_, i) => i ? i / 2 - 1 : -2), seed);
    const spectral = SpectralModel.of(H), v = spectral.Q.column(0);
    const easy = normal(n, seed + 100), hard = easy.map((value) => value * 0.01);
    axpy(-dot(hard, v), v, hard);
    const nearlyHard = hard.map((value, i) => value + 1e-9 * v[i]);
    for (const g of [easy, hard, nearlyHard, new Float64Array(n)]) {
      const model = new CubicModel(productOf(H), g);
      yield { n, H, g, sigma, model, exact: denseCubicStep(spectral, g, sigma), seed };
    }
  }
}

Deno.test("the dense cubic step meets the conditions for a global minimum", () => {
  for (const { H, g, sigma, model, exact: { s, length, predicted } } of subproblems()) {
    const residual = H.multiply(s).map((value, i) => value + sigma * length * s[i] + g[i]);
    assertLessOrEqual(norm(residual), 1e-12 * (1 + length));
    assertLessOrEqual(2 - 1e-12, sigma * length);
    assertAlmostEquals(predicted, model.judge(s, sigma).predicted, 1e-12 * predicted);
  }
});

Deno.test("Lanczos and the four convex forms reach the dense minimum, in the hard case too", () => {
  for (const { n, sigma, model, exact, seed } of subproblems()) {
    const lowest = lowestEigenpair(model.H, n, 1e-10, tools(seed)),
      cauchy = model.cauchyStep(sigma);
    const steps = [model.lanczosStep(sigma, () => 1e-10, n, lowest)];
    for (const isConstrained of [false, true]) {
      for (const solver of [barzilaiBorwein, accelerated]) {
        const options = { isConstrained, solver, target: () => 1e-8, maxSteps: 5000, first: 1 };
        steps.push(reformulatedStep(model, sigma, lowest, cauchy.s, options));
      }
    }
    for (const { s, predicted } of steps) {
      assertAlmostEquals(predicted, exact.predicted, 1e-7 * exact.predicted);
      assertAlmostEquals(model.judge(s, sigma).predicted, predicted, 1e-9 * predicted);
    }
    assertLessOrEqual(cauchy.predicted, exact.predicted);
  }
});

Deno.test("the convex form lies above its tangents and below the model, which it meets far out", () => {
  for (const { n, sigma, model, seed } of subproblems()) {
    const form = unconstrainedForm(model, sigma, -2), slope = new Float64Array(n);
    for (const size of [0.1, 0.9, 1.1, 5]) {
      const [s, t] = [1, 2].map((k) => normal(n, seed + 10 * k))
        .map((d, k) => d.map((value) => value * (k ? 0.5 : size) * 2 / sigma / norm(d)));
      const atT = form.evaluate(t, slope), atS = form.evaluate(s, slope);
      const m = -model.judge(s, sigma).predicted, slack = 1e-12 * (1 + Math.abs(m));
      assertLessOrEqual(atS + dot(slope, t) - dot(slope, s), atT + slack);
      assertLessOrEqual(atS, m + slack);
      assertEquals(Math.abs(atS - m) <= slack, size > 1);
    }
  }
});

Deno.test("Lanczos in bounded memory makes the same vectors again", () => {
  const A = productOf(laplacian(600)), y = normal(40, 1);
  const [few, some, all] = [1, 7, 100].map((kept) => {
    const process = new ThreeTermLanczos(A, normal(600, 0), kept);
    for (let k = 0; k < 40; k++) process.step();
    return process.combine(y, new Float64Array(600));
  });
  assertEquals(few, all);
  assertEquals(some, all);
  assertAlmostEquals(norm(all), norm(y), 1e-10);
});

Deno.test("the lowest eigenpair is within ε, with and without reorthogonalization", () => {
  for (const n of [200, 800]) {
    const H = productOf(laplacian(n)), least = 2 - 2 * Math.cos(Math.PI / (n + 1));
    const { v, curvature } = lowestEigenpair(H, n, 1e-4, tools(n));
    assertAlmostEquals(norm(v), 1, 1e-14);
    assertAlmostEquals(curvature, least + 0.5e-4, 0.5e-4 + 1e-14);
  }
  assertEquals(lowestEigenpair(productOf(Matrix.from([[NaN]])), 1, 1, tools(0)), undefined);
});

/** Its Hessian has the Lipschitz constant 1, and 0 is a maximum. */
const cosines = (x) => x.reduce((sum, value) => sum + Math.cos(value), 0);

Deno.test("with a known constant, each step gains what the theorem says, and σ stays bounded", () => {
  const tolerance = 1e-4, epsilonE = Math.sqrt(tolerance) / 3, x0 = [0, 0.3, 1, 2, -0.1];
  const fixed = minimize(cosines, x0, {
    method: arcConvex({ variant: "fixed", lipschitz: 1 }),
    tolerance,
  });
  assertAlmostEquals(fixed.f, -5, 1e-8);
  fixed.history.forEach(({ f, optimality }, k) => {
    const before = fixed.history[k - 1]?.f ?? cosines(x0);
    if (optimality > tolerance) assertLessOrEqual(epsilonE ** 3 / 3, before - f);
  });
  for (const relaxation of [0, 0.1]) {
    const method = arcConvex({ variant: "adaptive", weight: 1e-3, lipschitz: 1, relaxation });
    const { f, history } = minimize(cosines, x0, { method, tolerance });
    assertAlmostEquals(f, -5, 1e-8);
    for (const { details } of history) assertLessOrEqual(details.weight, 1.5 / 2);
  }
});

Deno.test("as printed, the adaptive algorithm takes steps that raise f", () => {
  const x0 = new Float64Array(20).map((_, i) => (i + 1) / 21), problem = chainedRosenbrock(20);
  const highest = (acceptUphill) => {
    const method = arcConvex({ variant: "adaptive", lipschitz: 2400, acceptUphill });
    const { history } = minimize(problem, x0, { method, tolerance: 1e-5, maxIterations: 30 });
    return Math.max(...history.map(({ f }) => f));
  };
  assertLessOrEqual(highest(false), problem.value(x0));
  assert(highest(true) > 1e6);
});

Deno.test("a wrong Lipschitz constant and wrong options are named", () => {
  const method = arcConvex({ variant: "fixed", lipschitz: 1e-3 });
  assertStringIncludes(minimize(([x]) => x ** 4 - x, [0], { method }).message, "larger lipschitz");
  assertThrows(() => arcConvex({ variant: "fixed" }), InputError, "lipschitz must be given");
  assertThrows(() => arc({ subproblem: "qr" }), InputError, "subproblem must");
  assertThrows(() => arc({ sigma: 1 }), InputError, 'no option "sigma"');
});
