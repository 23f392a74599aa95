import { InputError, Matrix } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { packSymmetric, unpackSymmetric } from "../../src/optimize/conic/packing.ts";
import { l1 } from "../../src/optimize/prox/l1.ts";
import { lp } from "../../src/optimize/prox/lp.ts";
import { lpBall } from "../../src/optimize/prox/lp_ball.ts";
import { box, l1Ball, l2Ball, semidefinite, simplex } from "../../src/optimize/prox/projections.ts";
import { groupL2, l0, l2 } from "../../src/optimize/prox/shrinkage.ts";
import { totalVariation } from "../../src/optimize/prox/total_variation.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

const normal = (random, n, size = 1) => new Float64Array(n).map(() => size * random.normal());
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const minus = (a, b) => a.map((value, i) => value - b[i]);
const cost = (h, v, step, z) => h.value(z) + dot(minus(z, v), minus(z, v)) / (2 * step);

function norm(x, p) {
  const top = Math.max(...x.map(Math.abs));
  if (p === Infinity || top === 0) return top;
  return top * x.reduce((sum, value) => sum + Math.abs(value / top) ** p, 0) ** (1 / p);
}
const dualOf = (p) => p === Infinity ? 1 : p / (p - 1);

function proxOf(h, v, step = 1, control = undefined) {
  const out = new Float64Array(v.length).fill(NaN);
  h.prox(Float64Array.from(v), step, out, control);
  return out;
}

Deno.test("proxes match their closed forms, with exact zeros", () => {
  for (
    const [h, v, expected] of [
      [l0(2), [2.1, -1.9, -3], [2.1, 0, -3]],
      [l2(2.5), [3, -4], [1.5, -2]],
      [l2(5), [3, -4], [0, 0]],
      [groupL2(2.5, [[0, 2], [3]]), [3, 7, -4, -2], [1.5, 7, -2, 0]],
      [lp(1, { p: Infinity }), [3, -2.5, 1], [2.25, -2.25, 1]],
      [lp(4, { p: 0.5 }), [-5, 1], [-4, 0]],
      [totalVariation(1), [0, 0.5, 5], [0.75, 0.75, 4]],
      [totalVariation(1, { p: 3 }), [0, 5], [1, 4]],
      [totalVariation(1), [7], [7]],
      [box(-1, [1, 2]), [-3, 3], [-1, 2]],
      [simplex(), [1, 0.5, -1], [0.75, 0.25, 0]],
      [simplex(), [1e20, 1e20, 0], [0.5, 0.5, 0]],
      [l1Ball(1), [-1, 0.5, -0.1], [-0.75, 0.25, 0]],
      [l2Ball(2.5), [3, -4], [1.5, -2]],
      [lpBall(1, { p: Infinity }), [3, -0.5], [1, -0.5]],
      [lpBall(1, { p: 0.5 }), [-3, 0.5], [-1, 0]],
    ]
  ) {
    proxOf(h, v).forEach((z, i) =>
      expected[i] === 0 ? assertEquals(z, 0) : assertAlmostEquals(z, expected[i], 1e-14)
    );
  }
});

Deno.test("no point of a grid in the plane beats a prox", () => {
  const random = new Random(1), axis = Array.from({ length: 81 }, (_, i) => (i - 40) / 16);
  const grid = axis.flatMap((x) => axis.map((y) => Float64Array.of(x, y)));
  const all = [l0(0.4), l1(0.4), l2(0.7), groupL2(0.5, [[1]]), box(-1, 0.5), simplex(), l1Ball()];
  for (const p of [0.3, 0.5, 0.9, 1.1, 3]) all.push(lp(0.6, { p }), lpBall(1, { p }));
  for (const p of [1, 1.1, 2]) all.push(totalVariation(0.3, { p }));
  all.forEach((h, k) => {
    const values = grid.map((z) => h.value(z));
    for (let trial = 0; trial < 20; trial++) {
      const v = normal(random, 2), step = 0.2 + random.uniform();
      const least = Math.min(
        ...grid.map((z, i) => values[i] + ((z[0] - v[0]) ** 2 + (z[1] - v[1]) ** 2) / (2 * step)),
      );
      assertLessOrEqual(cost(h, v, step, proxOf(h, v, step)), least + 1e-12, `${k}: ${v}`);
    }
  });
});

