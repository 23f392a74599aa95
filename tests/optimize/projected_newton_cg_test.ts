import { syevd } from "../../native/lapack_orthogonal.ts";
import { InputError } from "../../src/core/errors.ts";
import { Random } from "../../src/core/random.ts";
import { Matrix } from "../../src/linalg/matrix.ts";
import { dot, filled, norm2, times } from "../../src/linalg/vector.ts";
import { boundOptimality } from "../../src/optimize/bounded/optimality.ts";
import { projectedNewtonCg } from "../../src/optimize/bounded/projected_newton_cg.ts";
import { minimize } from "../../src/optimize/minimize.ts";
import {
  factorizationProblem,
  nonnegativeFactors,
} from "../../src/problems/nonnegative_factors.ts";
import { quadratic, symmetricMatrix } from "../../src/problems/quadratic.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";
import { assertClose, assertSolved } from "../support/solutions.ts";

const N = 12, EPSILON = 1e-3;
const AS_PRINTED = {
  gradientTolerance: 1e-6,
  looseResidual: 0,
  maxCurvatureStep: Infinity,
  oracle: "dense",
};

/** An indefinite quadratic, convex in the variables that will stay free. */
function boxedQuadratic(seed) {
  const H = symmetricMatrix(N, seed).add(
    Matrix.diagonal(filled(N, 0).map((_, i) => i % 2 ? 8 : 0)),
  );
  return { H, q: new Random(seed).fill(filled(N, 0), "normal") };
}

function trace(problem, x0, bounds, options = AS_PRINTED) {
  const points = [x0], method = projectedNewtonCg(options);
  const result = minimize(problem, x0, {
    ...bounds,
    method,
    tolerance: 0.1,
    callback: ({ x }) => void points.push(x),
  });
  return { ...result, points };
}

Deno.test("each step is feasible and keeps its lemma, and the end meets Theorem 3", () => {
  const kinds = new Set();
  for (let seed = 0; seed < 10; seed++) {
    const { H, q } = boxedQuadratic(seed), problem = quadratic(H, seed % 2 ? q : undefined);
    const gradient = (x) => H.multiply(x).map((value, i) => value + (seed % 2) * q[i]);
    const distance = (value) => Math.min(value + 1, 2 - value), lipschitz = H.norm(2);
    const { points, history, x, status } = trace(problem, filled(N, 0), { lower: -1, upper: 2 });
    assertEquals(status, "converged");

    history.forEach(({ details: { kind, stepSize } }, k) => {
      const [from, to] = points.slice(k), d = to.map((value, i) => (value - from[i]) / stepSize);
      const g = gradient(from), Hd = H.multiply(d), isNear = (i) => distance(from[i]) <= EPSILON;
      const gain = -stepSize * (dot(g, d) + stepSize * dot(d, Hd) / 2);
      kinds.add(kind);
      assert(to.every((value) => distance(value) >= 0) && gain > 0);
      if (kind === "gradient") {
        return assert(gain > Math.min(0.5 / lipschitz, 1) * EPSILON ** 3 / 4);
      }
      if (kind !== "oracle") assert(d.every((value, i) => !isNear(i) || value === 0));
      if (to.some((value, i) => !isNear(i) && distance(value) === 0)) return;
      if (kind === "solution") {
        const residual = d.map((value, i) => isNear(i) ? 0 : Hd[i] + 2 * EPSILON * value + g[i]);
        assertLessOrEqual(norm2(residual), EPSILON * norm2(d) / 4 + 1e-14);
      } else assertAlmostEquals(dot(d, Hd) / norm2(d) ** 3, -1, 1e-6);
    });

    const g = gradient(x), s = x.map((value) => distance(value) <= EPSILON ? distance(value) : 1);
    assertLessOrEqual(norm2(g.map((slope, i) => slope * s[i])), 1e-6 + EPSILON ** 2);
    assert(g.every((slope, i) => s[i] === 1 || (x[i] < 0 ? slope : -slope) >= -(EPSILON ** 1.5)));
    const S = Matrix.diagonal(s);
    assertLessOrEqual(-EPSILON, syevd("values", S.multiply(H).multiply(S))[0]);
    assert(boundOptimality(problem, x, { lower: -1, upper: 2 }).isSecondOrder);
  }
  assertEquals([...kinds].sort(), ["gradient", "negative-curvature", "oracle", "solution"]);
});

