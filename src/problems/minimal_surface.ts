import { Triplets } from "../linalg/triplets.ts";
import type { Problem } from "../optimize/problem.ts";

/**
 * The area of a surface over the unit square, which is convex in its side² inner heights. They
 * start at 0. The rim is x(1 − x) on two opposite edges, and 0 on the others.
 */
export function minimalSurface(side: number): Problem {
  const n = side * side, h = 1 / (side + 1), area = h * h / 2;
  const indexOf = (i: number, j: number): number =>
    Math.min(i, j) < 1 || Math.max(i, j) > side ? -1 : i - 1 + side * (j - 1);

  /**
   * Visits each right triangle, with its slopes and the indices of its right angle and its other
   * two corners. Those on the rim are −1.
   */
  function triangles(
    x: Float64Array,
    visit: (p: number, q: number, corners: number[]) => void,
  ): void {
    const height = (i: number, j: number): number =>
      indexOf(i, j) < 0 ? i * h * (1 - i * h) : x[indexOf(i, j)];
    for (const d of [1, -1]) {
      for (let j = d > 0 ? 0 : 1, rows = 0; rows <= side; j++, rows++) {
        for (let i = d > 0 ? 0 : 1, cols = 0; cols <= side; i++, cols++) {
          const p = (height(i + d, j) - height(i, j)) / h,
            q = (height(i, j + d) - height(i, j)) / h;
          visit(p, q, [indexOf(i, j), indexOf(i + d, j), indexOf(i, j + d)]);
        }
      }
    }
  }
  // The derivatives of p and q in the corners' heights.
  const P = [-1 / h, 1 / h, 0], Q = [-1 / h, 0, 1 / h];

  return {
    n,
    x0: new Float64Array(n),
    value(x): number {
      let sum = 0;
      triangles(x, (p, q) => sum += Math.sqrt(1 + p * p + q * q));
      return area * sum;
    },
    gradient(x, out): void {
      out.fill(0);
      triangles(x, (p, q, corners) => {
        const weight = area / Math.sqrt(1 + p * p + q * q);
        corners.forEach((k, a) => k >= 0 && (out[k] += weight * (p * P[a] + q * Q[a])));
      });
    },
    hessian(x) {
      const entries = new Triplets(18 * n);
      triangles(x, (p, q, corners) => {
        const squared = 1 + p * p + q * q, weight = area / Math.sqrt(squared);
        const along = P.map((_, a) => p * P[a] + q * Q[a]);
        corners.forEach((k, a) =>
          corners.forEach((l, b) => {
            if (k < 0 || l < 0) return;
            entries.add(k, l, weight * (P[a] * P[b] + Q[a] * Q[b] - along[a] * along[b] / squared));
          })
        );
      });
      return entries.build(n, n);
    },
  };
}
