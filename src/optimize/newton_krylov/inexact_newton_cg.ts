/**
 * Yao, Xu, Roosta, Wright and Mahoney, "Inexact Newton-CG algorithms with complexity guarantees",
 * 2024, Algorithms 3 and 4.
 */

import { dot, norm } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import {
  defineMethod,
  type Ending,
  type Iterate,
  type Iterations,
  type MinimizeMethod,
  NON_FINITE_CURVATURE,
  type Run,
  stalled,
} from "../method.ts";
import { CappedCg } from "../steps/capped_cg.ts";
import { findNegativeCurvature, pointDownhill } from "../steps/eigenvalue_oracle.ts";
import { backtrack, type LineStep } from "../steps/line_search.ts";
import { Position } from "../steps/position.ts";
import { secondOrderPoint, UNCHECKED_CURVATURE } from "../unconstrained/trust_region.ts";
import { Estimates } from "./estimates.ts";
import {
  type InexactNewtonCgOptions,
  type InexactSettings,
  inexactSettings,
} from "./inexact_options.ts";

/**
 * Newton-CG from inexact gradients and Hessian products, such as those of samples of a `FiniteSum`.
 * It ends where the true gradient is small and, with high probability, the true curvature is not
 * negative. Work on a sample counts in `cost` as its share of the terms.
 *
 * @example Usage
 * ```ts
 * import { inexactNewtonCg, minimize } from "@mantissa/mantissa";
 *
 * const method = inexactNewtonCg({ curvatureTolerance: 1e-3 });
 * minimize(([x, y]) => Math.cos(x) + Math.cos(y), [0, 0], { method }).f; // -2
 * ```
 */
export function inexactNewtonCg(options: InexactNewtonCgOptions = {}): MinimizeMethod {
  const settings = inexactSettings(options);
  return defineMethod({
    name: "inexact-newton-cg",
    isSecondOrder: true,
    maxIterations: settings.steps === "preset" ? 100_000 : undefined,
    iterate: (run) => new InexactNewton(run, settings).iterate(),
  });
}

interface Direction {
  /** A `"last"` step is a short Newton step at which the oracle found no negative curvature. */
  kind: "solution" | "negative-curvature" | "last";
  d: Float64Array;
  /** dᵀHd/‖d‖². */
  curvature: number;
}

/** A sampled gradient can point uphill, so its search is cut short. */
const MOST_SAMPLED_FAILURES = 15;
const SHORT_STEP: Ending = {
  status: "stopped",
  message: "The Newton step was short and the curvature not negative, which ends the run under " +
    "stopOnShortStep.",
};

class InexactNewton {
  readonly #estimates: Estimates;
  readonly #at: Position;
  readonly #cg: CappedCg;
  /** ε_H and η. */
  readonly #epsilon: number;
  readonly #eta: number;
  /** The paper's constants suit a Lipschitz constant of 1. `adaptive` makes that this, or less. */
  #caution = 1;

  constructor(private readonly run: Run, private readonly settings: InexactSettings) {
    const { goal, start } = run, { lipschitz = 0 } = settings;
    this.#estimates = new Estimates(run, settings);
    this.#at = new Position({ objective: this.#estimates, start });
    this.#cg = new CappedCg(start.x.length);
    this.#epsilon = settings.curvatureTolerance ??
      (Math.sqrt(lipschitz * goal.tolerance) || goal.curvatureTolerance);
    this.#eta = settings.acceptance ?? 0.01 * goal.scale;
  }

  *iterate(): Iterations {
    const { goal } = this.run, { accuracyControl, accuracy: zeta } = this.settings;
    const estimates = this.#estimates, at = this.#at, { errors } = estimates;
    if (this.settings.steps !== "line-search") [estimates.merit, at.f] = [undefined, 0];
    if (accuracyControl) {
      errors.gradient = this.#allowedError(at.gradientNorm);
      errors.hessian = (1 - zeta) / 4 * this.#epsilon;
    }

    // The first gradient is the run's own, and so is exact.
    for (let isExact = true, error = 0;; isExact = estimates.isExact, error = errors.gradient) {
      if (goal.isMet(at) && !isExact) {
        estimates.finish();
        this.#evaluateAgain();
        yield this.#iterate({ kind: "full-gradient", accepted: false });
        continue;
      }
      const direction = this.#direction();
      if ("status" in direction) return direction;
      const { kind, d } = direction, caution = this.#caution;

      estimates.follow(at.g, at.trial.g);
      estimates.redraw();
      const alpha = kind === "last"
        ? this.#tryLength(d, 1)
        : this.#length(direction, isExact ? 0 : error);
      // Conditions 2 and 3 involve the next gradient, so they can be checked only now.
      const accepted = alpha !== undefined && (isExact || !accuracyControl || error <=
          this.#allowedError(
            Math.min(this.#epsilon * norm(d), at.gradientNorm, at.trialGradientNorm()),
          ));
      if (accepted) {
        at.accept();
        if (estimates.alignValues()) at.f = estimates.value(at.x);
      } else {
        const mayImprove = estimates.refine() || !isExact || this.#caution > caution;
        if (!mayImprove) return stalled("No step along the direction lowers f.");
        this.#evaluateAgain();
      }
      yield this.#iterate({ kind, accepted, stepSize: alpha ?? 0, directionLength: norm(d) });
      if (accepted && kind === "last") return SHORT_STEP;
    }
  }

