/** The KL divergence on a simplex of the leading variables, and the Euclidean one on the rest. */

import { largest, smallest, sumOf } from "../../linalg/vector.ts";

/** A share that underflowed to 0 could never grow again. */
const LEAST_SHARE = 1e-300;

/** out ← z·exp(−g/L), normalized. */
export function entropicStep(z: Float64Array, g: Float64Array, L: number, out: Float64Array): void {
  const least = smallest(g);
  const logs = z.map((share, i) => Math.log(share) - (g[i] - least) / L);
  const top = largest(logs);
  const shares = logs.map((log) => Math.exp(log - top)), sum = sumOf(shares);
  out.set(shares.map((share) => Math.max(share / sum, LEAST_SHARE)));
}

/** V[y](x), where the first `shares` variables lie on a simplex. */
export function divergence(x: Float64Array, y: Float64Array, shares: number): number {
  return x.reduce((sum, value, i) => {
    const change = value - y[i], t = change / y[i];
    if (i >= shares) return sum + change ** 2 / 2;
    // The series spares a short step the cancellation.
    if (Math.abs(t) < 1e-4) return sum + change * t * (1 / 2 - t / 6 + t * t / 12);
    return sum + value * Math.log(value / y[i]) - change;
  }, 0);
}
