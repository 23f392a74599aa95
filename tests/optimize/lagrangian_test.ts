import { syevd } from "../../native/lapack_orthogonal.ts";
import { leastTrace } from "../../scripts/experiments/proximal_al/known_answers.ts";
import { InputError } from "../../src/core/errors.ts";
import { Random } from "../../src/core/random.ts";
import { Matrix } from "../../src/linalg/matrix.ts";
import { dot, filled, norm2 } from "../../src/linalg/vector.ts";
import { lipal } from "../../src/optimize/constrained/lipal.ts";
import { proximalAl } from "../../src/optimize/constrained/proximal_al.ts";
import { minimize } from "../../src/optimize/minimize.ts";
import { l1 } from "../../src/optimize/prox/l1.ts";
import { nonnegativeBall } from "../../src/optimize/prox/projections.ts";
import { lbfgs } from "../../src/optimize/unconstrained/lbfgs.ts";
import { clusteringProblem } from "../../src/problems/clustering.ts";
import { linearConstraints, quadratic, symmetricMatrix } from "../../src/problems/quadratic.ts";
import { recheck } from "../../src/report/recheck.ts";
import { solve } from "../../src/solve/solve.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";
import { assertClose, assertSolved } from "../support/solutions.ts";

const N = 6, H = symmetricMatrix(N, 4), PROBLEM = quadratic(H), X0 = filled(N, N ** -0.5);
const sphere = (x) => [x.reduce((sum, value) => sum + value * value, 0) - 1];
const minus = (a, b) => a.map((value, i) => value - b[i]), squared = (v) => dot(v, v);

/** A run on the sphere, with x and c at each iterate. */
function onSphere(options) {
  const steps = [{ x: X0, c: sphere(X0)[0] }];
  const callback = ({ x, details }) => void steps.push({ x, c: sphere(x)[0], ...details });
  return { ...minimize(PROBLEM, X0, { equalities: sphere, callback, ...options }), steps };
}

Deno.test("proximal AL keeps its inner conditions and its potential's inequality", () => {
  for (const rho of [3, 10, 1000]) {
    const beta = 0.5, method = proximalAl({ variant: "fixed", penalty: rho, proximalWeight: beta });
    const { steps, status, multipliers } = onSphere({ method, tolerance: 1e-6 });
    const L = ({ x, c }, lambda) => PROBLEM.value(x) + lambda * c + rho * c * c / 2;
    let lambda = 0, lastMove = 0;
    for (let k = 1; k < steps.length; k++) {
      const [from, to] = steps.slice(k - 1), d = minus(to.x, from.x), next = lambda + rho * to.c;
      assertLessOrEqual(L(to, lambda) + beta / 2 * squared(d), L(from, lambda) + 1e-14);
      const residual = H.multiply(to.x).map((g, i) => g + 2 * next * to.x[i] + beta * d[i]);
      assertLessOrEqual(norm2(residual), 5e-7 + 1e-10);
      const change = L(to, next) - L(from, lambda) + beta / 4 * (squared(d) - lastMove);
      assertLessOrEqual(
        change,
        (next - lambda) ** 2 / rho - beta / 4 * (squared(d) + lastMove) + 1e-14,
      );
      [lambda, lastMove] = [next, squared(d)];
    }
    assertEquals(status, "converged");
    assertAlmostEquals(multipliers[0], lambda, 1e-9);
  }
});

Deno.test("every form of proximal AL goes from a saddle to the lowest eigenvector", () => {
  const Q = H.clone(), values = syevd("vectors", Q);
  for (
    const options of [{}, { variant: "fixed" }, { variant: "classical" }, { exponent: 2 }, {
      keepMultipliers: true,
    }, { mode: "first-order", exponent: 0.9 }]
  ) {
    const result = minimize(PROBLEM, Q.column(1), {
      equalities: sphere,
      method: proximalAl(options),
    });
    assertEquals(result.status, "converged");
    assertStringIncludes(result.message, "no curvature below");
    // The Lagrangian's Hessian is H + 2λI, which is then semidefinite.
    assertClose([2 * result.f, -2 * result.multipliers[0]], [values[0], values[0]], 1e-5);
  }
});

Deno.test("proximal AL claims no curvature with another inner solver", () => {
  const { status, message } = onSphere({ method: proximalAl({ inner: lbfgs() }) });
  assert(status === "converged" && !message.includes("curvature"));
});

Deno.test("phase I does not call a small Jacobian infeasible", () => {
  const run = (method) =>
    minimize(([x]) => 1e-14 * x * x, [0], {
      equalities: ([x]) => [1e-7 * x - 1],
      method,
      tolerance: 1e-6,
    });
  assertSolved(run(undefined), [1e7], 10);
  // The paper's fixed damping swamps this curvature, so it cannot get there.
  assertEquals(run(proximalAl({ maxPenalty: 10 })).status, "stalled");
});

Deno.test("LIPAL descends by (11), and its multipliers are the discounted sum of violations", () => {
  for (const variant of ["accelerated", "prox-gradient"]) {
    const rho = 10, tau = 0.01, regularizer = l1(0.1);
    const method = lipal({ variant, perturbation: tau, trialPenalties: false });
    const { steps, history } = onSphere({
      method,
      regularizer,
      maxIterations: 60,
      tolerance: 1e-9,
    });
    const L = ({ x, c }, y) => PROBLEM.value(x) + regularizer.value(x) + y * c + rho * c * c / 2;
    for (let k = 1, y = 0; k < steps.length; k++) {
      const [from, to] = steps.slice(k - 1), drawn = (1 - tau) * y;
      assertLessOrEqual(
        to.proximalWeight / 4 * squared(minus(to.x, from.x)),
        L(from, drawn) - L(to, drawn) + 1e-13,
      );
      y = drawn + rho * to.c;
      const z = filled(N, 0);
      regularizer.prox(H.multiply(to.x).map((g, i) => to.x[i] - g - 2 * y * to.x[i]), 1, z);
      assertAlmostEquals(history[k - 1].optimality, norm2(minus(to.x, z)), 1e-10);
    }
  }
});

