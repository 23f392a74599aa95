import { syevd } from "../../native/lapack_orthogonal.ts";
import { conicCases, solveConic } from "../../scripts/experiments/barrier/known_answers.ts";
import { InputError } from "../../src/core/errors.ts";
import { Random } from "../../src/core/random.ts";
import { Matrix, symmetricFromProducts } from "../../src/linalg/matrix.ts";
import { SparseMatrix } from "../../src/linalg/sparse_matrix.ts";
import { dot, filled, norm2 } from "../../src/linalg/vector.ts";
import { barrierNewtonCg } from "../../src/optimize/conic/barrier_newton_cg.ts";
import { nullSpaceOf } from "../../src/optimize/conic/null_space.ts";
import { packSymmetric, unpackSymmetric } from "../../src/optimize/conic/packing.ts";
import { ProductCone } from "../../src/optimize/conic/product_cone.ts";
import { Meter } from "../../src/optimize/meter.ts";
import { minimize } from "../../src/optimize/minimize.ts";
import { quadratic, symmetricMatrix } from "../../src/problems/quadratic.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";
import { assertClose, assertSolved } from "../support/solutions.ts";

const CONES = [{ kind: "nonnegative", size: 3 }, { kind: "second-order", size: 3 }, {
  kind: "semidefinite",
  size: 3,
}];
const N = 12, THETA = 3 + 2 + 3, cone = new ProductCone(CONES, filled(N, 0));
const X0 = Float64Array.of(
  1,
  2,
  0.5,
  2,
  1,
  -1,
  ...packSymmetric(Matrix.from([[2, 1, 0], [1, 3, 1], [0, 1, 1]])),
);
/** The first row bounds the set. */
const A = Matrix.from([[1, 1, 1, 1, 0, 0, 1, 0, 0, 1, 0, 1], [
  1,
  -1,
  0,
  0,
  1,
  0,
  0,
  2,
  0,
  0,
  0,
  0,
]]);
const SET = { cones: CONES, A, b: A.multiply(X0) };

function apply(map, v) {
  const out = filled(v.length, 0);
  map(v, out);
  return out;
}

Deno.test("each barrier is logarithmically homogeneous, and M whitens its Hessian", () => {
  const { gradient, multiply, multiplyTransposed } = cone.frameAt(X0);
  assertAlmostEquals(-dot(X0, gradient), THETA, 1e-13);
  assertAlmostEquals(norm2(apply(multiplyTransposed, gradient)) ** 2, THETA, 1e-13);
  const v = new Random(0).fill(filled(N, 0), "normal"), Mv = apply(multiply, v);
  const [ahead, behind] = [1e-6, -1e-6].map((t) => cone.frameAt(X0.map((x, i) => x + t * Mv[i])));
  assertAlmostEquals((ahead.barrier - behind.barrier) / 2e-6, dot(gradient, Mv), 1e-7);
  assertClose(
    apply(multiplyTransposed, ahead.gradient.map((g, i) => (g - behind.gradient[i]) / 2e-6)),
    v,
    1e-7,
  );
});

Deno.test("Q is the projection for which AMQ = 0, from dense and from sparse A", () => {
  const frame = cone.frameAt(X0), v = new Random(1).fill(filled(N, 0), "normal");
  const [dense, sparse] = [A, SparseMatrix.from(A)].map((matrix) => {
    using space = nullSpaceOf(matrix, frame, new Meter());
    const Qv = v.slice(), lambda = space.project(Qv);
    assertClose(A.multiply(apply(frame.multiply, Qv)), [0, 0], 1e-13);
    assertClose(space.project(Qv.slice()), [0, 0], 1e-13);
    return [...Qv, ...lambda];
  });
  assertClose(dense, sparse, 1e-13);
});

