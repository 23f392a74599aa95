import { energyArc, energyTrust } from "../../mod.ts";
import type { Contender } from "../../src/report/mod.ts";
import { campaignIn, meanRatio, solvedCount } from "./campaigns.ts";
import { cutestEntries, cutestProblems } from "./cutest.ts";
import { type Experiment, listOf } from "./lab.ts";

const METHODS: Record<string, Contender> = {
  "default": "default",
  "trust-exact": "trust-exact",
  "trust-newton-cg": "trust-newton-cg",
  "arc": "arc",
  "arc-convex": "arc-convex",
  "arncg": "arncg",
  "inexact-newton-cg": "inexact-newton-cg",
  "holder-newton-cg": "holder-newton-cg",
  "faithful-newton": "faithful-newton",
  "energy-trust": energyTrust({ raiseShift: true }),
  "energy-arc": energyArc({ raiseShift: true }),
  "lazy-tensor": "lazy-tensor",
  "lbfgs": "lbfgs",
};

export const experiment: Experiment = {
  title: "The general methods for smooth problems, on CUTEst",
  paper: 'Our own campaign, on Gould, Orban and Toint, "CUTEst: a constrained and unconstrained ' +
    'testing environment with safe threads for mathematical optimization", 2015',
  setup:
    "A gradient of 1e-5 within 1 s, on the 115 unconstrained problems that SciPy runs quickly, " +
    "or at full size on all 173. The energy methods raise their shift where they must.",
  async run(lab): Promise<void> {
    const problems = await cutestProblems(
      lab,
      ({ kind, scipy }) => kind === "unconstrained" && (lab.full || !!scipy),
    );
    if (!problems) return;
    const runsOf = campaignIn(lab, problems, METHODS, ["gradients", "seconds"], { timeLimit: 1 });
    const quick = new Set(
      (await cutestEntries()).filter(({ scipy }) => scipy).map(({ name }) => name),
    );
    const ofQuick = (method: string): number =>
      solvedCount(runsOf(method).filter(({ problem }) => quick.has(problem)));

    const solved = solvedCount(runsOf("default")), count = Object.keys(problems).length;
    lab.require({
      claim: "The default solves at least 113 of the 115, and 90% of all",
      paper: "SciPy's trust-ncg 112, trust-exact 111 and L-BFGS-B 105",
      ours: `${ofQuick("default")} of 115, and ${solved} of ${count}`,
    }, ofQuick("default") >= 113 && solved >= 0.9 * count);
    for (const method of Object.keys(METHODS).slice(1)) {
      const runs = runsOf(method);
      const ratios = (["gradients", "seconds"] as const).map((cost) =>
        meanRatio(runs, runsOf("default"), cost)
      );
      lab.observe(
        {
          claim: `${method} solves no more than the default`,
          paper: "",
          ours:
            `${ofQuick(method)} of 115, and ${solvedCount(runs)} of ${count}; gradients and time ` +
            `over the default's: ${listOf(ratios)}`,
        },
        solvedCount(runs) <= solved ? "matches" : "differs",
        "the default must also leave saddles, and cope with badly scaled variables",
      );
    }
  },
};
