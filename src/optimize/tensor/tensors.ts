/** Symmetric tensors of order p in n variables, each a flat array of nᵖ numbers. */

import { gemv } from "../../../native/blas.ts";
import { Matrix } from "../../linalg/matrix.ts";

/**
 * The symmetric part of the forward differences of a derivative, whose value at z is `here`.
 * `steps` has a step for each variable.
 */
export function differenceTensor(
  derivative: (x: Float64Array) => Float64Array,
  z: Float64Array,
  here: Float64Array,
  steps: Float64Array,
  order: number,
): Float64Array {
  const n = z.length, size = here.length, T = new Float64Array(n * size), x = z.slice();
  for (let i = 0; i < n; i++) {
    x[i] = z[i] + steps[i];
    let there = derivative(x);
    if (!there.every(Number.isFinite)) {
      // The step left the function's domain.
      x[i] = z[i] - steps[i];
      there = derivative(x);
    }
    const h = x[i] - z[i];
    // The derivative is symmetric, so it is enough to put the new index in each of p positions.
    for (let position = 0, below = 1; position < order; position++, below *= n) {
      for (let j = 0; j < size; j++) {
        const low = j % below;
        T[low + below * i + (j - low) * n] += (there[j] - here[j]) / h / order;
      }
    }
    x[i] = z[i];
  }
  return T;
}

/** T[s], a tensor of one order less. */
export function contract(T: Float64Array, s: Float64Array): Float64Array {
  const out = new Float64Array(T.length / s.length);
  gemv("N", 1, new Matrix(out.length, s.length, T), s, 0, out);
  return out;
}

export function factorial(k: number): number {
  return k <= 1 ? 1 : k * factorial(k - 1);
}
