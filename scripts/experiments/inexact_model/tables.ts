import { minimize } from "../../../mod.ts";
import { Random } from "../../../src/core/random.ts";
import {
  inexactModel,
  type InexactModelOptions,
} from "../../../src/optimize/bregman/inexact_model.ts";
import { bregmanSteps } from "../../../src/optimize/bregman/steps.ts";
import { l2Ball } from "../../../src/optimize/prox/projections.ts";
import { barycenter, optimalTransport } from "../../../src/optimize/transport/transport.ts";
import { electoral } from "../../../src/problems/electoral.ts";
import {
  bell,
  monotoneCost,
  quantileBarycenter,
  squaredDistances,
} from "../../../src/problems/line_transport.ts";
import { tabulate } from "../../../src/problems/matrices.ts";
import { plot } from "../../../src/report/mod.ts";
import { type Experiment, type Lab, listOf } from "../lab.ts";
import { imageBarycenter } from "./images.ts";

export const experiment: Experiment = {
  title: "Gradient steps on inexact models, and proximal transport",
  paper: 'Stonyakin, Dvinskikh, Dvurechensky and others, "Gradient methods for problems with ' +
    'inexact model of the objective", 2020',
  setup: "Tables 1 and 2 as printed. Two blobs on 10 × 10 pixels stand in for the digits, and an " +
    "indefinite quadratic for the clustering's potential. The ten Gaussians have 51 points. " +
    "Four shifted sevens, drawn on 12 × 12 pixels, stand in for the images.",
  run(lab): void {
    tables(lab);
    clustering(lab);
    transport(lab);
    gaussians(lab);
    imageBarycenter(lab);
  },
};

/** The paper's "Estimate" after k + 1 steps. */
function estimates(
  f: (x: Float64Array) => number,
  options: InexactModelOptions,
  steps: number[],
): number[] {
  const { history } = minimize(f, new Float64Array(100).fill(0.1), {
    method: inexactModel(options),
    regularizer: l2Ball(1),
    maxIterations: steps.at(-1)! + 1,
    tolerance: 1e-300,
  });
  return steps.map((k) => Number(history[k]?.details.contraction));
}

function tables(lab: Lab): void {
  const squares = (x: Float64Array): number => x.reduce((s, v, i) => s + (i + 1) * v * v, 0);
  const rows: [string, InexactModelOptions, number[]][] = [
    ["fixed L, with 0.16217 for its 0.16220", { lipschitz: 200, adaptive: false }, [
      0.19827,
      0.16217,
      0.13264,
      0.10849,
      0.08873,
    ]],
    ["adaptive L", {}, [0.0211, 0.01258, 0.0075, 0.00474, 0.00282]],
  ];
  for (const [name, options, paper] of rows) {
    const ours = estimates(squares, { convexity: 2, ...options }, [160, 180, 200, 220, 240]);
    lab.require(
      {
        claim: `Table 1, ${name}`,
        paper: paper.join(", "),
        ours: ours.map((e) => e.toFixed(5)).join(", "),
      },
      ours.every((value, k) => Math.abs(value - paper[k]) <= 1e-5),
    );
  }
  const steep = (x: Float64Array): number =>
    x.reduce((s, v, i) => s + (i + 1) * v * v + Math.exp(-(i + 1) * v), 0);
  const paper = [0.71273, 0.51241, 0.372301, 0.27334, 0.19699, 0.14456];
  const ours = estimates(steep, { convexity: 2 + 1 / Math.E }, [50, 100, 150, 200, 250, 300]);
  lab.require(
    { claim: "Table 2: at most the paper's", paper: listOf(paper), ours: listOf(ours) },
    ours.every((value, k) => value <= paper[k]),
    "same trend",
  );
}

function clustering(lab: Lab): void {
  const problem = electoral(20, 5, lab.seed), { model, x0, lipschitz } = problem;
  const linear = minimize(problem, {
    method: inexactModel({ geometry: "kl", shares: 20, convexity: lipschitz }),
  });
  const rules = { lipschitz: 2 * lipschitz, adaptive: false, convexity: 0, inexactness: 0 };
  const { x } = bregmanSteps(model, x0, rules).drop(99).next().value!;
  const difference = Math.abs(problem.value(x) - linear.f);
  lab.require(
    {
      claim: "Both models of the clustering reach one minimum",
      paper: "no experiment",
      ours: `f differs by ${listOf([difference])}`,
    },
    linear.status === "converged" && difference <= 1e-9,
  );
}

function transport(lab: Lab): void {
  const C = tabulate(
    100,
    100,
    (a, b) => Math.hypot(a % 10 - b % 10, Math.floor(a / 10) - Math.floor(b / 10)),
  );
  const blob = (across: Float64Array, down: Float64Array): Float64Array =>
    tabulate(10, 10, (i, j) => across[i] * down[j]).data;
  const p = blob(bell(10, 3, 1), bell(10, 5, 2)), q = blob(bell(10, 6, 2), bell(10, 4, 1));
  const runs = [0.25, 1, 4].map((proximalWeight) => {
    const { steps, iterations, cost } = optimalTransport(C, p, q, {
      proximalWeight,
      schedule: "constant",
      tolerance: 1e-3,
    });
    lab.rows.push({ proximalWeight, steps, iterations, cost });
    return { steps, each: iterations / steps };
  });
  lab.require(
    {
      claim: "A larger L takes more outer steps, with fewer inner ones in each",
      paper: "Figures 1 to 3",
      ours: `${listOf(runs.map((run) => run.steps))} steps, of ${
        listOf(runs.map((run) => run.each))
      }`,
    },
    runs[0].steps < runs[2].steps && runs[0].each > runs[2].each,
    "same trend",
  );

  const [from, to] = [bell(101, 30, 5), bell(101, 65, 10)], exact = monotoneCost(from, to);
  const { cost } = optimalTransport(squaredDistances(101), from, to);
  lab.require(
    {
      claim: "The cost on a line is the monotone plan's, to 1e-6 of the range",
      paper: `${exact}`,
      ours: `${cost}`,
    },
    Math.abs(cost - exact) <= 1e-6 * 100 ** 2,
  );
}

function gaussians(lab: Lab): void {
  const random = new Random(lab.seed), C = squaredDistances(51);
  const bells = Array.from(
    { length: 10 },
    () => bell(51, 50 * random.uniform(), 1.25 + 5 * random.uniform()),
  );
  const exact = quantileBarycenter(bells), x = Array.from(exact.masses.keys());
  const runs = [25, 2.5, 0].map((regularization) => barycenter(C, bells, { regularization }));
  const peaks = runs.map(({ masses }) => Math.max(...masses)), { cost, steps } = runs[2];
  lab.require(
    {
      claim: "The barycenter sharpens as γ falls: its peak",
      paper: "Figure 4",
      ours: listOf(peaks),
    },
    peaks[0] < peaks[1] && peaks[1] < peaks[2],
    "same trend",
  );
  lab.require(
    {
      claim: "Its cost is that of the mean quantiles, to 1e-6 of the range",
      paper: `${exact.cost}`,
      ours: `${cost}, in ${steps} steps`,
    },
    Math.abs(cost - exact.cost) <= 1e-6 * 50 ** 2,
  );
  const [blurred, , proximal] = runs.map(({ masses }) => ({ x, y: masses }));
  lab.figures.push(
    plot({ "γ = 0.01 of the range": blurred, proximal, exact: { x, y: exact.masses } }),
  );
}
