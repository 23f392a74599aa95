import { syevd } from "../../native/lapack_orthogonal.ts";
import { Matrix, SparseMatrix } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { dot, filled, norm2 } from "../../src/linalg/vector.ts";
import { Meter } from "../../src/optimize/meter.ts";
import { productOf } from "../../src/optimize/objective.ts";
import { CappedCg } from "../../src/optimize/steps/capped_cg.ts";
import { findNegativeCurvature } from "../../src/optimize/steps/eigenvalue_oracle.ts";
import { ForwardBfgs, InverseBfgs, Sr1 } from "../../src/optimize/steps/limited_memory.ts";
import { wolfeSearch } from "../../src/optimize/steps/line_search.ts";
import { Position } from "../../src/optimize/steps/position.ts";
import { TruncatedCg } from "../../src/optimize/steps/truncated_cg.ts";
import { TrustSubproblem } from "../../src/optimize/steps/trust_subproblem.ts";
import { assert, assertAlmostEquals, assertEquals, assertLessOrEqual } from "../support/assert.ts";

const normal = (n, seed) => new Random(seed).fill(new Float64Array(n), "normal");
const logSpaced = (count, low, high) =>
  Array.from({ length: count }, (_, i) => low * (high / low) ** (i / (count - 1)));
const quadratic = (H, s) => dot(s, H.multiply(s));
const model = (H, g, s) => dot(g, s) + quadratic(H, s) / 2;
const residual = (H, shift, s, g) =>
  norm2(H.multiply(s).map((value, i) => value + shift * s[i] + g[i]));

/** A random symmetric matrix whose eigenvalues lie within about 3 of `centre`. */
function symmetric(n, seed, centre) {
  const A = Matrix.random(n, n, { seed, distribution: "normal" });
  return A.add(A.transpose()).scale(1 / Math.sqrt(n)).add(Matrix.identity(n), centre);
}

function exactStep(H, g, radius, shift) {
  using subproblem = new TrustSubproblem(H, new Meter());
  return subproblem.solve(g, radius, shift);
}

Deno.test("the exact subproblem solves the hard case and the empty one, in all three forms", () => {
  for (const [n, Kind] of [[3, Matrix], [80, SparseMatrix], [80, Matrix]]) {
    const padded = (values) => Float64Array.from({ length: n }, (_, i) => values[i] ?? 0);
    const H = Kind.diagonal(padded([0, -20, 0])), g = padded([1, 0, -1]);
    const { s, predicted } = exactStep(H, g, 1);
    assertAlmostEquals(model(H, g, s), -10.05, 1e-8);
    assertAlmostEquals(predicted, 10.05, 1e-8);
    assertAlmostEquals(norm2(s), 1, 1e-9);
    assertAlmostEquals(exactStep(H, padded([]), 2).predicted, 40, 1e-7);
    assertEquals(norm2(exactStep(Kind.diagonal(padded([])), padded([]), 1).s), 0);
    // A flat direction is no reason to go to the boundary.
    assertAlmostEquals(norm2(exactStep(Kind.diagonal(padded([2])), padded([2]), 9).s), 1, 1e-6);
  }
});

Deno.test("exact steps meet the conditions for a global minimum", () => {
  for (let seed = 0; seed < 36; seed++) {
    const n = [5, 70, 90][seed % 3], g = normal(n, seed), radius = 10 ** (seed % 4 - 1.5);
    const band = SparseMatrix.random(n, n, 0.03, { seed, distribution: "normal" });
    const H = n === 90 ? band.add(band.transpose()) : symmetric(n, seed, seed % 5), shift = 0.01;
    const { s, lambda } = exactStep(H, g, radius, shift);
    assertLessOrEqual(norm2(s), radius * (1 + 1e-12));
    assertLessOrEqual(residual(H, shift + lambda, s, g), 1e-4 * norm2(g));
    assertLessOrEqual(lambda * (radius - norm2(s)), 1e-8);
    assertLessOrEqual(-1e-10, syevd("values", Matrix.from(H))[0] + shift + lambda);
    assertLessOrEqual(model(H, g, s), -shift * dot(s, s) / 2);
  }
});

