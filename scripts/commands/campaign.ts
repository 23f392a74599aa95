import { InputError, type Problem, readSif } from "../../mod.ts";
import { writeText } from "../../src/io/files.ts";
import { formatNumber } from "../../src/linalg/print.ts";
import { campaignSummary } from "../../src/report/campaign.ts";
import { campaignReport, type Contender, htmlPage, runCampaign } from "../../src/report/mod.ts";
import { type Command, EXIT, printFields, printJson, readFlags, showProgress } from "./command.ts";
import { LIMIT_FLAGS, LIMIT_HELP, limitsOf } from "./optimizer_flags.ts";

const help = `Usage: scripts/run campaign FILE.SIF... [options]

Runs methods of minimize on SIF problems, checks each claim of convergence again, and compares them.

  --methods A,B,...    names of methods, or default (default: default)
  --out FILE.html      write the table and the performance profiles there
  --tolerance T        the optimality at which a problem counts as solved (default: 1e-5)
${LIMIT_HELP}
  --json               print the runs alone

Exit code: 0 if every claim was confirmed, 1 if one was not, 2 bad input.`;

export const command: Command = { help, run };

async function run(args: readonly string[]): Promise<number> {
  const flags = readFlags(args, ["methods", "out", ...LIMIT_FLAGS]),
    { out, methods = "default" } = flags;
  if (flags._.length === 0) throw new InputError("Name some SIF files. --help shows the usage");
  if (out && !/\.html?$/i.test(out)) {
    throw new InputError(`--out must end in .html, but is "${out}"`);
  }
  const limits = limitsOf(flags), problems = new Map<string, Problem>();
  for (const file of flags._) {
    showProgress(`Reading ${file}`);
    const problem = await readSif(file);
    problems.set(problems.has(problem.name) ? file : problem.name, problem);
  }

  // The library checks the names.
  const contenders = methods.split(",").map((name) => [name.trim(), name.trim() as Contender]);
  const runs = runCampaign(Object.fromEntries(problems), Object.fromEntries(contenders), {
    ...limits,
    onRun: (problem, method) => showProgress(`${problem}: ${method}`),
  });
  showProgress("");

  if (flags.json) printJson(runs);
  else {
    printFields(Object.fromEntries(
      campaignSummary(runs).map((
        { method, solved, problems, "false claims": wrong, iterations },
      ) => [
        method,
        `solved ${solved} of ${problems}, ${wrong} false claims, median iterations ${
          formatNumber(Number(iterations))
        }`,
      ]),
    ));
  }
  if (out) await writeText(out, [htmlPage("Campaign", campaignReport(runs))]);
  return runs.some(({ verdict }) => verdict === "false claim") ? EXIT.failure : EXIT.success;
}