Deno.test("mirrored bounds mirror the run", () => {
  const { H, q } = boxedQuadratic(3),
    x0 = filled(N, 0.25),
    flip = (x) => x.map((value) => 0 - value);
  const { points } = trace(quadratic(H, q), x0, { lower: -1, upper: 2 });
  assertEquals(
    trace(quadratic(H, flip(q)), flip(x0), { lower: -2, upper: 1 }).points.map(flip),
    points,
  );
});

Deno.test("every mode returns the planted solution of a convex program", () => {
  const S = symmetricMatrix(N, 1), H = S.multiply(S).add(Matrix.identity(N));
  const x = filled(N, 0).map((_, i) => [0, 1, 0.5, 1e-4][i % 4]), slopes = [1, -1, 0, 0];
  const problem = quadratic(H, H.multiply(x).map((value, i) => slopes[i % 4] - value));
  for (const mode of ["second-order", "first-order", "gradient"]) {
    const method = projectedNewtonCg({ mode });
    assertSolved(
      minimize(problem, filled(N, 9), { lower: 0, upper: 1, method, tolerance: 1e-9 }),
      x,
      1e-9,
    );
  }
});

Deno.test("only the second-order mode leaves a saddle, and not one that lies on a bound", () => {
  const run = (mode, lower) =>
    minimize(([x]) => -x * x, [0], { lower, upper: 1, method: projectedNewtonCg({ mode }) }).f;
  assertClose(
    [run("second-order", -1), run("first-order", -1), run("second-order", 0)],
    [-1, 0, 0],
    0,
  );
});

Deno.test("the checker tells its definitions apart", () => {
  const check = (f, x, definition) => boundOptimality(f, [x], { lower: 0, definition });
  assertEquals(check(([x]) => -x, 0), {
    residual: 1,
    projectedGradient: 1,
    isFirstOrder: false,
    isSecondOrder: false,
  });
  assert(
    check(([x]) => -x, 0, "unsigned").isFirstOrder &&
      !check(([x]) => -x, 0, "distance").isFirstOrder,
  );
  const shallow = ([x]) => 1e-7 * x;
  assert(
    check(shallow, 100, "capped-distance").isFirstOrder &&
      !check(shallow, 100, "distance").isFirstOrder,
  );
  const top = check(([x]) => -((x - 1) ** 2), 1);
  assert(top.isFirstOrder && !top.isSecondOrder);
  assertThrows(() => check(shallow, -1), InputError, "x[0]");
});

Deno.test("the factorization's derivatives match its differences", () => {
  const problem = factorizationProblem(Matrix.random(5, 4), 2), random = new Random(1);
  const [x, v, g, Hv] = [0, 1, 2, 3].map(() => random.fill(filled(problem.n, 0), "normal"));
  const [ahead, behind] = [1e-5, -1e-5].map((t) => {
    const point = x.map((value, i) => value + t * v[i]), slopes = x.slice();
    problem.gradient(point, slopes);
    return { f: problem.value(point), slopes };
  });
  problem.gradient(x, g);
  problem.hessianProduct(x, v, Hv);
  assertAlmostEquals(dot(g, v), (ahead.f - behind.f) / 2e-5, 1e-6);
  assertClose(Hv, ahead.slopes.map((value, i) => (value - behind.slopes[i]) / 2e-5), 1e-6);
});

Deno.test("nonnegativeFactors recovers an exact product of any scale", () => {
  const product = Matrix.random(30, 3, { seed: 1 }).multiply(Matrix.random(3, 20, { seed: 2 }));
  for (const size of [1e-6, 1, 1e6]) {
    const { W, Y, status } = nonnegativeFactors(product.scale(size), 3);
    assertEquals(status, "converged");
    assert([...W.data, ...Y.data].every((value) => value >= 0));
    assertClose(times(1 / size, W.multiply(Y).data), product.data, 1e-6);
  }
  assertThrows(() => nonnegativeFactors(product, 0), InputError, "rank");
  assertThrows(
    () => nonnegativeFactors(product, 2, { start: { W: product, Y: product } }),
    InputError,
    "start.W",
  );
});
