import { minimize, type MinimizeResult, type Problem } from "../../../mod.ts";
import { trophy } from "../../../src/optimize/multiprecision/trophy.ts";
import { adjustedCalls } from "../../../src/optimize/tunable/levels.ts";
import type { FormatLike } from "../../../src/precision/formats.ts";
import { performanceProfile } from "../../../src/report/mod.ts";
import { campaignIn, solvedCount } from "../campaigns.ts";
import { cutestProblems } from "../cutest.ts";
import { compareLists, type Experiment, type Lab, listOf, median } from "../lab.ts";

const IEEE = ["fp16", "fp32", "fp64"] as const;
const bits = (...widths: number[]): FormatLike[] =>
  widths.map((significandBits) => ({ significandBits, exponentBits: Infinity }));

const HIERARCHIES: Record<string, readonly FormatLike[]> = {
  "fp64": ["fp64"],
  "fp32, fp64": ["fp32", "fp64"],
  "fp16, fp32, fp64": IEEE,
};
const DEEP = {
  "five levels": [...bits(8, 11, 17, 24), "fp64"],
  "ten levels": [...bits(8, 13, 18, 23, 28, 33, 38, 43, 48), "fp64"],
} as const;

export const experiment: Experiment = {
  title: "A trust region on a hierarchy of precisions",
  paper: 'Clancy, Menickelly, Hückelheim, Hovland, Nalluri and Gjini, "TROPHY: trust region ' +
    'optimization using a precision hierarchy", 2022',
  setup:
    "Unconstrained CUTEst problems with n ≤ 100, with every operation rounded, to a gradient " +
    "of 1e-5 in 1,000 iterations. The default takes those that SciPy runs quickly; full size " +
    "takes all, and adds five and ten levels. Calls are values and gradients, probes included.",
  async run(lab): Promise<void> {
    checkLedger(lab);
    const problems = await cutestProblems(
      lab,
      ({ kind, n, scipy }) => kind === "unconstrained" && n <= 100 && (lab.full || !!scipy),
    );
    if (!problems) return;
    const hierarchies = { ...HIERARCHIES, ...(lab.full ? DEEP : {}) };
    const calls: Record<string, number[]> = {}, alone: Record<string, number> = {};
    const contenders = Object.entries(hierarchies).map(([name, precisions]) => [
      name,
      (problem: Problem, limits: object): MinimizeResult => {
        const result = minimize(problem, { ...limits, method: trophy({ precisions }) });
        const { cost, status } = result;
        const adjusted = adjustedCalls(
          precisions,
          (k) => cost[k] && cost[k].values + cost[k].gradients,
        );
        (calls[name] ??= []).push(status === "converged" ? adjusted : Infinity);
        const levels = new Set(result.history.map(({ details }) => details.precision));
        const isAlone = status === "converged" && [...levels].every((k) => k === precisions[0]);
        alone[name] = (alone[name] ?? 0) + Number(isAlone);
        return result;
      },
    ]);
    const runsOf = campaignIn(lab, problems, Object.fromEntries(contenders), [], {
      maxIterations: 1000,
    });
    lab.figures.push(performanceProfile(calls, { title: "adjusted calls" }));

    const baseline = solvedCount(runsOf("fp64"));
    const [double, single, half] = Object.values(alone), ordering = listOf([double, single, half]);
    lab.require(
      { claim: "Solved without leaving fp64, fp32 and fp16", paper: "ever fewer", ours: ordering },
      double > single && single > half,
      "same trend",
    );
    for (const name of Object.keys(hierarchies).slice(1)) {
      const solved = solvedCount(runsOf(name));
      const both = calls[name].map((ours, k) => [ours, calls.fp64[k]])
        .filter(([ours, theirs]) => ours + theirs < Infinity);
      const [ours, theirs] = [0, 1].map((k) => median(both.map((pair) => pair[k])));
      const ratio = median(both.map(([a, b]) => a / b));
      const comparison = {
        claim: `${name}: solves 95% as many as fp64, with fewer adjusted calls in the median`,
        paper: name === "ten levels" ? "no saving" : "about as many, with fewer calls",
        ours: `${solved} against ${baseline} of ${calls.fp64.length}; ${listOf([ours])} calls ` +
          `against ${theirs}, and a median ratio of ${listOf([ratio])}`,
      };
      const holds = solved >= 0.95 * baseline && ours < theirs && ratio < 1;
      if (name in HIERARCHIES) lab.require(comparison, holds, "same trend");
      else {
        const agrees = holds === (name !== "ten levels");
        lab.observe(comparison, agrees ? "same trend" : "differs", "the paper lists no problems");
      }
    }
  },
};

function checkLedger(lab: Lab): void {
  const rows = [[465, 1898, 6], [465, 7334, 601]], paper = [1071, 510, 4384, 2464];
  const ours = rows.flatMap(([fp16, fp32, fp64]) => {
    const calls: Record<string, number> = { fp16, fp32, fp64 };
    return [1, 2].map((power) => Math.round(adjustedCalls(IEEE, (name) => calls[name], power)));
  });
  const claim = "Adjusted calls of the wind retrieval, from its call counts";
  lab.require(compareLists(claim, paper, ours), String(ours) === String(paper));
  lab.observe(
    { claim: "The wind retrieval itself", paper: "1,712,997 unknowns", ours: "not run" },
    "cannot be reproduced",
    "it needs radar data and PyDDA's cost function",
  );
}
