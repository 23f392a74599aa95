/** The function that a method sees: counted, and with every derivative filled in. */

import { errorOfDifferences } from "../autodiff/difference_errors.ts";
import {
  DIFFERENCE_NOISE,
  directionalByDifferences,
  jacobianByDifferences,
  type VectorFunction,
} from "../autodiff/differences.ts";
import {
  type Derivatives,
  Differentiable,
  type PlainFunction,
} from "../autodiff/differentiable.ts";
import { check, checkFunction } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { vectors } from "../linalg/long_vector.ts";
import { Matrix, symmetricFromProducts } from "../linalg/matrix.ts";
import { applyMap, type LinearMap, shapeOf } from "../linalg/operator.ts";
import { SparseMatrix } from "../linalg/sparse_matrix.ts";
import type { Box } from "./box.ts";
import type { Meter } from "./meter.ts";
import type { Problem } from "./problem.ts";

/** A twice differentiable function: the user's, or one that a method builds for an inner solver. */
export interface Smooth {
  readonly n: number;
  value(x: Float64Array): number;
  /** out ← ∇f(x). */
  gradient(x: Float64Array, out: Float64Array): void;
  /** The product with ∇²f(x), which overwrites its output. x must not change while it is in use. */
  hessianAt(x: Float64Array): LinearMap;
  /** ∇²f(x), which the caller must not change. */
  hessian(x: Float64Array): Matrix | SparseMatrix;
  /** Whether the second derivatives are only JᵀJ, of a sum of squares. */
  readonly isGaussNewton?: boolean;
  /** How far each entry of g = ∇f(x) may be off, if that is by more than rounding. */
  gradientError?(x: Float64Array, g: Float64Array): Float64Array | undefined;
}

/** What the user gave, for methods that evaluate it in ways of their own. */
export type Source =
  | { problem: Problem }
  | { f: PlainFunction<number, unknown>; data: unknown };

/** The user's objective. */
export interface Objective extends Smooth {
  readonly source: Source;
  /** As of the last evaluation. */
  readonly derivatives: Derivatives;
}

export class PlainObjective implements Objective {
  readonly n: number;
  readonly #function: Differentiable<unknown>;
  #isProbed = false;

  constructor(
    readonly source: Extract<Source, { data: unknown }>,
    private readonly x0: Float64Array,
    private readonly meter: Meter,
    private readonly box?: Box,
  ) {
    this.n = x0.length;
    this.#function = new Differentiable(source.f, source.data, "scalar", {
      domain: box,
      onDifference: () => meter.count("values"),
    });
  }

  get derivatives(): Derivatives {
    return this.#probed().derivatives;
  }

  value(x: Float64Array): number {
    this.meter.count("values");
    return this.#function.values(x)[0];
  }

  gradient(x: Float64Array, out: Float64Array): void {
    this.meter.count("gradients");
    this.#probed().gradient(x, out);
  }

  hessianAt(x: Float64Array): LinearMap {
    return (v, out) => {
      this.meter.count("hessianProducts");
      this.#probed().hessianProduct(x, v, out);
    };
  }

  hessian(x: Float64Array): Matrix {
    this.meter.count("hessians");
    return symmetricFromProducts(this.n, this.hessianAt(x));
  }

  gradientError(x: Float64Array, g: Float64Array): Float64Array | undefined {
    return this.derivatives.source === "generated" ? undefined : errorOf(this, x, g, this.box);
  }

  #probed(): Differentiable<unknown> {
    if (!this.#isProbed) this.#function.probeNear(this.x0);
    this.#isProbed = true;
    return this.#function;
  }
}

