/** A sum of squares, as an objective. */

import { gemm, gemv } from "../../../native/blas.ts";
import type { Derivatives } from "../../autodiff/differentiable.ts";
import { checkLength } from "../../core/checks.ts";
import { lazy } from "../../core/lazy.ts";
import { areEqual, norm } from "../../linalg/long_vector.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { weigh } from "../../linalg/vector.ts";
import type { Meter } from "../meter.ts";
import type { Objective, Source } from "../objective.ts";
import { Linearization } from "./linearization.ts";

/** A vector function. Its results are new, for the caller to keep or change. */
export interface Residuals {
  values(p: Float64Array): Float64Array;
  jacobian(p: Float64Array): Matrix;
  /** How far each entry of Jᵀ·weights may be off, if that is by more than rounding. */
  gradientError?(p: Float64Array, weights: Float64Array): Float64Array | undefined;
  readonly derivatives: Derivatives;
}

/** The weighted residuals at one point, and what follows from them on demand. */
export interface Evaluation {
  x: Float64Array;
  r: Float64Array;
  J: () => Matrix;
  linearization: () => Linearization;
}

/** ½Σwᵢrᵢ², with JᵀJ in place of its Hessian. */
export class SumOfSquares implements Objective {
  readonly isGaussNewton = true;
  readonly source: Source;
  readonly #roots: Float64Array | undefined;
  /** The latest first. A method goes back and forth between its point and its trial. */
  readonly #recent: Evaluation[] = [];
  #count: number | undefined;

  constructor(
    private readonly residuals: Residuals,
    readonly n: number,
    private readonly meter: Meter,
    weights?: Float64Array,
  ) {
    this.#roots = weights?.map(Math.sqrt);
    this.source = {
      problem: { n, value: (x) => this.value(x), gradient: (x, out) => this.gradient(x, out) },
    };
  }

  get derivatives(): Derivatives {
    return this.residuals.derivatives;
  }

  at(x: Float64Array): Evaluation {
    const recent = this.#recent, k = recent.findIndex((known) => areEqual(known.x, x));
    recent.unshift(k < 0 ? this.#evaluate(x.slice()) : recent.splice(k, 1)[0]);
    recent.length = Math.min(recent.length, 2);
    return recent[0];
  }

  value(x: Float64Array): number {
    return norm(this.at(x).r) ** 2 / 2;
  }

  gradient(x: Float64Array, out: Float64Array): void {
    const { r, J } = this.at(x);
    gemv("T", 1, J(), r, 0, out);
  }

  hessianAt(x: Float64Array): LinearMap {
    const J = this.at(x).J(), Jv = new Float64Array(J.rows);
    return (v, out) => {
      this.meter.count("hessianProducts");
      gemv("T", 1, J, J.multiply(v, Jv), 0, out);
    };
  }

  hessian(x: Float64Array): Matrix {
    this.meter.count("hessians");
    const J = this.at(x).J(), H = new Matrix(this.n, this.n);
    gemm("T", "N", 0.5, J, J, 0, H);
    return H.add(H.transpose());
  }

  gradientError(x: Float64Array): Float64Array | undefined {
    return this.residuals.gradientError?.(x, this.#weighted(this.at(x).r.slice()));
  }

  #evaluate(x: Float64Array): Evaluation {
    const { residuals, meter } = this;
    meter.count("values");
    const r = residuals.values(x);
    if (this.#roots) checkLength("weights", this.#roots, r.length);
    checkLength("The residuals", r, this.#count ??= r.length);
    this.#weighted(r);
    const J = lazy(() => {
      meter.count("jacobians");
      const matrix = residuals.jacobian(x);
      for (let j = 0; j < x.length; j++) this.#weighted(columnView(matrix, j));
      return matrix;
    });
    const linearization = lazy(() => (meter.count("factorizations"), new Linearization(J(), r)));
    return { x, r, J, linearization };
  }

  #weighted(values: Float64Array): Float64Array {
    if (this.#roots) weigh(this.#roots, values);
    return values;
  }
}
