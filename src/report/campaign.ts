/** Every method on every problem, with each claim of convergence checked again. */

import { check, checkChoice, checkFunction, withDefaults } from "../core/checks.ts";
import type { MinimizeMethod } from "../optimize/method.ts";
import type { MinimizeMethodName } from "../optimize/methods.ts";
import { minimize } from "../optimize/minimize.ts";
import type { RunOptions } from "../optimize/options.ts";
import type { Problem } from "../optimize/problem.ts";
import type { MinimizeOperation, MinimizeResult } from "../optimize/result.ts";
import type { PagePart } from "./page.ts";
import { performanceProfile } from "./profile.ts";
import { recheck } from "./recheck.ts";

/** A method of `minimize`, its default, or any function that solves a problem within the limits. */
export type Contender<P extends Problem = Problem> =
  | MinimizeMethodName
  | MinimizeMethod
  | "default"
  | ((problem: P, limits: RunOptions) => MinimizeResult);

/** Options for {@linkcode runCampaign}. */
export interface CampaignOptions extends Pick<RunOptions, "maxIterations" | "timeLimit" | "seed"> {
  /** The `optimality` and `violation` at which a problem counts as solved. @default {1e-5} */
  tolerance?: number;
  /** Called before each run. */
  onRun?: (problem: string, method: string) => void;
}

/** A cost by which runs can be compared. */
export type CampaignMeasure =
  | "iterations"
  | "values"
  | "gradients"
  | "hessianProducts"
  | "hessians"
  | "seconds";

/** One method on one problem. */
export type CampaignRun = Record<CampaignMeasure, number> & {
  /** The problem's name. */
  problem: string;
  /** Its number of variables. */
  n: number;
  /** The method's name. */
  method: string;
  /** What the method said. */
  status: MinimizeResult["status"];
  /** Solved is `"converged"`, and confirmed. A false claim is one that was not confirmed. */
  verdict: "solved" | "unsolved" | "false claim";
  /** The objective at the returned point. */
  f: number;
  /** Recomputed at the returned point. */
  optimality: number;
  /** Recomputed at the returned point. */
  violation: number;
};

const MEASURES: readonly CampaignMeasure[] = [
  "iterations",
  "values",
  "gradients",
  "hessianProducts",
  "hessians",
  "seconds",
];

/**
 * Runs each method on each problem from the problem's own start.
 *
 * @example Usage
 * ```ts
 * import { campaignReport, htmlPage, runCampaign } from "@mantissa/mantissa/report";
 *
 * const bowl = { n: 1, x0: Float64Array.of(3), value: (x: Float64Array) => (x[0] - 1) ** 2 };
 * const runs = runCampaign({ bowl }, { quasi: "lbfgs", newton: "default" });
 * const html = htmlPage("Two methods", campaignReport(runs));
 * ```
 */
export function runCampaign<P extends Problem>(
  problems: Readonly<Record<string, P>>,
  methods: Readonly<Record<string, Contender<P>>>,
  options: CampaignOptions = {},
): CampaignRun[] {
  const { onRun, ...limits } = withDefaults("runCampaign", options, {
    tolerance: 1e-5,
    maxIterations: undefined,
    timeLimit: undefined,
    seed: undefined,
    onRun: () => {},
  });
  checkFunction("onRun", onRun);
  for (const [name, value] of Object.entries({ problems, methods })) {
    check(typeof value === "object" && value !== null, name, "be an object", value);
  }
  return Object.entries(problems).flatMap(([name, problem]) =>
    Object.entries(methods).map(([label, method]) => {
      onRun(name, label);
      return { problem: name, n: problem.n, method: label, ...runOne(problem, method, limits) };
    })
  );
}

function runOne<P extends Problem>(
  problem: P,
  method: Contender<P>,
  limits: RunOptions & { tolerance: number },
): Omit<CampaignRun, "problem" | "n" | "method"> {
  const start = performance.now();
  const result: MinimizeResult = typeof method === "function"
    ? method(problem, limits)
    : minimize(problem, { ...limits, method: method === "default" ? undefined : method });
  const seconds = (performance.now() - start) / 1000, { status, f, iterations, cost } = result;

  const { optimality, violation } = recheck(problem, result);
  const isConfirmed = Math.max(optimality, violation) <= limits.tolerance && Number.isFinite(f);
  const total = (operation: MinimizeOperation): number =>
    Object.values(cost).reduce((sum, counts) => sum + counts[operation], 0);
  return {
    status,
    verdict: status !== "converged" ? "unsolved" : isConfirmed ? "solved" : "false claim",
    ...{ f, optimality, violation, iterations },
    values: total("values"),
    gradients: total("gradients"),
    hessianProducts: total("hessianProducts"),
    hessians: total("hessians"),
    seconds,
  };
}

function byMethod(runs: readonly CampaignRun[]): [string, CampaignRun[]][] {
  return [...Map.groupBy(runs, ({ method }) => method)];
}

/** A row for each method: its verdicts, and its median costs on the problems that it solved. */
export function campaignSummary(runs: readonly CampaignRun[]): Record<string, string | number>[] {
  return byMethod(runs).map(([method, own]) => {
    const solved = own.filter(({ verdict }) => verdict === "solved");
    const median = (measure: CampaignMeasure): number =>
      solved.map((run) => run[measure]).sort((a, b) => a - b)[solved.length >> 1] ?? NaN;
    return {
      method,
      problems: own.length,
      solved: solved.length,
      "false claims": own.filter(({ verdict }) => verdict === "false claim").length,
      ...Object.fromEntries(MEASURES.map((measure) => [measure, median(measure)])),
    };
  });
}

/** The performance profile of one cost, as SVG. */
export function campaignProfile(runs: readonly CampaignRun[], measure: CampaignMeasure): string {
  checkChoice("measure", measure, MEASURES);
  const costs = byMethod(runs).map(([method, own]) => [
    method,
    own.map((run) => run.verdict === "solved" ? run[measure] : Infinity),
  ]);
  return performanceProfile(Object.fromEntries(costs), { title: measure });
}

/** A campaign's summary, performance profiles and runs, as parts for `htmlPage`. */
export function campaignReport(
  runs: readonly CampaignRun[],
  measures: readonly CampaignMeasure[] = ["iterations", "gradients", "seconds"],
): PagePart[] {
  return [
    { text: "Costs are medians over the problems that each method solved." },
    { table: campaignSummary(runs) },
    ...measures.map((measure) => ({ svg: campaignProfile(runs, measure) })),
    { heading: "Runs" },
    { table: runs },
  ];
}