  #direction(): Direction | Ending {
    const { objective, goal } = this.run, at = this.#at, epsilon = this.#epsilon;
    // The promise is about the true Hessian, so no sample can keep it.
    if (goal.isMet(at)) return this.#askOracle(objective.hessianAt(at.x));

    const H = this.#estimates.hessianAt(at.x), { accuracy, hessianBound } = this.settings;
    const found = this.#cg.solve(H, at.g, {
      damping: this.#damping,
      accuracy,
      normEstimate: hessianBound,
    });
    const { kind, d } = found, curvature = found.curvature / dot(d, d);
    if (kind === "negative-curvature") return this.#curvedDown(d, curvature);
    if (kind !== "solution") return NON_FINITE_CURVATURE;
    if (!this.settings.stopOnShortStep || norm(d) > goal.tolerance / epsilon) {
      return { kind, d, curvature };
    }
    const answer = this.#askOracle(H);
    return "status" in answer
      ? { kind: answer === UNCHECKED_CURVATURE ? kind : "last", d, curvature }
      : answer;
  }

  #askOracle(H: LinearMap): Direction | Ending {
    const { g } = this.#at;
    const answer = findNegativeCurvature(H, g.length, this.#epsilon, this.run, this.settings);
    if (answer === "certified") return secondOrderPoint(this.#epsilon);
    if (answer === "unknown") return UNCHECKED_CURVATURE;
    return this.#curvedDown(answer.v, answer.curvature);
  }

  #curvedDown(d: Float64Array, curvature: number): Direction {
    const length = -curvature / (this.#caution * this.run.goal.scale);
    return { kind: "negative-curvature", d: pointDownhill(d, this.#at.g, length), curvature };
  }

  get #damping(): number {
    return this.#epsilon * Math.sqrt(this.#caution);
  }

  /**
   * Lowers the caution if it held back a step whose model was good, and raises it after a bad one.
   */
  #adapt({ d, curvature }: Direction, step: LineStep | undefined): void {
    const { alpha = 0, decrease = 0 } = step ?? {};
    const ratio = -decrease / (alpha * dot(this.#at.g, d) + curvature * (alpha * norm(d)) ** 2 / 2);
    const isHeldBack = alpha < 1 || curvature < this.#damping;
    const factor = !step ? 100 : ratio < 0.25 ? 4 : ratio > 0.75 && isHeldBack ? 1 / 4 : 1;
    this.#caution = Math.min(1, Math.max(factor * this.#caution, 1e-100));
  }

  /** Finds α, and leaves x + αd as the trial. `error` is that of the gradient behind d. */
  #length(direction: Direction, error: number): number | undefined {
    const { kind, d } = direction;
    const { steps, shrink: theta, accuracy: zeta, lipschitz = 0 } = this.settings;
    const length = norm(d), isNewton = kind === "solution", eta = this.#eta * this.#caution;
    if (steps === "line-search") {
      const step = backtrack(this.#at, d, (alpha) => eta / 6 * Math.abs(alpha * length) ** 3, {
        factor: theta,
        bothWays: !isNewton,
        maxFailures: this.#estimates.isExact
          ? undefined
          : MOST_SAMPLED_FAILURES / -Math.log2(theta),
      });
      if (this.settings.adaptive) this.#adapt(direction, step);
      return step?.alpha;
    }
    if (steps !== "preset") return this.#tryLength(d, isNewton ? steps.newton : steps.curvature);

    // Lemmas 9 and 10. A gradient that is too rough for the second makes its length NaN.
    const L = lipschitz + eta, half = (length - this.#estimates.errors.hessian) / 2;
    const alpha = isNewton
      ? Math.min(1, Math.sqrt(3 * (1 - zeta) * this.#epsilon / (4 * L * length)))
      : theta * (half + Math.sqrt(half ** 2 - 4 * L * error / 6)) / (L * length / 3);
    return this.#tryLength(d, alpha);
  }

  #tryLength(d: Float64Array, alpha: number): number | undefined {
    this.#at.tryStep(d, alpha);
    return this.#at.canAccept() ? alpha : undefined;
  }

  /** The bound on δ_g in Condition 2, or for preset steps in Condition 3. */
  #allowedError(size: number): number {
    const { steps, accuracy: zeta, lipschitz = 0 } = this.settings;
    const cap = steps === "preset"
      ? 3 * this.#epsilon ** 2 / (65 * (lipschitz + this.#eta))
      : Infinity;
    return (1 - zeta) / 8 * Math.min(cap, Math.max(this.run.goal.tolerance, size));
  }

  #evaluateAgain(): void {
    const estimates = this.#estimates, at = this.#at;
    estimates.redraw();
    estimates.gradient(at.x, at.g);
    at.gradientNorm = norm(at.g);
    if (estimates.alignValues()) at.f = estimates.value(at.x);
  }

  #iterate(details: Iterate["details"]): Iterate {
    const { merit, shares } = this.#estimates, { x, f, g } = this.#at;
    return {
      x,
      f: merit === this.run.objective ? f : NaN,
      g,
      details: { ...details, gradientShare: shares.gradient, hessianShare: shares.hessian },
    };
  }
}
