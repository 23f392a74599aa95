import { InputError, leastSquares, Matrix, minimize, solve } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { dot, norm } from "../../src/linalg/long_vector.ts";
import { CUBIC_FORM, energyArc } from "../../src/optimize/energy/energy_arc.ts";
import { closedFormStep } from "../../src/optimize/energy/energy_loop.ts";
import { energyTrust, TRUST_FORM } from "../../src/optimize/energy/energy_trust.ts";
import { denseCubicStep } from "../../src/optimize/steps/cubic_subproblem.ts";
import { SpectralModel } from "../../src/optimize/steps/spectral_model.ts";
import { geometricSpectrum, withEigenvalues } from "../../src/problems/matrices.ts";
import { minimalSurface } from "../../src/problems/minimal_surface.ts";
import { moreGarbowHillstrom } from "../../src/problems/more_garbow_hillstrom/mod.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";

const distance = (x, y) => norm(x.map((value, i) => value - y[i]));
const accepted = ({ history }) => history.filter(({ details }) => details.accepted).length;

function quadratic(n, condition, seed) {
  const B = withEigenvalues(geometricSpectrum(n, condition), seed);
  const g = new Random(seed + 50).fill(new Float64Array(n), "normal");
  const problem = {
    n,
    x0: new Float64Array(n),
    value: (x) => dot(g, x) + dot(x, B.multiply(x)) / 2,
    gradient: (x, out) => out.set(B.multiply(x).map((value, i) => value + g[i])),
    hessian: () => B,
  };
  return { B, g, problem };
}

function gaussNewton(name, method, options = {}) {
  const { plain: { residuals, data }, x0 } = moreGarbowHillstrom(name);
  return leastSquares(residuals, x0, { data, method, tolerance: 1e-5, ...options });
}

Deno.test("the closed forms solve the Euclidean subproblems in z = Rs, where B = RᵀR", () => {
  for (let seed = 0; seed < 12; seed++) {
    const n = 3 + seed, size = 10 ** (seed % 4 - 1), { B, g, problem } = quadratic(n, 100, seed);
    const { Q, values } = SpectralModel.of(B), identity = SpectralModel.of(Matrix.identity(n));
    const inverseOfR = Q.multiply(Matrix.diagonal(values.map((value) => value ** -0.5)));
    const slope = inverseOfR.transpose().multiply(g), cubic = denseCubicStep(identity, slope, size);
    const cases = [
      [energyTrust({ radius: size }), identity.step(slope, () => size).s],
      [energyArc({ weight: size }), cubic.s],
    ];
    for (const [method, z] of cases) {
      const { x } = minimize(problem, { method, maxIterations: 1 });
      assertLessOrEqual(distance(x, inverseOfR.multiply(z)), 1e-12 * norm(x));
    }

    const s = solve(B, g.map((value) => -value)).x, newton = { s, energy: Math.sqrt(-dot(g, s)) };
    const delta = CUBIC_FORM.share(size, newton.energy),
      trust = closedFormStep(TRUST_FORM, size, newton);
    assertAlmostEquals(size * newton.energy * delta ** 2 + delta, 1, 1e-14);
    assertAlmostEquals(
      closedFormStep(CUBIC_FORM, size, newton).predicted / cubic.predicted,
      1,
      1e-12,
    );
    assertAlmostEquals(trust.predicted / problem.value(trust.s), -1, 1e-12);
  }
});

Deno.test("one CG step gives the Cauchy point, and more lower the model and raise the energy", () => {
  const { B, g, problem } = quadratic(12, 100, 1);
  const steps = [1, 2, 3, 5, 8].map((maxInnerSteps) => {
    const method = energyTrust({ inner: "cg", radius: 1e9, accuracy: 1e-12, maxInnerSteps });
    return minimize(problem, { method, maxIterations: 1 });
  });
  const cauchy = g.map((value) => -value * dot(g, g) / dot(g, B.multiply(g)));
  assertLessOrEqual(distance(steps[0].x, cauchy), 1e-13);
  steps.slice(1).forEach(({ f, x }, k) => {
    assert(f < steps[k].f && dot(x, B.multiply(x)) > dot(steps[k].x, B.multiply(steps[k].x)));
  });
});