Deno.test("truncated CG keeps the paper's guarantees at every exit", () => {
  const exits = new Set(), epsilon = 0.05, n = 30;
  for (let seed = 0; seed < 60; seed++) {
    const H = symmetric(n, seed, seed % 5), g = normal(n, seed), radius = 10 ** (seed % 3);
    const target = (length) => 0.125 * Math.min(norm2(g), epsilon * length);
    const options = {
      shift: 2 * epsilon,
      leastCurvature: epsilon,
      target,
      maxSteps: seed % 7 ? 99 : 2,
    };
    const { s, exit, predicted, length } = new TruncatedCg(n).solve(
      productOf(H),
      g,
      radius,
      options,
    );
    exits.add(exit);
    assertAlmostEquals(length, norm2(s), 1e-10 * radius);
    assertLessOrEqual(length, radius);
    assertAlmostEquals(predicted, -model(H, g, s), 1e-9 * predicted);
    assertLessOrEqual(epsilon * length ** 2 / 2, predicted);
    if (exit === "residual") assertLessOrEqual(residual(H, 2 * epsilon, s, g), target(length));
    if (seed % 5 === 4) assert(exit !== "negative-curvature");
  }
  assertEquals(exits.size, 4);
});

Deno.test("capped CG returns an accurate solution or true negative curvature", () => {
  const kinds = new Set(), n = 40, damping = 0.1, accuracy = 0.5;
  for (let seed = 0; seed < 40; seed++) {
    const H = symmetric(n, seed, 2 + seed / 30), g = normal(n, seed);
    const { kind, d, curvature } = new CappedCg(n).solve(productOf(H), g, { damping, accuracy });
    kinds.add(kind);
    assertAlmostEquals(curvature, quadratic(H, d), 1e-9 * dot(d, d));
    if (kind === "negative-curvature") assertLessOrEqual(curvature, -damping * dot(d, d));
    else {
      assertLessOrEqual(-damping * dot(d, d), curvature);
      assertLessOrEqual(residual(H, 2 * damping, d, g), accuracy * damping * norm2(d) / 2);
    }
  }
  assertEquals([...kinds].sort(), ["negative-curvature", "solution"]);
});

Deno.test("capped CG goes past n steps, keeps a budget, and can search its iterates", () => {
  const H = productOf(SparseMatrix.diagonal(logSpaced(100, 1, 1e6))), g = filled(100, 1);
  const solve = (options) =>
    new CappedCg(100).solve(H, g, { damping: 1e-3, accuracy: 0.5, ...options });
  assert(solve({}).steps > 300 && !solve({}).isCapped);
  assert(solve({ maxSteps: 50 }).isCapped);
  assertEquals(solve({ budgetDamping: 1e6 }).kind, "over-budget");
  assert(solve({ leastResidual: 0.1 }).steps < solve({}).steps);

  // Its eigenvalue of 0.9ε shows in a difference of iterates before it does in any other vector.
  let found = 0;
  for (let j = 1; j < 30; j++) {
    const A = SparseMatrix.diagonal([-1.5, ...logSpaced(19, 1, 100)]);
    const logDecayLimit = (_, step) => step < j ? Infinity : -Infinity;
    const options = { damping: 1, accuracy: 1e-6, logDecayLimit };
    const { kind, d, curvature, steps } = new CappedCg(20).solve(
      productOf(A),
      filled(20, 1).fill(0.1, 0, 1),
      options,
    );
    assertAlmostEquals(curvature, quadratic(A, d), 1e-8 * dot(d, d));
    if (kind === "negative-curvature") assertLessOrEqual(curvature, -dot(d, d));
    if (kind === "negative-curvature" && steps === 2 * j) found++;
  }
  assert(found > 0);
});

