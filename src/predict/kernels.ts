/**
 * Stationary correlation functions.
 * Rasmussen and Williams, "Gaussian Processes for Machine Learning", 2006, section 4.2.
 */

import { Matrix } from "../linalg/matrix.ts";

/** From the smoothest functions to the roughest. */
export type KernelName = "squared-exponential" | "matern-5/2" | "matern-3/2" | "exponential";

/** In terms of q, the squared distance in units of the length scales. */
interface Kernel {
  correlation(q: number): number;
  /** −2·dk/dq, given k. */
  decay(q: number, k: number): number;
}

export const KERNELS: Readonly<Record<KernelName, Kernel>> = {
  "squared-exponential": { correlation: (q) => Math.exp(-q / 2), decay: (_, k) => k },
  "matern-5/2": {
    correlation(q): number {
      const a = Math.sqrt(5 * q);
      return a > 750 ? 0 : (1 + a + a * a / 3) * Math.exp(-a);
    },
    decay(q, k): number {
      const a = Math.sqrt(5 * q);
      return 5 * k * (1 + a) / (3 + a * (3 + a));
    },
  },
  "matern-3/2": {
    correlation(q): number {
      const a = Math.sqrt(3 * q);
      return a > 750 ? 0 : (1 + a) * Math.exp(-a);
    },
    decay: (q, k) => 3 * k / (1 + Math.sqrt(3 * q)),
  },
  "exponential": {
    correlation: (q) => Math.exp(-Math.sqrt(q)),
    decay: (q, k) => q > 0 ? k / Math.sqrt(q) : 0,
  },
};

export const KERNEL_NAMES = Object.keys(KERNELS) as KernelName[];

/** Divides each coordinate by its length scale. Points are columns. */
export function inLengthScales(points: Matrix, lengthScales: ArrayLike<number>): Matrix {
  const { rows, cols, data } = points;
  return new Matrix(rows, cols, data.map((value, k) => value / lengthScales[k % rows]));
}

export function squaredDistance(a: Matrix, i: number, b: Matrix, j: number): number {
  const d = a.rows;
  let sum = 0;
  for (let c = 0; c < d; c++) sum += (a.data[i * d + c] - b.data[j * d + c]) ** 2;
  return sum;
}

/** K ← the correlations among the points, with `nugget` added to the diagonal. */
export function fillCorrelations(
  K: Matrix,
  kernel: KernelName,
  points: Matrix,
  nugget: number,
): Matrix {
  const { correlation } = KERNELS[kernel], n = points.cols, { data } = K;
  for (let j = 0; j < n; j++) {
    data[j + j * n] = 1 + nugget;
    for (let i = j + 1; i < n; i++) {
      data[i + j * n] = data[j + i * n] = correlation(squaredDistance(points, i, points, j));
    }
  }
  return K;
}
