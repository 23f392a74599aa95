/**
 * Grapiglia, "Stochastic three points method with an inexact oracle and its application to
 * steady-state optimization", 2026, Algorithms 1 and 3, and the baseline of its experiments.
 */

import {
  check,
  checkChoice,
  checkNotNegative,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";
import { axpy, scale, setSum } from "../../linalg/long_vector.ts";
import type { FormatLike } from "../../precision/formats.ts";
import {
  defineMethod,
  type Ending,
  type Iterations,
  type MinimizeMethod,
  type Run,
} from "../method.ts";
import { toHierarchy } from "../tunable/levels.ts";
import { Tunable, withdrawingRises } from "../tunable/tunable.ts";

/** Options for {@linkcode istp}. */
export interface IstpOptions {
  /**
   * `"inexact"` asks for values only as accurate as the step needs, and `"exact"` takes them in
   * full. `"feedback"` is a baseline for plants: one time step for each iteration.
   * @default {"inexact"}
   */
  variant?: "inexact" | "exact" | "feedback";
  /**
   * D: step k is D/√(k + 1) long. Make it about the distance to the solution. For `"feedback"` it
   * multiplies the estimated gradient. @default {1, or 1e-3 for "feedback"}
   */
  step?: number;
  /** L̂/Ĉ: a step of length α asks for the accuracy α²/4 times this. @default {1/step} */
  accuracyRatio?: number;
  /** The size of the perturbations of `"feedback"`. @default {0.01} */
  smoothing?: number;
  /** Formats to try in intervals, until one is accurate enough. @default {["fp64"]} */
  precisions?: readonly FormatLike[];
  /** A budget of modelled cost, such as a plant's time steps. @default {Infinity} */
  maxCost?: number;
  /** The step length below which to stop. @default {0} */
  leastStep?: number;
}

type Settings = Required<Omit<IstpOptions, "precisions">>;

/**
 * Moves to the best of x and two random points on a line through it. It needs no derivatives, and
 * so cannot check a solution: it ends on a budget, as `"iteration-limit"`, with its last point.
 *
 * @example Usage
 * ```ts
 * import { istp, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => Math.abs(x - 3) + y * y, [0, 1], { method: istp({ step: 3 }) }).x;
 * ```
 */
export function istp(options: IstpOptions = {}): MinimizeMethod {
  const given = withDefaults("istp", options, {
    variant: "inexact",
    step: undefined,
    accuracyRatio: undefined,
    smoothing: 0.01,
    precisions: undefined,
    maxCost: Infinity,
    leastStep: 0,
  });
  const { variant, precisions, maxCost } = given;
  const { step = variant === "feedback" ? 1e-3 : 1, accuracyRatio = 1 / step } = given;
  const settings = { ...given, step, accuracyRatio };
  checkChoice("variant", variant, ["inexact", "exact", "feedback"]);
  for (const name of ["step", "accuracyRatio", "smoothing"] as const) {
    checkPositive(name, settings[name]);
  }
  checkNotNegative("leastStep", settings.leastStep);
  check(typeof maxCost === "number" && maxCost > 0, "maxCost", "be a positive number", maxCost);
  if (precisions !== undefined) toHierarchy("precisions", precisions);

  return defineMethod({
    name: "istp",
    handles: ["bounds"],
    patience: Infinity,
    // A budget of its own replaces the default one.
    maxIterations: maxCost < Infinity || settings.leastStep > 0 ? Infinity : 10_000,
    conditions: ({ objective }) => ({
      measure: "gradient",
      evaluate: (x) => ({ x, f: objective.value(x) }),
    }),
    iterate(run): Iterations {
      if (variant === "exact") return threePoints(run, new Tunable(run).exact(), settings);
      return (variant === "inexact" ? threePoints : feedback)(
        run,
        new Tunable(run, precisions),
        settings,
      );
    },
  });
}

function budgetIsSpent(budget: string): Ending {
  const message = `The budget ran out: ${budget}. This method has no test of convergence.`;
  return { status: "iteration-limit", message };
}

function* threePoints(run: Run, tunable: Tunable, settings: Settings): Iterations {
  const { step, accuracyRatio, maxCost, leastStep } = settings, { n } = run.objective;
  const s = new Float64Array(n), report = withdrawingRises(run.start.f);
  let { x, f } = run.start;
  for (let k = 0; tunable.spent < maxCost; k++) {
    const alpha = step / Math.sqrt(k + 1), accuracy = accuracyRatio * alpha ** 2 / 4;
    if (alpha < leastStep) return budgetIsSpent(`the step is below ${leastStep}`);
    const valueAt = (point: Float64Array): number => {
      const { value } = tunable.within(accuracy, point);
      return Number.isNaN(value) ? Infinity : value;
    };
    scale(1 / Math.sqrt(n), run.random.fill(s, "normal"));
    // An older value has an older accuracy, and one that is too low would bar every step.
    if (!tunable.isExact) f = valueAt(x);
    for (
      const point of [alpha, -alpha].map((length) => setSum(new Float64Array(n), x, length, s))
    ) {
      const value = valueAt(run.box?.project(point) ?? point);
      if (value < f) [x, f] = [point, value];
    }
    yield {
      x,
      f: report(f),
      details: { value: f, stepSize: alpha, accuracy, cost: tunable.spent },
    };
  }
  return budgetIsSpent(`the evaluations have cost ${maxCost}`);
}

/** Model-free feedback optimization: the slope comes from the change between two time steps. */
function* feedback(run: Run, tunable: Tunable, { step, smoothing, maxCost }: Settings): Iterations {
  const w = run.start.x.slice(), u = w.slice(), v = run.random.fill(w.slice(), "normal");
  for (let last = run.start.f; tunable.spent < maxCost;) {
    const { value } = tunable.within(Infinity, u);
    axpy(-step * (value - last) / smoothing, v, w);
    run.box?.project(w);
    if (!(Math.abs(value) <= 1e6 * (1 + Math.abs(run.start.f)) && w.every(Number.isFinite))) {
      return { status: "stalled", message: "The feedback loop diverges. Try a shorter step." };
    }
    setSum(u, w, smoothing, run.random.fill(v, "normal"));
    run.box?.project(u);
    last = value;
    // The value belongs to a perturbed input and an unsettled state, not to w.
    yield { x: w, f: NaN, details: { value, cost: tunable.spent } };
  }
  return budgetIsSpent(`the evaluations have cost ${maxCost}`);
}
