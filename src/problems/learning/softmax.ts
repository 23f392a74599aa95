import { checkOptions } from "../../core/checks.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { FiniteSum } from "../../optimize/newton_krylov/finite_sum.ts";
import {
  classesOf,
  type Examples,
  meanLoss,
  type Model,
  type ModelOptions,
  pullBack,
  scores,
} from "./examples.ts";

/**
 * Multinomial logistic regression without intercepts, from x = 0. x holds the weights of one class
 * after another, in the order of their labels.
 *
 * @example Usage
 * ```ts
 * import { Matrix, minimize, softmaxRegression } from "@mantissa/mantissa";
 *
 * const examples = { features: Matrix.from([[1, 0], [0, 1], [1, 1]]), labels: [1, 2, 3] };
 * minimize(softmaxRegression(examples, { ridge: 0.01 }), { method: "faithful-newton" }).x;
 * ```
 */
export function softmaxRegression(examples: Examples, options: ModelOptions = {}): FiniteSum {
  checkOptions("softmaxRegression", options, ["ridge"]);
  const { classes, count } = classesOf(examples), { features } = examples;
  const model: Model = (A, labels) => {
    const entropy = new CrossEntropy(labels, count), work = new Matrix(A.rows, count);
    return (x) => ({
      value: entropy.evaluate(scores(A, x, work)),
      gradient: (out) => pullBack(A, entropy.slopes, out),
      hessianProduct: (v, out) => pullBack(A, entropy.curve(scores(A, v, work)), out),
    });
  };
  return meanLoss(model, features, classes, new Float64Array(features.cols * count), options.ridge);
}

/** Σᵢ −log softmax(zᵢ)[classᵢ], as a function of scores that have a row for each example. */
export class CrossEntropy {
  /** The gradient at the scores last evaluated. */
  readonly slopes: Matrix;
  readonly #probabilities: Float64Array;

  constructor(private readonly classes: Float64Array, count: number) {
    this.slopes = new Matrix(classes.length, count);
    this.#probabilities = new Float64Array(classes.length * count);
  }

  evaluate({ rows, data: z }: Matrix): number {
    const p = this.#probabilities, slopes = this.slopes.data;
    let total = 0, lost = 0;
    for (let i = 0; i < rows; i++) {
      let top = i, others = 0;
      for (let k = i; k < z.length; k += rows) if (z[k] > z[top]) top = k;
      for (let k = i; k < z.length; k += rows) {
        if (k !== top) others += p[k] = Math.exp(z[k] - z[top]);
      }
      p[top] = 1;
      for (let k = i; k < z.length; k += rows) slopes[k] = p[k] /= 1 + others;
      // Leaving the 1 out of the sum keeps the digits of a loss that is near 0.
      const own = i + rows * this.classes[i];
      slopes[own] = own === top ? -others / (1 + others) : p[own] - 1;
      const term = z[top] - z[own] + Math.log1p(others) - lost, sum = total + term;
      lost = sum - total - term;
      total = sum;
    }
    return total;
  }

  /** Overwrites a change in the scores with the Hessian's product with it, and returns it. */
  curve(change: Matrix): Matrix {
    const p = this.#probabilities, { rows, data: v } = change;
    for (let i = 0; i < rows; i++) {
      // Measured from the example's own class, the mean does not cancel once that class is sure.
      const own = v[i + rows * this.classes[i]];
      let mean = 0;
      for (let k = i; k < v.length; k += rows) mean += p[k] * (v[k] -= own);
      for (let k = i; k < v.length; k += rows) v[k] = p[k] * (v[k] - mean);
    }
    return change;
  }
}
