import { plot } from "../../../src/report/mod.ts";
import { compareLists, type Experiment, largestDeviation } from "../lab.ts";
import { EPSILON, logSpaced, measure, PAPER, type Variant } from "./common.ts";

const CONDITIONS = [1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];

const STEPS: Record<Variant, number[]> = {
  "CG": [11, 34, 104, 313, 928, 2764, 3000, 3000],
  "CGR": [11, 34, 104, 263, 433, 554, 636, 697],
  "theoretical iCG": [11, 34, 105, 323, 983, 3000, 3000, 3000],
  "theoretical iCGR": [11, 34, 104, 263, 433, 554, 636, 697],
  "continuous iCG": [21, 46, 112, 307, 854, 2314, 3000, 3000],
  "continuous iCGR": [21, 44, 112, 266, 436, 558, 642, 704],
  "discrete iCG": [21, 44, 112, 302, 805, 2067, 3000, 3000],
  "discrete iCGR": [21, 44, 112, 266, 436, 558, 642, 704],
};
const CONTINUOUS_COST = [6, 16, 46, 120, 220, 300, 370, 440];
const DISCRETE_COST = [1.9, 6.7, 26, 87, 280, 460, 590, 680];

export const experiment: Experiment = {
  title: "Variable-precision CG on diagonal matrices (Tables 1 to 3)",
  paper: PAPER,
  setup:
    "Order 1000, eigenvalues evenly spaced in the logarithm, b = ones, and κ from 1e1 to 1e8. The paper " +
    "does not state the order or b; these fit its counts. We give the true extreme eigenvalues, which it perturbs.",
  run(lab): void {
    const variants = Object.keys(STEPS) as Variant[], b = new Float64Array(1000).fill(1);
    const runs = variants.flatMap((variant) =>
      CONDITIONS.map((condition, k) => {
        lab.progress(`${variant}, κ = ${condition.toExponential()}`);
        const { iterations, modelledCost, error } = measure(
          { ...logSpaced(1000, condition), b },
          variant,
          lab.seed,
        );
        return {
          variant,
          condition,
          "paper's steps": STEPS[variant][k],
          steps: iterations,
          cost: modelledCost,
          error,
        };
      })
    );
    const ours = (variant: Variant, field: "steps" | "cost" | "error"): number[] =>
      runs.filter((run) => run.variant === variant).map((run) => run[field]);

    for (const variant of variants) {
      const steps = ours(variant, "steps"), deviation = largestDeviation(steps, STEPS[variant]);
      // Without reorthogonalization, the count depends on the draw of the simulated errors.
      const isRandom = variant === "theoretical iCG" || variant === "continuous iCG";
      const claim = `Steps of ${variant}, within 2%${
        isRandom ? " (10% for the trend, as its errors are random)" : ""
      }`;
      lab.require(
        compareLists(claim, STEPS[variant], steps),
        deviation <= (isRandom ? 0.1 : 0.02),
        deviation <= 0.02 ? "matches" : "same trend",
      );
    }
    const error = Math.max(...ours("continuous iCGR", "error"), ...ours("discrete iCGR", "error"));
    lab.require({
      claim: "The error in q of iCGR",
      paper: "at most 1e-5",
      ours: `at most ${error.toExponential(1)}`,
    }, error <= EPSILON);

    const continuous = ours("continuous iCGR", "cost");
    const discrete = ours("discrete iCGR", "cost");
    const exact = ours("CGR", "cost");
    const costDeviation = largestDeviation(continuous, CONTINUOUS_COST);
    lab.require(
      compareLists(
        "Cost of continuous iCGR, within 15% (25% for the trend)",
        CONTINUOUS_COST,
        continuous,
      ),
      costDeviation <= 0.25,
      costDeviation <= 0.15 ? "matches" : "same trend",
    );
    lab.require(
      compareLists(
        "Cost of discrete iCGR: below CGR's up to κ = 1e5, by a margin that shrinks. The paper's levels are more accurate than real ones",
        DISCRETE_COST,
        discrete,
      ),
      discrete.slice(0, 5).every((cost, k) => cost < exact[k]) &&
        discrete[0] / exact[0] < discrete[7] / exact[7],
      "same trend",
    );

    lab.rows.push(...runs);
    const curve = (y: number[]): { x: number[]; y: number[] } => ({ x: CONDITIONS, y });
    lab.figures.push(plot({
      "CGR": curve(exact),
      "continuous iCGR": curve(continuous),
      "paper's continuous": curve(CONTINUOUS_COST),
      "discrete iCGR": curve(discrete),
      "paper's discrete": curve(DISCRETE_COST),
    }, {
      title: "Modelled cost",
      x: { label: "condition number", log: true },
      y: { label: "fp64 products", log: true },
    }));
  },
};
