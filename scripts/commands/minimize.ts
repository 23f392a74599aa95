import { pathToFileURL } from "node:url";
import {
  InputError,
  minimize,
  type MinimizeMethodName,
  type MinimizeOptions,
  type MinimizeResult,
  type PlainFunction,
  type Problem,
  readSif,
  SetupError,
  type VectorLike,
} from "../../mod.ts";
import { reasonOf } from "../../src/core/errors.ts";
import { formatEstimate } from "../../src/core/numbers.ts";
import { formatNumber, indicesToShow } from "../../src/linalg/print.ts";
import { METHOD_NAMES } from "../../src/optimize/methods.ts";
import {
  type Command,
  numberFlag,
  printFields,
  printJson,
  readFlags,
  showProgress,
} from "./command.ts";
import {
  exitCodeOf,
  LIMIT_FLAGS,
  LIMIT_HELP,
  limitsOf,
  namedNumbers,
  progressLine,
} from "./optimizer_flags.ts";

const help = `Usage: scripts/run minimize FILE [options]

Minimizes the problem in a SIF file, or in a TypeScript or JavaScript module. The module is run. Its
default export is a function or a Problem, and it may also export x0 and the options of minimize:

  export default ([x, y]) => 100 * (y - x ** 2) ** 2 + (1 - x) ** 2;
  export const x0 = [-1.2, 1];
  export const options = { tolerance: 1e-10 };

  --start X,Y,...      the starting point, in place of the file's
  --set N=1000,...     the size parameters of a SIF file
  --method NAME        by default one that suits the problem
  --tolerance T        the optimality to reach (default: about 1e-8, to suit the problem's scale)
${LIMIT_HELP}
  --json               print the result object alone

Methods: ${METHOD_NAMES.join(", ").replace(/(.{1,88})(?: |$)/g, "$1\n  ").trimEnd()}

Exit code: 0 converged, 1 not converged, 2 bad input.`;

export const command: Command = { help, run };

interface Statement {
  objective: PlainFunction<number, unknown> | Problem;
  x0?: VectorLike;
  options?: MinimizeOptions<unknown>;
}

async function run(args: readonly string[]): Promise<number> {
  const flags = readFlags(args, ["start", "set", "method", ...LIMIT_FLAGS]);
  if (flags._.length !== 1) throw new InputError("Name one problem file. --help shows the usage");
  const [file] = flags._, isModule = /\.m?[jt]s$/i.test(file);
  if (isModule && flags.set) throw new InputError("--set is for SIF files");
  const start = flags.start?.split(",").map((text) => numberFlag("start", text)!);
  // The library checks the name.
  const given = { ...limitsOf(flags), method: flags.method as MinimizeMethodName | undefined };

  showProgress(`Reading ${file}`);
  const { objective, x0, options }: Statement = isModule
    ? await load(file)
    : { objective: await readSif(file, namedNumbers("set", flags.set)) };
  if (!(start ?? x0 ?? (objective as Problem).x0)) {
    throw new InputError(`${file} exports no x0. Export one, or give --start`);
  }
  const result = blaming(isModule && file, () =>
    minimize(objective, start ?? x0, {
      callback: progressLine(),
      ...options,
      ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    }));
  showProgress("");

  if (flags.json) printJson(result);
  else printResult(result);
  return exitCodeOf(result);
}

async function load(file: string): Promise<Statement> {
  const module = await import(pathToFileURL(file).href).catch((error) => {
    throw new InputError(`Cannot load ${file}: ${reasonOf(error)}`);
  });
  const objective = module.default ?? module.f ?? module.problem;
  if (objective) {
    return { objective, x0: module.x0, options: { data: module.data, ...module.options } };
  }
  throw new InputError(`${file} must export a function or a Problem as its default`);
}

/** An error that the user's own code throws is bad input. */
function blaming<T>(file: string | false, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!file || error instanceof InputError || error instanceof SetupError) throw error;
    throw new InputError(`The function in ${file} failed: ${reasonOf(error)}`);
  }
}

function printResult(result: MinimizeResult): void {
  const { x, derivatives } = result;
  printFields({
    variables: String(x.length),
    status: result.status,
    method: result.method,
    derivatives: derivatives.source,
    iterations: String(result.iterations),
    f: String(result.f),
    optimality: formatEstimate(result.optimality),
    ...(result.multipliers.length > 0 ? { violation: formatEstimate(result.violation) } : {}),
    x: indicesToShow(x.length).map((i) => i === null ? "…" : formatNumber(x[i])).join(" "),
  });
  console.log(`\n${result.message}`);
  if (derivatives.source === "finite-differences") console.log(derivatives.message);
}
