/**
 * The three phases of HPG-MxP: validation, the mixed run and the double run.
 * Kashi, Koukpaizan, Lu, Matheson, Oral and Wang, "Scaling the memory wall using mixed-precision:
 * HPG-MxP on an exascale machine", 2025.
 */

import { type Communicator, maxOver, sumOver } from "../../native/communicator.ts";
import type { Ordering } from "../../src/krylov/gauss_seidel.ts";
import { type Kernel, KernelProfile } from "../../src/linalg/kernel_profile.ts";
import { FP32, FP64, type Routines } from "../../src/linalg/routines.ts";
import { type Box, type HpgProblem, hpgProblem } from "../../src/problems/hpg.ts";
import { CountedOperator } from "../../src/solve/counted_operator.ts";
import { iterativeSolver, type IterativeStrategy } from "../../src/solve/iterative.ts";
import { krylovStrategy, restartedGmres } from "../../src/solve/krylov_methods.ts";
import { linearLedger, type LinearResult } from "../../src/solve/result.ts";
import { memoryBandwidth } from "./bandwidth.ts";

const TOLERANCE = 1e-9;

export interface HpgSettings {
  /** The grid of each rank. */
  box: Box;
  levels: number;
  isNonsymmetric: boolean;
  ordering: Ordering;
  restart: number;
  /** `"standard"` validates on the first few ranks, and `"fullscale"` on all. */
  validation: "standard" | "fullscale";
  validationRanks: number;
  validationIterations: number;
  /** Of each timed solve. */
  iterations: number;
  /** The timed solves repeat until the mixed ones have taken this long. */
  seconds: number;
}

/** The paper's Table 1, but for the grid and the time, which are 320³ and 1800 s there. */
export const DEFAULTS: HpgSettings = {
  box: [96, 96, 96],
  levels: 4,
  isNonsymmetric: false,
  ordering: "greedy",
  restart: 30,
  validation: "standard",
  validationRanks: 8,
  validationIterations: 10_000,
  iterations: 300,
  seconds: 0,
};

export interface Validation {
  ranks: number;
  /** The paper's n_d and n_ir. */
  doubleIterations: number;
  mixedIterations: number;
  /** The true relative residuals. */
  doubleResidual: number;
  mixedResidual: number;
  isValid: boolean;
}

export interface Run {
  iterations: number;
  seconds: number;
  /** Of all ranks, before any penalty. */
  gigaflops: number;
  kernels: Partial<Record<Kernel, { seconds: number; gigaflops: number; bandwidthShare: number }>>;
}

export interface HpgReport {
  ranks: number;
  unknowns: number;
  /** In bytes a second, with all ranks reading at once. */
  bandwidth: number;
  validation: Validation;
  mixed: Run;
  double: Run;
  /** min(1, n_d/n_ir). */
  penalty: number;
  /** The mixed run's gigaflops, times the penalty. */
  rating: number;
  /** The rating over the double run's gigaflops. */
  speedUp: number;
}

/** Every rank calls this, and gets the same report. */
export function runHpgMxp(
  team: Communicator,
  settings: HpgSettings,
  progress: (text: string) => void = () => {},
): HpgReport {
  progress("Setting up");
  const bandwidthBefore = memoryBandwidth(team);
  const { mixed, double, unknowns } = contenders(team, settings);

  progress("Validating");
  const few = settings.validation === "standard" ? team.first(settings.validationRanks) : team;
  const pair = few === team ? { mixed, double } : few && contenders(few, settings);
  const validation = fromFirstRank(team, few && pair && validate(few.size, pair, settings));

  // The two take turns, so that a machine whose speed drifts treats them alike.
  mixed.reset();
  double.reset();
  do {
    progress(`Timing, after ${mixed.seconds.toFixed(0)} s`);
    for (const run of [mixed, double]) run.solve(Number.MIN_VALUE, settings.iterations);
  } while (mixed.seconds < settings.seconds);

  const bandwidth = Math.max(bandwidthBefore, memoryBandwidth(team));
  const runs = { mixed: mixed.summary(bandwidth), double: double.summary(bandwidth) };
  const penalty = Math.min(1, validation.doubleIterations / validation.mixedIterations);
  const rating = penalty * runs.mixed.gigaflops, speedUp = rating / runs.double.gigaflops;
  return { ranks: team.size, unknowns, bandwidth, validation, ...runs, penalty, rating, speedUp };
}

