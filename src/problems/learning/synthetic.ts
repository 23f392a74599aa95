import { Random } from "../../core/random.ts";
import { geometricSpectrum, tabulate } from "../matrices.ts";
import type { Examples } from "./examples.ts";

export interface SyntheticOptions {
  classes: number;
  /** The columns' scales fall from 1 to 1/spread. */
  spread: number;
  /** The standard deviation of the true weights. */
  weightSize: number;
  seed: number;
}

/** Gaussian features, with labels drawn from a softmax model that has Gaussian weights. */
export function syntheticExamples(rows: number, cols: number, options: SyntheticOptions): Examples {
  const { classes, weightSize } = options, random = new Random(options.seed);
  const scales = geometricSpectrum(cols, options.spread);
  const features = tabulate(rows, cols, (_, j) => scales[j] * random.normal());
  // With two classes only the difference of the weights counts, as in a logistic model.
  const weight = (c: number): number => classes === 2 && c === 0 ? 0 : weightSize * random.normal();
  const Z = features.multiply(tabulate(cols, classes, (_, c) => weight(c)));
  // The largest score after Gumbel noise is a draw from the softmax.
  const labels = new Float64Array(rows).map((_, i) => {
    const noisy = Z.row(i).map((z) => z - Math.log(-Math.log(random.uniform())));
    return noisy.indexOf(Math.max(...noisy));
  });
  return { features, labels };
}
