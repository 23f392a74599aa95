import { minimize } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { reducedModel } from "../../src/optimize/surrogate/reduced_model.ts";
import { tunableLineSearch } from "../../src/optimize/surrogate/tunable_line_search.ts";
import { reactionDiffusion } from "../../src/problems/reaction_diffusion.ts";
import { FIN_BOUNDS, FIN_SOLUTION, thermalFin } from "../../src/problems/thermal_fin.ts";
import { assert, assertAlmostEquals, assertEquals, assertLessOrEqual } from "../support/assert.ts";

const START = [5, 0.5, 8, 2, 3, 0.6];

Deno.test("the fin has its known size and temperature", () => {
  const { states, target } = thermalFin();
  assertEquals(states, 10_017);
  assertAlmostEquals(target, 1.59796, 1e-5);
});

Deno.test("every variant recovers the fin's parameters, and the main one keeps the paper's conditions", () => {
  const fin = thermalFin(8);
  function run(options) {
    const problem = reducedModel(fin), method = tunableLineSearch(options);
    const callback = ({ x }) =>
      assert(x.every((v, i) => v >= FIN_BOUNDS.lower[i] && v <= FIN_BOUNDS.upper[i]));
    const result = minimize(problem, START, { method, ...FIN_BOUNDS, tolerance: 1e-6, callback });
    assertEquals(result.status, "converged");
    result.x.forEach((value, i) => assertAlmostEquals(value, FIN_SOLUTION[i], 1e-6));
    return { ...result, solves: problem.fullSolves };
  }
  run({ variant: "yue-meerbergen" });
  run({ direction: "newton-cg" });
  const { history, solves, iterations } = run({});
  assertLessOrEqual(2 * solves, run({ variant: "exact" }).solves);
  assertEquals(solves, iterations + 1 + history.at(-1).details.refinements);
  for (const { f, details: { before, reached, decrease, error, accuracy } } of history) {
    assert(decrease > 0 && accuracy > 0);
    assertLessOrEqual(reached, before - decrease * (1 - 1e-9));
    assertLessOrEqual(error, 0.95 * 0.3 * decrease * (1 + 1e-9));
    assertLessOrEqual(0.7 * decrease, before - f);
  }
});

Deno.test("a reduced model is exact at its snapshots, and within its bound elsewhere", () => {
  const random = new Random(2);
  for (const simulation of [thermalFin(8), reactionDiffusion(200)]) {
    const problem = reducedModel(simulation),
      draw = () => new Float64Array(simulation.n).map(() => 0.1 + random.uniform());
    const snapshot = draw(), [ours, exact] = [draw(), draw()];
    problem.evaluate(snapshot, { surrogate: "rebuild", gradient: exact });
    const { value } = problem.evaluate(snapshot, { surrogate: "reuse", gradient: ours });
    assertAlmostEquals(value, problem.value(snapshot), 1e-10);
    ours.forEach((slope, i) => {
      const at = (h) => problem.value(snapshot.with(i, snapshot[i] + h));
      assertAlmostEquals(slope, exact[i], 1e-9);
      assertAlmostEquals(slope, (at(1e-5) - at(-1e-5)) / 2e-5, 1e-6);
    });
    for (let k = 0; k < 15; k++) {
      const x = draw(), { value, error } = problem.evaluate(x, { surrogate: "reuse" });
      assertLessOrEqual(Math.abs(value - problem.value(x)), error);
    }
  }
});

Deno.test("each type of basis grows as the paper says", () => {
  const sizes = { none: [2, 4, 6], first: [10, 12, 14], latest: [10, 12, 14], all: [10, 20, 22] };
  for (const [sensitivities, expected] of Object.entries(sizes)) {
    const problem = reducedModel(reactionDiffusion(200), { sensitivities }), random = new Random(3);
    const found = ["rebuild", "rebuild", "refine"].map((surrogate) => {
      problem.evaluate(random.fill(new Float64Array(8), "normal"), { surrogate });
      return problem.basisSize;
    });
    assertEquals(found, expected);
  }
});

Deno.test("it converges through noise that it can ask to shrink, and says when it cannot", () => {
  const value = ([x, y]) => 1 + (x - 1) ** 2 + 5 * (y - x) ** 2;
  const gradient = ([x, y], out) => out.set([2 * (x - 1) - 10 * (y - x), 10 * (y - x)]);
  const noisy = (floor) => ({
    n: 2,
    value,
    gradient,
    evaluate(x, request) {
      const error = Math.max(request.accuracy, floor);
      if (request.gradient) {
        gradient(x, request.gradient), request.gradient[0] += error * Math.cos(1e4 * x[1]);
      }
      return { value: value(x) + error * Math.sin(1e4 * x[0]), error, gradientError: error };
    },
  });
  const propose = (cauchy, model) => model([1, 1]).value < model(cauchy).value ? [1, 1] : cauchy;
  for (
    const options of [{}, { direction: "gradient" }, { variant: "yue-meerbergen" }, { propose }]
  ) {
    const { status } = minimize(noisy(0), [4, -3], {
      method: tunableLineSearch(options),
      tolerance: 1e-5,
    });
    assertEquals([options, status], [options, "converged"]);
  }
  assertEquals(
    minimize(noisy(1e-3), [4, -3], { method: tunableLineSearch() }).status,
    "precision-limit",
  );
});

Deno.test("a plain function is its own model, within bounds too", () => {
  const method = tunableLineSearch(),
    rosenbrock = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
  assertEquals(minimize(rosenbrock, [-1.2, 1], { method }).status, "converged");
  assertAlmostEquals(minimize(rosenbrock, [-1.2, 1], { method, upper: [0.5, 2] }).x[1], 0.25, 1e-8);
  assertAlmostEquals(minimize(([x]) => x - Math.log(x), [10], { method }).x[0], 1, 1e-7);
  assertAlmostEquals(minimize(([x]) => 1e-20 * (x - 3) ** 2, [1], { method }).x[0], 3, 1e-7);
  assertEquals(minimize(([x, y]) => x + y, [0, 0], { method }).status, "unbounded");
});

Deno.test("two bases match f and its gradient at a snapshot too, with half the vectors", () => {
  const problem = reducedModel(reactionDiffusion(200), { projection: "petrov-galerkin" });
  const x = new Float64Array(8).fill(0.4), [ours, exact] = [x.slice(), x.slice()];
  problem.evaluate(x, { surrogate: "rebuild", gradient: exact });
  const { value } = problem.evaluate(x, { surrogate: "reuse", gradient: ours });
  assertEquals(problem.basisSize, 1);
  assertAlmostEquals(value, problem.value(x), 1e-10);
  ours.forEach((slope, i) => assertAlmostEquals(slope, exact[i], 1e-9));
  assertEquals(
    minimize(problem, x, { method: tunableLineSearch(), tolerance: 1e-4 }).status,
    "converged",
  );
});
