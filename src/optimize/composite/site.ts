import { lazy } from "../../core/lazy.ts";
import { norm } from "../../linalg/long_vector.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import type { Curvatures } from "./curvatures.ts";

/** The smooth parts of a composite problem: the objective F₀, and then the functions inside g. */
export interface Functions {
  values(x: Float64Array): Float64Array;
  /** A gradient in each column. */
  gradients(x: Float64Array): Matrix;
  /** The Hessians of the first `count` functions. */
  curvatures(x: Float64Array, count: number): Curvatures;
}

/** The functions at one point, with their derivatives on demand. */
export class Site {
  readonly values: Float64Array;
  readonly gradients: () => Matrix;
  #curvatures: Curvatures | undefined;

  constructor(private readonly functions: Functions, readonly x: Float64Array) {
    this.values = functions.values(x);
    this.gradients = lazy(() => functions.gradients(x));
  }

  /** The size of each function's terms, beside which it is rounded. */
  readonly sizes: () => Float64Array = lazy(() => {
    const { x } = this, { data } = this.gradients(), n = x.length;
    return this.values.map((value, i) => {
      let sum = Math.abs(value);
      for (let j = 0; j < n; j++) sum += Math.abs(data[j + i * n] * x[j]);
      return sum;
    });
  });

  curvatures(count: number): Curvatures {
    return this.#curvatures ??= this.functions.curvatures(this.x, count);
  }

  get hasValues(): boolean {
    return Number.isFinite(norm(this.values) + norm(this.x));
  }

  get hasGradients(): boolean {
    return Number.isFinite(norm(this.gradients().data));
  }
}
