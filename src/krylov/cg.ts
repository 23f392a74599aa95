/**
 * Preconditioned conjugate gradients.
 * Hestenes and Stiefel, "Methods of conjugate gradients for solving linear systems", 1952.
 */

import type { Real } from "../../native/buffers.ts";
import type { Product, Space } from "../linalg/space.ts";
import type { Cycle, CycleEnd } from "./cycle.ts";

/**
 * The recurrence alone, for every relative of CG to drive. A step is: write A·p into `Ap`, judge
 * `curvature()`, `advance`, and `turn`. The caller supplies the products and decides when to stop.
 */
export class CgRecurrence {
  readonly x: Real;
  /** b − Ax, by recurrence. */
  readonly r: Real;
  readonly p: Real;
  readonly Ap: Real;
  /** rᵀM⁻¹r, as of the last `start` or `turn`. */
  rho = 0;
  readonly #z: Real;

  constructor(private readonly space: Space, n: number, private readonly precondition?: Product) {
    [this.x, this.r, this.p, this.Ap] = [0, 1, 2, 3].map(() => space.create(n));
    this.#z = precondition ? space.create(n) : this.r;
  }

  /** Begins on Ax = b from x = 0. */
  start(b: Real): void {
    this.x.fill(0);
    this.r.set(b);
    this.#measure();
    this.p.set(this.#z);
  }

  /** pᵀAp. */
  curvature(): number {
    return this.space.dot(this.p, this.Ap);
  }

  /** Moves to the minimum along p, and returns the step length α. */
  advance(curvature: number): number {
    const alpha = this.rho / curvature;
    this.space.axpy(alpha, this.p, this.x);
    this.space.axpy(-alpha, this.Ap, this.r);
    return alpha;
  }

  /** Takes the next conjugate direction, and returns β. */
  turn(): number {
    const previous = this.rho, beta = this.#measure() / previous;
    this.space.scale(beta, this.p);
    this.space.axpy(1, this.#z, this.p);
    return beta;
  }

  /** ‖r‖₂, as of the last `start` or `turn`. */
  residualNorm(): number {
    return this.precondition ? this.space.norm(this.r) : Math.sqrt(this.rho);
  }

  #measure(): number {
    this.precondition?.(this.r, this.#z);
    return this.rho = this.space.dot(this.r, this.#z);
  }
}

/** What stops CG from stepping along a direction, if anything does. */
export function breakdownOf(curvature: number, rho: number): CycleEnd | undefined {
  if (!Number.isFinite(curvature) || !Number.isFinite(rho)) return "non-finite";
  if (curvature < 0 || rho <= 0) return "indefinite";
  return Number.isFinite(rho / curvature) ? undefined : "singular";
}

export function cgCycle(space: Space, n: number, multiply: Product, precondition?: Product): Cycle {
  const cg = new CgRecurrence(space, n, precondition);
  return {
    run(r, z, { reduction, maxSteps, onStep }): CycleEnd {
      cg.start(r);
      const first = cg.residualNorm();
      let end: CycleEnd | undefined;
      for (let step = 0; step < maxSteps && !end; step++) {
        multiply(cg.p, cg.Ap);
        const curvature = cg.curvature();
        end = breakdownOf(curvature, cg.rho);
        if (end) break;
        cg.advance(curvature);
        cg.turn();
        const residual = cg.residualNorm() / first;
        onStep(residual);
        if (residual <= reduction) end = "reduced";
      }
      z.set(cg.x);
      return end ?? "out-of-steps";
    },
  };
}
