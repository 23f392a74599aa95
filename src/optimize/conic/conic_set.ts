/** The set Ax = b, x ∈ K, and what it means to be optimal on it. */

import { toFiniteVector, type VectorLike } from "../../core/checks.ts";
import { InputError } from "../../core/errors.ts";
import { formatEstimate } from "../../core/numbers.ts";
import { Random } from "../../core/random.ts";
import { axpy, norm, plus } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { filled } from "../../linalg/vector.ts";
import { missesOf } from "../constrained/constraint_set.ts";
import { type Jacobian, storedJacobian } from "../constrained/jacobian.ts";
import { type Conditions, smoothConditions } from "../goal.ts";
import type { Iterate, Task } from "../method.ts";
import { gradientAt } from "../objective.ts";
import type { Cone } from "./cones.ts";
import { hasFullRank, nullSpaceOf } from "./null_space.ts";
import { ProductCone } from "./product_cone.ts";

export interface ConicParts {
  cones?: readonly Cone[];
  A?: Matrix | SparseMatrix;
  b?: VectorLike;
}

const METHOD = 'The method "barrier-newton-cg"', REMEDY = 'Use "augmented-lagrangian"';

/**
 * With s = ∇f + Aᵀλ, the residual is Mᵀs, which measures complementarity, and then the distance of
 * s from the dual cone.
 */
export class ConicSet implements Conditions {
  readonly measure = "KKT residual";
  readonly cone: ProductCone;
  readonly A: Matrix | SparseMatrix;
  readonly #products: Jacobian;
  readonly #b: Float64Array;

  /** Throws unless the task has this form, and starts strictly inside it. */
  constructor(private readonly task: Task, { cones, A, b }: ConicParts) {
    const { x0, constraints, meter } = task, n = x0.length;
    this.cone = coneOf(task, cones);
    this.cone.checkStart(x0);
    if (A && constraints) {
      throw new InputError(`${METHOD} takes A and b, or equalities, but not both`);
    }
    if (A && A.cols !== n) throw new InputError(`A must have ${n} columns, but has ${A.cols}`);
    this.A = A ?? this.#matrixOfEqualities();
    this.#products = storedJacobian(this.A);
    this.#b = toFiniteVector("b", b ?? [], A?.rows);

    const sizes = this.#termSizes(x0);
    this.#misses(x0).forEach((miss, i) => {
      if (Math.abs(miss) <= 1e-9 * sizes[i]) return;
      throw new InputError(
        `x0 must meet the equalities, but misses row ${i} by ${formatEstimate(miss)}`,
      );
    });
    if (!hasFullRank(this.A, meter)) {
      throw new InputError(
        `${METHOD} needs independent equalities. Drop the redundant ones. Or: ${REMEDY}`,
      );
    }
  }

  evaluate(x: Float64Array, multipliers?: Float64Array): Iterate {
    const frame = this.cone.frameAt(x);
    if (!frame) return { x, f: NaN, g: filled(x.length, NaN) };
    const { f, g = x } = smoothConditions(this.task.objective).evaluate(x);
    if (multipliers) return this.iterateAt(x, f, g, multipliers);
    using space = nullSpaceOf(this.A, frame, this.task.meter);
    const scaled = new Float64Array(x.length);
    frame.multiplyTransposed(g, scaled);
    return this.iterateAt(x, f, g, space.project(scaled));
  }

  /** What a method yields, from f and ∇f at an interior point. */
  iterateAt(
    x: Float64Array,
    f: number,
    gradient: Float64Array,
    multipliers: Float64Array,
  ): Iterate {
    const n = x.length, g = this.plusRows(gradient, multipliers), residual = filled(n + 1, NaN);
    this.cone.frameAt(x)?.multiplyTransposed(g, residual.subarray(0, n));
    residual[n] = this.cone.distance(g);
    return {
      x,
      f,
      g,
      gradientTerms: gradient.map(Math.abs),
      residual,
      multipliers,
      violation: norm(this.#misses(x)),
    };
  }

  gradientError({ x }: Iterate): Float64Array | undefined {
    const { objective } = this.task;
    return objective.gradientError?.(x, gradientAt(objective, x));
  }

  /** v + Aᵀλ. */
  plusRows(v: Float64Array, lambda: Float64Array): Float64Array {
    const sum = new Float64Array(v.length);
    this.#products.multiplyTransposed(lambda, sum);
    axpy(1, v, sum);
    return sum;
  }

  #misses(x: Float64Array): Float64Array {
    const { constraints } = this.task;
    if (constraints) return missesOf(constraints, constraints.values(x));
    return this.A.multiply(x).map((value, i) => value - this.#b[i]);
  }

  /** |A|·|x|. */
  #termSizes(x: Float64Array): Float64Array {
    const magnitudes = this.#products.matrix().clone();
    magnitudes.values.set(magnitudes.values.map(Math.abs));
    return magnitudes.multiply(x.map(Math.abs));
  }

  /** The Jacobian, which must be the same at another point of the cone. */
  #matrixOfEqualities(): Matrix | SparseMatrix {
    const { constraints, x0 } = this.task, n = x0.length;
    if (!constraints) return new Matrix(0, n);
    const J = constraints.jacobian(x0).matrix(), step = new Float64Array(n);
    const u = new Random(0).fill(new Float64Array(n), "normal");
    this.cone.frameAt(x0)?.multiply(u, step);
    const other = constraints.jacobian(plus(x0, 0.5 / norm(u), step)).matrix();
    if (!(other.add(J, -1).norm() <= 1e-8 * J.norm())) {
      throw new InputError(`${METHOD} cannot handle equalities that are not linear. ${REMEDY}`);
    }
    return J.rows * n <= Math.max(1e4, 4 * J.values.length) ? J.toDense() : J;
  }
}

/** Without `cones`, it is the orthant above the lower bounds. */
function coneOf({ box, x0 }: Task, cones: readonly Cone[] | undefined): ProductCone {
  if (cones && box) throw new InputError(`${METHOD} takes cones or bounds, but not both`);
  if (cones) return new ProductCone(cones, new Float64Array(x0.length));
  if (!box || !box.lower.every(Number.isFinite) || box.upper.some(Number.isFinite)) {
    throw new InputError(
      `${METHOD} needs cones, or else a lower bound and no upper bound on every variable. ${REMEDY}`,
    );
  }
  return new ProductCone([{ kind: "nonnegative", size: x0.length }], box.lower);
}
