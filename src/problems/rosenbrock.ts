import type { Problem } from "../optimize/problem.ts";

/** Σ 100(xᵢ₊₁ − xᵢ²)² + (1 − xᵢ)², by default from (−1.2, 1, −1.2, 1, …). */
export function chainedRosenbrock(
  n: number,
  start: (i: number) => number = (i) => i % 2 ? 1 : -1.2,
): Problem & Required<Pick<Problem, "x0" | "gradient" | "hessianProduct">> {
  return {
    n,
    x0: new Float64Array(n).map((_, i) => start(i)),
    value(x): number {
      let sum = 0;
      for (let i = 0; i + 1 < n; i++) sum += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2;
      return sum;
    },
    gradient(x, out): void {
      out.fill(0);
      for (let i = 0; i + 1 < n; i++) {
        const rise = 200 * (x[i + 1] - x[i] ** 2);
        out[i] -= 2 * (x[i] * rise + 1 - x[i]);
        out[i + 1] += rise;
      }
    },
    hessianProduct(x, v, out): void {
      out.fill(0);
      for (let i = 0; i + 1 < n; i++) {
        out[i] += (1200 * x[i] ** 2 - 400 * x[i + 1] + 2) * v[i] - 400 * x[i] * v[i + 1];
        out[i + 1] += 200 * v[i + 1] - 400 * x[i] * v[i];
      }
    },
  };
}
