import { InputError } from "../../mod.ts";
import { reasonOf } from "../../src/core/errors.ts";
import { stringify } from "../../src/io/csv.ts";
import { writeText } from "../../src/io/files.ts";
import { type Experiment, type Finding, Lab, type Row } from "../experiments/lab.ts";
import { EXPERIMENTS } from "../experiments/mod.ts";
import { experimentPage, indexPage, type Outcome, verdictRow } from "../experiments/pages.ts";
import {
  type Command,
  EXIT,
  numberFlag,
  printFields,
  printJson,
  readFlags,
  showProgress,
} from "./command.ts";

const help = `Usage: scripts/run experiment [NAME... | all] [options]

Reruns a paper's table or figure, and prints its claim, our result and a verdict. It writes CSV files
and one HTML page. With no name, it lists the experiments.

  --out FOLDER   where the files go (default: results)
  --full         go toward the paper's sizes, which takes much longer
  --seed N       the seed of all random data (default: 0)
  --json         print the findings alone

Experiments on public matrices look for them in the folder that MANTISSA_DATA names.

Exit code: 0 if every stated tolerance holds, 1 if one fails, 2 bad input.`;

export const command: Command = { help, run };

async function run(args: readonly string[]): Promise<number> {
  const flags = readFlags(args, ["out", "seed"], ["full"]), { out = "results", full, json } = flags;
  if (flags._.length === 0) return list(json);
  const isAll = flags._.includes("all"), chosen = isAll ? [...EXPERIMENTS] : flags._.map(lookUp);
  const seed = numberFlag("seed", flags.seed) ?? 0;
  if (!(Number.isInteger(seed) && seed >= 0 && seed < 2 ** 31)) {
    throw new InputError("--seed must be an integer from 0 to 2147483647");
  }
  await Deno.mkdir(out, { recursive: true }).catch((error) => {
    throw new InputError(`Cannot make the folder ${out}: ${reasonOf(error)}`);
  });

  const outcomes: Outcome[] = [];
  for (const [name, experiment] of chosen) {
    const lab = new Lab(full, seed, (text) => showProgress(`${name}: ${text}`));
    await experiment.run(lab);
    showProgress("");
    await save(`${out}/${name}`, experiment, lab);
    if (!json) print(experiment, lab.findings, `${out}/${name}.html`);
    outcomes.push({ name, experiment, findings: lab.findings });
  }
  if (isAll) await writeText(`${out}/index.html`, [indexPage(outcomes)]);
  if (json) printJson(Object.fromEntries(outcomes.map(({ name, findings }) => [name, findings])));
  const hasFailed = outcomes.some(({ findings }) => findings.some(({ failed }) => failed));
  return hasFailed ? EXIT.failure : EXIT.success;
}

function list(json: boolean): number {
  const titles = Object.fromEntries([...EXPERIMENTS].map(([name, { title }]) => [name, title]));
  if (json) printJson(titles);
  else printFields(titles);
  return EXIT.success;
}

function lookUp(name: string): [string, Experiment] {
  const experiment = EXPERIMENTS.get(name);
  if (experiment) return [name, experiment];
  throw new InputError(
    `There is no experiment "${name}". There are ${[...EXPERIMENTS.keys()].join(", ")}`,
  );
}

function print({ title, paper }: Experiment, findings: Finding[], page: string): void {
  console.log(`${title}\n${paper}\n`);
  for (const { claim, paper, ours, verdict } of findings.map(verdictRow)) {
    console.log(`  ${claim}\n    paper:   ${paper}\n    ours:    ${ours}\n    verdict: ${verdict}`);
  }
  console.log(`\nWrote ${page}\n`);
}

async function save(stem: string, experiment: Experiment, lab: Lab): Promise<void> {
  await writeText(`${stem}.html`, [experimentPage(experiment, lab)]);
  await writeCsv(`${stem}.csv`, lab.rows);
  await writeCsv(`${stem}-verdicts.csv`, lab.findings.map(verdictRow));
}

function writeCsv(path: string, rows: Row[]): Promise<void> {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  return writeText(path, [
    stringify([columns, ...rows.map((row) => columns.map((column) => row[column] ?? ""))]),
  ]);
}
