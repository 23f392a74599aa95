/**
 * LIPAL's subproblem: the least of gᵀd + penalty(c + Jd) + h(x + d) + (β/2)‖d‖².
 * Nesterov, "Gradient methods for minimizing composite functions", 2013, with the restarts of
 * O'Donoghue and Candès, "Adaptive restart for accelerated gradient schemes", 2015.
 */

import { axpy, dot, norm, plus, setSum, vectors } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { weigh } from "../../linalg/vector.ts";
import type { Task } from "../method.ts";
import { proxWithin } from "../prox/regularizer.ts";
import { TruncatedCg } from "../steps/truncated_cg.ts";
import type { Penalty } from "./augmented_lagrangian.ts";
import type { Sample } from "./sample.ts";

export interface SubproblemLimits {
  /** A residual that is always enough. */
  tolerance: number;
  /** α/β: a residual of at most α‖d‖ is enough too. */
  share: number;
  maxSteps: number;
}

export interface ModelStep {
  x: Float64Array;
  steps: number;
}

/** Solves one subproblem after another, and carries its estimate of ‖J‖² from each to the next. */
export class LinearizedModel {
  #squaredNorm = 0;

  constructor(private readonly task: Task, private readonly limits: SubproblemLimits) {}

  /** The step for the whole smooth part linearized, penalty and all. */
  gradientStep(at: Sample, penalty: Penalty, beta: number): ModelStep {
    const v = plus(at.x, -1 / beta, at.lagrangianGradient(penalty.slopes(at.c)));
    return { x: proxWithin(this.task, v, 1 / beta, v.slice()), steps: 1 };
  }

  solve(at: Sample, penalty: Penalty, beta: number): ModelStep {
    const { constraints, regularizer, box } = this.task;
    if (!constraints) return this.gradientStep(at, penalty, beta);
    const isQuadratic = !regularizer && !box &&
      constraints.lower.every((lower, i) => lower === constraints.upper[i]);
    return isQuadratic ? this.#byCg(at, penalty, beta) : this.#byProxSteps(at, penalty, beta);
  }

  #byCg(at: Sample, penalty: Penalty, beta: number): ModelStep {
    const { tolerance, share, maxSteps } = this.limits, J = at.jacobian(), Jv = at.c.slice();
    const gram: LinearMap = (v, out) => {
      this.task.meter.checkTime();
      J.multiply(v, Jv);
      weigh(penalty.rho, Jv);
      J.multiplyTransposed(Jv, out);
    };
    const g = at.lagrangianGradient(penalty.slopes(at.c));
    const target = (length: number): number => Math.max(tolerance, share * beta * length);
    const { s, steps } = new TruncatedCg(g.length).solve(gram, g, Infinity, {
      shift: beta,
      target,
      maxSteps,
    });
    return { x: plus(at.x, 1, s), steps };
  }

  #byProxSteps(at: Sample, penalty: Penalty, beta: number): ModelStep {
    const { task, limits } = this, { x, c } = at, J = at.jacobian(), rho = penalty.rho[0];
    // The last step d, the one before it and the extrapolated one w, each with its product with J.
    let [d, previous] = vectors(2, x.length), [Jd, previousJd] = vectors(2, c.length);
    const [w, z, v, g] = vectors(4, x.length), [Jw, weights] = vectors(2, c.length);
    // Momentum can climb when h is not convex.
    const mayAccelerate = task.regularizer?.isConvex ?? !task.regularizer;
    this.#squaredNorm /= 2;

    for (let steps = 1, sinceRestart = 0;; steps++) {
      task.meter.checkTime();
      at.lagrangianGradient(penalty.slopes(setSum(weights, c, 1, Jw), weights), g);
      axpy(beta, w, g);
      [d, previous, Jd, previousJd] = [previous, d, previousJd, Jd];
      let L: number, move: number;
      for (;;) {
        L = beta + rho * this.#squaredNorm;
        axpy(-1 / L, g, setSum(v, x, 1, w));
        J.multiply(setSum(d, proxWithin(task, v, 1 / L, z), -1, x), Jd);
        move = norm(setSum(v, d, -1, w));
        const seen = (norm(setSum(weights, Jd, -1, Jw)) / move) ** 2;
        if (!(seen > this.#squaredNorm && move > 1e-12 * norm(d))) break;
        this.#squaredNorm = 1.2 * seen;
      }
      const enough = Math.max(limits.tolerance, limits.share * beta * norm(d));
      if (!(L * move > enough) || steps >= limits.maxSteps) return { x: z, steps };

      const isUphill = dot(v, setSum(g, d, -1, previous)) < 0, root = Math.sqrt(beta / L);
      sinceRestart = isUphill || !mayAccelerate ? 0 : sinceRestart + 1;
      const momentum = Math.min(sinceRestart / (sinceRestart + 3), (1 - root) / (1 + root));
      setSum(w, d, momentum, g);
      setSum(Jw, Jd, momentum, setSum(weights, Jd, -1, previousJd));
    }
  }
}
