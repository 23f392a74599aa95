import { minimize, type MinimizeMethod, trustExact, trustNewtonCg } from "../../../mod.ts";
import { chainedRosenbrock } from "../../../src/problems/rosenbrock.ts";
import { campaignIn, meanRatio, scalableProblems, solvedCount } from "../campaigns.ts";
import { cutestProblems } from "../cutest.ts";
import { type Experiment, listOf } from "../lab.ts";

export const experiment: Experiment = {
  title: "Six trust-region Newton methods on CUTEst (Figure 1)",
  paper: 'Curtis, Robinson, Royer and Wright, "Trust-region Newton-CG with strong second-order ' +
    'complexity guarantees for nonconvex optimization", 2021',
  setup: "Twenty scalable problems with about 100 variables, or 500 at full size, and the " +
    "tolerances 1e-5 and 10^−2.5. The paper has 109 problems, and does not name them.",
  async run(lab): Promise<void> {
    const problems = await cutestProblems(lab, scalableProblems(lab.full ? 500 : 100));
    if (!problems) return;
    const methods: Record<string, MinimizeMethod> = {};
    for (const [suffix, regularization] of [["", undefined], [" (no reg.)", 0]] as const) {
      methods[`exact${suffix}`] = trustExact({ regularization, accuracy: 0.01 });
      methods[`CG${suffix}`] = trustNewtonCg({ regularization });
      methods[`CG-explicit${suffix}`] = trustNewtonCg({
        regularization,
        maxInnerSteps: "explicit",
      });
    }
    const runsOf = campaignIn(lab, problems, methods, [
      "iterations",
      "gradients",
      "hessianProducts",
    ]);

    const solved = Object.keys(methods).map((name) => solvedCount(runsOf(name)));
    lab.require(
      {
        claim: "Every variant solves about 90% or more",
        paper: "101 of 109",
        ours: `${listOf(solved)} of 20`,
      },
      solved.every((count) => count >= 18),
    );
    const ratios = Object.keys(methods).map((name) =>
      meanRatio(runsOf(name), runsOf("CG"), "iterations")
    );
    lab.require(
      {
        claim: "Iterations are alike: within a factor 2 of CG's",
        paper: "similar",
        ours: listOf(ratios),
      },
      ratios.every((ratio) => ratio > 0.5 && ratio < 2),
      "same trend",
    );
    const capped = meanRatio(runsOf("CG-explicit"), runsOf("CG"), "iterations");
    lab.require(
      {
        claim: "The cap changes the iterations by under 10%",
        paper: "almost unaffected",
        ours: listOf([capped]),
      },
      Math.abs(capped - 1) < 0.1,
    );
    const extra = meanRatio(runsOf("CG"), runsOf("CG (no reg.)"), "hessianProducts");
    lab.observe(
      {
        claim: "The regularization costs Hessian products",
        paper: "noticeably more",
        ours: `${extra.toFixed(2)}×`,
      },
      extra > 1 ? "same trend" : "differs",
      "the paper gives a plot, and no numbers",
    );

    const options = { method: "trust-newton-cg", tolerance: 1e-5, seed: lab.seed } as const;
    const once = Object.values(problems)
      .filter((problem) => minimize(problem, options).cost.fp64.curvatureChecks === 1).length;
    lab.observe(
      {
        claim: "The oracle runs only at the last iterate",
        paper: "on 106 of 109",
        ours: `on ${once} of 20`,
      },
      once >= 18 ? "matches" : "same trend",
      "it also runs whenever rounding makes CG use up its n + 2 steps",
    );
    const { iterations, cost } = minimize(chainedRosenbrock(100, (i) => (i + 1) / 101), options);
    lab.rows.push({
      problem: "chained Rosenbrock",
      n: 100,
      method: "CG",
      iterations,
      ...cost.fp64,
    });
  },
};
