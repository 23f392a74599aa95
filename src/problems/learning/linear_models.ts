/** Models whose loss depends on an example a only through aᵀx. */

import { checkOptions } from "../../core/checks.ts";
import { norm } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { normInf, weigh } from "../../linalg/vector.ts";
import type { FiniteSum } from "../../optimize/newton_krylov/finite_sum.ts";
import {
  binaryLabels,
  type Examples,
  type Features,
  meanLoss,
  type Model,
  type ModelOptions,
  pullBack,
  scores,
} from "./examples.ts";

/** Returns the loss at z = aᵀx for a label b, and writes its first two derivatives in z. */
export type ScalarLoss = (z: number, b: number, derivatives: Float64Array) => number;

export function sigmoid(z: number): number {
  return 1 / (1 + Math.exp(-z));
}

export function softplus(z: number): number {
  return Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z)));
}

/**
 * Logistic regression without an intercept: the mean of log(1 + exp(∓aᵀx)), from x = 0. The larger
 * of the two labels is the positive class.
 *
 * @example Usage
 * ```ts
 * import { logisticRegression, Matrix, minimize } from "@mantissa/mantissa";
 *
 * const examples = { features: Matrix.from([[1, 2], [2, 1], [1, 1]]), labels: [1, -1, 1] };
 * minimize(logisticRegression(examples, { ridge: 0.01 }), { method: "faithful-newton" }).x;
 * ```
 */
export function logisticRegression(examples: Examples, options: ModelOptions = {}): FiniteSum {
  checkOptions("logisticRegression", options, ["ridge"]);
  return linearModel(logisticLoss, binaryLabels(examples), examples.features, options);
}

/**
 * A nonconvex classifier: the mean of (b − sigmoid(aᵀx))², from x = 0. b is 1 for the larger of the
 * two labels, and 0 for the other.
 *
 * @example Usage
 * ```ts
 * import { Matrix, minimize, sigmoidLeastSquares } from "@mantissa/mantissa";
 *
 * const examples = { features: Matrix.from([[1, 2], [2, 1], [1, 1]]), labels: [1, 0, 1] };
 * minimize(sigmoidLeastSquares(examples, { ridge: 0.01 }), { method: "inexact-newton-cg" }).x;
 * ```
 */
export function sigmoidLeastSquares(examples: Examples, options: ModelOptions = {}): FiniteSum {
  checkOptions("sigmoidLeastSquares", options, ["ridge"]);
  return linearModel(sigmoidLoss, binaryLabels(examples), examples.features, options);
}

export function linearModel(
  loss: ScalarLoss,
  labels: Float64Array,
  features: Features,
  { ridge }: ModelOptions = {},
): FiniteSum {
  return meanLoss(modelOf(loss), features, labels, new Float64Array(features.cols), ridge);
}

const logisticLoss: ScalarLoss = (z, b, derivatives) => {
  const sign = 1 - 2 * b, wrong = sign * z, tail = Math.exp(-Math.abs(z)), large = 1 / (1 + tail);
  derivatives[0] = sign * (wrong > 0 ? large : tail * large);
  derivatives[1] = tail * large * large;
  return Math.max(wrong, 0) + Math.log1p(tail);
};

export const sigmoidLoss: ScalarLoss = (z, b, derivatives) => {
  const tail = Math.exp(-Math.abs(z)), large = 1 / (1 + tail), small = tail * large;
  const p = z > 0 ? large : small, q = z > 0 ? small : large, miss = (1 - b) * p - b * q;
  derivatives[0] = 2 * miss * p * q;
  derivatives[1] = 2 * p * q * (p * q + miss * (q - p));
  return miss * miss;
};

export const tanhLoss: ScalarLoss = (z, b, derivatives) => {
  const t = Math.tanh(z), slope = 1 - t * t;
  derivatives[0] = 2 * (t - b) * slope;
  derivatives[1] = 2 * slope * (slope - 2 * t * (t - b));
  return (t - b) ** 2;
};

/** Welsch's (1 − exp(−αr²))/α of the residual r, which gives outliers no weight. */
export function welschLoss(alpha: number): ScalarLoss {
  return (z, b, derivatives) => {
    const r = z - b, weight = Math.exp(-alpha * r * r);
    derivatives[0] = 2 * r * weight;
    derivatives[1] = 2 * weight * (1 - 2 * alpha * r * r);
    return -Math.expm1(-alpha * r * r) / alpha;
  };
}

/**
 * Bounds on the third derivatives of those losses. Times max‖a‖³ they bound the Lipschitz constant
 * of the Hessian. They replace Table 1 of Yao, Xu, Roosta, Wright and Mahoney, "Inexact Newton-CG
 * algorithms with complexity guarantees", 2024, which is too low for a large b or a small α.
 */
export const THIRD_DERIVATIVE_BOUNDS = {
  sigmoid: (labels: Float64Array): number => 2 * (normInf(labels) + 4),
  tanh: (labels: Float64Array): number => 4 * (normInf(labels) + 2.2),
  welsch: (alpha: number): number => 3.91 * Math.sqrt(alpha),
};

/** max‖a‖. */
export function longestRow(A: Features): number {
  let longest = 0;
  for (let i = 0; i < A.rows; i++) {
    const row = A instanceof Matrix
      ? A.row(i)
      : A.values.subarray(A.rowStart[i], A.rowStart[i + 1]);
    longest = Math.max(longest, norm(row));
  }
  return longest;
}

function modelOf(loss: ScalarLoss): Model {
  return (A, labels) => {
    const [slopes, curvatures, work] = [0, 1, 2].map(() => new Matrix(A.rows, 1));
    const derivatives = new Float64Array(2);
    return (x) => {
      const z = scores(A, x, work).data;
      // Compensated, since the plain sum of many terms is too noisy for a line search to end on.
      let value = 0, lost = 0;
      for (let i = 0; i < z.length; i++) {
        const term = loss(z[i], labels[i], derivatives) - lost, sum = value + term;
        lost = sum - value - term;
        value = sum;
        slopes.data[i] = derivatives[0];
        curvatures.data[i] = derivatives[1];
      }
      return {
        value,
        gradient: (out) => pullBack(A, slopes, out),
        hessianProduct(v, out): void {
          weigh(curvatures.data, scores(A, v, work).data);
          pullBack(A, work, out);
        },
      };
    };
  };
}