Deno.test("with the theory's β, LIPAL's Lyapunov function falls by (16)", () => {
  // ‖J‖ = 2‖x‖ stays below 3.
  const rho = 10, tau = 0.5, beta = 16 * (1 - tau) * rho * 9 / tau ** 2;
  const method = lipal({
    perturbation: tau,
    proximalWeight: beta,
    backtracking: false,
    trialPenalties: false,
  });
  const { steps } = onSphere({ method, maxIterations: 200 }), y = [0];
  steps.slice(1).forEach(({ c }, k) => y.push((1 - tau) * y[k] + rho * c));
  const P = (k) =>
    PROBLEM.value(steps[k].x) + (1 - tau) * y[k] * steps[k].c + rho * steps[k].c ** 2 / 2 -
    tau * (1 - tau) / (2 * rho) * y[k] ** 2 +
    2 * (1 - tau) ** 2 / (tau * rho) * (y[k] - y[k - 1]) ** 2;
  for (let k = 1; k < 200; k++) {
    const gain = beta / 8 * squared(minus(steps[k + 1].x, steps[k].x)) +
      tau * (1 - tau) / (2 * rho) * (y[k + 1] - y[k]) ** 2;
    assertLessOrEqual(P(k + 1) - P(k), -gain);
  }
});

Deno.test("one stage of LIPAL ends at the perturbed solution, and new stages remove the bias", () => {
  const C = Matrix.random(2, N), a = filled(N, 1), b = filled(2, -1), tau = 0.5, rho = 10;
  const problem = {
    ...quadratic(Matrix.identity(N), filled(N, -1)),
    constraints: linearConstraints(C, b, b),
  };
  const limit = (bias) => {
    const y =
      solve(C.multiply(C.transpose()).add(Matrix.identity(2), bias), minus(C.multiply(a), b)).x;
    return minus(a, C.transpose().multiply(y));
  };
  let last;
  const { status } = minimize(problem, a, {
    method: lipal({ perturbation: tau, penalty: rho, trialPenalties: false }),
    maxIterations: 200,
    callback: ({ x }) => void (last = x),
  });
  assertEquals(status, "iteration-limit");
  assertClose(last, limit(tau / rho), 1e-6);
  assertSolved(minimize(problem, a, { method: lipal({ perturbation: tau }) }), limit(0), 1e-5);
});

Deno.test("the projection on the orthant and the ball gives the nearest point", () => {
  const set = nonnegativeBall(1), random = new Random(0);
  const project = (v, z = filled(N, 0)) => (set.prox(v, 1, z), z);
  for (let k = 0; k < 100; k++) {
    const [v, other] = [0, 1].map(() => random.fill(filled(N, 0), "normal")), z = project(v);
    assertEquals(set.value(z), 0);
    assertLessOrEqual(dot(minus(v, z), minus(project(other), z)), 1e-14);
  }
});

Deno.test("clustering stays in its set and separates two clouds, and zero is no solution", () => {
  const points = Matrix.random(20, 2).add(
    Matrix.from(Array.from({ length: 20 }, (_, i) => [i % 2 ? 2 : -3, -0.5])),
  );
  const { problem, regularizer } = clusteringProblem(points, 2);
  const callback = ({ x }) => assertEquals(regularizer.value(x), 0);
  const result = minimize(problem, { regularizer, callback, tolerance: 1e-4 });
  const X = new Matrix(20, 2, result.x), Z = X.multiply(X.transpose());
  assertEquals(result.status, "converged");
  assertClose(Z.column(0), filled(20, 0).map((_, i) => i % 2 ? 0 : 0.1), 1e-3);
  assertEquals(minimize(problem, filled(40, 0), { regularizer }).status, "infeasible");

  // The Jacobian's products agree with differences of the constraints.
  const at = { x: problem.x0, multipliers: points.column(0) }, { constraints } = problem;
  const plain = {
    ...problem,
    constraints: { ...constraints, jacobianTransposeProduct: undefined },
  };
  assertAlmostEquals(recheck(problem, at).optimality, recheck(plain, at).optimality, 1e-6);
});

Deno.test("the methods' options are checked", () => {
  for (
    const [run, part] of [
      [() => proximalAl({ exponent: 0.5 }), "exponent"],
      [() => proximalAl({ inner: "lbfgs" }), "method"],
      [() => onSphere({ method: proximalAl({ multipliers: [1, 2] }) }), "multipliers"],
      [() => lipal({ perturbation: 2 }), "perturbation"],
      [() => lipal({ rho: 1 }), "rho"],
    ]
  ) assertThrows(run, InputError, part);
});

Deno.test("proximal-al finishes where the minima form a curved set", () => {
  for (const seed of [0, 1, 2]) {
    const { result, known } = leastTrace(seed, "classical", 60);
    assertEquals(result.status, "converged");
    assertAlmostEquals(result.f, known, 1e-5);
  }
});
