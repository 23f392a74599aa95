import type { Dense, Real } from "../../native/buffers.ts";
import { axpy, dot, norm2, scale } from "./vector.ts";

/** Vectors in some precision, and all that Krylov methods do with them. Only `create` allocates. */
export interface Space {
  create(length: number): Real;
  /** to ← factor·from, rounded. */
  load(factor: number, from: Float64Array, to: Real): void;
  dot(x: Real, y: Real): number;
  /** ‖x‖₂. */
  norm(x: Real): number;
  /** y ← y + αx. */
  axpy(alpha: number, x: Real, y: Real): void;
  /** x ← αx. */
  scale(alpha: number, x: Real): void;
  /** Work on several vectors at once, the columns of Q, where that is faster. */
  readonly panels?: {
    /** h ← Qᵀw. */
    project(Q: Dense, w: Real, h: Real): void;
    /** w ← w + αQh. */
    add(alpha: number, Q: Dense, h: Real, w: Real): void;
  };
}

/** Writes a linear function of `x` into `out`, both of some {@linkcode Space}. */
export type Product = (x: Real, out: Real) => void;

/** Plain fp64 vectors. It needs no native library. */
export const FP64_SPACE: Space = {
  create: (length) => new Float64Array(length),
  load: copyScaled,
  dot,
  norm: norm2,
  axpy,
  scale,
};

/** to ← factor·from, rounded only by the array that it is stored in. */
export function copyScaled(factor: number, from: Real, to: Real): void {
  for (let i = 0; i < from.length; i++) to[i] = factor * from[i];
}
