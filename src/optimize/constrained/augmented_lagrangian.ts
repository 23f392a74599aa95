/**
 * The augmented Lagrangian of Powell, Hestenes and Rockafellar. An inequality has a slack, which is
 * minimized out in closed form. Birgin and Martínez, "Practical Augmented Lagrangian Methods for
 * Constrained Optimization", 2014.
 */

import { gemm } from "../../../native/blas.ts";
import { axpy, dot, plus } from "../../linalg/long_vector.ts";
import { Matrix, symmetricFromProducts } from "../../linalg/matrix.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import type { Smooth } from "../objective.ts";
import type { ConstraintSet } from "./constraint_set.ts";
import { gramWork, scaledRows } from "./jacobian.ts";
import type { Sample, Sampler } from "./sample.ts";

/** λᵀ(c − s) + ½Σρᵢ(cᵢ − sᵢ)², at the best s within the constraints' limits. */
export class Penalty {
  constructor(
    private readonly limits: ConstraintSet,
    readonly lambda: Float64Array,
    readonly rho: Float64Array,
  ) {}

  value(c: Float64Array): number {
    const { lambda, rho } = this;
    let sum = 0;
    for (let i = 0; i < c.length; i++) {
      const gap = this.#gap(c[i], i);
      sum += gap * (lambda[i] + rho[i] * gap / 2);
    }
    return sum;
  }

  /** c − s: zero just where c is feasible and λ is complementary to it. */
  gaps(c: Float64Array): Float64Array {
    return c.map((value, i) => this.#gap(value, i));
  }

  /** The gradient by c, which is also the next estimate of the multipliers. */
  slopes(c: Float64Array, out: Float64Array = new Float64Array(c.length)): Float64Array {
    const { lambda, rho, limits: { lower, upper } } = this;
    for (let i = 0; i < c.length; i++) {
      out[i] = Math.max(0, lambda[i] + rho[i] * (c[i] - upper[i])) +
        Math.min(0, lambda[i] + rho[i] * (c[i] - lower[i]));
    }
    return out;
  }

  /** The second derivatives by c: ρ for a constraint that is active, and otherwise 0. */
  curvatures(c: Float64Array): Float64Array {
    const { lower, upper } = this.limits;
    return this.slopes(c).map((slope, i) => slope !== 0 || lower[i] === upper[i] ? this.rho[i] : 0);
  }

  #gap(c: number, i: number): number {
    const { lower, upper } = this.limits;
    return Math.min(Math.max(-this.lambda[i] / this.rho[i], c - upper[i]), c - lower[i]);
  }
}

/** The term (β/2)‖x − centre‖². */
export interface Proximal {
  beta: number;
  centre: Float64Array;
}

/** ψ(x) = f(x) + penalty(c(x)), and perhaps a proximal term. */
export class AugmentedLagrangian implements Smooth {
  readonly n: number;

  constructor(
    private readonly sampler: Sampler,
    readonly penalty: Penalty,
    private readonly proximal?: Proximal,
  ) {
    this.n = sampler.task.x0.length;
  }

  value(x: Float64Array): number {
    const at = this.sampler.at(x), value = at.f + this.penalty.value(at.c), { proximal } = this;
    if (!at.isFinite) return NaN;
    if (!proximal) return value;
    const step = plus(x, -1, proximal.centre);
    return value + proximal.beta / 2 * dot(step, step);
  }

  gradient(x: Float64Array, out: Float64Array): void {
    const at = this.sampler.at(x), { proximal } = this;
    at.lagrangianGradient(this.penalty.slopes(at.c), out);
    if (proximal) axpy(proximal.beta, plus(x, -1, proximal.centre), out);
  }

  /** `weights` replace the multipliers beside the constraints' own curvature. */
  hessianAt(x: Float64Array, weights?: Float64Array): LinearMap {
    const { sampler, penalty, proximal } = this, at = sampler.at(x), J = at.jacobian();
    const ofObjective = sampler.task.objective.hessianAt(at.x), rho = penalty.curvatures(at.c);
    const ofConstraints = sampler.constraints.hessianAt(at.x, weights ?? penalty.slopes(at.c));
    const part = new Float64Array(this.n), Jv = new Float64Array(rho.length);
    return (v, out) => {
      ofObjective(v, out);
      ofConstraints(v, part);
      axpy(1, part, out);
      J.multiply(v, Jv);
      for (let i = 0; i < Jv.length; i++) Jv[i] = rho[i] === 0 ? 0 : rho[i] * Jv[i];
      J.multiplyTransposed(Jv, part);
      axpy(1, part, out);
      if (proximal) axpy(proximal.beta, v, out);
    };
  }

  hessian(x: Float64Array, weights?: Float64Array): Matrix | SparseMatrix {
    const { sampler, penalty, proximal, n } = this, at = sampler.at(x), { constraints } = sampler;
    const w = weights ?? penalty.slopes(at.c);
    const terms = [
      sampler.task.objective.hessian(at.x),
      constraints.hessian?.(at.x, w) ?? symmetricFromProducts(n, constraints.hessianAt(at.x, w)),
      this.#penaltyHessian(at),
      ...(proximal ? [SparseMatrix.identity(n).scale(proximal.beta)] : []),
    ];
    if (terms.every((H) => H instanceof SparseMatrix)) return terms.reduce((sum, H) => sum.add(H));
    return terms.map((H) => H instanceof Matrix ? H : H.toDense()).reduce((sum, H) => sum.add(H));
  }

  /** Jᵀ·diag(ρ)·J over the active constraints. */
  #penaltyHessian(at: Sample): Matrix | SparseMatrix {
    const { n } = this;
    const J = scaledRows(at.jacobian().matrix(), this.penalty.curvatures(at.c).map(Math.sqrt));
    if (gramWork(J) <= J.rows * n * n / 50) return J.transpose().multiply(J);
    const dense = J.toDense(), gram = new Matrix(n, n);
    gemm("T", "N", 1, dense, dense, 0, gram);
    return gram;
  }
}
