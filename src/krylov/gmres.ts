/**
 * One cycle of right-preconditioned GMRES.
 * Saad and Schultz, "GMRES: a generalized minimal residual algorithm for solving nonsymmetric
 * linear systems", 1986. Saad, "A flexible inner-outer preconditioned GMRES algorithm", 1993.
 */

import type { Real } from "../../native/buffers.ts";
import type { Product, Space } from "../linalg/space.ts";
import { norm2 } from "../linalg/vector.ts";
import { UNIT_ROUNDOFF } from "../precision/power_of_two.ts";
import { Basis, type Orthogonalization } from "./basis.ts";
import type { Cycle, CycleEnd, CycleLimits } from "./cycle.ts";

export interface GmresSetup {
  space: Space;
  /** The length of a vector on this rank. */
  n: number;
  /** The number of unknowns on all ranks. @default {n} */
  order?: number;
  multiply: Product;
  precondition?: Product;
  /** The most steps in a cycle. */
  restart: number;
  orthogonalization: Orthogonalization;
  /** Keep the preconditioned vectors too, so that the preconditioner may be inexact or vary. */
  isFlexible?: boolean;
}

export class GmresCycle implements Cycle {
  readonly basis: Basis;
  readonly #setup: GmresSetup;
  readonly #preconditioned: Basis;
  readonly #leastSquares: HessenbergQr;
  readonly #w: Real;
  readonly #scratch: Real;

  constructor(setup: GmresSetup) {
    const { space, n, order = n, restart } = setup, steps = Math.min(restart, order);
    this.#setup = setup;
    this.basis = new Basis(space, n, steps + 1);
    this.#preconditioned = new Basis(space, n, steps);
    this.#leastSquares = new HessenbergQr(steps);
    this.#w = space.create(n);
    this.#scratch = space.create(n);
  }

  run(r: Real, z: Real, limits: CycleLimits): CycleEnd {
    const end = this.#arnoldi(r, limits);
    const { precondition, isFlexible } = this.#setup, qr = this.#leastSquares;
    if (!precondition) this.basis.combine(qr.solve(), qr.columns, z);
    else if (isFlexible) this.#preconditioned.combine(qr.solve(), qr.columns, z);
    else {
      this.basis.combine(qr.solve(), qr.columns, this.#scratch);
      precondition(this.#scratch, z);
    }
    return end;
  }

  #arnoldi(r: Real, { reduction, maxSteps, onStep }: CycleLimits): CycleEnd {
    const { space, multiply, orthogonalization } = this.#setup;
    const { basis } = this, qr = this.#leastSquares, w = this.#w, first = space.norm(r);
    basis.size = this.#preconditioned.size = 0;
    basis.append(r, first);
    qr.start(first);

    for (let k = 0; k < Math.min(maxSteps, qr.capacity); k++) {
      multiply(this.#precondition(basis.at(k)), w);
      const h = qr.nextColumn();
      basis.orthogonalize(w, orthogonalization, h);
      const length = h[k + 1] = space.norm(w);
      if (!Number.isFinite(length)) return "non-finite";
      if (!qr.takeColumn()) return "singular";

      const residual = qr.residual() / first;
      onStep(residual);
      if (residual <= reduction) return "reduced";
      basis.append(w, length);
    }
    return "out-of-steps";
  }

  #precondition(v: Real): Real {
    const { precondition, isFlexible } = this.#setup;
    if (!precondition) return v;
    const z = isFlexible ? this.#preconditioned.extend() : this.#scratch;
    precondition(v, z);
    return z;
  }
}

/** Minimizes ‖βe₁ − Hy‖ as the Hessenberg matrix H gains columns, by Givens rotations in fp64. */
class HessenbergQr {
  columns = 0;
  readonly #r: Float64Array[] = [];
  readonly #cosines: Float64Array;
  readonly #sines: Float64Array;
  /** βe₁, rotated. */
  readonly #t: Float64Array;
  readonly #y: Float64Array;

  constructor(readonly capacity: number) {
    [this.#cosines, this.#sines, this.#t, this.#y] = [0, 1, 2, 3].map(() =>
      new Float64Array(capacity + 1)
    );
  }

  start(beta: number): void {
    this.columns = 0;
    this.#t[0] = beta;
  }

  /** Zeros for the caller to fill with the next column. */
  nextColumn(): Float64Array {
    return (this.#r[this.columns] ??= new Float64Array(this.columns + 2)).fill(0);
  }

  /** Rotates the next column into R. Returns false, and drops it, if it depends on the others. */
  takeColumn(): boolean {
    const k = this.columns, h = this.#r[k], c = this.#cosines, s = this.#sines, t = this.#t;
    for (let i = 0; i < k; i++) {
      const upper = c[i] * h[i] + s[i] * h[i + 1];
      h[i + 1] = c[i] * h[i + 1] - s[i] * h[i];
      h[i] = upper;
    }
    const mu = Math.hypot(h[k], h[k + 1]);
    if (!(mu > 8 * UNIT_ROUNDOFF * norm2(h))) return false;
    c[k] = h[k] / mu;
    s[k] = h[k + 1] / mu;
    h[k] = mu;
    t[k + 1] = -s[k] * t[k];
    t[k] *= c[k];
    this.columns++;
    return true;
  }

  residual(): number {
    return Math.abs(this.#t[this.columns]);
  }

  /** Returns y, in the first `columns` entries. */
  solve(): Float64Array {
    const y = this.#y;
    y.set(this.#t);
    for (let j = this.columns - 1; j >= 0; j--) {
      y[j] /= this.#r[j][j];
      for (let i = 0; i < j; i++) y[i] -= this.#r[j][i] * y[j];
    }
    return y;
  }
}
