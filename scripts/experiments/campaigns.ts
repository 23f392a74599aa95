/** What the experiments that run campaigns share. */

import type { Problem } from "../../mod.ts";
import { campaignProfile, campaignSummary } from "../../src/report/campaign.ts";
import {
  type CampaignMeasure,
  type CampaignOptions,
  type CampaignRun,
  type Contender,
  runCampaign,
} from "../../src/report/mod.ts";
import type { Lab } from "./lab.ts";

/** Runs a campaign, files its rows and profiles, and requires that no claim was false. */
export function campaignIn<P extends Problem>(
  lab: Lab,
  problems: Record<string, P>,
  methods: Record<string, Contender<P>>,
  measures: readonly CampaignMeasure[],
  options: CampaignOptions = {},
): (method: string) => CampaignRun[] {
  const onRun = (problem: string, method: string): void => lab.progress(`${problem}, ${method}`);
  const runs = runCampaign(problems, methods, { seed: lab.seed, onRun, ...options });
  const wrong = runs.filter(({ verdict }) => verdict === "false claim");
  lab.require({
    claim: "Every claim of convergence holds when it is checked outside the solver",
    paper: "",
    ours: wrong.map(({ problem, method }) => `not ${method} on ${problem}`).join(", ") ||
      `all, in ${runs.length} runs`,
  }, wrong.length === 0);
  lab.rows.push(...campaignSummary(runs).map((row) => ({ problem: "median", ...row })), ...runs);
  lab.figures.push(...measures.map((measure) => campaignProfile(runs, measure)));
  return (method) => runs.filter((run) => run.method === method);
}

export function solvedCount(runs: readonly CampaignRun[]): number {
  return runs.filter(({ verdict }) => verdict === "solved").length;
}

/** The geometric mean of a cost's ratio, over the problems that both methods solved. */
export function meanRatio(
  ours: readonly CampaignRun[],
  theirs: readonly CampaignRun[],
  measure: CampaignMeasure,
): number {
  const least = measure === "seconds" ? 1e-4 : 1;
  const logs = ours.flatMap((run, k) =>
    run.verdict === "solved" && theirs[k].verdict === "solved"
      ? [Math.log((least + run[measure]) / (least + theirs[k][measure]))]
      : []
  );
  return Math.exp(logs.reduce((sum, value) => sum + value, 0) / logs.length);
}

/** Scalable CUTEst problems at about n variables, with the size parameters that give that. */
export function scalableProblems(n: number): Record<string, Record<string, number>> {
  // deno-fmt-ignore
  const plain = [
    "ARWHEAD", "BDQRTIC", "BRYBND", "ENGVAL1", "EXTROSNB", "FLETCHCR", "FREUROTH", "GENHUMPS",
    "GENROSE", "NONCVXU2", "NONCVXUN", "LIARWHD", "TOINTGSS", "TQUARTIC",
  ];
  return Object.fromEntries([
    ...plain.map((name) => [name, { N: n }]),
    ...[..."FGHJKL"].map((letter) => [`DIXMAAN${letter}`, { M: Math.round(n / 3) }]),
  ]);
}