Deno.test("the lp norm, its ball and total variation close their duality gaps at any scale", () => {
  const random = new Random(2);
  for (const p of [1, 1.001, 1.1, 1.5, 2, 3, 20]) {
    for (const [n, size] of [[3, 1], [40, 1e-100], [300, 1e100]]) {
      for (const share of [1e-4, 0.1, 0.9, 0.9999]) {
        const v = normal(random, n, size), q = dualOf(p), label = `${[p, n, share]}`;
        const assertOptimal = (d, u, t) => {
          assertLessOrEqual(norm(u, q), t * (1 + 1e-9), label);
          assertLessOrEqual(t * norm(d, p) - dot(u, d), 1e-9 * t * norm(v, p), label);
        };
        const t = share * norm(v, q), z = proxOf(lp(t, { p }), v);
        assertOptimal(z, minus(v, z), t);
        const ball = lpBall(t, { p: q }), inside = proxOf(ball, v);
        assertOptimal(minus(v, inside), inside, t);
        assertEquals(ball.value(inside), 0);

        const sums = (x, sum = 0) => x.map((value) => sum += value).slice(0, -1);
        const mean = v.reduce((sum, value) => sum + value) / n;
        const weight = share * norm(sums(v.map((value) => value - mean)), q);
        const y = proxOf(totalVariation(weight, { p }), v);
        assertOptimal(minus(y.slice(1), y), sums(minus(y, v)), weight);
      }
    }
  }
});

Deno.test("an iterative prox stops when told, and its gaps and its bound on the move hold", () => {
  const random = new Random(3), step = 0.7;
  for (const p of [1.1, 4]) {
    for (const h of [lp(0.5, { p }), totalVariation(0.5, { p }), lpBall(2, { p })]) {
      const x = proxOf(h, normal(random, 30)), g = normal(random, 30), out = x.slice();
      const v = x.map((value, i) => value - step * g[i]), exact = proxOf(h, v, step);
      assertLessOrEqual(norm(minus(exact, x), 2), h.longestMove(x, norm(g, 2), step));
      const full = h.prox(v, step, out, {
        isEnough(z, gap) {
          assertLessOrEqual(cost(h, v, step, z) - cost(h, v, step, exact), gap + 1e-12);
          return false;
        },
      });
      let taken;
      const early = h.prox(v, step, out, { isEnough: (z) => Boolean(taken = z.slice()) });
      assertEquals([early.iterations, out], [1, taken]);
      assert(full.iterations > 1);
    }
  }
});

Deno.test("the projection for p < 1 is feasible throughout, stationary, and beats its start", () => {
  const random = new Random(4);
  for (const p of [0.2, 0.5, 0.8]) {
    for (let trial = 0; trial < 10; trial++) {
      const h = lpBall(4, { p }), v = normal(random, 20, 2);
      const start = proxOf(h, v.map((value) => value + 0.3 * random.normal()));
      const z = proxOf(h, v, 1, { start, isEnough: (y) => assertEquals(h.value(y), 0) ?? false });
      assertLessOrEqual(cost(h, v, 1, z), cost(h, v, 1, start) + 1e-12);
      assert(norm(z.map((y) => y + 1e-11 * Math.sign(y)), p) > 4);
      const prices = z.map((y, i) => Math.abs(v[i] - y) * Math.abs(y) ** (1 - p)).filter(Boolean);
      assertAlmostEquals(Math.min(...prices), Math.max(...prices), 1e-9);
    }
  }
});

Deno.test("the semidefinite projection splits a matrix into two orthogonal definite parts", () => {
  const h = semidefinite(), random = new Random(5), v = normal(random, 21), z = proxOf(h, v);
  assertAlmostEquals(dot(z, minus(z, v)), 0, 1e-13);
  for (const part of [z, minus(z, v)]) {
    for (let k = 0; k < 200; k++) {
      const y = normal(random, 6);
      assert(dot(y, unpackSymmetric(part).multiply(y)) > -1e-13);
    }
  }
  assertEquals([h.value(z), h.value(packSymmetric(Matrix.from([[1, 2], [2, 1]])))], [0, Infinity]);
});

Deno.test("a regularizer names its bad argument", () => {
  for (
    const [call, part] of [
      [() => l0(-1), "weight"],
      [() => lp(1, 0.5), "lp"],
      [() => lp(1, {}), "p must"],
      [() => lpBall(1, { p: 0 }), "p must"],
      [() => l1Ball(0), "radius"],
      [() => totalVariation(1, { p: 0.5 }), "p must"],
      [() => groupL2(1, [[0, 1], [1]]), "groups[1][0]"],
      [() => groupL2(1, [0, 1]), "groups[0]"],
      [() => proxOf(groupL2(1, [[2]]), [1, 2]), "below 2"],
      [() => box(1, 0), "lower[0]"],
      [() => proxOf(box([0, 0], 1), [1, 2, 3]), "lower"],
      [() => proxOf(semidefinite(), [1, 2]), "length"],
    ]
  ) assertThrows(call, InputError, part);
});
