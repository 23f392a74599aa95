import {
  istp,
  type IstpOptions,
  minimize,
  type MinimizeResult,
  steadyState,
} from "../../../mod.ts";
import { norm } from "../../../src/linalg/long_vector.ts";
import { linearPlant } from "../../../src/problems/linear_plant.ts";
import { plot } from "../../../src/report/mod.ts";
import {
  compareLists,
  type Experiment,
  type Lab,
  largestDeviation,
  listOf,
  mean,
  median,
} from "../lab.ts";

const STEPS = [1, 5, 10], BUDGET = 50_000, INSTANCES = 20;
const TABLE = [
  { gamma: 0.1, iterations: [4555, 4437, 4432], each: [10.97, 11.27, 11.28], f: 5.522718e-7 },
  { gamma: 0.3, iterations: [3099, 2977, 2983], each: [16.13, 16.79, 16.76], f: 5.916292e-7 },
  { gamma: 0.6, iterations: [1745, 1606, 1607], each: [28.65, 31.13, 31.11], f: 2.526982e-4 },
  { gamma: 0.9, iterations: [548, 488, 479], each: [91.24, 102.45, 104.38], f: 4.241818e-1 },
];

export const experiment: Experiment = {
  title: "Tuning a plant that must settle before it is measured",
  paper: 'Grapiglia, "Stochastic three points method with an inexact oracle and its application ' +
    'to steady-state optimization", 2026',
  setup: "The paper's linear plant, for 50,000 time steps. Its one random instance is not given, " +
    "so each cell is a mean over 20 of our own.",
  run(lab): void {
    const counts: number[][] = Array.from({ length: INSTANCES }, () => []);
    for (const { gamma, iterations, each, f } of TABLE) {
      const runs = STEPS.map((step) => repeat(lab, gamma, { step }));
      for (const cell of runs) cell.forEach((run, k) => counts[k].push(run.iterations));
      const ours = runs.map((cell) => mean(cell.map((run) => run.iterations)));
      const steps = runs.map((cell) =>
        mean(cell.map((run) => run.cost.inexact.modelled! / run.iterations))
      );
      STEPS.forEach((D, k) => lab.rows.push({ gamma, D, iterations: ours[k], steps: steps[k] }));
      const paper = [...iterations, ...each], tolerance = gamma < 0.9 ? 0.03 : 0.1;
      const claim = `Table 1, γ = ${gamma}: iterations, then time steps in each, for D = 1, 5, 10`;
      const both = [...ours.map(Math.round), ...steps];
      const row = compareLists(claim, paper, both),
        holds = largestDeviation(both, paper) <= tolerance;
      if (gamma < 0.9) lab.require(row, holds);
      else {
        const reason =
          "so slow a plant's counts depend on its instance by more than the 10% allowed";
        lab.observe(row, holds ? "matches" : "differs", reason);
      }

      const final = median(runs[0].map((run) => run.f));
      const values = { paper: listOf([f]), ours: listOf([final]) };
      const order = `γ = ${gamma}, D = 1: the final f is at most 10 times the paper's`;
      lab.require({ claim: order, ...values }, final <= 10 * f, "same trend");
      if (gamma > 0.6) continue;
      const baseline = median(repeat(lab, gamma, { variant: "feedback" }, 3).map((run) => run.f));
      const ahead = { paper: "Figure 2", ours: `${listOf([final])} against ${listOf([baseline])}` };
      lab.require(
        { claim: `γ = ${gamma}: it ends below feedback`, ...ahead },
        final < baseline,
        "same trend",
      );
    }
    predictSlowPlant(lab, counts);
    gradientDecay(lab);
  },
};

/** The table's first nine cells tell which of our instances is most like the paper's. */
function predictSlowPlant(lab: Lab, counts: number[][]): void {
  const paper = TABLE.flatMap((row) => row.iterations), known = paper.length - STEPS.length;
  const distance = (ours: number[]): number =>
    largestDeviation(ours.slice(0, known), paper.slice(0, known));
  const nearest = counts.reduce((best, ours) => distance(ours) < distance(best) ? ours : best);
  const theirs = paper.slice(known), ours = nearest.slice(known);
  const claim = "Table 1, γ = 0.9, on the instance that is nearest to the paper's at γ ≤ 0.6";
  lab.require(compareLists(claim, theirs, ours), largestDeviation(ours, theirs) <= 0.1);
}

function repeat(
  lab: Lab,
  gamma: number,
  options: IstpOptions,
  count = INSTANCES,
): MinimizeResult[] {
  return Array.from({ length: count }, (_, k) => {
    const seed = INSTANCES * lab.seed + k, method = istp({ ...options, maxCost: BUDGET });
    const problem = steadyState(linearPlant(gamma, 0, seed));
    return { ...minimize(problem, new Float64Array(5), { method, seed }), history: [] };
  });
}

function gradientDecay(lab: Lab): void {
  const plant = linearPlant(0.1, 0.1, lab.seed);
  const curves = STEPS.map((step) => {
    const y: number[] = [], method = istp({ step, maxCost: BUDGET });
    const callback = ({ x }: { x: Float64Array }): number => y.push(norm(plant.gradient(x)));
    minimize(steadyState(plant), new Float64Array(5), { method, seed: lab.seed, callback });
    return { x: y.map((_, k) => k + 1), y };
  });
  const falls = curves.map(({ y }) => mean(y.slice(-100)) / mean(y.slice(0, 100)));
  lab.require(
    { claim: "With λ = 0.1 the gradient decays", paper: "Figure 1", ours: `by ${listOf(falls)}` },
    falls.every((share) => share < 1),
    "same trend",
  );
  lab.figures.push(plot(Object.fromEntries(curves.map((curve, k) => [`D = ${STEPS[k]}`, curve])), {
    x: { label: "iteration" },
    y: { label: "gradient", log: true },
  }));
}
