/** Self-dual cones, each with its logarithmic barrier B in closed form. */

import { gemm } from "../../../native/blas.ts";
import { syevd } from "../../../native/lapack_orthogonal.ts";
import { potrf, potrs } from "../../../native/lapack_triangular.ts";
import { dot, norm } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { packSymmetric, unpackSymmetric } from "./packing.ts";

/** A cone that holds the next few variables. */
export interface Cone {
  /**
   * `"nonnegative"` is x ≥ 0, and `"second-order"` is ‖(x₁, x₂, …)‖ ≤ x₀. `"semidefinite"` holds a
   * symmetric matrix as its lower triangle by columns, with entries off the diagonal times √2.
   */
  kind: "nonnegative" | "second-order" | "semidefinite";
  /** The number of variables, or the order p of a matrix, which takes p(p + 1)/2 of them. */
  size: number;
}

/** The barrier at an interior point, and a factor M with MMᵀ = (∇²B)⁻¹. */
export interface Frame {
  barrier: number;
  gradient: Float64Array;
  multiply: LinearMap;
  multiplyTransposed: LinearMap;
}

export interface Geometry {
  readonly variables: number;
  /** ϑ. */
  readonly complexity: number;
  /** Returns nothing unless x is interior. It keeps x. */
  frameAt(x: Float64Array): Frame | undefined;
  /** How far s lies outside the cone, which is its own dual. */
  distance(s: Float64Array): number;
}

export const GEOMETRIES: Readonly<Record<Cone["kind"], (size: number) => Geometry>> = {
  "nonnegative": orthant,
  "second-order": secondOrder,
  "semidefinite": semidefinite,
};

function orthant(n: number): Geometry {
  return {
    variables: n,
    complexity: n,
    frameAt(x): Frame | undefined {
      if (!x.every((value) => value > 0)) return undefined;
      const multiply: LinearMap = (v, out) => {
        for (let i = 0; i < n; i++) out[i] = x[i] * v[i];
      };
      const barrier = x.reduce((sum, value) => sum - Math.log(value), 0);
      return {
        barrier,
        gradient: x.map((value) => -1 / value),
        multiply,
        multiplyTransposed: multiply,
      };
    },
    distance: negativePart,
  };
}

function secondOrder(n: number): Geometry {
  return {
    variables: n,
    complexity: 2,
    frameAt(x): Frame | undefined {
      const t = x[0], radius = norm(x.subarray(1)), D = (t - radius) * (t + radius);
      if (!(t > radius && D > 0)) return undefined;
      const root = Math.sqrt(D), length = Math.sqrt(2 * (t + root));
      const w = x.map((value, i) => (i === 0 ? t + root : value) / length);
      const multiply: LinearMap = (v, out) => {
        const along = 2 * dot(w, v);
        for (let i = 0; i < n; i++) {
          out[i] = (along * w[i] + (i === 0 ? -root : root) * v[i]) / Math.SQRT2;
        }
      };
      const gradient = x.map((value, i) => (i === 0 ? -2 : 2) * value / D);
      return { barrier: -Math.log(D), gradient, multiply, multiplyTransposed: multiply };
    },
    distance(s): number {
      const radius = norm(s.subarray(1));
      return negativePart(Float64Array.of(s[0] - radius, s[0] + radius)) / Math.SQRT2;
    },
  };
}

function semidefinite(p: number): Geometry {
  return {
    variables: p * (p + 1) / 2,
    complexity: p,
    frameAt(x): Frame | undefined {
      const L = unpackSymmetric(x), inverse = Matrix.identity(p), half = new Matrix(p, p);
      if (!Number.isFinite(norm(x)) || potrf(L) !== 0) return undefined;
      for (let j = 0; j < p; j++) L.data.fill(0, j * p, j * p + j);
      potrs(L, inverse);
      const congruence = (left: "N" | "T", right: "N" | "T"): LinearMap => (v, out) => {
        const V = unpackSymmetric(v);
        gemm(left, "N", 1, L, V, 0, half);
        gemm("N", right, 1, half, L, 0, V);
        out.set(packSymmetric(V));
      };
      return {
        barrier: L.diagonal().reduce((sum, value) => sum - 2 * Math.log(value), 0),
        gradient: packSymmetric(inverse.scale(-1)),
        multiply: congruence("N", "T"),
        multiplyTransposed: congruence("T", "N"),
      };
    },
    distance(s): number {
      const values = Number.isFinite(norm(s)) && syevd("values", unpackSymmetric(s));
      return values ? negativePart(values) : NaN;
    },
  };
}

function negativePart(values: Float64Array): number {
  return norm(values.map((value) => Math.min(value, 0)));
}
