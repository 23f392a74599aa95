import { lazy } from "../../core/lazy.ts";
import { areEqual, axpy, norm } from "../../linalg/long_vector.ts";
import type { Task } from "../method.ts";
import { gradientAt, type Smooth } from "../objective.ts";
import { type ConstraintSet, missesOf, NO_CONSTRAINTS } from "./constraint_set.ts";
import type { Jacobian } from "./jacobian.ts";

/** The objective and the constraints at one point. Derivatives are found when first asked for. */
export class Sample {
  /** Without the regularizer. */
  readonly f: number;
  readonly c: Float64Array;
  readonly misses: Float64Array;
  readonly violation: number;
  readonly gradient: () => Float64Array;
  readonly jacobian: () => Jacobian;

  /** It keeps x, which must not change. */
  constructor({ objective, constraints = NO_CONSTRAINTS }: Task<Smooth>, readonly x: Float64Array) {
    this.f = objective.value(x);
    this.c = constraints.values(x);
    this.misses = missesOf(constraints, this.c);
    this.violation = norm(this.misses);
    this.gradient = lazy(() => gradientAt(objective, x));
    this.jacobian = lazy(() => constraints.jacobian(x));
  }

  get isFinite(): boolean {
    return Number.isFinite(this.f + this.violation);
  }

  /** out ← ∇f + Jᵀλ, and returns it. */
  lagrangianGradient(
    multipliers: Float64Array,
    out: Float64Array = new Float64Array(this.x.length),
  ): Float64Array {
    if (!this.isFinite) return out.fill(NaN);
    this.jacobian().multiplyTransposed(multipliers, out);
    axpy(1, this.gradient(), out);
    return out;
  }
}

/** Remembers the last sample, since a value, a gradient and a Hessian all need it. */
export class Sampler {
  readonly constraints: ConstraintSet;
  #last: Sample | undefined;

  constructor(readonly task: Task<Smooth>) {
    this.constraints = task.constraints ?? NO_CONSTRAINTS;
  }

  at(x: Float64Array): Sample {
    if (this.#last && areEqual(this.#last.x, x)) return this.#last;
    return this.#last = new Sample(this.task, x.slice());
  }
}
