/** The plant of Grapiglia, "Stochastic three points method with an inexact oracle …", 2026. */

import { Random } from "../core/random.ts";
import { Matrix } from "../linalg/matrix.ts";
import type { SettlingPlant } from "../optimize/direct_search/steady_state.ts";
import { solve } from "../solve/solve.ts";

export interface LinearPlant extends SettlingPlant {
  /** The steady state, by a direct solve. */
  equilibrium(input: Float64Array): Float64Array;
  /** The gradient of the steady state's cost. */
  gradient(input: Float64Array): Float64Array;
}

const STATES = 10, INPUTS = 5, HUBER = 100;

/** x ← Ax + Bu + d with ‖A‖ = γ, and a Huber cost that is 0 at the input (10, 0, 10, 0, 10). */
export function linearPlant(gamma: number, lambda: number, seed: number): LinearPlant {
  const random = new Random(seed);
  const [G, B, d] = [STATES, INPUTS, 1].map((cols) =>
    new Matrix(STATES, cols, random.fill(new Float64Array(STATES * cols), "uniform"))
  );
  const A = G.scale(gamma / G.norm(2)), rest = Matrix.identity(STATES).add(A, -1);
  const settled = (M: Matrix): Matrix =>
    Matrix.from(M.transpose().toArray().map((column) => solve(rest, column).x)).transpose();
  const gain = settled(B), state = settled(d).data;
  const equilibrium = (u: Float64Array): Float64Array =>
    gain.multiply(u).map((x, i) => x + state[i]);
  const target = equilibrium(Float64Array.of(10, 0, 10, 0, 10));
  return {
    n: INPUTS,
    state,
    equilibrium,
    advance(x, u, out): void {
      for (let i = 0; i < STATES; i++) {
        let sum = d.data[i];
        for (let j = 0; j < STATES; j++) sum += A.data[i + j * STATES] * x[j];
        for (let j = 0; j < INPUTS; j++) sum += B.data[i + j * STATES] * u[j];
        out[i] = sum;
      }
    },
    cost(x, u): number {
      const huber = (z: number): number => z <= HUBER ? z * z / (2 * HUBER) : z - HUBER / 2;
      return x.reduce((sum, value, i) => sum + huber(Math.abs(value - target[i])), 0) +
        lambda * u.reduce((sum, value) => sum + value ** 2 / (1 + value ** 2), 0);
    },
    gradient(u): Float64Array {
      const slopes = equilibrium(u).map((x, i) =>
        Math.max(-1, Math.min(1, (x - target[i]) / HUBER))
      );
      return gain.transpose().multiply(slopes)
        .map((slope, j) => slope + 2 * lambda * u[j] / (1 + u[j] ** 2) ** 2);
    },
  };
}
