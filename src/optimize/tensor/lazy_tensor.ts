/**
 * Doikov and Grapiglia, "On the complexity of lower-order implementations of higher-order methods",
 * 2025, Algorithms 1 and 2.
 */

import { DIFFERENCE_NOISE } from "../../autodiff/differences.ts";
import {
  check,
  checkBoolean,
  checkFunction,
  checkInteger,
  checkPositive,
  toVector,
  type VectorLike,
  withDefaults,
} from "../../core/checks.ts";
import { InputError } from "../../core/errors.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { times } from "../../linalg/vector.ts";
import {
  defineMethod,
  type Ending,
  type Iterations,
  type MinimizeMethod,
  type Run,
} from "../method.ts";
import { gradientAt, type Smooth } from "../objective.ts";
import { denseCubicStep } from "../steps/cubic_subproblem.ts";
import { type Point, Position } from "../steps/position.ts";
import { SpectralModel } from "../steps/spectral_model.ts";
import { TensorModel } from "./tensor_model.ts";
import { differenceTensor, factorial } from "./tensors.ts";

/** Options for {@linkcode lazyTensor}. A tensor of order k is a flat array of nᵏ numbers. */
export interface LazyTensorOptions {
  /**
   * p: the method needs derivatives up to order p − 1, and memory for nᵖ numbers. At 1 the default
   * tolerance is 1e-4. @default {2}
   */
  order?: number;
  /** m: the most steps with one tensor. @default {(p − 1)n + 1} */
  reuse?: number;
  /**
   * L₀: a guess at the Lipschitz constant of derivative p.
   * @default {1 for a problem of usual scale}
   */
  lipschitz?: number;
  /**
   * Drops a tensor once f is higher than where it was made. The paper does not, and its steps can
   * then overflow. @default {true}
   */
  guard?: boolean;
  /** The derivatives of order 3 to p − 1, which an order above 3 needs. */
  derivative?: (order: number, x: Float64Array) => VectorLike;
  /**
   * Given D₁ to Dₚ, returns an s that minimizes Σ Dₖ[s]ᵏ/k! + σ‖s‖ᵖ⁺¹/(p + 1)!.
   * @default {exact up to order 2, and adaptive cubic Newton beyond}
   */
  subproblem?: (derivatives: readonly Float64Array[], sigma: number) => VectorLike;
}

const settingsOf = (options: LazyTensorOptions) =>
  withDefaults("lazyTensor", options, {
    order: 2,
    reuse: undefined,
    lipschitz: undefined,
    guard: true,
    derivative: undefined,
    subproblem: undefined,
  });
type Settings = ReturnType<typeof settingsOf>;

const LARGEST_TENSOR = 2 ** 25;
const ACCURACY_LIMIT: Ending = {
  status: "precision-limit",
  message: "Finite differences are too coarse to lower f any further. Try a higher order, or the " +
    'method "arc".',
};
const NON_FINITE_TENSOR: Ending = {
  status: "non-finite",
  message: 'The finite differences beside x are not finite. Try the method "lbfgs".',
};

/**
 * A tensor method of order p whose top derivative is a finite difference, reused for many steps. At
 * order 2 it is cubic Newton from gradients alone, for up to a few hundred variables. It can stop
 * at a saddle point.
 *
 * @example Usage
 * ```ts
 * import { lazyTensor, minimize } from "@mantissa/mantissa";
 *
 * minimize(([x, y]) => x ** 4 + (y - x) ** 2 + x, [1, 2], { method: lazyTensor({ order: 3 }) });
 * ```
 */
export function lazyTensor(options: LazyTensorOptions = {}): MinimizeMethod {
  const settings = settingsOf(options), { order, derivative, subproblem } = settings;
  checkInteger("order", order, 1, 20);
  checkInteger("reuse", settings.reuse ?? 1, 1);
  checkPositive("lipschitz", settings.lipschitz ?? 1);
  checkBoolean("guard", settings.guard);
  check(order <= 3 || !!derivative, "derivative", "be given for an order above 3", derivative);
  if (derivative !== undefined) checkFunction("derivative", derivative);
  if (subproblem !== undefined) checkFunction("subproblem", subproblem);
  return defineMethod({
    name: "lazy-tensor",
    tolerance: order === 1 ? 1e-4 : undefined,
    maxIterations: 100_000,
    patience: 300,
    iterate: (run) => iterate(run, settings),
  });
}

