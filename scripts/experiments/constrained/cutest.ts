import { campaignSummary, runCampaign } from "../../../src/report/campaign.ts";
import { type CutestEntry, cutestProblems } from "../cutest.ts";
import type { Experiment, Lab } from "../lab.ts";

interface Group {
  name: string;
  has(entry: CutestEntry): boolean;
  /** The share that must be solved. */
  share: number;
  target: string;
}

const GROUPS: Group[] = [{
  name: "Bounded problems with SciPy results",
  has: ({ kind, scipy }) => kind === "bounds" && scipy !== undefined,
  share: 78 / 81,
  target: "78 of 81; L-BFGS-B solves 75",
}, {
  name: "Constrained problems with n ≤ 30",
  has: ({ m, n }) => m > 0 && n <= 30,
  share: 0.85,
  target: "85%",
}];
const LARGER: Group = {
  name: "Constrained problems with n > 30",
  has: ({ m, n }) => m > 0 && n > 30,
  share: 0,
  target: "none",
};

export const experiment: Experiment = {
  title: "The default methods on bounded and constrained CUTEst problems",
  paper:
    'Gould, Orban and Toint, "CUTEst: a constrained and unconstrained testing environment with ' +
    'safe threads for mathematical optimization", 2015',
  setup:
    "Default sizes, tolerance 1e-5, and 3 s for each problem. Feasibility, stationarity, the " +
    "multipliers' signs and complementarity are recomputed outside the solver. Full size adds the " +
    "larger problems, and allows 30 s.",
  async run(lab): Promise<void> {
    for (const group of lab.full ? [...GROUPS, LARGER] : GROUPS) await solveGroup(lab, group);
  },
};

async function solveGroup(lab: Lab, { name, has, share, target }: Group): Promise<void> {
  const problems = await cutestProblems(lab, has);
  if (!problems) return;
  const runs = runCampaign(problems, { default: "default" }, {
    timeLimit: lab.full ? 30 : 3,
    seed: lab.seed,
    onRun: (problem) => lab.progress(problem),
  });
  lab.rows.push(...runs);
  const [{ solved, "false claims": wrong }] = campaignSummary(runs);
  lab.require(
    {
      claim: `${name}: solved, with no false claim`,
      paper: `target: ${target}`,
      ours: `${solved} of ${runs.length}, and ${wrong} false`,
    },
    Number(solved) / runs.length >= share && wrong === 0,
  );
}
