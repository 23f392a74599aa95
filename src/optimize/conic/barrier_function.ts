import { axpy, dot, norm, vectors } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { Sampler } from "../constrained/sample.ts";
import type { Meter } from "../meter.ts";
import type { Task } from "../method.ts";
import type { ConicSet } from "./conic_set.ts";
import { type NullSpace, nullSpaceOf } from "./null_space.ts";
import type { ProductCone, ProductFrame } from "./product_cone.ts";

/** φ = f + σ‖x‖² + μB. It is NaN outside the cone, where f is not called. */
export class BarrierFunction {
  readonly n: number;
  readonly #sampler: Sampler;

  constructor(
    private readonly task: Task,
    private readonly cone: ProductCone,
    private readonly mu: number,
    private readonly sigma: number,
  ) {
    this.n = task.x0.length;
    this.#sampler = new Sampler({ ...task, constraints: undefined });
  }

  value(x: Float64Array): number {
    const frame = this.cone.frameAt(x);
    return frame ? this.#sampler.at(x).f + this.sigma * dot(x, x) + this.mu * frame.barrier : NaN;
  }

  gradient(x: Float64Array, out: Float64Array): void {
    out.set(this.#sampler.at(x).gradient());
    axpy(2 * this.sigma, x, out);
    axpy(this.mu, this.frameAt(x).gradient, out);
  }

  /** f and ∇f. */
  objectiveAt(x: Float64Array): [number, Float64Array] {
    const at = this.#sampler.at(x);
    return [at.f, at.gradient()];
  }

  /** The product with the Hessian of all but the barrier. */
  smoothHessianAt(x: Float64Array): LinearMap {
    const H = this.task.objective.hessianAt(x);
    return (v, out) => {
      H(v, out);
      axpy(2 * this.sigma, v, out);
    };
  }

  /** x must be interior. */
  frameAt(x: Float64Array): ProductFrame {
    return this.cone.frameAt(x)!;
  }
}

/** The coordinates P = MQ at a point, in which the barrier's Hessian is Q and Ax = b holds. */
export class LocalCoordinates implements Disposable {
  readonly frame: ProductFrame;
  readonly #space: NullSpace;
  readonly #H: LinearMap;

  constructor(set: ConicSet, phi: BarrierFunction, x: Float64Array, meter: Meter) {
    this.frame = phi.frameAt(x);
    this.#space = nullSpaceOf(set.A, this.frame, meter);
    this.#H = phi.smoothHessianAt(x);
  }

  /** Pᵀv, and the multipliers that leave only that much of v. */
  reduce(v: Float64Array): { g: Float64Array; lambda: Float64Array } {
    const g = new Float64Array(v.length);
    this.frame.multiplyTransposed(v, g);
    const lambda = this.#space.project(g);
    // Near a solution g is a tiny remainder of a large vector, so once is not enough.
    axpy(1, this.#space.project(g), lambda);
    return { g, lambda };
  }

  /** Pd. */
  expand(d: Float64Array): Float64Array {
    const move = new Float64Array(d.length);
    this.frame.multiply(this.#projected(d), move);
    return move;
  }

  /** ‖Qd‖: the length of Pd in the barrier's norm. */
  lengthOf(d: Float64Array): number {
    return norm(this.#projected(d));
  }

  /** ‖Mᵀv‖. */
  dualNorm(v: Float64Array): number {
    const scaled = new Float64Array(v.length);
    this.frame.multiplyTransposed(v, scaled);
    return norm(scaled);
  }

  /** The product with Pᵀ∇²(f + μB)P. */
  hessian(mu: number): LinearMap {
    const [u, move, product] = vectors(3, this.frame.gradient.length);
    return (v, out) => {
      u.set(v);
      this.#space.project(u);
      this.frame.multiply(u, move);
      this.#H(move, product);
      this.frame.multiplyTransposed(product, out);
      axpy(mu, u, out);
      this.#space.project(out);
    };
  }

  /** The multipliers that the model with gradient g predicts after a move. */
  multipliersAfter(move: Float64Array, g: Float64Array): Float64Array {
    const predicted = new Float64Array(g.length);
    this.#H(move, predicted);
    axpy(1, g, predicted);
    return this.reduce(predicted).lambda;
  }

  [Symbol.dispose](): void {
    this.#space[Symbol.dispose]();
  }

  #projected(d: Float64Array): Float64Array {
    const u = d.slice();
    this.#space.project(u);
    return u;
  }
}
