/** The HTML pages of experiments: one for each, and an index of them all. */

import { htmlPage, type PagePart } from "../../src/report/mod.ts";
import { type Experiment, type Finding, type Lab, type Row, VERDICTS } from "./lab.ts";

/** An experiment that has run. */
export interface Outcome {
  name: string;
  experiment: Experiment;
  findings: readonly Finding[];
}

export function verdictRow({ claim, paper, ours, verdict, reason, failed }: Finding): Row {
  return {
    claim,
    paper,
    ours,
    verdict: `${failed ? "FAILED: " : ""}${verdict}${reason ? `: ${reason}` : ""}`,
  };
}

export function experimentPage({ title, paper, setup }: Experiment, lab: Lab): string {
  const parts: PagePart[] = [
    { text: paper },
    { text: `${setup} Seed ${lab.seed}, ${lab.full ? "full" : "default"} size.` },
    { table: lab.findings.map(verdictRow) },
    ...lab.figures.map((svg) => ({ svg })),
  ];
  if (lab.rows.length > 0) parts.push({ heading: "Data" }, { table: lab.rows });
  return htmlPage(title, parts);
}

/** One line for each paper, and then each experiment's claims with a link to its page. */
export function indexPage(outcomes: readonly Outcome[]): string {
  const byPaper = Map.groupBy(outcomes, ({ experiment }) => experiment.paper);
  const overview = [...byPaper].map(([paper, group]) => ({
    paper,
    experiments: group.map(({ name }) => name).join(", "),
    verdict: tally(group.flatMap(({ findings }) => findings)),
  }));
  const details = outcomes.flatMap(({ name, experiment, findings }): PagePart[] => [
    { heading: `${name}: ${experiment.title}` },
    { link: experiment.paper, to: `${name}.html` },
    { table: findings.map(verdictRow) },
  ]);
  return htmlPage("Experiments", [{ table: overview }, ...details]);
}

function tally(findings: readonly Finding[]): string {
  const counts = VERDICTS.flatMap((verdict) => {
    const count = findings.filter((finding) => finding.verdict === verdict).length;
    return count > 0 ? [`${verdict} (${count})`] : [];
  });
  return `${findings.some(({ failed }) => failed) ? "FAILED: " : ""}${counts.join(", ")}`;
}
