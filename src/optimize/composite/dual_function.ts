/**
 * The dual of a model, β(u, w) = min over d of Σyᵢ(cᵢ + Gᵢᵀd) + ½dᵀHd + h(x + d) − w³/(12b²). Here
 * y = (1, u), H = ΣyᵢHᵢ + (a + w/2)I, and a and b are the quadratic and cubic weights summed by y.
 * A smoothed maximum adds −τ·Σuᵢ log uᵢ. It is concave where H ≻ 0. Its variables stand in one vector, z = (1, u, w).
 */

import { gemm } from "../../../native/blas.ts";
import { axpy, dot, norm, plus } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { sumOf } from "../../linalg/vector.ts";
import { type Minimum, proximalMinimum, quadraticMinimum } from "./lagrangian.ts";
import type { Model } from "./model.ts";
import { potrs } from "../../../native/lapack_triangular.ts";

export interface DualPoint {
  z: Float64Array;
  /** ΣyᵢGᵢ. It is updated, not summed afresh, since its terms cancel near a solution. */
  g: Float64Array;
  minimum: Minimum;
  products?: Matrix;
  taylor: Float64Array;
  /** β, less the model's value at d = 0. */
  value: number;
  /** The same without h. */
  smoothValue: number;
  /** ∇β. Without smoothing, its entry for uᵢ is row i of the model. */
  gradient: Float64Array;
  /** That of the multipliers' set, of w ≥ 0 and of H ≻ 0. */
  barrier: number;
  /** w/b, which is ‖d‖ at the maximum if H ≻ 0 there. */
  radius: number;
}

/** ΣyᵢHᵢ + shift·I. */
export function hessianOf({ n, data }: Model, y: Float64Array, shift: number): Matrix {
  const H = data.curvatures?.sum(y) ?? new Matrix(n, n);
  for (let i = 0; i < n; i++) H.data[i + i * n] += shift;
  return H;
}

/** Returns nothing outside the domain. */
export function dualAt(model: Model, z: Float64Array, g: Float64Array): DualPoint | undefined {
  const { m, quadratic, cubic, data: { c, curvatures, outer } } = model;
  const y = z.subarray(0, m + 1), u = y.subarray(1), hasCubic = z.length > m + 1;
  const w = hasCubic ? z[m + 1] : 0, shift = dot(y, quadratic) + w / 2;
  let barrier = (m > 0 ? outer.barrier(u) : 0) - (hasCubic ? Math.log(w) : 0);
  if (!Number.isFinite(barrier)) return undefined;
  const minimum = curvatures
    ? quadraticMinimum(model, g, hessianOf(model, y, shift))
    : proximalMinimum(model, g, shift);
  if (!minimum) return undefined;
  for (const pivot of minimum.factor?.diagonal() ?? []) barrier -= 2 * Math.log(pivot);

  const { d, point } = minimum, r = norm(d), radius = hasCubic ? w / dot(y, cubic) : 0;
  const products = curvatures?.products(d), taylor = model.taylor(d, products);
  const gradient = new Float64Array(z.length);
  for (let i = 0; i <= m; i++) {
    gradient[i] = (outer.smoothing > 0 ? 0 : c[i]) + taylor[i] + quadratic[i] * r * r / 2 +
      cubic[i] * radius ** 3 / 6;
  }
  if (hasCubic) gradient[m + 1] = (r - radius) * (r + radius) / 4;
  const smoothValue = outer.smoothing > 0
    ? dot(z, gradient) - withEntropy(model, u, gradient.subarray(1))
    : dot(z, gradient) - outer.value(c.subarray(1));
  const value = smoothValue + model.nonsmoothChange(point);
  if (!Number.isFinite(value)) return undefined;
  return { z, g, minimum, products, taylor, value, smoothValue, gradient, barrier, radius };
}

/**
 * Returns τ times the divergence of u from the weights at d = 0, and takes its gradient off
 * `gradient`. That stands for uᵀc, the entropy and g(c), which cancel near a solution.
 */
function withEntropy(
  { data: { c, outer } }: Model,
  u: Float64Array,
  gradient: Float64Array,
): number {
  const tau = outer.smoothing, atZero = outer.value(c.subarray(1));
  let divergence = 0;
  u.forEach((weight, i) => {
    const logRatio = Math.log(weight) - (c[i + 1] - atZero) / tau;
    gradient[i] -= tau * logRatio;
    divergence += weight * (logRatio + Math.expm1(-logRatio));
  });
  return tau * divergence;
}

/** The point at z + t·step. */
export function dualAlong(
  model: Model,
  { z, g }: DualPoint,
  step: Float64Array,
  t: number,
): DualPoint | undefined {
  const turn = model.data.G.multiply(step.subarray(0, model.m + 1));
  return dualAt(model, plus(z, t, step), plus(g, t, turn));
}

/** −∇²β, with a row and a column for the constant z₀ too. */
export function dualCurvature(model: Model, at: DualPoint): Matrix {
  const { n, m, quadratic, cubic } = model, { z, minimum, radius } = at, size = z.length;
  const V = new Matrix(n, size), N = new Matrix(size, size);
  V.data.set(model.slopes(minimum.d, quadratic, at.products).data);
  if (size > m + 1) axpy(0.5, minimum.d, V.data.subarray((m + 1) * n));
  gemm("T", "N", 1, V, minimum.respond(V), 0, N);
  const { smoothing } = model.data.outer;
  for (let i = 1; i <= m && smoothing > 0; i++) N.data[i + i * size] += smoothing / z[i];
  if (size === m + 1) return N;
  const v = z.map((_, i) => i <= m ? -radius * cubic[i] : 1), weight = radius ** 2 / (2 * z[m + 1]);
  for (let j = 0; j < size; j++) {
    for (let i = 0; i < size; i++) N.data[i + j * size] += weight * v[i] * v[j];
  }
  return N;
}

/** Adds the barrier's gradient times `weights[0]` and its Hessian times `weights[1]`. */
export function addBarrier(
  model: Model,
  { z, minimum: { factor } }: DualPoint,
  weights: [number, number],
  gradient: Float64Array,
  N: Matrix,
): void {
  const { n, m, quadratic, data: { outer, curvatures } } = model, size = z.length;
  const [weight, curvatureWeight] = weights;
  // The set's barrier writes from the first entry on, and u starts at the second.
  const inner = { rows: size, data: N.data.subarray(size + 1) };
  outer.addBarrier(z.subarray(1, m + 1), weights, gradient.subarray(1), inner);
  if (size > m + 1) {
    gradient[m + 1] -= weight / z[m + 1];
    N.data[size * size - 1] += curvatureWeight / z[m + 1] ** 2;
  }
  if (!factor || !curvatures) return;

  // That of −log det H, where ∂H/∂zᵢ = Hᵢ + sᵢI.
  const K = Matrix.identity(n), { count } = curvatures;
  potrs(factor, K);
  const { first, mixed, second } = curvatures.traces(K), t = new Float64Array(size);
  const s = z.map((_, i) => i <= m ? quadratic[i] : 0.5);
  const trace = sumOf(K.diagonal()), squares = dot(K.data, K.data);
  t.set(mixed);
  for (let j = 0; j < size; j++) {
    gradient[j] -= weight * ((j < count ? first[j] : 0) + s[j] * trace);
    for (let i = 0; i < size; i++) {
      const own = i < count && j < count ? second.data[i + j * count] : 0;
      N.data[i + j * size] += curvatureWeight *
        (own + s[i] * t[j] + s[j] * t[i] + s[i] * s[j] * squares);
    }
  }
}
