import { minimize, type MinimizeResult, type Problem } from "../../../mod.ts";
import { Random } from "../../../src/core/random.ts";
import { faithfulNewton } from "../../../src/optimize/newton_krylov/faithful_newton.ts";
import { type Examples, totalOf } from "../../../src/problems/learning/examples.ts";
import { softmaxRegression } from "../../../src/problems/learning/softmax.ts";
import { syntheticExamples } from "../../../src/problems/learning/synthetic.ts";
import { convergencePlot } from "../../../src/report/mod.ts";
import type { Experiment, Lab } from "../lab.ts";
import { libsvmSet } from "../libsvm.ts";

const MAIN = {
  "FNCR-LS": faithfulNewton(),
  "FNCR-reg-LS": faithfulNewton({ regularization: 0.01 }),
  "Newton-CG": faithfulNewton({ inner: "cg" }),
};
const SMALL_SETS = [
  "heart_scale",
  "australian_scale",
  "diabetes",
  "a1a",
  "w1a",
  "splice",
  "mushrooms",
  "phishing",
];

type Runs = Record<string, MinimizeResult & { calls: number }>;

export const experiment: Experiment = {
  title: "Oracle calls on softmax regression (Figures 2 to 5, and 7)",
  paper:
    'Lim and Roosta, "Faithful-Newton framework: bridging inner and outer solvers for enhanced ' +
    'optimization", 2025',
  setup: "The paper's image sets are replaced by Gaussian data in 5 classes: 100 examples of 300 " +
    "features without a ridge, and 2000 of 50 with one. Eight LIBSVM sets follow, and at full size " +
    "a9a and w8a. Runs go from uniform random weights to a gradient of 1e-6. A value or a gradient " +
    "counts as one call, and a Hessian product as two.",
  async run(lab): Promise<void> {
    const shape = { classes: 5, spread: 100, weightSize: 1, seed: lab.seed };
    const wide = compare(lab, "wide", softmaxRegression(syntheticExamples(100, 300, shape)), MAIN);
    const gain = wide["Newton-CG"].calls / wide["FNCR-LS"].calls;
    lab.require(
      {
        claim: "Over-parameterized: FNCR-LS needs at most a fifth of Newton-CG's calls",
        paper: "2464 against 62976",
        ours: describe(wide),
      },
      gain >= 5 && wide["FNCR-LS"].status === "converged",
      "same trend",
    );
    lab.figures.push(convergencePlot(wide, { title: "Over-parameterized", measure: "optimality" }));

    const tall = compare(lab, "tall", withRidge(syntheticExamples(2000, 50, shape)), {
      ...MAIN,
      "fixed β": faithfulNewton({ adaptive: false }),
      "Newton-CG, ω = 1e-2": faithfulNewton({ inner: "cg", accuracy: 1e-2 }),
      "Newton-CG, ω = 1e-6": faithfulNewton({ inner: "cg", accuracy: 1e-6 }),
    });
    const claim = "the same optimum, to 1e-9";
    lab.require(
      { claim: `Strongly convex: ${claim}`, paper: "yes", ours: describe(tall) },
      spreadOf(tall) <= 1e-9,
    );
    const loose = tall["Newton-CG, ω = 1e-2"], tight = tall["Newton-CG, ω = 1e-6"];
    lab.require(
      {
        claim: "Tighter solves take no more iterations, but more calls",
        paper: "yes",
        ours:
          `${tight.iterations} and ${tight.calls}, against ${loose.iterations} and ${loose.calls}`,
      },
      tight.iterations <= loose.iterations && tight.calls > loose.calls,
      "same trend",
    );

    for (const name of lab.full ? [...SMALL_SETS, "a9a", "w8a"] : SMALL_SETS) {
      const data = await libsvmSet(lab, name);
      if (!data) return;
      const runs = compare(lab, name, withRidge(data), MAIN), spread = spreadOf(runs);
      const ours = `within ${spread.toExponential(0)}; ${describe(runs)}`;
      lab.require({ claim: `${name}: ${claim}`, paper: "not run", ours }, spread <= 1e-9);
    }
  },
};

/** The paper's sum of losses, plus 0.1‖x‖². */
function withRidge(examples: Examples): Problem {
  return totalOf(softmaxRegression(examples, { ridge: 0.1 / examples.labels.length }));
}

function compare(
  lab: Lab,
  data: string,
  problem: Problem,
  methods: Record<string, typeof MAIN["FNCR-LS"]>,
): Runs {
  const x0 = new Random(lab.seed + 1).fill(new Float64Array(problem.n), "uniform");
  return Object.fromEntries(
    Object.entries(methods).map(([variant, method]) => {
      lab.progress(`${data}, ${variant}`);
      const result = minimize(problem, x0, { method, tolerance: 1e-6 }),
        { status, f, iterations } = result;
      const { values, gradients, hessianProducts } = result.cost.fp64;
      const calls = values + gradients + 2 * hessianProducts;
      const insufficient = result.history.filter(({ details }) =>
        details.kind === "insufficient"
      ).length;
      lab.rows.push({ data, variant, status, f, iterations, calls, insufficient });
      return [variant, { ...result, calls }];
    }),
  );
}

function describe(runs: Runs): string {
  return Object.keys(MAIN).map((name) => `${name} ${runs[name].calls}`).join(", ");
}

/** The relative distance between the optima, or NaN if a run failed. */
function spreadOf(runs: Runs): number {
  const values = Object.values(runs).map(({ f, status }) => status === "converged" ? f : NaN);
  return Math.max(...values) / Math.min(...values) - 1;
}