interface Pair {
  mixed: Contender;
  double: Contender;
}

function contenders(team: Communicator, settings: HpgSettings): Pair & { unknowns: number } {
  const problem = hpgProblem(settings.box, { ...settings, team });
  return {
    unknowns: problem.A.order,
    mixed: new Contender(problem, FP32, settings),
    double: new Contender(problem, FP64, settings),
  };
}

function validate(ranks: number, { mixed, double }: Pair, settings: HpgSettings): Validation {
  const { validation, validationIterations } = settings;
  const reference = double.solve(TOLERANCE, validationIterations);
  const doubleResidual = Number(reference.residual);
  // At full scale the iterations may run out first, and then the mixed solver must get as far.
  const isCutShort = validation === "fullscale" && reference.status === "iteration-limit";
  const { status, iterations, residual } = isCutShort
    ? mixed.solve(doubleResidual, 10 * validationIterations)
    : mixed.solve(TOLERANCE, validationIterations);
  return {
    ranks,
    doubleIterations: reference.iterations,
    mixedIterations: iterations,
    doubleResidual,
    mixedResidual: Number(residual),
    isValid: status === "converged" && (isCutShort || reference.status === "converged"),
  };
}

function fromFirstRank(team: Communicator, found: Validation | undefined): Validation {
  const shared = (name: keyof Validation): number =>
    sumOver(team, team.rank === 0 ? Number(found?.[name]) : 0);
  return {
    ranks: shared("ranks"),
    doubleIterations: shared("doubleIterations"),
    mixedIterations: shared("mixedIterations"),
    doubleResidual: shared("doubleResidual"),
    mixedResidual: shared("mixedResidual"),
    isValid: shared("isValid") === 1,
  };
}

/** GMRES-IR in one precision, as `solve` runs it, with a clock on each kernel. */
class Contender {
  /** On the slowest rank. */
  seconds = 0;
  #iterations = 0;
  readonly #profile = new KernelProfile();
  readonly #A: CountedOperator;
  readonly #strategy: IterativeStrategy;

  constructor(private readonly problem: HpgProblem, precision: Routines, settings: HpgSettings) {
    const { restart, ordering } = settings, ledger = linearLedger();
    const kind = restartedGmres("gmres-ir", { restart, orthogonalization: "cgs2" });
    const preconditioner = problem.multigrid("forward", ordering);
    this.#A = new CountedOperator(problem.A, ledger, this.#profile);
    this.#strategy = krylovStrategy(kind, this.#A, { precision, preconditioner }, ledger);
  }

  solve(tolerance: number, maxIterations: number): Omit<LinearResult, "cost"> {
    const solver = iterativeSolver(this.#A, this.#strategy, { tolerance, maxIterations });
    const start = performance.now(), result = solver.solve(this.problem.b);
    this.seconds += maxOver(this.#A.team, performance.now() - start) / 1000;
    this.#iterations += result.iterations;
    return result;
  }

  reset(): void {
    this.seconds = this.#iterations = 0;
    this.#profile.totals.clear();
  }

  summary(bandwidth: number): Run {
    const { team } = this.#A, kernels: Run["kernels"] = {};
    let total = 0;
    for (const [kernel, work] of this.#profile.totals) {
      const seconds = maxOver(team, work.seconds), gigaflop = sumOver(team, work.flops) / 1e9;
      const bandwidthShare = sumOver(team, work.bytes) / seconds / bandwidth;
      kernels[kernel] = { seconds, gigaflops: gigaflop / seconds, bandwidthShare };
      total += gigaflop;
    }
    const { seconds } = this;
    return { iterations: this.#iterations, seconds, gigaflops: total / seconds, kernels };
  }
}
