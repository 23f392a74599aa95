/** The CUTEst problems in the folder that MANTISSA_DATA names. */

import { readSif, type SifProblem } from "../../mod.ts";
import type { Lab } from "./lab.ts";

/** A line of the folder's reference.jsonl. */
export interface CutestEntry {
  name: string;
  kind: "unconstrained" | "bounds" | "equality" | "general";
  n: number;
  m: number;
  /** SciPy's results, for the problems on which its runs were quick. */
  scipy?: Record<string, { solved: boolean; f: number; evaluations: number }>;
}

const folder = (): string => `${Deno.env.get("MANTISSA_DATA")}/cutest`;

/** Every problem's entry, or none if the files are not there. */
export async function cutestEntries(): Promise<CutestEntry[]> {
  const text = await Deno.readTextFile(`${folder()}/reference.jsonl`).catch(() => "");
  return text.split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

export async function readCutest(
  name: string,
  sizes?: Record<string, number>,
): Promise<SifProblem> {
  const path = `${folder()}/${name}.SIF`,
    isPlain = await Deno.stat(path).then(Boolean, () => false);
  return await readSif(isPlain ? path : `${path}.gz`, sizes);
}

/**
 * Reads the problems that pass a test at their default sizes, or those named with their sizes. If
 * the files are missing it tells the lab, and returns nothing.
 */
export async function cutestProblems(
  lab: Lab,
  wanted: ((entry: CutestEntry) => boolean) | Record<string, Record<string, number>>,
): Promise<Record<string, SifProblem> | undefined> {
  const entries = await cutestEntries(), problems: Record<string, SifProblem> = {};
  if (entries.length === 0) {
    const comparison = { claim: "The runs on CUTEst", paper: "", ours: "not run" };
    lab.observe(comparison, "cannot be reproduced", "MANTISSA_DATA names no folder with cutest/");
    return undefined;
  }
  const chosen = typeof wanted === "function"
    ? entries.filter(wanted).map(({ name }) => [name, {}] as const)
    : Object.entries(wanted);
  for (const [name, sizes] of chosen) {
    lab.progress(`reading ${name}`);
    problems[name] = await readCutest(name, sizes);
  }
  return problems;
}
