import { fit, type FitOptions, InputError, readTable, type TableOptions } from "../../mod.ts";
import { type Command, printFields, printJson, readFlags, showProgress } from "./command.ts";
import {
  exitCodeOf,
  LIMIT_FLAGS,
  LIMIT_HELP,
  limitsOf,
  namedNumbers,
  progressLine,
} from "./optimizer_flags.ts";

const help = `Usage: scripts/run fit TABLE --model FORMULA --start b1=500,b2=1e-4 [options]

Fits a formula to a table by least squares, and gives each parameter's standard error. The table is
CSV, TSV or aligned text. Without a header its columns are column1, column2 and so on.

  --model FORMULA      such as "b1*(1-exp(-b2*x))" for the column y, or "log(rate) = a - b/T"
  --start a=1,b=2      the parameters, and where each starts
  --lower a=0,...      lower bounds
  --upper a=9,...      upper bounds
  --weights FORMULA    what each squared residual is multiplied by, such as "1/sigma^2"
  --absolute-weights   the weights are the true 1/σ², not only in proportion to it
  --separator MARK     what parts the cells: , ; | tab or space (default: detected)
  --decimal MARK       the decimal mark (default: detected)
  --header             the first row names the columns, although it has numbers
  --method NAME        levenberg-marquardt (default), or a method of minimize
  --tolerance T        the gradient's norm to reach (default: until the parameters settle)
${LIMIT_HELP}
  --json               print the result object alone

Exit code: 0 converged, 1 not converged, 2 bad input.`;

export const command: Command = { help, run };

async function run(args: readonly string[]): Promise<number> {
  const flags = readFlags(
    args,
    [
      "model",
      "start",
      "lower",
      "upper",
      "weights",
      "separator",
      "decimal",
      "method",
      ...LIMIT_FLAGS,
    ],
    ["absolute-weights", "header"],
  );
  const { _: files, model, start, weights, separator, decimal, method } = flags;
  if (files.length !== 1 || !model || !start) {
    throw new InputError("Name one table, a --model and a --start. --help shows the usage");
  }
  // The library checks the names and the marks.
  const options = {
    ...limitsOf(flags),
    ...{ method, weights, absoluteWeights: flags["absolute-weights"], callback: progressLine() },
    lower: namedNumbers("lower", flags.lower),
    upper: namedNumbers("upper", flags.upper),
  } as FitOptions;
  const format = {
    separator: separator === "tab" ? "\t" : separator === "space" ? " " : separator,
    decimal,
    header: flags.header || undefined,
  } as TableOptions;

  showProgress(`Reading ${files[0]}`);
  const result = fit(
    model,
    await readTable(files[0], format),
    namedNumbers("start", start),
    options,
  );
  showProgress("");

  if (flags.json) printJson({ ...result, covariance: result.covariance.toArray() });
  else {
    printFields({
      status: result.status,
      method: result.method,
      iterations: String(result.iterations),
      "residual sum of squares": result.residualSumOfSquares.toPrecision(10),
      "degrees of freedom": String(result.degreesOfFreedom),
    });
    console.log();
    printFields(Object.fromEntries(
      Object.entries(result.parameters).map(([name, value]) => [
        name,
        `${value.toPrecision(10)} ± ${result.standardErrors[name].toPrecision(4)}`,
      ]),
    ));
    console.log(`\n${result.message}`);
  }
  return exitCodeOf(result);
}
