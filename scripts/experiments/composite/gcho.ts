import { minimize } from "../../../mod.ts";
import { areEqual, scale } from "../../../src/linalg/long_vector.ts";
import { Matrix, symmetricFromProducts } from "../../../src/linalg/matrix.ts";
import { times } from "../../../src/linalg/vector.ts";
import { bareTask, ownVectorFunction } from "../../../src/optimize/composite/entry.ts";
import { gcho } from "../../../src/optimize/composite/gcho.ts";
import { minimax, minimizeLargest } from "../../../src/optimize/composite/minimax.ts";
import type { MinimizeResult, Progress } from "../../../src/optimize/result.ts";
import {
  moreGarbowHillstrom,
  type ResidualProblem,
} from "../../../src/problems/more_garbow_hillstrom/mod.ts";
import { type Experiment, listOf, median } from "../lab.ts";
import { THESIS } from "./thesis.ts";

const INSTANCES: Parameters<typeof moreGarbowHillstrom>[] = [
  ["freudenstein-roth"],
  ["helical-valley"],
  ["bard"],
  ["gaussian"],
  ["box-3d"],
  ["kowalik-osborne"],
  ["osborne-1"],
  ["biggs-exp6"],
  ["osborne-2"],
  ["watson", 9],
  ["extended-rosenbrock", 6],
  ["extended-rosenbrock", 20],
  ["penalty-2", 10],
  ["trigonometric", 10],
  ["broyden-tridiagonal", 10],
];

/** max Fᵢ² or ΣFᵢ², until `isEnough` says so of its value. */
function solve(
  problem: ResidualProblem,
  form: string,
  order: number,
  maxIterations: number,
  isEnough: (f: number) => boolean,
): MinimizeResult {
  const method = gcho({ order, weight: 1 }), callback = ({ f }: Progress): boolean => isEnough(f);
  const options = { method, maxIterations, callback }, { n, m, x0 } = problem;
  if (form === "min-max") {
    const task = bareTask(x0, {});
    return minimizeLargest(
      task,
      ownVectorFunction({
        m,
        values: (x, out) => out.set(problem.residuals(x).map((r) => r * r)),
        jacobian: (x) =>
          Matrix.diagonal(times(2, problem.residuals(x))).multiply(problem.jacobian(x)),
        hessian: hessianOfSquares(problem),
      }, task),
      options,
    );
  }
  return minimize({
    n,
    x0,
    value: (x) => 2 * problem.value(x),
    gradient: (x, out) => (problem.gradient!(x, out), scale(2, out)),
    hessian: (x) => (problem.hessian!(x) as Matrix).scale(2),
  }, options);
}

/** Σwᵢ∇²(Fᵢ²). */
function hessianOfSquares(problem: ResidualProblem): (x: Float64Array, w: Float64Array) => Matrix {
  let last: { x: Float64Array; r: Float64Array; J: Matrix } | undefined;
  return (x, w) => {
    if (!last || !areEqual(last.x, x)) {
      last = { x, r: problem.residuals(x), J: problem.jacobian(x) };
    }
    const { r, J } = last, weights = w.map((weight, i) => weight * r[i]);
    const rest = symmetricFromProducts(
      x.length,
      (v, out) => problem.residualHessianProduct(x, weights, v, out),
    );
    return J.transpose().multiply(Matrix.diagonal(w).multiply(J)).add(rest).scale(2);
  };
}

export const experiment: Experiment = {
  title: "GCHO of orders 1 and 2, on max Fᵢ² and on ΣFᵢ²",
  paper: THESIS,
  setup:
    "Tables 3.1 and 3.2, from the standard starts with M₀ = 1, to (f − f*)/max(1, f*) ≤ 1e-4. " +
    "f* is what order 2 reaches in 30 iterations, since several minima are not 0. Order 1 is " +
    "cut off at 10,000. The full run adds Rosenbrock's function in 100 variables.",
  run(lab): void {
    const trace: number[] = [2];
    minimax(([x]) => [x * x - 1, 1 - x * x], [2], {
      method: gcho({ order: 1, weight: 4, adaptive: false }),
      callback: ({ x }) => trace.push(x[0]) === 4,
    });
    lab.require(
      {
        claim: "Iterates on |x² − 1|",
        paper: "2, 1.25, 1.025, 1.000304878",
        ours: trace.map((x) => +x.toFixed(9)).join(", "),
      },
      [2, 1.25, 1.025, 1.000304878].every((x, k) => Math.abs(x - trace[k]) <= 1e-9),
    );

    const instances = lab.full ? [...INSTANCES, ["extended-rosenbrock", 100] as const] : INSTANCES;
    const [max, sum] = ["min-max", "least squares"].map((form) =>
      instances.flatMap(([name, n]) => {
        lab.progress(`${form}: ${name}`);
        const problem = moreGarbowHillstrom(name, n),
          second = solve(problem, form, 2, 30, (f) => f < 1e-6);
        const isEnough = (f: number): boolean => f - second.f <= 1e-4 * Math.max(1, second.f);
        // The Gaussian problem starts within the tolerance.
        if (isEnough(solve(problem, form, 1, 0, isEnough).f)) return [];
        const first = solve(
          problem,
          form,
          1,
          10_000,
          isEnough,
        );
        const counts = {
          order1: first.iterations,
          order2: second.history.findIndex(({ f }) => isEnough(f)) + 1,
        };
        lab.rows.push({
          form,
          problem: problem.name,
          ...counts,
          f: second.f,
          factorizations: second.cost.fp64.factorizations,
        });
        return [{ name: problem.name, ...counts }];
      })
    );
    for (const [form, runs] of [["max Fᵢ²", max], ["ΣFᵢ²", sum]] as const) {
      const medians = [
        median(runs.map((run) => run.order2)),
        median(runs.map((run) => run.order1)),
      ];
      const others = runs.filter((run) => run.order2 >= run.order1);
      const claim = `On ${form}, order 2 takes fewer iterations than order 1`;
      lab.require(
        { claim: `${claim}, in the median`, paper: "yes", ours: listOf(medians) },
        medians[0] < medians[1],
        "same trend",
      );
      lab.observe(
        {
          claim: `${claim}, on each problem`,
          paper: "16 of 16",
          ours: `${runs.length - others.length} of ${runs.length}`,
        },
        others.length === 0 ? "matches" : "differs",
        others.map((run) => `${run.name} takes ${run.order2} against ${run.order1}`).join(", "),
      );
    }
    const medians = [max, sum].map((runs) => median(runs.map((run) => run.order1)));
    lab.require(
      {
        claim: "Order 1 is faster on the maximum than on the sum, in the median",
        paper: "32, 365",
        ours: listOf(medians),
      },
      medians[0] < medians[1],
      "same trend",
    );
  },
};
