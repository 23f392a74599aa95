/**
 * The default under constraints: a safeguarded augmented Lagrangian over the bound solver, which
 * Newton's method on the KKT conditions finishes. Birgin and Martínez, "Practical Augmented
 * Lagrangian Methods for Constrained Optimization", 2014.
 */

import { normInf, times } from "../../linalg/vector.ts";
import { boxedNewton } from "../bounded/active_set_newton.ts";
import {
  defineMethod,
  type Ending,
  finished,
  type Iterate,
  type Iterations,
  type MethodDefinition,
  type MinimizeMethod,
  type Run,
  stalled,
  type Task,
} from "../method.ts";
import type { Smooth } from "../objective.ts";
import type { Outcome } from "../run.ts";
import { UNBOUNDED } from "../unbounded.ts";
import { AugmentedLagrangian, Penalty } from "./augmented_lagrangian.ts";
import { fallsWhileFeasible, infeasible, restoreFeasibility } from "./feasibility.ts";
import { innerSolve } from "./inner_solve.ts";
import { gramWork } from "./jacobian.ts";
import { KktConditions } from "./kkt.ts";
import { kktNewtonStep, type PrimalDual } from "./kkt_newton.ts";
import { type Sample, Sampler } from "./sample.ts";
import { type Scales, scalesAt } from "./scales.ts";

/** Penalties, in the problem's scales. */
const FIRST_PENALTY = 10, NEWTON_PENALTY = 1e7, LARGEST_PENALTY = 1e20;
const INNER_ITERATIONS = 200, MOST_RELAXATIONS = 10;
/** A subproblem has run away once its violation has grown this much, in the problem's scales. */
const RUNAWAY = 100;
/** A subproblem on finite differences would spend all its steps on a smaller relative gradient. */
const DIFFERENCES_ACCURACY = 1e-7;

export function augmentedLagrangian(): MinimizeMethod {
  return defineMethod({
    name: "augmented-lagrangian",
    handles: ["bounds", "equalities", "inequalities"],
    isSecondOrder: true,
    maxIterations: 500,
    patience: 40,
    iterate: (run) => new Solver(run).iterate(),
  });
}

class Solver {
  readonly #sampler: Sampler;
  readonly #kkt: KktConditions;
  readonly #factors: boolean;
  readonly #inner: MethodDefinition<Task<Smooth>>;
  #here: PrimalDual;
  #scales: Scales;
  #rho = FIRST_PENALTY;
  #relaxations = 0;
  /** The last feasible point, which rules out the verdict "infeasible". */
  #feasible: Sample | undefined;

  constructor(private readonly run: Run) {
    this.#sampler = new Sampler(run);
    this.#kkt = new KktConditions(run);
    const at = this.#sampler.at(run.x0);
    this.#here = { at, lambda: new Float64Array(at.c.length) };
    this.#scales = scalesAt(this.#sampler, at);
    this.#factors = isWorthFactoring(run, at);
    this.#inner = { ...boxedNewton(this.#factors), patience: 40 };
  }

