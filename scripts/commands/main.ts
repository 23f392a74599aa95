/** The command line: `main.ts COMMAND ARGS`. */

import { InputError, SetupError } from "../../mod.ts";
import { type Command, EXIT, showProgress } from "./command.ts";

const COMMANDS = ["solve", "experiment", "doctor"];

async function main([name, ...args]: string[]): Promise<number> {
  try {
    if (!COMMANDS.includes(name)) throw new InputError(`Name a command: ${COMMANDS.join(", ")}`);
    // A computed name, so that solving neither loads nor downloads the plotting libraries.
    const { command }: { command: Command } = await import(`./${name}.ts`);
    if (!args.includes("--help") && !args.includes("-h")) return await command.run(args);
    console.log(command.help);
    return EXIT.success;
  } catch (error) {
    showProgress("");
    if (!(error instanceof InputError || error instanceof SetupError)) throw error;
    console.error(`error: ${error.message}`);
    return EXIT.badInput;
  }
}

Deno.exitCode = await main(Deno.args);
