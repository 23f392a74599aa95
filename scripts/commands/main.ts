/** The command line: `main.ts COMMAND ARGS`. */

import { InputError, SetupError } from "../../mod.ts";
import { type Command, EXIT, showProgress } from "./command.ts";

// Loaded on demand, so that solving does not wait for the plotting libraries.
const COMMANDS = new Map<string, () => Promise<{ command: Command }>>([
  ["solve", () => import("./solve.ts")],
  ["minimize", () => import("./minimize.ts")],
  ["fit", () => import("./fit.ts")],
  ["campaign", () => import("./campaign.ts")],
  ["experiment", () => import("./experiment.ts")],
  ["hpg-mxp", () => import("./hpg_mxp.ts")],
  ["doctor", () => import("./doctor.ts")],
]);

async function main([name, ...args]: string[]): Promise<number> {
  try {
    const load = COMMANDS.get(name);
    if (!load) throw new InputError(`Name a command: ${[...COMMANDS.keys()].join(", ")}`);
    const { command } = await load();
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
