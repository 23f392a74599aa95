/** The constraints that a method sees: counted, and with every derivative filled in. */

import type { Derivatives } from "../../autodiff/differentiable.ts";
import { axpy } from "../../linalg/long_vector.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import type { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { type Jacobian, stackRows, storedJacobian } from "./jacobian.ts";

/** lower ≤ c(x) ≤ upper. x must not change while a derivative at it is in use. */
export interface ConstraintSet {
  readonly m: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** As of the last evaluation. */
  readonly derivatives: Derivatives;
  /** Whether the Jacobian is known only by its products. */
  readonly isMatrixFree: boolean;
  /** c(x), in a new array. */
  values(x: Float64Array): Float64Array;
  jacobian(x: Float64Array): Jacobian;
  /** The product with Σ weightsᵢ·∇²cᵢ(x), which overwrites its output. */
  hessianAt(x: Float64Array, weights: Float64Array): LinearMap;
  /** That matrix, if it can be had without a product for each column. */
  readonly hessian?: (x: Float64Array, weights: Float64Array) => Matrix | SparseMatrix;
}

/** Those of a task that has none. */
export const NO_CONSTRAINTS: ConstraintSet = {
  m: 0,
  lower: new Float64Array(0),
  upper: new Float64Array(0),
  derivatives: { source: "provided", message: "" },
  isMatrixFree: false,
  values: () => new Float64Array(0),
  jacobian: (x) => storedJacobian(stackRows([], x.length)),
  hessianAt: () => (_, out) => void out.fill(0),
};

/** The amounts by which c lies above its upper limits, or below its lower ones if negative. */
export function missesOf({ lower, upper }: ConstraintSet, c: Float64Array): Float64Array {
  return c.map((value, i) => value - Math.min(Math.max(value, lower[i]), upper[i]));
}

/** One set after the other. */
export function joinConstraints(first: ConstraintSet, second: ConstraintSet): ConstraintSet {
  function join(a: Float64Array, b: Float64Array): Float64Array {
    const both = new Float64Array(a.length + b.length);
    both.set(a);
    both.set(b, a.length);
    return both;
  }
  return {
    m: first.m + second.m,
    lower: join(first.lower, second.lower),
    upper: join(first.upper, second.upper),
    get derivatives(): Derivatives {
      return (first.derivatives.source === "finite-differences" ? first : second).derivatives;
    },
    isMatrixFree: false,
    values: (x) => join(first.values(x), second.values(x)),
    jacobian: (x) =>
      storedJacobian(stackRows([first, second].map((set) => set.jacobian(x).matrix()), x.length)),
    hessianAt(x, weights): LinearMap {
      const H = first.hessianAt(x, weights.subarray(0, first.m));
      const rest = second.hessianAt(x, weights.subarray(first.m)), part = x.slice();
      return (v, out) => {
        H(v, out);
        rest(v, part);
        axpy(1, part, out);
      };
    },
  };
}
