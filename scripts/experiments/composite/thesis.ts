/** What the experiments on the thesis share with the tests: its problems, generated. */

import { Random } from "../../../src/core/random.ts";
import { dot } from "../../../src/linalg/long_vector.ts";
import { Matrix } from "../../../src/linalg/matrix.ts";
import { transposedProduct } from "../../../src/optimize/composite/curvatures.ts";
import type { Problem } from "../../../src/optimize/problem.ts";

export const THESIS =
  'Nabou, "Higher-order methods for composite optimization and applications", 2024';

/** A helicopter's vertical motion: HE1 of Leibfritz's COMPleib. */
export const HE1 = {
  A: Matrix.from([
    [-0.0366, 0.0271, 0.0188, -0.4555],
    [0.0482, -1.01, 0.0024, -4.0208],
    [0.1002, 0.3681, -0.707, 1.42],
    [0, 0, 1, 0],
  ]),
  B: Matrix.from([[0.4422, 0.1761], [3.5446, -7.5922], [-5.52, 4.49], [0, 0]]),
  C: Matrix.from([[0, 1, 0, 0]]),
};

/** The largest real part of an eigenvalue: log‖exp(At)‖/t for a huge t, by squaring. */
export function spectralAbscissa(A: Matrix): number {
  const I = Matrix.identity(A.rows);
  let t = 0.1 / A.norm(), E = I, logarithm = 0;
  for (let k = 12; k >= 1; k--) E = I.add(A.multiply(E), t / k);
  for (let k = 0; k < 50; k++, t *= 2) {
    const size = E.norm();
    E = E.multiply(E).scale(1 / size ** 2);
    logarithm = 2 * (logarithm + Math.log(size));
  }
  return logarithm / t;
}

export function gaussian(rows: number, cols: number, random: Random): Matrix {
  return new Matrix(rows, cols, random.fill(new Float64Array(rows * cols), "normal"));
}

/** A problem with the Lipschitz constants of its functions' derivatives, by order. */
export interface BoundedProblem extends Problem {
  lipschitz: Record<number, number[]>;
}

/**
 * Problem (4.23): logarithms plus indefinite quadratics. It may be unbounded, so a last constraint
 * keeps x in a ball of radius 3. The start, 0, is strictly feasible.
 */
export function indefiniteProgram(n: number, m: number, seed: number): BoundedProblem {
  const random = new Random(seed), vector = (): Float64Array => gaussian(n, 1, random).data;
  const parts = Array.from({ length: m + 1 }, () => {
    const S = gaussian(n, n, random), b = random.normal();
    const d = -Math.log(b * b / 2 + 1) - 1 - random.uniform();
    return { a: vector(), b, Q: S.add(S.transpose()).scale(0.5), c: vector(), d };
  });
  const none = new Float64Array(n);
  parts.push({ a: none, b: 0, Q: Matrix.identity(n), c: none, d: -4.5 });

  function evaluate(
    i: number,
    x: Float64Array,
  ): { value: number; slope: Float64Array; bend: number } {
    const { a, b, Q, c, d } = parts[i], t = dot(a, x) + (i > 0 ? b : 0), Qx = Q.multiply(x);
    const s = 1 / (1 + Math.exp(-t)), w = t * t / 2 + 1;
    const [value, slope, bend] = i === 0
      ? [Math.log1p(Math.exp(t)), s, s * (1 - s)]
      : [Math.log(w), t / w, (2 - w) / w / w];
    return {
      value: value + dot(x, Qx) / 2 + dot(c, x) + d,
      slope: Qx.map((entry, j) => entry + c[j] + slope * a[j]),
      bend,
    };
  }
  function hessian(i: number, x: Float64Array): Matrix {
    const a = new Matrix(n, 1, parts[i].a);
    return parts[i].Q.add(a.multiply(a.transpose()), evaluate(i, x).bend);
  }
  const rows = Array.from({ length: m + 1 }, (_, i) => i + 1);
  return {
    n,
    x0: none,
    value: (x) => evaluate(0, x).value,
    gradient: (x, out) => out.set(evaluate(0, x).slope),
    hessian: (x) => hessian(0, x),
    constraints: {
      m: m + 1,
      lower: Float64Array.from(rows, () => -Infinity),
      upper: new Float64Array(m + 1),
      values: (x, out) => out.set(rows.map((i) => evaluate(i, x).value)),
      jacobian: (x) => Matrix.from(rows.map((i) => evaluate(i, x).slope)),
      hessian: (x, weights) =>
        rows.reduce(
          (H, i) => weights[i - 1] ? H.add(hessian(i, x), weights[i - 1]) : H,
          new Matrix(n, n),
        ),
    },
    lipschitz: {
      1: parts.map(({ a, Q }, i) => (i === 0 ? 1 : 2) * dot(a, a) + Q.norm(2)),
      2: parts.map(({ a }, i) => (i === 0 ? 2 : 4) * dot(a, a) ** 1.5 + 1e-3),
    },
  };
}

/** Σφ(aᵢᵀx − bᵢ) for Gaussian A and a sparse signal: φ(t) is log(t² + 1), or else t²/2. */
export function regression(
  m: number,
  n: number,
  loss: "log" | "square",
  seed: number,
): Problem & { L: number } {
  const random = new Random(seed), A = gaussian(m, n, random).scale(1 / Math.sqrt(m));
  const signal = gaussian(n, 1, random).data.map((value, j) => j % 10 === 0 ? value : 0);
  const b = A.multiply(signal).map((value) => value + 0.01 * random.normal()),
    isLog = loss === "log";
  const residuals = (x: Float64Array): Float64Array =>
    A.multiply(x).map((value, i) => value - b[i]);
  return {
    n,
    x0: new Float64Array(n),
    L: (isLog ? 2 : 1) * A.norm(2) ** 2,
    value: (x) => residuals(x).reduce((sum, t) => sum + (isLog ? Math.log1p(t * t) : t * t / 2), 0),
    gradient: (x, out) =>
      out.set(transposedProduct(A, residuals(x).map((t) => isLog ? 2 * t / (t * t + 1) : t))),
  };
}
