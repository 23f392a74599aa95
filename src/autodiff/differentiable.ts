import { check, isList, toVector, type VectorLike } from "../core/checks.ts";
import { reasonOf } from "../core/errors.ts";
import { lazy } from "../core/lazy.ts";
import { Random } from "../core/random.ts";
import { areEqual } from "../linalg/long_vector.ts";
import { columnView, Matrix, symmetricFromProducts } from "../linalg/matrix.ts";
import { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { CurvatureTape } from "./curvature_tape.ts";
import {
  DIFFERENCE_NOISE,
  directionalByDifferences,
  jacobianByDifferences,
} from "./differences.ts";
import { type Domain, pointNear } from "./domain.ts";
import { GradientTape } from "./gradient_tape.ts";
import { inlineProgram } from "./inline.ts";
import { type Backend, NotTransformable, plain, type Scalar, Variables } from "./runtime.ts";
import { transform } from "./transform.ts";

/** Where derivatives come from. */
export interface Derivatives {
  /**
   * `"generated"` ones are exact but for rounding, and `"provided"` ones are a `Problem`'s own.
   * Differences have about ten digits, and cost 2n calls.
   */
  source: "generated" | "provided" | "finite-differences";
  /** Why, and how to get exact ones. */
  message: string;
}

/** A function of a vector, and of constants in `data`. It may change the array that it gets. */
export type PlainFunction<Result, Data> = (x: Float64Array, data: Data) => Result;

export interface DifferentiableOptions {
  domain?: Domain;
  /** What an error calls the function's result. */
  resultName?: string;
  /** Runs before each call that a finite difference makes. */
  onDifference?: () => void;
}

type Transformed = (x: Float64Array, data: unknown) => unknown;

/** Engines may round a power or a sine differently once they optimize the code around it. */
const AGREEMENT = 1e-12;
const ONE: Float64Array = Float64Array.of(1);

/**
 * A user's function, with the best derivatives that can be had.
 *
 * Its source does not show what its names refer to, so the transformed code is never trusted: each
 * recording is compared with the function itself, and one disagreement ends its use for good.
 */
export class Differentiable<Data> {
  readonly #f: PlainFunction<number | VectorLike, Data>;
  readonly #data: Data;
  readonly #kind: "scalar" | "vector";
  readonly #options: DifferentiableOptions;
  readonly #gradientTape = new GradientTape();
  readonly #curvatureTape = new CurvatureTape();
  readonly #source = lazy(() => Function.prototype.toString.call(this.#f));
  readonly #firstOrder = lazy(() => {
    // Made first in any case, since it refuses what neither may run.
    const general = this.#transformedFor(this.#gradientTape);
    return inlineProgram(this.#source(), this.#gradientTape) ?? general;
  });
  readonly #secondOrder = lazy(() => this.#transformedFor(this.#curvatureTape));
  #failure: string | undefined;
  /** What Hessian products at x share: a recording, or else the gradients. */
  #curvature: { x: Float64Array; outputs?: Scalar[]; gradients?: Matrix } | undefined;
  #argument = new Float64Array(0);

  constructor(
    f: PlainFunction<number | VectorLike, Data>,
    data: Data,
    kind: "scalar" | "vector",
    options: DifferentiableOptions = {},
  ) {
    check(typeof f === "function", "f", "be a function", f);
    this.#f = f;
    this.#data = data;
    this.#kind = kind;
    this.#options = options;
  }

  /** As of the last evaluation. */
  get derivatives(): Derivatives {
    return this.#failure === undefined
      ? {
        source: "generated",
        message: "Derivatives were generated from the function's source, and are exact.",
      }
      : {
        source: "finite-differences",
        message: `Derivatives are finite differences, because the function ${this.#failure}.`,
      };
  }

  /** The function's results: one, if it is scalar. */
  readonly values = (x: Float64Array): Float64Array => {
    if (this.#argument.length !== x.length) this.#argument = new Float64Array(x.length);
    this.#argument.set(x);
    const result = this.#f.call(undefined, this.#argument, this.#data);
    const { resultName = "The function's result" } = this.#options;
    if (this.#kind === "vector") return toVector(resultName, result as VectorLike).slice();
    check(typeof result === "number", resultName, "be a number", result);
    return Float64Array.of(result);
  };

  /**
   * Compares the transformed code with the function beside x too, since two functions can agree at
   * a point.
   */
  probeNear(x: Float64Array): void {
    const distance = (i: number): number => 1e-3 * (Math.abs(x[i]) || 1);
    const near = pointNear(x, distance, new Random(0), this.#options.domain);
    try {
      this.#record(this.#firstOrder, near);
    } catch {
      // The function itself refused the point, which tells nothing about its transformation.
    }
  }

  /** out ← ∇f(x). */
  gradient(x: Float64Array, out: Float64Array): void {
    const outputs = this.#record(this.#firstOrder, x);
    if (outputs) this.#gradientTape.gradient(outputs[0], out);
    else out.set(this.#byDifferences(x).data);
  }

  jacobian(x: Float64Array): Matrix {
    const outputs = this.#record(this.#firstOrder, x), tape = this.#gradientTape;
    if (!outputs) return this.#byDifferences(x);
    // One sweep gives a column, or a row: whichever there are fewer of.
    const isTall = outputs.length >= x.length;
    const J = isTall ? new Matrix(outputs.length, x.length) : new Matrix(x.length, outputs.length);
    for (let j = 0; j < J.cols; j++) {
      if (isTall) tape.partials(outputs, j, columnView(J, j));
      else tape.gradient(outputs[j], columnView(J, j));
    }
    return isTall ? J : J.transpose();
  }

  /** The same, in time and memory that follow the number of its nonzeros. */
  sparseJacobian(x: Float64Array): SparseMatrix {
    const outputs = this.#record(this.#firstOrder, x);
    if (outputs) return this.#gradientTape.sparseJacobian(outputs);
    return SparseMatrix.from(this.#byDifferences(x));
  }

  /** out ← Σ weightsᵢ·∇²fᵢ(x)·v. Further products at the same x reuse the recording. */
  hessianProduct(x: Float64Array, v: Float64Array, out: Float64Array, weights = ONE): void {
    if (!this.#curvature || !areEqual(x, this.#curvature.x)) {
      this.#curvature = undefined;
      this.#curvature = { x: x.slice(), outputs: this.#record(this.#secondOrder, x) };
    }
    const { outputs } = this.#curvature;
    if (outputs) return this.#curvatureTape.hessianProduct(outputs, weights, v, out);
    const gradient = (point: Float64Array): Float64Array =>
      this.#byDifferences(point).transpose().multiply(weights);
    const gradients = this.#curvature.gradients ??= this.#byDifferences(x).transpose();
    const g = gradients.multiply(weights), { domain } = this.#options;
    out.set(directionalByDifferences(gradient, x, g, v, { noise: DIFFERENCE_NOISE, domain }));
  }

  /** ∇²f(x), exactly symmetric. */
  hessian(x: Float64Array): Matrix {
    this.#curvature = undefined;
    return symmetricFromProducts(x.length, (v, out) => this.hessianProduct(x, v, out));
  }

  #byDifferences(x: Float64Array): Matrix {
    const { domain, onDifference } = this.#options;
    return jacobianByDifferences((point) => (onDifference?.(), this.values(point)), x, { domain });
  }

  #transformedFor(backend: Backend): Transformed {
    const run = transform(this.#source())(backend), variables = new Variables(backend);
    return (x, data) => run(variables.at(x), data);
  }

  /** Runs transformed code, and returns its results unless they cannot be trusted. */
  #record(transformed: () => Transformed, x: Float64Array): Scalar[] | undefined {
    if (this.#failure !== undefined) return undefined;
    let outputs: Scalar[] = [], failure: string | undefined;
    try {
      const result = transformed()(x, this.#data);
      outputs = (isList(result) ? Array.from(result) : [result]) as Scalar[];
    } catch (error) {
      failure = error instanceof NotTransformable
        ? error.message
        : `does something that cannot be followed (${reasonOf(error)})`;
    }
    // An error of the function's own goes to the caller from here, and is no failure of ours.
    const expected = this.values(x);
    this.#failure = failure ?? disagreement(outputs, expected);
    return this.#failure === undefined ? outputs : undefined;
  }
}

function disagreement(outputs: Scalar[], expected: Float64Array): string | undefined {
  const agrees = (value: number, i: number): boolean => {
    const ours = plain(outputs[i]);
    return Object.is(ours, value) ||
      Math.abs(ours - value) <= AGREEMENT * Math.abs(value) && Number.isFinite(value);
  };
  if (outputs.length === expected.length && expected.every(agrees)) return undefined;
  return "gives other values than its source does alone. It may keep state, or use an outside " +
    "variable that is named like a global: pass that as data";
}