Deno.test("a rejection costs no factorization, and under the s-rule CG resumes", () => {
  const f = ([x, y]) => Math.sqrt(1 + x * x) + Math.sqrt(1 + (x - y) ** 2);
  for (const inner of ["cholesky", "factorize"]) {
    for (
      const method of [energyTrust({ inner, radius: 100 }), energyArc({ inner, weight: 1e-3 })]
    ) {
      const result = minimize(f, [8, -3], { method }),
        { status, iterations, cost, history } = result;
      assertEquals(status, "converged");
      assert(accepted(result) < iterations);
      assertEquals(
        Object.values(cost).reduce((sum, c) => sum + c.factorizations, 0),
        accepted(result),
      );
      history.forEach((step, k) => assertLessOrEqual(step.f, history[k - 1]?.f ?? Infinity));
    }
  }
  const problem = {
    ...minimalSurface(8),
    x0: new Float64Array(64).map((_, i) => 3 * Math.sin(i * i)),
  };
  const { history } = minimize(problem, {
    method: energyTrust({ inner: "cg", radius: 100, accuracy: 0.01 }),
  });
  assert(
    history.some(({ details }, k) =>
      history[k - 1]?.details.accepted === false && details.innerSteps > 0
    ),
  );
});

Deno.test("every solver finds the same minimal surface, the mixed-precision one from fp32 factors", () => {
  const problem = minimalSurface(12),
    dense = { ...problem, hessian: (x) => problem.hessian(x).toDense() };
  const area = minimize(problem).f, factorize = { precision: "fp32", accuracy: "backward" };
  const mixed = minimize(dense, { method: energyArc({ inner: "factorize", factorize }) });
  assertEquals(mixed.cost.fp32.factorizations, accepted(mixed));
  const others = [{}, { inner: "factorize" }, { inner: "cg" }, {
    inner: "cg",
    preconditioner: "incomplete-cholesky",
  }]
    .map((options) => minimize(problem, { method: energyTrust(options) }));
  for (const { status, f } of [mixed, ...others]) {
    assertEquals(status, "converged");
    assertAlmostEquals(f, area, 1e-13);
  }
  assert(others[3].cost.fp64.hessianProducts < others[2].cost.fp64.hessianProducts / 2);
});

Deno.test("the trust region's iterates do not depend on a linear change of variables", () => {
  const f = ([u, v], [a, b, c, d]) =>
    Math.cosh(a * u + b * v - 1) + Math.exp(c * u + d * v) + (c * u + d * v) ** 2;
  const values = (data, x0) =>
    minimize(f, x0, { data, method: energyTrust({ radius: 0.1 }), maxIterations: 7 }).history.map((
      { f },
    ) => f);
  const plain = values([1, 0, 0, 1], [4, 2]);
  values([100, 1, 0, 0.01], [-1.96, 200]).forEach((value, k) =>
    assertAlmostEquals(value, plain[k], 1e-6)
  );
});

Deno.test("Gauss-Newton solves Rosenbrock, and reports the direction that never turns", () => {
  assertAlmostEquals(accepted(gaussNewton("rosenbrock", energyTrust({ radius: 1 }))), 17, 3);
  assertAlmostEquals(
    accepted(gaussNewton("rosenbrock", energyArc({ weight: 1, relief: 1 }))),
    29,
    3,
  );
  for (const make of [energyTrust, energyArc]) {
    const { status, message } = gaussNewton("freudenstein-roth", make());
    assertEquals(status, "stalled");
    assertStringIncludes(message, "raiseShift");
    assertEquals(gaussNewton("freudenstein-roth", make({ raiseShift: true })).status, "converged");
  }
});

Deno.test("options that the solver would ignore are refused", () => {
  assertThrows(() => energyTrust({ preconditioner: "jacobi" }), InputError, 'inner must be "cg"');
  assertThrows(() => energyArc({ factorize: {} }), InputError, 'inner must be "factorize"');
  assertThrows(() => energyArc({ shift: -1 }), InputError, "shift must");
});
