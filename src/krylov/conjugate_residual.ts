/**
 * Conjugate residuals: the least residual in the Krylov space of a symmetric matrix.
 * Hestenes and Stiefel, "Methods of conjugate gradients for solving linear systems", 1952.
 */

import type { Real } from "../../native/buffers.ts";
import type { Product, Space } from "../linalg/space.ts";
import type { Cycle, CycleEnd } from "./cycle.ts";

/**
 * The recurrence alone. A step is: write A·z into `Az`, judge what `turn` returns, and `advance`.
 */
export class CrRecurrence {
  readonly x: Real;
  /** b − Ax, by recurrence. */
  readonly r: Real;
  /** M⁻¹r. */
  readonly z: Real;
  readonly Az: Real;
  readonly Ap: Real;
  readonly #p: Real;
  /** M⁻¹Ap. */
  readonly #q: Real;
  #rho = Infinity;

  constructor(private readonly space: Space, n: number, private readonly precondition?: Product) {
    [this.x, this.r, this.#p, this.Ap, this.Az] = [0, 1, 2, 3, 4].map(() => space.create(n));
    [this.z, this.#q] = precondition ? [space.create(n), space.create(n)] : [this.r, this.Ap];
  }

  /** Begins on Ax = b from x = 0. */
  start(b: Real): void {
    for (const vector of [this.x, this.#p, this.Ap]) vector.fill(0);
    this.r.set(b);
    this.precondition?.(this.r, this.z);
    this.#rho = Infinity;
  }

  /** Takes the next direction, and returns zᵀAz. At 0 there can be no step. */
  turn(): number {
    const { space } = this, rho = space.dot(this.z, this.Az), gamma = rho / this.#rho;
    space.scale(gamma, this.#p);
    space.axpy(1, this.z, this.#p);
    space.scale(gamma, this.Ap);
    space.axpy(1, this.Az, this.Ap);
    return this.#rho = rho;
  }

  /** Moves to the least residual along the direction, and returns α: 0 if it could not move. */
  advance(): number {
    const { space, Ap } = this, q = this.#q;
    this.precondition?.(Ap, q);
    // The square of the length could overflow.
    const length = this.precondition ? Math.sqrt(space.dot(Ap, q)) : space.norm(Ap);
    const alpha = this.#rho / length / length;
    if (!Number.isFinite(alpha)) return 0;
    space.axpy(alpha, this.#p, this.x);
    space.axpy(-alpha, Ap, this.r);
    if (this.precondition) space.axpy(-alpha, q, this.z);
    return alpha;
  }
}

/** `isStopped` sees each iterate, and can end the cycle. */
export function crCycle(
  { space, n, multiply, precondition }: {
    space: Space;
    n: number;
    multiply: Product;
    precondition?: Product;
  },
  isStopped: (z: Real) => boolean,
): Cycle {
  const cr = new CrRecurrence(space, n, precondition);
  return {
    run(r, z, { reduction, maxSteps, onStep }): CycleEnd {
      cr.start(r);
      const first = space.norm(r);
      let end: CycleEnd | undefined;
      for (let step = 0; step < maxSteps && !end; step++) {
        multiply(cr.z, cr.Az);
        if (!Number.isFinite(cr.turn())) end = "non-finite";
        else if (cr.advance() === 0) end = space.norm(cr.Ap) === 0 ? "singular" : "indefinite";
        if (end) break;
        const residual = space.norm(cr.r) / first;
        onStep(residual);
        if (isStopped(cr.x) || residual <= reduction) end = "reduced";
      }
      z.set(cr.x);
      return end ?? "out-of-steps";
    },
  };
}
