import type { MinimizeMethod, MinimizeResult } from "../../../mod.ts";
import { ir2n } from "../../../src/optimize/proximal/ir2n.ts";
import { type Lab, listOf, mean } from "../lab.ts";

export const PAPER =
  'Allaire, Le Digabel and Orban, "An inexact modified quasi-Newton method for ' +
  'nonsmooth regularized optimization", 2025';

export function total({ history }: MinimizeResult, name: string): number {
  return history.reduce((sum, { details }) => sum + Number(details[name] ?? 0), 0);
}

export function seedsOf(lab: Lab, count: number): number[] {
  return Array.from({ length: count }, (_, k) => lab.seed + k);
}

/** Exact mode first, and then κₛ from the least up. */
const MODES: Record<string, MinimizeMethod> = {
  "exact": ir2n({ prox: "exact" }),
  "1e-7": ir2n({ proxShare: 1e-7 }),
  "1e-3": ir2n({ proxShare: 1e-3 }),
  "0.99": ir2n({ proxShare: 0.99 }),
};

/**
 * Runs each mode on each seed, records the paper's columns, and compares the objectives and the
 * work. `paper` is its iterations per prox, in exact mode and at κₛ = 1e-7. Returns those two
 * modes' runs.
 */
export function compareModes(
  lab: Lab,
  seeds: number[],
  solve: (seed: number, method: MinimizeMethod) => MinimizeResult,
  { paper, agreement }: { paper: number[]; agreement: number },
): MinimizeResult[][] {
  const modes = Object.entries(MODES).map(([mode, method]) => {
    lab.progress(mode);
    const runs = seeds.map((seed) => solve(seed, method));
    const average = (name: string): number => mean(runs.map((run) => total(run, name)));
    const outer = mean(runs.map((run) => run.iterations)), work = average("proxIterations");
    const perProx = work / average("proxCalls");
    lab.rows.push({ mode, outer, inner: average("innerSteps") / outer, perProx, work });
    return { runs, work, perProx };
  });
  const [exact, inexact] = modes, all = modes.flatMap(({ runs }) => runs);
  const gap = Math.max(...all.map(({ f }, k) => Math.abs(f / exact.runs[k % seeds.length].f - 1)));
  lab.require({
    claim: `Every mode converges, to objectives within a relative ${agreement.toExponential(0)}`,
    paper: "essentially identical",
    ours: gap.toExponential(0),
  }, gap <= agreement && all.every(({ status }) => status === "converged"));
  lab.require(
    {
      claim: "Iterations per prox fall from exact mode to κₛ = 1e-7, and so does their total",
      paper: listOf(paper),
      ours: `${listOf([exact.perProx, inexact.perProx])}; in all ${
        listOf([exact.work, inexact.work])
      }`,
    },
    inexact.perProx < exact.perProx && inexact.work < exact.work,
    "same trend",
  );
  return [exact.runs, inexact.runs];
}
