import { arncg } from "../../../mod.ts";
import { campaignIn, meanRatio, scalableProblems, solvedCount } from "../campaigns.ts";
import { cutestProblems } from "../cutest.ts";
import { type Experiment, listOf, median } from "../lab.ts";
import { PAPER } from "./local_order.ts";

export const experiment: Experiment = {
  title: "ARNCG's regularizers on CUTEst (Tables F.1 to F.4)",
  paper: PAPER,
  setup: "Twenty scalable problems with about 100 variables, or 1000 at full size, and 10,000 " +
    "iterations. The paper has 124 with up to 123,200 variables, and five hours for each.",
  async run(lab): Promise<void> {
    const problems = await cutestProblems(lab, scalableProblems(lab.full ? 1000 : 100));
    if (!problems) return;
    const methods = {
      "g, θ = 1": arncg(),
      "g, θ = 0": arncg({ theta: 0 }),
      "ε, θ = 1": arncg({ variant: "smallest-gradient" }),
      "fixed": arncg({ variant: "fixed" }),
    };
    const names = Object.keys(methods);
    const runsOf = campaignIn(lab, problems, methods, ["gradients", "hessianProducts"]);

    lab.observe(
      {
        claim: `The share solved by ${names.join("; ")}`,
        paper: "87, 85, 86, 81%",
        ours: `${listOf(names.map((name) => 5 * solvedCount(runsOf(name))))}%`,
      },
      "cannot be reproduced",
      "these problems are fewer and smaller",
    );
    // A Hessian is needed at each point that has a gradient, but for the last.
    const ratios = names.map((name) => meanRatio(runsOf(name), runsOf(names[0]), "gradients"));
    lab.require(
      {
        claim: "Hessians over those of the first, as a geometric mean: the fixed one needs most",
        paper: "1, 1.37, 1.05, 2.67",
        ours: listOf(ratios),
      },
      ratios[3] === Math.max(...ratios),
      "same trend",
    );
    const medians = names.map((name) => median(runsOf(name).map(({ values }) => values)));
    lab.observe(
      { claim: "Median values of f", paper: "35.5, 37, 38, 90", ours: listOf(medians) },
      medians[3] === Math.max(...medians) ? "same trend" : "differs",
      "the problems are not the paper's",
    );
  },
};