function* iterate(run: Run, settings: Settings): Iterations {
  const { goal } = run, { n } = run.objective, { order: p, reuse: m = (p - 1) * n + 1 } = settings;
  if (p > 1 && n ** p > LARGEST_TENSOR) {
    throw new InputError(`"lazy-tensor" of order ${p} cannot hold ${n} variables. Use "arc"`);
  }
  let T: Float64Array = new Float64Array(0), L = settings.lipschitz ?? goal.scale;
  // At order 1 the tensor is all that is known of the gradient.
  const objective = p === 1 ? withGradient(run.objective, (out) => out.set(T)) : run.objective;
  let at = new Position({ objective, start: run.start });

  while (L < 1e150) {
    const epsilon = Math.min(goal.tolerance, at.gradientNorm), sigma = 11 * (p + 1) * L * m;
    const lower = lowerDerivatives(run, at, settings);
    const h = differenceSteps(run, at.x, p, epsilon / sigma);
    T = differenceTensor(
      (x) => derivativeAt(run, p - 1, x, settings),
      at.x,
      lower.at(-1) ?? Float64Array.of(at.f),
      h,
      p,
    );
    if (p === 1) at = new Position({ objective, start: { x: at.x, f: at.f, g: T } });
    const stepFrom = stepper(run, T, sigma, settings);
    if (!stepFrom) return NON_FINITE_TENSOR;

    // Algorithm 1. Decreases are summed, since the threshold can be below the rounding of f.
    const threshold = epsilon ** (1 + 1 / p) / (64 * (3 * sigma) ** (1 / p) * factorial(p + 1));
    let best = copyOf(at), gain = 0, bestGain = 0, isHalted = false;
    for (let t = 0; t < m && !isHalted; t++) {
      const decrease = at.tryStep(stepFrom(t === 0 ? lower : lowerDerivatives(run, at, settings)));
      // Where rounding hides a decrease, T would only confirm itself.
      gain += p === 1 ? at.f - at.trial.f : decrease;
      if (at.isTrialHere && t === 0) return ACCURACY_LIMIT;
      const accepted = !(settings.guard && gain < 0) && at.canAccept();
      if (accepted) at.accept();
      if (accepted && gain > bestGain) [best, bestGain] = [copyOf(at), gain];
      isHalted = !accepted || !(bestGain > 0 && bestGain >= threshold * (t + 1));
      const outcome = isHalted ? "halt" : t === m - 1 ? "success" : "step";
      yield at.iterate({ lipschitz: L, accepted, outcome });
    }
    // A step far shorter than the differences' own fails because of their error, and not of σ.
    const isLost = p === 1 && T.every((slope, i) => Math.abs(slope) < 1e-3 * sigma * h[i]);
    if (isHalted && isLost) break;
    if (gain !== bestGain || isHalted) at = new Position({ objective, start: best });
    L = isHalted ? 2 * L : Math.max(L / 2, 1e-100);
  }
  return ACCURACY_LIMIT;
}

/** The paper's h, kept between where rounding takes over and where it would measure nothing. */
function differenceSteps(run: Run, z: Float64Array, p: number, ratio: number): Float64Array {
  const c = 4 / ((8 * (p + 1)) ** p * 2 ** 7 * 3 ** (1 / p)) ** (1 / (p + 1));
  const h = c * ratio ** (1 / p) / Math.sqrt(z.length);
  const isRough = p > 1 && run.objective.derivatives.source === "finite-differences";
  const least = (isRough ? DIFFERENCE_NOISE : Number.EPSILON) ** (isRough && p > 2 ? 1 / 4 : 1 / 2);
  return z.map((value) => {
    const size = Math.max(1, Math.abs(value));
    return Math.max(least * size, Math.min(h, 1e-3 * size));
  });
}

/** Returns the model's minimum as a function of the lower derivatives, unless T is not finite. */
function stepper(
  { objective: { n }, meter }: Run,
  T: Float64Array,
  sigma: number,
  { order, subproblem }: Settings,
): ((lower: Float64Array[]) => Float64Array) | undefined {
  if (!T.every(Number.isFinite)) return undefined;
  if (subproblem) {
    return (lower) => {
      const copies = [...lower, T].map((tensor) => tensor.slice());
      return toVector("The result of subproblem", subproblem(copies, sigma), n);
    };
  }
  if (order === 1) return () => times(-1 / sigma, T);
  if (order > 2) return (lower) => new TensorModel([...lower, T], sigma).minimize();
  meter.count("factorizations");
  const H = SpectralModel.of(new Matrix(n, n, T));
  return H && (([g]) => denseCubicStep(H, g, sigma / 2).s);
}

/** Those of order 1 to p − 1. */
function lowerDerivatives(run: Run, { x, g }: Point, settings: Settings): Float64Array[] {
  return Array.from(
    { length: settings.order - 1 },
    (_, k) => k === 0 ? g : derivativeAt(run, k + 1, x, settings),
  );
}

function derivativeAt(
  { objective }: Run,
  order: number,
  x: Float64Array,
  { derivative }: Settings,
): Float64Array {
  if (order === 0) return Float64Array.of(objective.value(x));
  if (order === 1) return gradientAt(objective, x);
  if (order === 2) {
    const H = objective.hessian(x);
    return H instanceof Matrix ? H.data.slice() : H.toDense().data;
  }
  const tensor = derivative!(order, x.slice());
  return toVector("The result of derivative", tensor, x.length ** order).slice();
}

function withGradient(objective: Smooth, write: (out: Float64Array) => void): Smooth {
  return {
    n: objective.n,
    value: (x) => objective.value(x),
    gradient: (_, out) => write(out),
    hessianAt: (x) => objective.hessianAt(x),
    hessian: (x) => objective.hessian(x),
  };
}

function copyOf({ x, f, g }: Point): Point {
  return { x: x.slice(), f, g: g.slice() };
}
