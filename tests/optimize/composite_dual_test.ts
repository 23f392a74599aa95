import { l1, Matrix } from "../../mod.ts";
import { gaussian } from "../../scripts/experiments/composite/thesis.ts";
import { Random } from "../../src/core/random.ts";
import { Box } from "../../src/optimize/box.ts";
import { denseCurvatures, rankOneCurvatures } from "../../src/optimize/composite/curvatures.ts";
import { solveDual } from "../../src/optimize/composite/dual.ts";
import { dualAt } from "../../src/optimize/composite/dual_function.ts";
import { gaussNewtonStep } from "../../src/optimize/composite/gauss_newton.ts";
import { Model } from "../../src/optimize/composite/model.ts";
import { CONSTRAINTS, LARGEST, logSumExp, scaledNorm } from "../../src/optimize/composite/outer.ts";
import { isGlobal, solveSubproblem } from "../../src/optimize/composite/subproblem.ts";
import { Meter } from "../../src/optimize/meter.ts";
import { assert, assertAlmostEquals, assertLessOrEqual } from "../support/assert.ts";

function modelOf({ c, G, hessians, order, M, outer, nonsmooth = {} }) {
  const weights = [], noise = c.map(() => 1e-15);
  weights[order] = c.map((_, i) => i === 0 || outer === CONSTRAINTS ? M : 0);
  const curvatures = hessians && denseCurvatures(hessians), x = new Float64Array(G.rows);
  return new Model({ x, c, G, curvatures, weights, outer, nonsmooth, noise, meter: new Meter() });
}

function randomModel(random, { n = 2, m = 3, order, outer, M = 3, nonsmooth }) {
  const c = gaussian(m + 1, 1, random).data.map((value, i) =>
    i === 0 || (outer === LARGEST && i === 1) ? 0 : outer.set === "ball" ? value : -Math.abs(value)
  );
  const hessians = [...c].map(() => gaussian(n, n, random)).map((S) => S.add(S.transpose()));
  return modelOf({
    c,
    G: gaussian(n, m + 1, random),
    hessians: order === 2 ? hessians : undefined,
    order,
    M,
    outer,
    nonsmooth,
  });
}

Deno.test("max(−d² + 2d, −d² − 2d) + |d|³ is reported with a duality gap of 4/27", () => {
  const hessians = [0, -2, -2].map((value) => Matrix.from([[value]]));
  const model = modelOf({
    c: new Float64Array(3),
    G: Matrix.from([[0, 2, -2]]),
    hessians,
    order: 2,
    M: 6,
    outer: LARGEST,
  });
  const step = solveSubproblem(model);
  assertAlmostEquals(step.bound, -4 / 27, 1e-8);
  assertAlmostEquals(step.change, 0, 1e-12);
  assert(!isGlobal(model, step));
});

Deno.test("no point of a grid lies below the dual's bound, or below a step that is called global", () => {
  const random = new Random(0), grid = Array.from({ length: 21 }, (_, k) => (k - 10) / 5);
  let gaps = 0, globals = 0;
  for (const outer of [LARGEST, CONSTRAINTS, scaledNorm(), logSumExp(0.3)]) {
    for (
      const [order, nonsmooth] of [[1], [2], [2], [2], [1, { regularizer: l1(0.5) }], [1, {
        box: Box.from(2, -0.2, 0.4),
      }], [2, { box: Box.from(2, -0.2, 0.4) }]]
    ) {
      const model = randomModel(random, { order, outer, nonsmooth }), step = solveSubproblem(model);
      const at = (a, b) => model.judge(model.moveBy(Float64Array.of(a, b)), step.y).change;
      const lowest = Math.min(...grid.flatMap((a) => grid.map((b) => at(a, b))));
      assertLessOrEqual(step.bound, Math.min(lowest, step.change) + 1e-9);
      assertLessOrEqual(step.change, 1e-12);
      assert(order === 2 || isGlobal(model, step));
      if (!isGlobal(model, step)) gaps++;
      else assertLessOrEqual(step.change, lowest + 1e-6), globals++;
    }
  }
  assert(gaps > 0 && globals > 9);
});

Deno.test("the Lagrangian exceeds the dual by M(w/M + 2r)(r − w/M)²/12", () => {
  const model = randomModel(new Random(1), { order: 2, outer: LARGEST, M: 3 });
  const y = Float64Array.of(1, 0.2, 0.3, 0.5), w = 30, { c, G } = model.data;
  const { value, minimum: { d } } = dualAt(model, Float64Array.of(...y, w), G.multiply(y)),
    r = Math.hypot(...d);
  const theta = model.rowChanges(d).reduce((sum, change, i) => sum + y[i] * (c[i] + change), 0);
  assertAlmostEquals(theta - value, 3 * (w / 3 + 2 * r) * (r - w / 3) ** 2 / 12, 1e-10);
});

Deno.test("the closed form for a norm agrees with the barrier method, for any shape", () => {
  const random = new Random(2);
  for (const [n, m] of [[3, 3], [2, 5], [5, 2]]) {
    for (const M of [0.01, 10]) {
      const model = randomModel(random, { n, m, M, order: 1, outer: scaledNorm(2) });
      const closed = gaussNewtonStep(model), dual = solveDual(model);
      assertAlmostEquals(closed.change, dual.change, 1e-9 * Math.abs(dual.change));
      closed.y.forEach((value, i) => assertAlmostEquals(value, dual.y[i], 1e-5));
    }
  }
});

Deno.test("rank-one Hessians give the same traces as the matrices that they stand for", () => {
  const random = new Random(3),
    A = gaussian(3, 4, random),
    S = gaussian(3, 3, random),
    K = S.multiply(S.transpose());
  const columns = [0, 1, 2, 3].map((j) => new Matrix(3, 1, A.column(j)));
  const [dense, thin] = [
    denseCurvatures(columns.map((a) => a.multiply(a.transpose()))),
    rankOneCurvatures(A),
  ]
    .map((form) => form.traces(K)).map((
      { first, mixed, second },
    ) => [...first, ...mixed, ...second.data]);
  dense.forEach((value, k) => assertAlmostEquals(thin[k], value, 1e-11 * (1 + Math.abs(value))));
});
