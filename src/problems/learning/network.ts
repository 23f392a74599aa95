import { gemm } from "../../../native/blas.ts";
import { checkInteger, withDefaults } from "../../core/checks.ts";
import { Random } from "../../core/random.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { weigh } from "../../linalg/vector.ts";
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
import { sigmoid, softplus } from "./linear_models.ts";
import { CrossEntropy } from "./softmax.ts";

/** Options for {@linkcode neuralNetwork}. */
export interface NetworkOptions extends ModelOptions {
  /** The number of hidden units. @default {16} */
  units?: number;
  /** Seeds the random starting weights. @default {0} */
  seed?: number;
}

/**
 * The cross-entropy of the classifier softmax(softplus(aᵀU)·V), which has one hidden layer and no
 * biases. x holds U and then V, each by columns.
 *
 * @example Usage
 * ```ts
 * import { Matrix, minimize, neuralNetwork } from "@mantissa/mantissa";
 *
 * const features = Matrix.from([[1, 1], [1, -1], [-1, 1], [-1, -1]]);
 * minimize(neuralNetwork({ features, labels: [0, 1, 1, 0] }, { units: 4, ridge: 1e-3 })).f;
 * ```
 */
export function neuralNetwork(examples: Examples, options: NetworkOptions = {}): FiniteSum {
  const { units, seed, ridge } = withDefaults("neuralNetwork", options, {
    units: 16,
    seed: 0,
    ridge: 0,
  });
  checkInteger("units", units, 1);
  const { classes, count } = classesOf(examples), { features } = examples;
  const split = features.cols * units, random = new Random(seed);
  const x0 = new Float64Array(split + units * count)
    .map((_, i) => random.normal() / Math.sqrt(i < split ? features.cols : units));
  return meanLoss(networkModel(units, count), features, classes, x0, ridge);
}

function networkModel(units: number, count: number): Model {
  return (A, labels) => {
    const split = A.cols * units, entropy = new CrossEntropy(labels, count);
    const first = (x: Float64Array): Float64Array => x.subarray(0, split);
    const second = (x: Float64Array): Matrix => new Matrix(units, count, x.subarray(split));
    // The units' outputs, their slopes, and the loss's gradient in the outputs.
    const [hidden, gains, pull, change, work] = [0, 1, 2, 3, 4].map(() =>
      new Matrix(A.rows, units)
    );
    const outputs = new Matrix(A.rows, count);

    return (x) => {
      const V = second(x), z = scores(A, first(x), hidden).data;
      for (let k = 0; k < z.length; k++) {
        gains.data[k] = sigmoid(z[k]);
        z[k] = softplus(z[k]);
      }
      gemm("N", "N", 1, hidden, V, 0, outputs);
      const value = entropy.evaluate(outputs);
      gemm("N", "T", 1, entropy.slopes, V, 0, pull);

      function gradient(out: Float64Array): void {
        gemm("T", "N", 1, hidden, entropy.slopes, 0, second(out));
        work.data.set(pull.data);
        weigh(gains.data, work.data);
        pullBack(A, work, first(out));
      }

      // Pearlmutter, "Fast exact multiplication by the Hessian", 1994.
      function hessianProduct(v: Float64Array, out: Float64Array): void {
        weigh(gains.data, scores(A, first(v), change).data);
        gemm("N", "N", 1, change, V, 0, outputs);
        gemm("N", "N", 1, hidden, second(v), 1, outputs);
        entropy.curve(outputs);
        gemm("T", "N", 1, hidden, outputs, 0, second(out));
        gemm("T", "N", 1, change, entropy.slopes, 1, second(out));
        gemm("N", "T", 1, outputs, V, 0, work);
        gemm("N", "T", 1, entropy.slopes, second(v), 1, work);
        const [w, gain] = [work.data, gains.data];
        for (let k = 0; k < w.length; k++) {
          w[k] = w[k] * gain[k] + pull.data[k] * change.data[k] * (1 - gain[k]);
        }
        pullBack(A, work, first(out));
      }
      return { value, gradient, hessianProduct };
    };
  };
}
