/**
 * Stonyakin, Dvinskikh, Dvurechensky and others, "Gradient methods for problems with inexact model
 * of the objective", 2020.
 */

import {
  check,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNotNegative,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";
import { dot, norm, plus, setSum } from "../../linalg/long_vector.ts";
import { smallest, sumOf } from "../../linalg/vector.ts";
import { VALUE_NOISE } from "../best_point.ts";
import { type Conditions, smoothConditions } from "../goal.ts";
import {
  defineMethod,
  type Iterate,
  type Iterations,
  type MinimizeMethod,
  type Run,
  stalled,
  type Task,
} from "../method.ts";
import { proxResidual, proxWithin } from "../prox/regularizer.ts";
import { projectOnSimplex } from "../prox/simplex_projection.ts";
import { conditionsOf } from "../task.ts";
import { Tunable, withdrawingRises } from "../tunable/tunable.ts";
import { divergence, entropicStep } from "./geometry.ts";
import { type BregmanModel, type BregmanRules, bregmanSteps } from "./steps.ts";

/** Options for {@linkcode inexactModel}. */
export interface InexactModelOptions {
  /**
   * `"kl"` keeps x on the unit simplex by multiplicative steps. x0 must lie inside it.
   * @default {"euclidean"}
   */
  geometry?: "euclidean" | "kl";
  /**
   * With `"kl"`: the leading variables that form the simplex. The rest are Euclidean.
   * @default {n}
   */
  shares?: number;
  /** L, relative to the geometry: a first guess, unless `adaptive` is false. @default {1, or 2μ} */
  lipschitz?: number;
  /** Whether each step halves L, and doubles it until the model holds. @default {true} */
  adaptive?: boolean;
  /** μ: a known strong convexity, below which L does not fall. @default {0} */
  convexity?: number;
  /** δ: how far the model may be off. A problem's `evaluate` is asked for δ/4. @default {0} */
  inexactness?: number;
  /** The point to return. The bounds without μ are for the `"average"`. @default {"best"} */
  output?: "best" | "last" | "average";
}

/**
 * Gradient steps in a Euclidean or a KL geometry, for a convex function that may be known only
 * roughly. It takes bounds and a regularizer. Its default limit is 100,000 iterations.
 *
 * @example Usage
 * ```ts
 * import { inexactModel, minimize } from "@mantissa/mantissa";
 *
 * const method = inexactModel({ geometry: "kl" });
 * minimize(([a, b]) => a * a + 3 * b * b, [0.5, 0.5], { method }).x; // [0.75, 0.25]
 * ```
 */
export function inexactModel(options: InexactModelOptions = {}): MinimizeMethod {
  const settings = withDefaults("inexactModel", options, {
    geometry: "euclidean",
    shares: undefined,
    lipschitz: undefined,
    adaptive: true,
    convexity: 0,
    inexactness: 0,
    output: "best",
  });
  const { geometry, shares, adaptive, convexity, output, lipschitz = 2 * convexity || 1 } =
    settings;
  checkChoice("geometry", geometry, ["euclidean", "kl"]);
  checkChoice("output", output, ["best", "last", "average"]);
  checkBoolean("adaptive", adaptive);
  checkNotNegative("convexity", convexity);
  checkNotNegative("inexactness", settings.inexactness);
  checkPositive("lipschitz", lipschitz);
  check(lipschitz >= convexity, "lipschitz", "be at least convexity", lipschitz);
  check(
    adaptive || settings.lipschitz !== undefined,
    "lipschitz",
    "be given unless adaptive",
    undefined,
  );
  if (shares !== undefined) checkInteger("shares", shares, 1);
  check(geometry === "kl" || shares === undefined, "shares", 'go with the geometry "kl"', shares);

  const sharesOf = (task: Task): number => geometry === "kl" ? shares ?? task.x0.length : 0;
  return defineMethod({
    name: "inexact-model",
    handles: geometry === "kl" ? ["bounds"] : ["bounds", "regularizer"],
    maxIterations: 100_000,
    patience: 1000,
    conditions: (task) =>
      geometry === "kl" ? simplexConditions(task, sharesOf(task)) : conditionsOf(task),
    iterate: (run) => iterate(run, sharesOf(run), { ...settings, lipschitz }, output),
  });
}

function* iterate(
  run: Run,
  shares: number,
  rules: BregmanRules,
  output: InexactModelOptions["output"],
): Iterations {
  const model = new LinearModel(run, shares, rules.inexactness);
  const report = output === "best" ? (f: number) => f : withdrawingRises(run.start.f);
  for (const { x, average, ...details } of bregmanSteps(model, run.start.x, rules)) {
    const at = model.iterateAt(output === "average" ? average : x);
    if (!Number.isFinite(at.f + norm(at.g!))) {
      return {
        status: "non-finite",
        message: "A step left the function's domain. Raise lipschitz.",
      };
    }
    yield { ...at, f: report(at.f), details };
  }
  return stalled("No step along the gradient lowers the function.");
}

/** ψ(x, y) = ∇f(y)ᵀ(x − y) + h(x) − h(y), where h is the regularizer. */
class LinearModel implements BregmanModel {
  readonly #tunable: Tunable;
  readonly #values = new WeakMap<Float64Array, number>();
  readonly #gradients = new WeakMap<Float64Array, Float64Array>();

  constructor(
    private readonly run: Run,
    private readonly shares: number,
    private readonly delta: number,
  ) {
    this.#tunable = delta > 0 ? new Tunable(run) : new Tunable(run).exact();
  }

  step(y: Float64Array, L: number): Float64Array {
    const g = this.#gradient(y), { shares } = this;
    const x = proxWithin(this.run, plus(y, -1 / L, g), 1 / L, y.slice());
    entropicStep(y.subarray(0, shares), g.subarray(0, shares), L, x);
    return x;
  }

  excess(x: Float64Array, y: Float64Array): number {
    const s = plus(x, -1, y), slope = dot(this.#gradient(y), s);
    const f = this.#value(x), measured = f - this.#value(y) - slope;
    if (!Number.isFinite(f)) return Infinity;
    const noise = VALUE_NOISE * Math.abs(f), isTiny = norm(s) <= 1e-7 * norm(y);
    if (this.delta > 0 || (Math.abs(measured) > noise && !isTiny)) return measured - noise / 10;
    // Rounding hides it in the values, but not in the gradients.
    return dot(setSum(s.slice(), this.#gradient(x), -1, this.#gradient(y)), s) / 2;
  }

  divergence(x: Float64Array, y: Float64Array): number {
    return divergence(x, y, this.shares);
  }

  iterateAt(x: Float64Array): Iterate {
    const { run, shares } = this, g = this.#gradient(x);
    const f = this.#value(x) + (run.regularizer?.value(x) ?? 0);
    return {
      x,
      f,
      g,
      residual: shares > 0 || run.regularizer ? residualOf(run, shares, x, g) : undefined,
    };
  }

  #value(x: Float64Array): number {
    if (!this.#values.has(x)) this.#values.set(x, this.#tunable.within(this.delta / 4, x).value);
    return this.#values.get(x)!;
  }

  #gradient(x: Float64Array): Float64Array {
    if (!this.#gradients.has(x)) {
      this.#gradients.set(x, new Float64Array(x.length));
      this.#tunable.within(this.delta / 4, x, this.#gradients.get(x));
    }
    return this.#gradients.get(x)!;
  }
}

/** x − P(x − g). */
function residualOf(task: Task, shares: number, x: Float64Array, g: Float64Array): Float64Array {
  const residual = proxResidual(task, x, g),
    z = x.subarray(0, shares).map((share, i) => share - g[i]);
  projectOnSimplex(z, 1, z);
  residual.set(z.map((nearest, i) => x[i] - nearest));
  return residual;
}

function simplexConditions(task: Task, shares: number): Conditions {
  const { objective, box, x0 } = task;
  checkInteger("shares", shares, 1, x0.length);
  const z = x0.subarray(0, shares), sum = sumOf(z);
  check(smallest(z) > 0, 'Each share in x0, for the geometry "kl",', "be positive", smallest(z));
  check(
    Math.abs(sum - 1) <= 1e-9,
    'The sum of the shares in x0, for the geometry "kl",',
    "be 1",
    sum,
  );
  const bounded = z.findIndex((_, i) => !!box && (box.lower[i] > 0 || box.upper[i] < 1));
  check(bounded < 0, "The bounds", "leave the simplex whole", `tighter on x[${bounded}]`);
  const smooth = smoothConditions(objective);
  return {
    ...smooth,
    measure: "projected gradient",
    evaluate(x): Iterate {
      const at = smooth.evaluate(x);
      return { ...at, residual: residualOf(task, shares, x, at.g!) };
    },
  };
}
