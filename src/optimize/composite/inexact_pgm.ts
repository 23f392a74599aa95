/**
 * I-PGM, its adaptive form and FI-PGM. Nabou, "Higher-order methods for composite optimization and
 * applications", 2024, Algorithms 6 to 8. As printed, Algorithm 8 diverges: its step 6 swaps y and
 * z, and its step 4 lacks the weight A on h. Both are corrected here.
 */

import { areEqual, axpy, distance, dot, norm, plus, setSum } from "../../linalg/long_vector.ts";
import { applyMap } from "../../linalg/operator.ts";
import { times } from "../../linalg/vector.ts";
import { VALUE_NOISE } from "../best_point.ts";
import {
  defineMethod,
  type Ending,
  type Iterate,
  type Iterations,
  type MinimizeMethod,
  type Run,
  stalled,
} from "../method.ts";
import { proxResidual, proxWithin } from "../prox/regularizer.ts";
import type { Point } from "../steps/position.ts";
import {
  dampingOf,
  type InexactPgmOptions,
  type PgmSettings,
  pgmSettingsOf,
} from "./inexact_pgm_options.ts";

/**
 * Proximal gradient steps from gradients that may be inexact. Whatever the oracle says,
 * `"converged"` is checked with the function's own gradient.
 *
 * @example Usage
 * ```ts
 * import { inexactPgm, l1, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => (x - 2) ** 2 + (y - 0.1) ** 2, [0, 0], {
 *   regularizer: l1(1),
 *   method: inexactPgm({ variant: "fast" }),
 * }).x; // [1.5, 0]
 * ```
 */
export function inexactPgm(options: InexactPgmOptions = {}): MinimizeMethod {
  const settings = pgmSettingsOf(options);
  return defineMethod({
    name: "inexact-pgm",
    handles: ["bounds", "regularizer"],
    maxIterations: 100_000,
    // Neither noisy nor accelerated steps descend one by one.
    patience: settings.error > 0 || settings.variant === "fast" ? 5000 : undefined,
    iterate: (run) => (settings.variant === "fast" ? fast : plain)(run, new Stepper(run, settings)),
  });
}

const NO_STEP = stalled("No step size gives a step that the gradient explains.");
const NOT_FINITE = {
  status: "non-finite",
  message:
    "A step reached a point where the function is not finite. Raise lipschitz, or leave it out.",
} as const;

function* plain(run: Run, stepper: Stepper): Iterations {
  const { variant, gap } = stepper.settings, first = run.start.f, mean = run.start.x.slice();
  let at = stepper.pointAt(run.start.x, 0);
  let lowest = first, slack = gap ?? (0.01 * Math.abs(first) || 1);
  for (let k = 0;;) {
    // Algorithm 7 takes the lowest value so far, less a slack, for the unknown minimum.
    const estimate = variant === "adaptive" ? first - lowest + slack : gap;
    const alpha = stepper.stepSize(k, estimate), next = stepper.step(at, alpha, k);
    if (next === "rejected") continue;
    if ("status" in next) return next;
    const f = next.f + (run.regularizer?.value(next.x) ?? 0);
    if (variant === "adaptive" && f < lowest - slack) {
      slack *= 2;
      continue;
    }
    lowest = Math.min(lowest, f);
    slack = Math.max(slack / 2, Number.EPSILON * Math.abs(lowest), Number.MIN_VALUE);

    const details = { stepSize: alpha, mapping: distance(next.x, at.x) / alpha };
    at = stepper.pointAt(next.x, ++k, next.f);
    stepper.relax();
    if (variant === "averaged") {
      mean.forEach((value, i) => mean[i] = k === 1 ? at.x[i] : value + (at.x[i] - value) / k);
      yield { ...run.goal.conditions.evaluate(mean.slice()), details };
    } else yield { ...at, f, residual: residualOf(run, at), details };
  }
}

