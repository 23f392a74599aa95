/**
 * The command line, which `deno install` makes the command `mantissa`.
 *
 * @module
 */

import { InputError, SetupError } from "../../mod.ts";
import { EXIT, showProgress } from "./command.ts";
import { COMMANDS } from "./commands.ts";

const NAMES = [...COMMANDS.keys()].join(", ");
const HELP = `Usage: mantissa COMMAND [options]

Commands: ${NAMES}. Each has its own --help.`;

async function main(args: string[]): Promise<number> {
  try {
    const command = (await COMMANDS.get(args[0])?.())?.command;
    if (args.includes("--help") || args.includes("-h")) {
      // Only a task has this variable. The installed command has no scripts/run to speak of.
      const name = Deno.env.has("INIT_CWD") ? "scripts/run" : "mantissa";
      console.log((command?.help ?? HELP).replaceAll("scripts/run", name));
      return EXIT.success;
    }
    if (!command) throw new InputError(`Name a command: ${NAMES}`);
    return await command.run(args.slice(1));
  } catch (error) {
    showProgress("");
    if (!(error instanceof InputError || error instanceof SetupError)) throw error;
    console.error(`error: ${error.message}`);
    return EXIT.badInput;
  }
}

Deno.exitCode = await main(Deno.args);