Deno.test("iterates stay inside and descend, and the end is a second-order point", () => {
  const epsilon = 1e-3;
  for (let seed = 0; seed < 4; seed++) {
    const H = symmetricMatrix(N, seed), damping = seed ? "gradient" : "fixed";
    const method = barrierNewtonCg({ ...SET, A: seed % 2 ? SparseMatrix.from(A) : A, damping });
    let last = { x: X0, phi: Infinity };
    const { x, multipliers, status } = minimize(quadratic(H), X0, {
      method,
      tolerance: epsilon,
      callback({ x, details }) {
        assert(
          cone.frameAt(x) && details.barrierValue < last.phi && details.localLength <= 0.5 + 1e-12,
        );
        assertClose(A.multiply(x), SET.b, 1e-11);
        last = { x, phi: details.barrierValue };
      },
    });
    assertEquals(status, "converged");

    const frame = cone.frameAt(x),
      s = H.multiply(x).map((g, i) => g + dot(A.column(i), multipliers));
    assert(s.slice(0, 3).every((value) => value >= 0) && s[3] >= Math.hypot(s[4], s[5]));
    assertLessOrEqual(0, syevd("values", unpackSymmetric(s.slice(6)))[0]);
    assertLessOrEqual(norm2(apply(frame.multiplyTransposed, s)), epsilon / 2);
    using space = nullSpaceOf(A, frame, new Meter());
    const reduced = symmetricFromProducts(N, (v, out) => {
      space.project(v = v.slice());
      frame.multiplyTransposed(H.multiply(apply(frame.multiply, v)), out);
      space.project(out);
    });
    assertLessOrEqual(-Math.sqrt(epsilon), syevd("values", reduced)[0]);
  }
});

Deno.test("the five known answers are reached", () => {
  for (const known of conicCases(1)) {
    const { status, f } = solveConic(known, { damping: "gradient" });
    assertEquals(status, "converged");
    assertAlmostEquals(f, known.least, known.gap, known.name);
  }
});

Deno.test("rescaling the variables of an orthant rescales the iterates", () => {
  const H = symmetricMatrix(4, 2);
  const [plain, scaled] = [[1, 1, 1, 1], [1024, 1, 1 / 64, 4]].map((d) => {
    const D = Matrix.diagonal(d), points = [];
    minimize(quadratic(D.multiply(H).multiply(D)), d.map((value) => 0.25 / value), {
      lower: 0,
      method: barrierNewtonCg({ A: [d], b: [1], oracle: "dense" }),
      tolerance: 1e-3,
      maxIterations: 50,
      callback: ({ x }) => void points.push(...D.multiply(x)),
    });
    return points;
  });
  assertEquals(plain.length, 200);
  assertClose(scaled, plain, 1e-12);
});

Deno.test("by name, it takes lower bounds and linear equalities, or no equalities at all", () => {
  const f = ([x, y]) => (x - 3) ** 2 + y * y,
    options = { lower: [0, 1], method: "barrier-newton-cg" };
  const result = minimize(f, [0.5, 2.5], { ...options, equalities: ([x, y]) => [x + y - 3] });
  assertSolved(result, [2, 1], 1e-3);
  assertClose(result.multipliers, [2], 1e-3);
  assertSolved(
    minimize(f, [1, 2], { ...options, method: barrierNewtonCg({ damping: "gradient" }) }),
    [3, 1],
    1e-3,
  );
  const method = barrierNewtonCg({ ridge: 1e-5, damping: "gradient" });
  assertLessOrEqual(minimize(([x]) => x, [1, 1], { lower: 0, method }).f, 1e-4);
});

Deno.test("a start beside the wrong vertex is not called converged", () => {
  const method = barrierNewtonCg({ A: [[1, 1]], b: [1], damping: "gradient" });
  assertSolved(minimize(([x]) => x, [1 - 1e-9, 1e-9], { lower: 0, method }), [0, 1], 1e-4);
});

Deno.test("a start that is not strictly feasible, or a set of another form, is named", () => {
  const moved = (i, value, changes = {}) => () =>
    minimize(quadratic(Matrix.identity(N)), X0.with(i, value), {
      method: barrierNewtonCg({ ...SET, ...changes }),
    });
  const named = (options) => () =>
    minimize(([x]) => x, [1, 1], { method: "barrier-newton-cg", ...options });
  for (
    const [run, part] of [
      [moved(1, 0), "x0[1] must lie strictly above 0"],
      [moved(3, 1), "cones[1], the second-order cone"],
      [moved(6, -1), "cones[2], the semidefinite cone"],
      [moved(4, 0.5), "misses row 1"],
      [moved(0, 1, { cones: CONES.slice(1) }), "cones must hold all 12"],
      [moved(0, 1, { cones: [{ kind: "exponential", size: 3 }] }), "cones[0].kind"],
      [moved(0, 1, { b: [1] }), "b must have length 2"],
      [moved(0, 1, { A: [A.row(0), A.row(0)], b: [SET.b[0], SET.b[0]] }), "independent"],
      [named({ lower: 0, upper: 2 }), "no upper bound"],
      [named({}), "needs cones"],
      [named({ lower: 0, equalities: ([x, y]) => [x * y - 1] }), "not linear"],
      [named({ lower: 0, inequalities: ([x]) => [x - 2] }), "cannot handle inequalities"],
    ]
  ) assertThrows(run, InputError, part);
});
