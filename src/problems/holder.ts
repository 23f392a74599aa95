/**
 * Functions whose Hessians are Hölder but not Lipschitz continuous, for 2 < p < 3.
 * He and Lu, "Newton-CG methods for nonconvex unconstrained optimization with Hölder continuous
 * Hessian", 2023, Section 6.
 */

import { Random } from "../core/random.ts";
import { areEqual, axpy, dot, plus } from "../linalg/long_vector.ts";
import { filled } from "../linalg/vector.ts";
import type { Problem } from "../optimize/problem.ts";
import { totalOf } from "./learning/examples.ts";
import { linearModel, type ScalarLoss } from "./learning/linear_models.ts";
import { tabulate, withEigenvalues } from "./matrices.ts";

/** max(t, 0)^p, and its first two derivatives. */
function rectifiedPower(t: number, p: number): [number, number, number] {
  const positive = Math.max(t, 0), base = positive ** (p - 2);
  return [base * positive * positive, p * base * positive, p * (p - 1) * base];
}

/** Σ max(xᵀAᵢx + bᵢᵀx + 1, 0)^p over m random quadratics, which is 0 where none is positive. */
export function infeasibilityDetection(n: number, m: number, p: number, seed: number): Problem {
  const random = new Random(seed), uniform = () => random.fill(new Float64Array(n), "uniform");
  const quadratics = Array.from({ length: m }, () => ({
    A: withEigenvalues(uniform().map((u) => n * u - 1), random.bits()),
    b: uniform().map((u) => n * u),
  }));
  const termsAt = (x: Float64Array) =>
    quadratics.map(({ A, b }) => {
      const Ax = A.multiply(x),
        [value, slope, curvature] = rectifiedPower(dot(x, Ax) + dot(b, x) + 1, p);
      return { A, value, slope, curvature, normal: plus(b, 2, Ax) };
    });
  const x0 = new Float64Array(n), work = x0.slice();
  let last = { x: x0.slice(), terms: termsAt(x0) };
  const at = (x: Float64Array) =>
    (areEqual(x, last.x) ? last : last = { x: x.slice(), terms: termsAt(x) }).terms;
  return {
    n,
    x0,
    value: (x) => at(x).reduce((sum, { value }) => sum + value, 0),
    gradient(x, out): void {
      out.fill(0);
      for (const { slope, normal } of at(x)) axpy(slope, normal, out);
    },
    hessianProduct(x, v, out): void {
      out.fill(0);
      for (const { A, slope, curvature, normal } of at(x)) {
        axpy(2 * slope, A.multiply(v, work), out);
        axpy(curvature * dot(normal, v), normal, out);
      }
    },
  };
}

/** Σ φ(max(aᵢᵀx, 0)^p − bᵢ) with φ(t) = t²/(1 + t²), over m random examples: one RePU unit. */
export function rectifiedPowerUnit(n: number, m: number, p: number, seed: number): Problem {
  const random = new Random(seed), features = tabulate(m, n, () => random.normal());
  const loss: ScalarLoss = (z, b, derivatives) => {
    const [power, slope, curvature] = rectifiedPower(z, p), t = power - b, w = 1 / (1 + t * t);
    derivatives[0] = 2 * t * w * w * slope;
    derivatives[1] = (2 - 6 * t * t) * w ** 3 * slope * slope + 2 * t * w * w * curvature;
    return t * t * w;
  };
  const labels = new Float64Array(m).map(() => Math.abs(random.normal()));
  return { ...totalOf(linearModel(loss, labels, features)), x0: filled(n, 1 / n) };
}
