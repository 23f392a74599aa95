import { Matrix } from "../../../mod.ts";
import { performanceProfile } from "../../../src/report/mod.ts";
import { compareLists, type Experiment, largestDeviation, median } from "../lab.ts";
import { EPSILON, measure, PAPER, publicMatrix, type Variant } from "./common.ts";

const MATRICES = [
  "bcsstm02",
  "nos4",
  "bcsstk09",
  "bcsstk05",
  "bcsstk27",
  "685_bus",
  "nos1",
  "nos7",
];
const CONDITIONS = [8.8, 1.5e3, 9.5e3, 1.4e4, 2.4e4, 4.2e5, 2e7, 2.4e9];
const STEPS = {
  "CG": [9, 53, 154, 187, 420, 302, 711, 1810],
  "CGR": [9, 53, 153, 119, 302, 182, 220, 270],
  "continuous iCG": [18, 64, 152, 188, 404, 368, 711, 1031],
  "continuous iCGR": [19, 63, 152, 129, 293, 188, 230, 260],
  "discrete iCG": [19, 63, 152, 185, 402, 323, 711, 957],
  "discrete iCGR": [19, 63, 152, 129, 293, 188, 230, 269],
} satisfies Partial<Record<Variant, number[]>>;
const CONTINUOUS_COST = [6, 28, 76, 60, 140, 99, 140, 170];
const DISCRETE_COST = [1.9, 17, 9.5, 8.1, 18, 31, 14, 41];

export const experiment: Experiment = {
  title: "Variable-precision CG on real matrices (Tables 4 to 6)",
  paper: PAPER,
  setup:
    `The matrices are ${
      MATRICES.join(", ")
    }. The paper does not state b, which moves the counts by more ` +
    "than the tolerance, so each figure is the median over three: ones, sin(i), and a Gaussian vector.",
  async run(lab): Promise<void> {
    const variants = Object.keys(STEPS) as (keyof typeof STEPS)[], conditions: number[] = [];
    const runs: {
      matrix: string;
      variant: string;
      steps: number;
      range: string;
      cost: number;
      error: number;
    }[] = [];
    for (const matrix of MATRICES) {
      lab.progress(matrix);
      const problem = await publicMatrix(matrix, lab);
      if (!problem) return;
      const ones = new Float64Array(problem.A.rows).fill(1);
      const gaussian =
        Matrix.random(ones.length, 1, { seed: lab.seed, distribution: "normal" }).data;
      conditions.push(problem.eigenvalues[1] / problem.eigenvalues[0]);
      for (const variant of variants) {
        const results = [ones, ones.map((_, i) => Math.sin(i + 1)), gaussian].map((b) =>
          measure({ ...problem, b }, variant, lab.seed)
        );
        const [steps, costs, errors] = (["iterations", "modelledCost", "error"] as const).map((
          field,
        ) => results.map((result) => result[field]));
        runs.push({
          matrix,
          variant,
          steps: median(steps),
          range: `${Math.min(...steps)} to ${Math.max(...steps)}`,
          cost: median(costs),
          error: median(errors),
        });
      }
    }
    const ours = (variant: string, field: "steps" | "cost" | "error"): number[] =>
      runs.filter((run) => run.variant === variant).map((run) => run[field]);

    lab.require(
      compareLists(
        "Condition numbers, within 10%",
        CONDITIONS,
        conditions.map((value) => Number(value.toPrecision(2))),
      ),
      largestDeviation(conditions, CONDITIONS) <= 0.1,
    );
    for (const variant of variants) {
      const steps = ours(variant, "steps");
      const comparison = compareLists(`Steps of ${variant}, within 15%`, STEPS[variant], steps);
      const outliers = MATRICES.filter((_, k) =>
        largestDeviation([steps[k]], [STEPS[variant][k]]) > 0.15
      );
      if (variant === "CGR") lab.require(comparison, outliers.length === 0);
      else if (outliers.length === 0) lab.observe(comparison, "matches");
      else {
        lab.observe(
          comparison,
          outliers.length <= 2 ? "same trend" : "differs",
          `further off on ${outliers.join(" and ")}, and the paper's b is unknown`,
        );
      }
    }
    const nos1 = MATRICES.indexOf("nos1");
    const error = ours("CG", "error")[nos1];
    const steps = ours("CG", "steps")[nos1];
    lab.require({
      claim: "Plain CG fails on nos1",
      paper: "711 steps, error 3.1e-1",
      ours: `${steps} steps, error ${error.toExponential(1)}`,
    }, steps === 711 && error > EPSILON);
    const continuous = ours("continuous iCGR", "cost"), exact = ours("CGR", "cost");
    lab.require(
      compareLists("Cost of continuous iCGR: below CGR's", CONTINUOUS_COST, continuous),
      continuous.every((cost, k) => cost < exact[k]),
      "same trend",
    );
    lab.observe(
      compareLists("Cost of discrete iCGR", DISCRETE_COST, ours("discrete iCGR", "cost")),
      "cannot be reproduced",
      "the paper runs nos1, with κ = 2e7, nearly all in half precision, which real fp16 cannot do",
    );

    lab.rows.push(...runs);
    const costs = variants.map((
      variant,
    ) => [
      variant,
      ours(variant, "cost").map((cost, k) =>
        ours(variant, "error")[k] <= EPSILON ? cost : Infinity
      ),
    ]);
    lab.figures.push(
      performanceProfile(Object.fromEntries(costs), {
        title: "Modelled cost to an error of 1e-5 in q",
      }),
    );
  },
};
