import { minimize, type MinimizeResult } from "../../../mod.ts";
import { mpr2, type Mpr2Options } from "../../../src/optimize/multiprecision/mpr2.ts";
import { emulator, programOf, sweeper } from "../../../src/optimize/tunable/emulator.ts";
import { adjustedCalls } from "../../../src/optimize/tunable/levels.ts";
import { formats } from "../../../src/precision/formats.ts";
import { type Experiment, type Lab, listOf } from "../lab.ts";
import { CLASSICS } from "./classics.ts";
import { distanceFrom, DOUBLE_DOUBLE } from "./reference.ts";

const LEVELS = ["fp16", "fp32", "fp64"] as const, OPERATIONS = ["values", "gradients"] as const;
const TOLERANCE = 1.5e-8;
const RELAXED = [[1, "0.633, 0.566"], [0.1, "0.604, 0.503"], [0.01, "0.64, 0.457"]] as const;

export const experiment: Experiment = {
  title: "Gradient steps with a format for every evaluation",
  paper: 'Monnet and Orban, "A multi-precision quadratic regularization method for unconstrained ' +
    'optimization with rounding error analysis", 2023',
  setup:
    "20 classical problems with n ≤ 10 stand in for the paper's 164, to a gradient of 1.5e-8 " +
    "in 10,000 iterations. Runs in intervals stop at 1,000, except at full size.",
  run(lab): void {
    guaranteed(lab);
    const r2 = solveAll(lab, { variant: "exact" }, 10_000);
    for (const [relaxation, paper] of RELAXED) {
      const runs = solveAll(lab, { relaxation }, 10_000);
      const ratios = (power: number): number[] =>
        OPERATIONS.map((operation) =>
          effort(runs, operation, power) / effort(r2, operation, power)
        );
      const comparison = {
        claim: `Relaxed, a = ${relaxation}: modelled time of f and of g is 0.4 to 0.9 of R2's`,
        paper,
        ours: `${listOf(ratios(1))}, and energy ${listOf(ratios(2))}; it solves ` +
          `${count(runs, "converged")}, and R2 ${count(r2, "converged")}`,
      };
      const holds = ratios(1).every((ratio) => ratio >= 0.4 && ratio <= 0.9);
      if (relaxation === 1) lab.require(comparison, holds, "same trend");
      else lab.observe(comparison, holds ? "same trend" : "differs", "the problems are others");
    }
  },
};

function solveAll(lab: Lab, options: Mpr2Options, maxIterations: number): MinimizeResult[] {
  return Object.entries(CLASSICS).map(([problem, [f, x0]]) => {
    const result = minimize(f, x0, { method: mpr2(options), tolerance: TOLERANCE, maxIterations });
    const { status, iterations, optimality } = result;
    lab.rows.push({ problem, options: JSON.stringify(options), status, iterations, optimality });
    return result;
  });
}

function count(runs: MinimizeResult[], wanted: string): number {
  return runs.filter(({ status }) => status === wanted).length;
}

function effort(
  runs: MinimizeResult[],
  operation: typeof OPERATIONS[number],
  power: number,
): number {
  return runs.reduce(
    (sum, { cost }) => sum + adjustedCalls(LEVELS, (k) => cost[k]?.[operation], power),
    0,
  );
}

function guaranteed(lab: Lab): void {
  const runs = solveAll(lab, { variant: "guaranteed" }, lab.full ? 10_000 : 1000);
  let confirmed = 0, enclosed = 0, tried = 0;
  Object.values(CLASSICS).forEach(([f, x0], k) => {
    const program = programOf(f, undefined), exactAt = sweeper(program, DOUBLE_DOUBLE);
    const { x, status } = runs[k], evaluate = emulator(program);
    if (status === "converged" && distanceFrom(exactAt(x, true).gradient) <= TOLERANCE) confirmed++;
    for (let share = 1; share > 1e-12; share /= 4) {
      const point = x.map((value, i) => value + share * (x0[i] - value)),
        exact = exactAt(point, true);
      for (const level of LEVELS) {
        const gradient = point.slice(), precision = formats[level];
        const ours = evaluate(point, {
          precision,
          gradient,
          accuracy: 0,
          needsBounds: true,
          surrogate: "reuse",
        });
        const isOutside = distanceFrom([exact.value], Float64Array.of(ours.value)) > ours.error! ||
          distanceFrom(exact.gradient, gradient) > ours.gradientError!;
        tried++;
        if (!isOutside && Number.isFinite(distanceFrom(exact.gradient))) enclosed++;
      }
    }
  });
  const outcomes = ["converged", "iteration-limit", "precision-limit"].map((s) => count(runs, s));
  const claim = "Guaranteed: a gradient in double-double confirms each success";
  lab.require(
    { claim, paper: "all", ours: `${confirmed} of ${outcomes[0]}` },
    confirmed === outcomes[0],
  );
  lab.require({
    claim: "Intervals enclose that reference",
    paper: "always",
    ours: `${enclosed} of ${tried}`,
  }, enclosed === tried);
  lab.require(
    {
      claim: "Runs that are solved, at the cap, and short of precision",
      paper: "46, 65, 35",
      ours: listOf(outcomes),
    },
    outcomes.every((number) => number > 0),
    "same trend",
  );
  const weights = OPERATIONS.map((operation) =>
    effort(runs, operation, 1) / effort(runs, operation, 0)
  );
  lab.require(
    {
      claim: "f needs more precision than g: mean weights",
      paper: "0.858, 0.594",
      ours: listOf(weights),
    },
    weights[0] > weights[1],
    "same trend",
  );
}
