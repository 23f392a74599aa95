import { Random } from "../../../src/core/random.ts";
import { boundOptimality } from "../../../src/optimize/bounded/optimality.ts";
import { factorizationProblem } from "../../../src/problems/nonnegative_factors.ts";
import { compareLists, type Experiment, type Lab, largestDeviation, mean, median } from "../lab.ts";
import { factorAsInPaper, PAPER, plantedMatrix, randomFactors } from "./common.ts";

const TABLE_2 = [
  { m: 150, n: 100, iterations: 1030.4, gradientIterations: 1275.2, f: 15.8 },
  { m: 300, n: 200, iterations: 639.4, gradientIterations: 708.8, f: 68.9 },
  { m: 600, n: 400, iterations: 579.2, gradientIterations: 619.4, f: 285.5 },
];
const TABLE_3 = [{ rank: 10, f: 70.065 }, { rank: 15, f: 68.692 }];

export const experiment: Experiment = {
  title: "Nonnegative matrix factorization (Tables 2 and 3)",
  paper: PAPER,
  setup: "The first row of each table, or all rows at full size. Table 2 has five starts, as in " +
    "the paper, and Table 3 one data set in place of ten. Steps along negative curvature are cut " +
    "to length 1.",
  run(lab): void {
    const random = new Random(lab.seed), rows = lab.full ? Infinity : 1;
    for (const row of TABLE_2.slice(0, rows)) compareWithGradient(lab, row, random);
    for (const { rank, f } of TABLE_3.slice(0, rows)) {
      lab.progress(`Table 3, rank ${rank}`);
      const V = plantedMatrix(300, 200, rank, random);
      const ours = factorAsInPaper(V, randomFactors(V, rank, random), "second-order");
      lab.require(
        compareLists(`300×200, rank ${rank}, with the oracle: F* within 3%`, [f], [ours.f]),
        ours.status === "converged" && largestDeviation([ours.f], [f]) <= 0.03,
      );
    }
  },
};

function compareWithGradient(lab: Lab, paper: typeof TABLE_2[number], random: Random): void {
  const V = plantedMatrix(paper.m, paper.n, 15, random), size = `${paper.m}×${paper.n}`;
  const runs = Array.from({ length: 5 }, (_, k) => {
    lab.progress(`${size}, start ${k + 1}`);
    const start = randomFactors(V, 15, random);
    const { x, f, iterations, history } = factorAsInPaper(V, start, "first-order");
    return {
      size,
      f,
      iterations,
      gradientSteps: history.filter(({ details }) => details.kind === "gradient").length,
      residual: boundOptimality(factorizationProblem(V, 15), x).residual,
      gradientIterations: factorAsInPaper(V, start, "gradient").iterations,
    };
  });
  lab.rows.push(...runs);

  const f = mean(runs.map((run) => run.f)), residual = Math.max(...runs.map((run) => run.residual));
  lab.require(
    compareLists(`${size}: F* within 5%`, [paper.f], [f]),
    largestDeviation([f], [paper.f]) <= 0.05,
  );
  lab.require({
    claim: `${size}: every residual is at most ε_H^1.5 = 3.16e-5`,
    paper: "about 3e-5",
    ours: residual.toExponential(2),
  }, residual <= 1e-3 ** 1.5);
  for (const [name, key] of [["PNCG", "iterations"], ["pgrad", "gradientIterations"]] as const) {
    const ours = median(runs.map((run) => run[key]));
    lab.require(
      compareLists(`${size}: ${name}'s median iterations, within a factor 2`, [paper[key]], [ours]),
      Math.abs(Math.log2(ours / paper[key])) <= 1,
    );
  }
}