export class ProblemObjective implements Objective {
  readonly n: number;
  readonly source: Source;
  /** The problem gets copies, which it may change without harm. */
  readonly #x: Float64Array;
  readonly #v: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly meter: Meter,
    private readonly box?: Box,
  ) {
    checkFunction("problem.value", problem.value);
    for (const name of ["gradient", "hessianProduct", "hessian"] as const) {
      if (problem[name] !== undefined) checkFunction(`problem.${name}`, problem[name]);
    }
    this.n = problem.n;
    this.source = { problem };
    [this.#x, this.#v] = vectors(2, this.n);
  }

  get derivatives(): Derivatives {
    const { gradient, hessianProduct, hessian } = this.problem;
    if (!gradient) {
      return {
        source: "finite-differences",
        message: "Derivatives are finite differences, because the problem has no gradient. Give " +
          "it one, or pass a plain function.",
      };
    }
    return {
      source: "provided",
      message: hessianProduct || hessian
        ? "Derivatives are the problem's own."
        : "The gradient is the problem's own, and second derivatives are differences of it.",
    };
  }

  value(x: Float64Array): number {
    this.meter.count("values");
    this.#x.set(x);
    const f = this.problem.value(this.#x);
    check(typeof f === "number", "The result of problem.value", "be a number", f);
    return f;
  }

  gradient(x: Float64Array, out: Float64Array): void {
    this.meter.count("gradients");
    const { problem, box: domain } = this;
    if (!problem.gradient) {
      return out.set(jacobianByDifferences(asVector(this), x, { domain }).data);
    }
    this.#x.set(x);
    applyMap("problem.gradient", (at, into) => problem.gradient?.(at, into), this.#x, out);
  }

  hessianAt(x: Float64Array): LinearMap {
    const { problem } = this;
    let multiply: LinearMap | undefined;
    return (v, out) => {
      this.meter.count("hessianProducts");
      multiply ??= problem.hessianProduct
        ? this.#ownProduct(x)
        : problem.hessian
        ? productOf(this.hessian(x))
        : this.#differencesOfGradient(x);
      multiply(v, out);
    };
  }

  hessian(x: Float64Array): Matrix | SparseMatrix {
    this.meter.count("hessians");
    const { problem, n } = this;
    if (!problem.hessian) return symmetricFromProducts(n, this.hessianAt(x));
    this.#x.set(x);
    const H = problem.hessian(this.#x), isMatrix = H instanceof Matrix || H instanceof SparseMatrix;
    check(isMatrix, "The result of problem.hessian", "be a Matrix or a SparseMatrix", H);
    if (H.rows === n && H.cols === n) return H;
    throw new InputError(`The result of problem.hessian must be ${n}×${n}, but is ${shapeOf(H)}`);
  }

  gradientError(x: Float64Array, g: Float64Array): Float64Array | undefined {
    return this.problem.gradient ? undefined : errorOf(this, x, g, this.box);
  }

  #ownProduct(x: Float64Array): LinearMap {
    const product: LinearMap = (v, out) => this.problem.hessianProduct?.(this.#x, v, out);
    return (v, out) => {
      this.#x.set(x);
      this.#v.set(v);
      applyMap("problem.hessianProduct", product, this.#v, out);
    };
  }

  #differencesOfGradient(x: Float64Array): LinearMap {
    const gradient: VectorFunction = (point) => gradientAt(this, point);
    const noise = this.problem.gradient ? Number.EPSILON : DIFFERENCE_NOISE, g = gradient(x);
    return (v, out) =>
      out.set(directionalByDifferences(gradient, x, g, v, { noise, domain: this.box }));
  }
}

/** ∇f(x), in a new array. */
export function gradientAt(f: Pick<Smooth, "gradient">, x: Float64Array): Float64Array {
  const g = new Float64Array(x.length);
  f.gradient(x, g);
  return g;
}

export function productOf(H: Matrix | SparseMatrix): LinearMap {
  return (v, out) => void H.multiply(v, out);
}

function asVector(objective: Smooth): VectorFunction {
  return (x) => Float64Array.of(objective.value(x));
}

function errorOf(objective: Smooth, x: Float64Array, g: Float64Array, box?: Box): Float64Array {
  const J = new Matrix(1, g.length, g);
  return errorOfDifferences(asVector(objective), x, J, Float64Array.of(1), box);
}
