import type { Command } from "./command.ts";

/** Loaded on demand, so that solving does not wait for the plotting libraries. */
export const COMMANDS: ReadonlyMap<string, () => Promise<{ command: Command }>> = new Map([
  ["solve", () => import("./solve.ts")],
  ["minimize", () => import("./minimize.ts")],
  ["fit", () => import("./fit.ts")],
  ["campaign", () => import("./campaign.ts")],
  ["experiment", () => import("./experiment.ts")],
  ["hpg-mxp", () => import("./hpg_mxp.ts")],
  ["doctor", () => import("./doctor.ts")],
]);
