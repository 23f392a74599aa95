import { gemv } from "../../../native/blas.ts";
import { largeArray } from "../../../native/kernels/mod.ts";
import { areEqual, dot } from "../../linalg/long_vector.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import type { Evaluation, Problem } from "../../optimize/problem.ts";
import { binaryLabels, type Examples, type ModelOptions } from "./examples.ts";
import { logisticRegression, sigmoid, softplus } from "./linear_models.ts";

/**
 * Logistic regression with a second level, whose products read an fp32 copy of the features. They
 * are bound by memory, and so take half the time. The losses are few, and stay in fp64.
 */
export function twoLevelLogistic(
  examples: Examples & { features: Matrix },
  options: ModelOptions = {},
): Problem {
  const full = logisticRegression(examples, options), { ridge = 0 } = options;
  const { rows, cols, data } = examples.features, labels = binaryLabels(examples);
  const A = { rows, cols, data: largeArray(Float32Array, rows * cols) };
  A.data.set(data);
  const slopes = new Float32Array(rows), single = new Float32Array(cols);
  let last: { x: Float64Array; value: number } | undefined;

  function valueAt(x: Float64Array): number {
    single.set(x);
    gemv("N", 1, A, single, 0, slopes);
    let sum = 0;
    for (let i = 0; i < rows; i++) {
      const sign = 1 - 2 * labels[i], wrong = sign * slopes[i];
      sum += softplus(wrong);
      slopes[i] = sign * sigmoid(wrong);
    }
    return sum / rows + ridge * dot(x, x);
  }

  return {
    ...full,
    precisions: ["fp32", "fp64"],
    evaluate(x, { gradient }): Evaluation {
      if (!last || !areEqual(x, last.x)) last = { x, value: valueAt(x) };
      if (gradient) {
        gemv("T", 1 / rows, A, slopes, 0, single);
        for (let j = 0; j < cols; j++) gradient[j] = single[j] + 2 * ridge * x[j];
      }
      return { value: last.value };
    },
  };
}