function* fast(run: Run, stepper: Stepper): Iterations {
  // x0 − Σ(θᵢ/Lᵢ)gᵢ, whose prox is z.
  const anchor = run.start.x.slice(), z = anchor.slice();
  for (let k = 0, A = 0, y = run.start.x;;) {
    const alpha = stepper.stepSize(k), weight = alpha * (k + 1) / 2, tau = weight / (A + weight);
    const between = y.map((value, i) => value + tau * (z[i] - value));
    const at = stepper.pointAt(run.box?.project(between) ?? between, k);
    const next = stepper.step(at, alpha, k);
    if (next === "rejected") continue;
    if ("status" in next) return next;

    y = next.x;
    A += weight;
    axpy(-weight, at.g, anchor);
    proxWithin(run, anchor, A, z);
    k++;
    // The gradient mapping at x stands in for the residual at y, which would cost a gradient.
    const residual = times(1 / alpha, plus(at.x, -1, y));
    const details = { stepSize: alpha, mapping: norm(residual) };
    yield { x: y, f: next.f + (run.regularizer?.value(y) ?? 0), g: at.g, residual, details };
  }
}

function residualOf(run: Run, { x, g }: Point): Iterate["residual"] {
  return run.regularizer && proxResidual(run, x, g);
}

/** The oracle, and the steps that its inequality accepts. */
class Stepper {
  #L: number;
  #extent = 0;

  constructor(private readonly run: Run, readonly settings: PgmSettings) {
    const { x, g } = run.start;
    // Backtracking starts low, since the fast method's L may only rise.
    this.#L = settings.lipschitz ?? (1e-3 * norm(g!) / Math.max(norm(x), 1) || run.goal.scale);
  }

  pointAt(x: Float64Array, k: number, f: number = this.run.objective.value(x)): Point {
    const { oracle } = this.settings, g = new Float64Array(x.length);
    if (!Number.isFinite(f)) g.fill(NaN);
    else if (!oracle) this.run.objective.gradient(x, g);
    else {
      this.run.meter.count("gradients");
      applyMap("oracle", (point, out) => oracle(point, this.#errorAt(k), out), x.slice(), g);
    }
    return { x, f, g };
  }

  stepSize(k: number, gap?: number): number {
    const { settings } = this, { degree, stepShare, stepDecay } = settings;
    return stepShare / (this.#L + degree * dampingOf(settings, this.#L, gap)) /
      (k + 1) ** stepDecay;
  }

  /** The proximal step. A rejection has doubled L. */
  step(at: Point, alpha: number, k: number): Pick<Point, "x" | "f"> | "rejected" | Ending {
    const { run, settings } = this, v = plus(at.x, -alpha, at.g);
    const x = Number.isFinite(norm(v)) ? proxWithin(run, v, alpha, v.slice()) : v;
    const f = Number.isFinite(norm(x)) ? run.objective.value(x) : NaN;
    if (settings.lipschitz !== undefined) return Number.isFinite(f) ? { x, f } : NOT_FINITE;
    if (Number.isFinite(f) && (areEqual(x, at.x) || this.#isBelowModel(at, x, f, k))) {
      return { x, f };
    }
    return (this.#L *= 2) < 1e300 ? "rejected" : NO_STEP;
  }

  /** Lets the next step be longer. */
  relax(): void {
    const { lipschitz, error } = this.settings;
    // Beside an allowance for error, the inequality would not show an L that is too small.
    if (lipschitz === undefined && error === 0) this.#L = Math.max(this.#L / 1.5, 1e-250);
  }

  #isBelowModel(at: Point, x: Float64Array, f: number, k: number): boolean {
    const d = plus(x, -1, at.x), r = norm(d);
    const room = this.#L * r * r / 2 + this.#errorAt(k) * r ** this.settings.degree;
    this.#extent = Math.max(this.#extent, norm(at.x));
    const isBlurred = room <= VALUE_NOISE * Math.abs(f) || r <= 1e-7 * this.#extent;
    if (!isBlurred) return f - at.f - dot(at.g, d) <= room;
    // Rounding hides the remainder in f, but not in the change of the gradient.
    const { g } = this.pointAt(x, k, f);
    return dot(setSum(g, g, -1, at.g), d) / 2 <= room;
  }

  #errorAt(k: number): number {
    const { error, errorDecay, degree } = this.settings;
    return error / (k + 1) ** (errorDecay * (1 - degree / 2));
  }
}