function ask(spectrum, epsilon, seed, options) {
  const H = SparseMatrix.diagonal(spectrum),
    context = { random: new Random(seed), meter: new Meter() };
  const answer = findNegativeCurvature(productOf(H), H.rows, epsilon, context, options);
  if (typeof answer === "string") return answer;
  assertLessOrEqual(quadratic(H, answer.v), -0.499 * epsilon);
  return "found";
}

Deno.test("the oracle finds an eigenvalue that n plain Lanczos steps would miss", () => {
  const epsilon = 10 ** -2.5, rest = logSpaced(99, 1e-2, 1e4);
  for (const oracle of ["lanczos", "cg", "dense"]) {
    for (let seed = 0; seed < 5; seed++) {
      assertEquals(ask([-2 * epsilon, ...rest], epsilon, seed, { oracle }), "found");
      assertEquals(ask([-0.4 * epsilon, ...rest], epsilon, seed, { oracle }), "certified");
    }
    assertEquals(ask([0, 0, 0], epsilon, 0, { oracle }), "certified");
    assertEquals(ask([1, NaN], epsilon, 0, { oracle }), "unknown");
  }
});

Deno.test("stopping on stagnation gives false certificates, so it is not the default", () => {
  const spectrum = [
    -2e-5,
    ...filled(100, 0),
    ...Array.from({ length: 199 }, (_, i) => 1e-4 + i / 198),
  ];
  const answers = (options) => [0, 1, 2, 3, 4].map((seed) => ask(spectrum, 1e-5, seed, options));
  assertEquals(new Set([...answers({}), ...answers({ oracle: "cg" })]), new Set(["found"]));
  assert(answers({ stopOnStagnation: true }).includes("certified"));
});

Deno.test("limited-memory matrices meet the secant equation and their norm bound", () => {
  const n = 12, H = symmetric(n, 1, 4), point = (x) => ({ x, g: H.multiply(x) });
  const [inverse, forward, sr1] = [InverseBfgs, ForwardBfgs, Sr1].map((Kind) => new Kind(n, 4));
  const apply = (B, v, out = new Float64Array(n)) => (B.multiply(v, out), out);
  const distance = (a, b) => norm2(a.map((value, i) => value - b[i]));
  for (let k = 0; k < 9; k++) {
    const from = point(filled(n, 0)), to = point(normal(n, k)), v = normal(n, 50 + k);
    for (const B of [inverse, forward, sr1]) assert(B.update(from, to));
    assertLessOrEqual(distance(apply(inverse, to.g), to.x), 1e-12);
    assertLessOrEqual(distance(apply(inverse, apply(forward, v)), v), 1e-12);
    for (const B of [forward, sr1]) {
      assertLessOrEqual(distance(apply(B, to.x), to.g), 1e-10);
      assertLessOrEqual(norm2(apply(B, v)), B.normBound() * norm2(v));
    }
    assert(
      !forward.update(from, { x: to.x, g: to.g.map((value) => -value) }) && !sr1.update(from, to),
    );
  }
});

Deno.test("the Wolfe search meets both conditions from any first length, and around a pole", () => {
  for (
    const [value, slope] of [
      [(t) => -t / (t * t + 2), (t) => (t * t - 2) / (t * t + 2) ** 2],
      [
        (t) => (t + 0.004) ** 5 - 2 * (t + 0.004) ** 4,
        (t) => 5 * (t + 0.004) ** 4 - 8 * (t + 0.004) ** 3,
      ],
      [(t) => -5 * t - Math.log(1 - t), (t) => -5 + 1 / (1 - t)],
    ]
  ) {
    const objective = { n: 1, value: ([t]) => value(t), gradient: ([t], g) => g.fill(slope(t)) };
    for (const first of [1e-3, 1e-1, 10, 1e3]) {
      const at = new Position({ objective, start: { x: Float64Array.of(0), f: value(0) } });
      const { alpha } = wolfeSearch(at, Float64Array.of(1), first, 0.1);
      assertLessOrEqual(value(alpha), value(0) + 1e-4 * alpha * slope(0));
      assertLessOrEqual(Math.abs(slope(alpha)), -0.1 * slope(0));
    }
  }
});
