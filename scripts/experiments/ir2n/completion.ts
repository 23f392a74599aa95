import { Matrix, minimize } from "../../../mod.ts";
import { Random } from "../../../src/core/random.ts";
import { totalVariation } from "../../../src/optimize/prox/total_variation.ts";
import { tabulate } from "../../../src/problems/matrices.ts";
import { matrixCompletion } from "../../../src/problems/recovery.ts";
import type { Experiment } from "../lab.ts";
import { compareModes, PAPER, seedsOf } from "./common.ts";

function maskedImage(seed: number): Matrix {
  const random = new Random(seed), entry = (): number => 0.4 * random.uniform() - 0.1;
  const image = tabulate(10, 5, entry).multiply(tabulate(5, 12, entry));
  return new Matrix(10, 12, image.data.map((value) => random.uniform() < 0.8 ? value : NaN));
}

export const experiment: Experiment = {
  title: "Matrix completion with total variation in the 1.1-norm (Table 5.2)",
  paper: PAPER,
  setup: "A random 10 × 12 matrix of rank 5 with 80% of its entries known, μ = 0.1 and tolerance " +
    "1e-3, from 0, on 3 seeds, or 10 at full size. The paper's image is not given.",
  run(lab): void {
    const regularizer = totalVariation(0.1, { p: 1.1 }), x0 = new Float64Array(120);
    compareModes(
      lab,
      seedsOf(lab, lab.full ? 10 : 3),
      (seed, method) =>
        minimize(matrixCompletion(maskedImage(seed)), x0, { regularizer, method, tolerance: 1e-3 }),
      { paper: [4490, 588], agreement: 1e-3 },
    );
  },
};
