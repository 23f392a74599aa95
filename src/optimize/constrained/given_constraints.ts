/** Constraints as users state them: plain functions, or a problem's own. */

import {
  DIFFERENCE_NOISE,
  directionalByDifferences,
  jacobianByDifferences,
  type VectorFunction,
} from "../../autodiff/differences.ts";
import {
  type Derivatives,
  Differentiable,
  type PlainFunction,
} from "../../autodiff/differentiable.ts";
import {
  check,
  checkFunction,
  checkInteger,
  checkLength,
  toVector,
  type VectorLike,
} from "../../core/checks.ts";
import { InputError } from "../../core/errors.ts";
import { lazy } from "../../core/lazy.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { applyMap, type LinearMap, shapeOf } from "../../linalg/operator.ts";
import { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { filled } from "../../linalg/vector.ts";
import type { Box } from "../box.ts";
import type { Meter } from "../meter.ts";
import { productOf } from "../objective.ts";
import type { Constraints } from "../problem.ts";
import type { ConstraintSet } from "./constraint_set.ts";
import { type Jacobian, jacobianOfProducts, storedJacobian } from "./jacobian.ts";

interface Setting {
  x0: Float64Array;
  box?: Box;
  meter: Meter;
}

/** c(x) = 0, or c(x) ≤ 0. */
export function plainConstraints(
  name: "equalities" | "inequalities",
  c: PlainFunction<VectorLike, unknown>,
  data: unknown,
  { x0, box, meter }: Setting,
): ConstraintSet {
  checkFunction(name, c);
  const resultName = `The result of ${name}`;
  const onDifference = (): void => meter.checkTime();
  const given = new Differentiable(c, data, "vector", { domain: box, resultName, onDifference });
  const m = given.values(x0).length;
  given.probeNear(x0);
  return {
    m,
    lower: filled(m, name === "equalities" ? 0 : -Infinity),
    upper: new Float64Array(m),
    get derivatives(): Derivatives {
      const { source, message } = given.derivatives;
      return { source, message: `In ${name}: ${message}` };
    },
    isMatrixFree: false,
    values(x): Float64Array {
      const values = given.values(x);
      checkLength(resultName, values, m);
      return values;
    },
    jacobian(x): Jacobian {
      meter.count("jacobians");
      return storedJacobian(given.sparseJacobian(x));
    },
    hessianAt: (x, weights) => (v, out) => given.hessianProduct(x, v, out, weights),
  };
}

const OWN = "problem.constraints";
const OWN_DERIVATIVES = [
  "jacobian",
  "jacobianProduct",
  "jacobianTransposeProduct",
  "hessianProduct",
  "hessian",
] as const;

/** A problem's own. Its functions get copies, which they may change without harm. */
export class ProblemConstraints implements ConstraintSet {
  readonly m: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly derivatives: Derivatives;
  readonly isMatrixFree: boolean;
  readonly hessian: ConstraintSet["hessian"];

  constructor(private readonly own: Constraints, private readonly setting: Setting) {
    check(typeof own === "object" && own !== null, OWN, "be an object", own);
    checkInteger(`${OWN}.m`, own.m);
    checkFunction(`${OWN}.values`, own.values);
    for (const name of OWN_DERIVATIVES) {
      if (own[name] !== undefined) checkFunction(`${OWN}.${name}`, own[name]);
    }
    if (own.jacobianProduct || own.jacobianTransposeProduct) {
      checkFunction(`${OWN}.jacobianProduct`, own.jacobianProduct);
      checkFunction(`${OWN}.jacobianTransposeProduct`, own.jacobianTransposeProduct);
    }
    this.m = own.m;
    this.lower = toVector(`${OWN}.lower`, own.lower, own.m).slice();
    this.upper = toVector(`${OWN}.upper`, own.upper, own.m).slice();
    this.lower.forEach((low, i) => {
      const high = this.upper[i], isRange = low <= high && low < Infinity && high > -Infinity;
      check(isRange, `${OWN}.lower[${i}]`, `leave room up to upper[${i}], which is ${high}`, low);
    });
    this.isMatrixFree = !own.jacobian && own.jacobianProduct !== undefined;
    this.derivatives = own.jacobian || own.jacobianProduct
      ? { source: "provided", message: "The constraints' derivatives are the problem's own." }
      : {
        source: "finite-differences",
        message:
          "The constraints' derivatives are finite differences, because they have no jacobian.",
      };
    this.hessian = own.hessian &&
      ((x, weights) =>
        checked("hessian", own.hessian?.(x.slice(), weights.slice()), x.length, x.length));
  }

  readonly values: VectorFunction = (x) => {
    const c = new Float64Array(this.m);
    applyMap(`${OWN}.values`, (at, out) => this.own.values(at, out), x.slice(), c);
    return c;
  };

  jacobian(x: Float64Array): Jacobian {
    const { own, m, setting: { box: domain, meter } } = this, n = x.length;
    meter.count("jacobians");
    if (own.jacobian) {
      return storedJacobian(checked("jacobian", own.jacobian(x.slice()), m, n).clone());
    }
    if (!this.isMatrixFree) {
      return storedJacobian(jacobianByDifferences(this.values, x, { domain }));
    }
    const [multiply, transposed] = (["jacobianProduct", "jacobianTransposeProduct"] as const).map(
      (name) => this.#productAt(name, x, (at, v, out) => own[name]?.(at, v, out)),
    );
    return jacobianOfProducts(m, n, multiply, transposed);
  }

  hessianAt(x: Float64Array, weights: Float64Array): LinearMap {
    const { own, hessian } = this;
    if (own.hessianProduct) {
      return this.#productAt(
        "hessianProduct",
        x,
        (at, v, out) => own.hessianProduct?.(at, weights.slice(), v, out),
      );
    }
    if (hessian) return productOf(hessian(x, weights));
    const gradient: VectorFunction = (point) => {
      const g = new Float64Array(x.length);
      this.jacobian(point).multiplyTransposed(weights, g);
      return g;
    };
    const noise = this.derivatives.source === "provided" ? Number.EPSILON : DIFFERENCE_NOISE;
    const g = lazy(() => gradient(x)), domain = this.setting.box;
    return (v, out) => out.set(directionalByDifferences(gradient, x, g(), v, { noise, domain }));
  }

  #productAt(
    name: string,
    x: Float64Array,
    product: (x: Float64Array, v: Float64Array, out: Float64Array) => void,
  ): LinearMap {
    const at = x.slice(), map: LinearMap = (v, out) => product(at, v, out);
    let copy: Float64Array | undefined;
    return (v, out) => {
      at.set(x);
      (copy ??= new Float64Array(v.length)).set(v);
      applyMap(`${OWN}.${name}`, map, copy, out);
    };
  }
}

function checked(name: string, A: unknown, rows: number, cols: number): Matrix | SparseMatrix {
  const result = `The result of ${OWN}.${name}`;
  check(
    A instanceof Matrix || A instanceof SparseMatrix,
    result,
    "be a Matrix or a SparseMatrix",
    A,
  );
  if (A.rows === rows && A.cols === cols) return A;
  throw new InputError(`${result} must be ${rows}×${cols}, but is ${shapeOf(A)}`);
}
