import { InputError, withRanks } from "../../mod.ts";
import { ALONE, type Communicator } from "../../native/communicator.ts";
import { formatBytes } from "../../native/memory.ts";
import { openBlasInfo } from "../../native/openblas.ts";
import { checkChoice, checkInteger, checkNotNegative } from "../../src/core/checks.ts";
import { formatEstimate } from "../../src/core/numbers.ts";
import { ORDERINGS } from "../../src/krylov/gauss_seidel.ts";
import type { Kernel } from "../../src/linalg/kernel_profile.ts";
import { teamOf } from "../../src/linalg/ranks.ts";
import type { Box } from "../../src/problems/hpg.ts";
import { DEFAULTS, type HpgReport, type HpgSettings, runHpgMxp } from "../hpg_mxp/benchmark.ts";
import {
  type Command,
  EXIT,
  numberFlag,
  printFields,
  printJson,
  readFlags,
  showProgress,
} from "./command.ts";
import { isRank, launch, RANK_FLAGS, RANK_HELP } from "./launch.ts";

const help = `Usage: scripts/run hpg-mxp [options]

Runs the HPG-MxP benchmark: multigrid GMRES-IR in fp32 against the same in fp64.

  --grid N|NX,NY,NZ    the grid of each rank (default 96); 2^(levels-1) must divide each side
  --levels N           the multigrid's levels (default 4)
  --nonsymmetric       use the nonsymmetric matrix
  --ordering NAME      greedy (default), jones-plassmann-luby or natural
  --restart N          the steps of a GMRES cycle (default 30)
  --validation MODE    standard (default), on the first ranks, or fullscale, on all
  --validation-ranks N       the ranks of standard validation (default 8)
  --validation-iterations N  the most steps of the fp64 validation (default 10000)
  --iterations N       the steps of each timed solve (default 300)
  --seconds S          repeat the timed solves for this long (default: one solve)
${RANK_HELP}
  --json               print the report object alone

Exit code: 0 validated, 1 not validated, 2 bad input.`;

const NOTICE = `Flops: 2 for each entry in a product, a sweep or a restricted residual, 1 for each
prolonged point, 8nk for CGS2 against k vectors, and 2nk to combine them. fp32 and fp64 count alike.
This model and this code are Mantissa's own, so the rating is not an official HPG-MxP result.`;

export const command: Command = { help, run };

const COUNTS = [
  "levels",
  "restart",
  "validation-ranks",
  "validation-iterations",
  "iterations",
] as const;

async function run(args: readonly string[]): Promise<number> {
  const names = ["grid", "ordering", "validation", "seconds", ...COUNTS, ...RANK_FLAGS] as const;
  const flags = readFlags(args, names, ["nonsymmetric"]);
  if (flags._.length > 0) throw new InputError("hpg-mxp takes only options. --help lists them");
  const count = (name: typeof COUNTS[number], fallback: number): number => {
    const value = numberFlag(name, flags[name]) ?? fallback;
    checkInteger(`--${name}`, value, 1);
    return value;
  };
  const { ordering = DEFAULTS.ordering, validation = DEFAULTS.validation } = flags;
  checkChoice("--ordering", ordering, ORDERINGS);
  checkChoice("--validation", validation, ["standard", "fullscale"] as const);
  const settings: HpgSettings = {
    box: flags.grid ? toBox(flags.grid) : DEFAULTS.box,
    levels: count("levels", DEFAULTS.levels),
    isNonsymmetric: flags.nonsymmetric,
    ordering,
    restart: count("restart", DEFAULTS.restart),
    validation,
    validationRanks: count("validation-ranks", DEFAULTS.validationRanks),
    validationIterations: count("validation-iterations", DEFAULTS.validationIterations),
    iterations: count("iterations", DEFAULTS.iterations),
    seconds: numberFlag("seconds", flags.seconds) ?? DEFAULTS.seconds,
  };
  checkNotNegative("--seconds", settings.seconds);

  function benchmark(team: Communicator): number {
    const report = runHpgMxp(team, settings, team.rank === 0 ? showProgress : undefined);
    if (team.rank > 0) return EXIT.success;
    showProgress("");
    if (flags.json) printJson({ ...report, settings });
    else printReport(report, settings);
    return report.validation.isValid ? EXIT.success : EXIT.failure;
  }
  if (isRank()) return await withRanks((ranks) => benchmark(teamOf(ranks)));
  return await launch("hpg-mxp", args, flags) ?? benchmark(ALONE);
}

function toBox(text: string): Box {
  const sides = text.split(",").map((side) => Number(numberFlag("grid", side)));
  if (sides.length === 1) return [sides[0], sides[0], sides[0]];
  if (sides.length === 3) return [sides[0], sides[1], sides[2]];
  throw new InputError(`--grid must be one side or three, but is "${text}"`);
}

function printReport(report: HpgReport, { box, validation: mode }: HpgSettings): void {
  const { validation: v, mixed, double } = report, { threads, kernel } = openBlasInfo();
  const [mixedRun, doubleRun] = [mixed, double].map(({ iterations, seconds, gigaflops }) =>
    `${iterations} steps in ${seconds.toFixed(2)} s, ${gigaflops.toFixed(2)} Gflop/s`
  );
  printFields({
    grid: `${box.join("×")} on each rank, ${report.unknowns} unknowns in all`,
    "ranks × threads": `${report.ranks} × ${threads}, with the BLAS kernel ${kernel}`,
    bandwidth: `${formatBytes(report.bandwidth)}/s`,
    validation: `${v.isValid ? "passed" : "FAILED"} (${mode}, on ${v.ranks} of the ranks)`,
    "  double": `${v.doubleIterations} steps to ${formatEstimate(v.doubleResidual)}`,
    "  mixed": `${v.mixedIterations} steps to ${formatEstimate(v.mixedResidual)}`,
    "mixed run": mixedRun,
    "double run": doubleRun,
    penalty: report.penalty.toFixed(3),
    rating: `${report.rating.toFixed(2)} Gflop/s, ${report.speedUp.toFixed(2)}× the double run`,
  });

  const line = (name: string, cells: string[]): void =>
    console.log(name.padEnd(18) + cells.map((cell) => cell.padStart(12)).join(""));
  console.log();
  line("", ["mixed: s", "bandwidth", "double: s", "bandwidth"]);
  for (const name of Object.keys(mixed.kernels) as Kernel[]) {
    line(
      name,
      [mixed, double].flatMap(({ kernels }) => {
        const { seconds = 0, bandwidthShare = 0 } = kernels[name] ?? {};
        return [seconds.toFixed(3), `${(100 * bandwidthShare).toFixed(0)}%`];
      }),
    );
  }
  console.log(`\n${NOTICE}`);
}