  *iterate(): Iterations {
    const { goal } = this.run;
    let accuracy = 1e-3, lastGap = Infinity, stagnant = 0, unbounded = 0;
    for (let k = 0; this.#rho <= LARGEST_PENALTY; k++) {
      if (this.#here.at.violation <= goal.tolerance) this.#feasible = this.#here.at;
      const penalty = new Penalty(this.#sampler.constraints, this.#here.lambda, this.#penalties());
      const { x, status, iterations: innerSteps } = this.#minimize(penalty, accuracy);
      const details = { penalty: this.#rho, innerSteps };
      if (status === "stopped" || status === "unbounded" || status === "non-finite") {
        this.#rho *= 10;
        yield this.#iterateAt(this.#here, details);
        if (status !== "unbounded") continue;
        const ray = [this.#here.at.x, x];
        if (fallsWhileFeasible(this.#inner, this.#sampler, ray, goal.tolerance)) return UNBOUNDED;
        // The violation cannot be seen to stagnate while every subproblem runs away.
        const ending = ++unbounded === 4 ? yield* this.#restore() : undefined;
        if (ending) return ending;
        continue;
      }

      const at = this.#sampler.at(x), gap = this.#scaled(penalty.gaps(at.c));
      this.#here = { at, lambda: penalty.slopes(at.c) };
      if (status !== "iteration-limit") this.#polish();
      const iterate = this.#iterateAt(this.#here, details);
      yield iterate;
      if (status === "iteration-limit") {
        this.#relax();
        continue;
      }
      if (goal.isMet(iterate)) return finished();

      const isMissing = this.#here.at.violation > goal.tolerance;
      stagnant = isMissing && gap > 0.9 * lastGap ? stagnant + 1 : 0;
      if (gap > 0.25 * lastGap && gap > 1e-14) this.#rho *= 10;
      [accuracy, lastGap, unbounded] = [accuracy / 10, gap, 0];
      if (stagnant < 4) continue;
      const ending = yield* this.#restore();
      if (ending) return ending;
      [lastGap, stagnant] = [Infinity, 0];
    }
    return stalled("The penalty has grown without limit. The constraints may be degenerate at x.");
  }

  #minimize(penalty: Penalty, accuracy: number): Outcome {
    const sampler = this.#sampler, { at } = this.#here;
    const farthest = RUNAWAY * Math.max(1, this.#scaled(at.misses));
    return innerSolve(this.#inner, this.run, new AugmentedLagrangian(sampler, penalty), at.x, {
      tolerance: Math.max(
        accuracy * Math.min(this.#scales.slope, 1),
        usesDifferences(this.run) ? DIFFERENCES_ACCURACY * this.#scales.slope : 0,
      ),
      maxIterations: INNER_ITERATIONS,
      callback: ({ x }) => this.#scaled(sampler.at(x).misses) > farthest,
    });
  }

  /** A subproblem that creeps along its constraints has too high a penalty, or outdated scales. */
  #relax(): void {
    const { at } = this.#here;
    this.#scales = scalesAt(this.#sampler, at);
    if (this.#scaled(at.misses) < 1e-3 && this.#relaxations++ < MOST_RELAXATIONS) this.#rho /= 10;
  }

  /** Takes Newton steps, and keeps them if they converge. */
  #polish(): void {
    const { goal } = this.run;
    const rho = this.#penalties(
      this.#factors ? Math.max(NEWTON_PENALTY, this.#rho) : 100 * this.#rho,
    );
    const errorOf = (point: PrimalDual): number => {
      const iterate = this.#iterateAt(point);
      if (goal.isMet(iterate)) return 0;
      return goal.optimality(iterate) / this.#scales.slope + this.#scaled(point.at.misses);
    };
    const first = errorOf(this.#here);
    for (
      let k = 0, point = this.#here, least = first, idle = 0;
      k < 20 && idle < 2 && least > 0;
      k++
    ) {
      point = kktNewtonStep(this.#sampler, point, rho, this.#factors);
      const error = errorOf(point);
      if (Number.isNaN(error)) return;
      idle = error < 0.7 * least ? 0 : idle + 1;
      if (error < Math.min(least, 1e-3 * first)) this.#here = point;
      least = Math.min(least, error);
    }
  }

  /** Moves to a feasible point, or gives the ending if there is none to be found. */
  *#restore(): Generator<Iterate, Ending | undefined> {
    const { run } = this, lambda = new Float64Array(this.#here.lambda.length);
    const from = (x: Float64Array) => restoreFeasibility(this.#inner, run, x, run.goal.tolerance);
    const near = from(this.#here.at.x);
    const other = near.verdict === "infeasible" ? from(this.#feasible?.x ?? run.x0) : near;
    const at = this.#sampler.at((other.verdict === "feasible" ? other : near).x);
    if (!at.isFinite) return undefined;
    this.#here = { at, lambda };
    yield this.#iterateAt(this.#here, { restoration: true });
    const isHopeless = near.verdict === "infeasible" && other.verdict !== "feasible";
    return isHopeless ? infeasible(at.violation) : undefined;
  }

  #penalties(rho = this.#rho): Float64Array {
    const { objective, constraints } = this.#scales;
    return times(rho * objective, constraints.map((size) => size ** -2));
  }

  #scaled(amounts: Float64Array): number {
    return normInf(amounts.map((amount, i) => amount / this.#scales.constraints[i]));
  }

  #iterateAt({ at, lambda }: PrimalDual, details?: Iterate["details"]): Iterate {
    return this.#kkt.iterateAt(at, lambda, details);
  }
}

/** A penalty makes CG slow, so factors pay up to larger sizes than without constraints. */
function isWorthFactoring(task: Task, at: Sample): boolean {
  const { objective: { n, source }, constraints } = task;
  if (usesDifferences(task)) return n <= 30;
  if (constraints?.isMatrixFree) return n <= 100;
  if (!("problem" in source && source.problem.hessian && constraints?.hessian)) return n <= 300;
  return n <= 1000 || gramWork(at.jacobian().matrix()) <= 1000 * n;
}

function usesDifferences({ objective, constraints }: Task): boolean {
  return [objective, constraints].some((part) => part?.derivatives.source === "finite-differences");
}
