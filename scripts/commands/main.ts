/** The command line: `main.ts COMMAND ARGS`. */

import { InputError, SetupError } from "../../mod.ts";
import { type Command, EXIT, showProgress } from "./command.ts";
import { doctorCommand } from "./doctor.ts";
import { solveCommand } from "./solve.ts";

const COMMANDS = new Map<string, Command>([["solve", solveCommand], ["doctor", doctorCommand]]);

async function main([name, ...args]: string[]): Promise<number> {
  try {
    const command = COMMANDS.get(name);
    if (!command) throw new InputError(`Name a command: ${[...COMMANDS.keys()].join(", ")}`);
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
