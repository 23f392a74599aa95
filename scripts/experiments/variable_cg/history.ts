import { convergencePlot } from "../../../src/report/mod.ts";
import type { Experiment } from "../lab.ts";
import { logSpaced, measure, PAPER, publicMatrix } from "./common.ts";

const SHOWN = [
  "CG",
  "theoretical iCG",
  "continuous iCG",
  "continuous iCGR",
  "discrete iCGR",
] as const;

export const experiment: Experiment = {
  title: "How the allowed error grows (Figures 1 to 3)",
  paper: PAPER,
  setup: "A diagonal matrix of order 100 with κ = 1e4, and nos1. b = A·ones, and ε = 2⁻⁵².",
  async run(lab): Promise<void> {
    for (
      const [name, problem] of [["diagonal", logSpaced(100, 1e4)], [
        "nos1",
        await publicMatrix("nos1", lab),
      ]] as const
    ) {
      if (!problem) continue;
      const n = problem.A.rows, b = problem.A.multiply(new Float64Array(n).fill(1));
      const runs = Object.fromEntries(
        SHOWN.map((variant) => [variant, measure({ ...problem, b }, variant, lab.seed, 2 ** -52)]),
      );
      const { history, iterations } = runs["continuous iCGR"];
      const [first, last] = [history[0], history[iterations - 1]].map(({ inaccuracy = NaN }) =>
        inaccuracy
      );

      lab.require(
        {
          claim: `${name}: ω grows as CG converges`,
          paper: "by orders of magnitude",
          ours: `from ${first.toExponential(0)} to ${last.toExponential(0)}`,
        },
        last > 1e3 * first,
        "same trend",
      );
      lab.require(
        {
          claim: `${name}: iCGR ends within n = ${n} steps`,
          paper: "fewer than n",
          ours: String(iterations),
        },
        iterations <= n,
        iterations < n ? "matches" : "same trend",
      );
      const plain = runs["continuous iCG"].iterations;
      lab.require({
        claim: `${name}: without reorthogonalization it needs more`,
        paper: "more than n",
        ours: String(plain),
      }, plain > n);

      lab.rows.push(
        ...SHOWN.map((variant) => ({
          matrix: name,
          variant,
          steps: runs[variant].iterations,
          cost: runs[variant].modelledCost,
          error: runs[variant].error,
        })),
      );
      const { CG: _, ...inexact } = runs;
      lab.figures.push(
        convergencePlot(runs, { title: `${name}: the recurred residual` }),
        convergencePlot(inexact, {
          title: `${name}: the allowed error`,
          measure: "inaccuracy",
          label: "ω",
        }),
      );
    }
  },
};
