import { minimize, type Problem } from "../../../mod.ts";
import type { FiniteSum } from "../../../src/optimize/newton_krylov/finite_sum.ts";
import { inexactNewtonCg } from "../../../src/optimize/newton_krylov/inexact_newton_cg.ts";
import type { InexactNewtonCgOptions } from "../../../src/optimize/newton_krylov/inexact_options.ts";
import { sigmoidLeastSquares } from "../../../src/problems/learning/linear_models.ts";
import { neuralNetwork } from "../../../src/problems/learning/network.ts";
import { syntheticExamples } from "../../../src/problems/learning/synthetic.ts";
import { plot } from "../../../src/report/mod.ts";
import { type Experiment, type Lab, mean } from "../lab.ts";
import { libsvmSet } from "../libsvm.ts";

type Variants = Record<string, InexactNewtonCgOptions>;

const variantsWith = (steps: InexactNewtonCgOptions["steps"], shares = {}): Variants => ({
  "Full": { sampling: "none" },
  "SubH": { ...shares, sampling: "hessian" },
  "Full-Eval": { ...shares, sampling: "gradient" },
  "Fixed": { ...shares, sampling: "gradient", steps },
  "Sub-Eval": { ...shares, sampling: "all" },
});
const LEAST_SQUARES = variantsWith({ newton: 0.2, curvature: 0.04 });
const NETWORK = variantsWith(
  { newton: Math.sqrt(0.1), curvature: 0.1 },
  { hessianShare: 0.02, gradientShare: 1 / 6 },
);

const MOST_ITERATIONS = 400;

export const experiment: Experiment = {
  title: "The cost of Newton-CG with sampled derivatives (Figures 1 and 2)",
  paper: 'Yao, Xu, Roosta, Wright and Mahoney, "Inexact Newton-CG algorithms with complexity ' +
    'guarantees", 2024',
  setup:
    "The cost of 99% of the decrease that Full makes in up to 300 iterations, in passes over the data, where a value counts 1, a " +
    "gradient 2 and a Hessian product 4. It is the mean of five runs at full size, and otherwise of three on the first data and one on the rest. The " +
    "paper's data are replaced by Gaussian data of the shape of ijcnn1, by a9a and w8a, and by a " +
    "network of 16 units on 2000 Gaussian examples. Its plots have no numbers to match.",
  async run(lab): Promise<void> {
    const shape = { classes: 2, spread: 10, weightSize: 2, seed: lab.seed };
    const gaussian = sigmoidLeastSquares(syntheticExamples(49_990, 22, shape));
    const costs = compare(lab, "Gaussian", gaussian, LEAST_SQUARES);
    const claim = "each sampled variant costs at most a third of Full";
    lab.require(
      { claim: `Gaussian data: ${claim}`, paper: "all beat Full", ours: describe(costs) },
      leastGain(costs) >= 3,
      "same trend",
    );
    lab.require(
      {
        claim: "Sub-Eval beats Fixed",
        paper: "yes",
        ours: `${(costs.Fixed / costs["Sub-Eval"]).toFixed(1)}×`,
      },
      costs["Sub-Eval"] < costs.Fixed,
      "same trend",
    );

    for (const name of ["a9a", "w8a"]) {
      const data = await libsvmSet(lab, name);
      if (!data) continue;
      const real = compare(lab, name, sigmoidLeastSquares(data), LEAST_SQUARES);
      lab.observe(
        { claim: `${name}: ${claim}`, paper: "not run", ours: describe(real) },
        leastGain(real) >= 3 ? "same trend" : "differs",
        "where the CG of Full ends after a step or two, a sampled Hessian has little to save",
      );
    }

    const examples = syntheticExamples(2000, 20, { ...shape, classes: 5 });
    const network = compare(lab, "network", neuralNetwork(examples, { ridge: 1e-3 }), NETWORK);
    const best = Math.min(...Object.values(network));
    lab.observe(
      {
        claim: "Network: the fastest, at under half of Full's cost",
        paper: "Full-Eval and Sub-Eval",
        ours: describe(network),
      },
      best === Math.min(network["Full-Eval"], network["Sub-Eval"]) && best < network.Full / 2
        ? "same trend"
        : "differs",
      "a thirtieth of the paper's examples leaves less to save",
    );
  },
};

function describe(costs: Record<string, number>): string {
  return Object.entries(costs).map(([name, cost]) =>
    `${name} ${cost < Infinity ? cost.toFixed(1) : `over ${MOST_ITERATIONS} iterations`}`
  ).join(", ");
}

function leastGain({ Full, ...sampled }: Record<string, number>): number {
  return Full / Math.max(...Object.values(sampled));
}

function compare(
  lab: Lab,
  data: string,
  problem: FiniteSum,
  variants: Variants,
): Record<string, number> {
  const curvatureTolerance = 1e-3, first = problem.value(problem.x0!);
  const full = inexactNewtonCg({ sampling: "none", curvatureTolerance });
  const least = minimize(problem, { method: full, tolerance: 1e-4, maxIterations: 300 }).f;
  const target = least + 0.01 * (first - least);
  const curves: Record<string, { x: number[]; y: number[] }> = {};

  const costs = Object.entries(variants).map(([variant, options]) => {
    lab.progress(`${data}, ${variant}`);
    const method = inexactNewtonCg({ ...options, curvatureTolerance });
    const runs = Array.from({
      length: variant === "Full" ? 1 : lab.full ? 5 : data === "Gaussian" ? 3 : 1,
    }, (_, run) => {
      const tally = { passes: 0 },
        curve = curves[variant] = { x: [] as number[], y: [] as number[] };
      minimize(counted(problem, tally), {
        method,
        tolerance: 1e-6,
        maxIterations: MOST_ITERATIONS,
        seed: lab.seed + run,
        callback({ x }): boolean {
          curve.x.push(tally.passes);
          return curve.y[curve.y.push(problem.value(x)) - 1] <= target;
        },
      });
      const cost = curve.y.at(-1)! <= target ? curve.x.at(-1)! : Infinity;
      lab.rows.push({ data, variant, run, iterations: curve.x.length, cost });
      return cost;
    });
    return [variant, mean(runs)];
  });
  lab.figures.push(
    plot(curves, { title: data, x: { label: "passes", log: true }, y: { label: "loss" } }),
  );
  return Object.fromEntries(costs);
}

/** The same problem, which adds the paper's cost of each call to a tally. */
function counted(sum: FiniteSum, tally: { passes: number }): FiniteSum {
  const part = (problem: Problem, share: number): Problem => ({
    n: problem.n,
    x0: problem.x0,
    value: (x) => (tally.passes += share, problem.value(x)),
    gradient: (x, out) => (tally.passes += 2 * share, problem.gradient!(x, out)),
    hessianProduct: (x, v, out) => (tally.passes += 4 * share, problem.hessianProduct!(x, v, out)),
  });
  const { terms } = sum;
  return { ...part(sum, 1), terms, sample: (i) => part(sum.sample(i), i.length / terms) };
}
