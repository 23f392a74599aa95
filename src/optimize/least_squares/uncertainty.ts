/** How well the data determine the parameters, to first order. */

import { norm } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { filled } from "../../linalg/vector.ts";
import type { Box } from "../box.ts";
import type { SumOfSquares } from "./residuals.ts";

/** The uncertainty of a fit. */
export interface Uncertainty {
  /**
   * Infinity for a parameter that the data do not determine, 0 for one that equal bounds fix, and
   * NaN for one that ends on a bound.
   */
  standardErrors: Float64Array;
  /** The parameters' covariance. Its diagonal holds the squares of the standard errors. */
  covariance: Matrix;
  /** The observations of positive weight, less the parameters that they determine. */
  degreesOfFreedom: number;
  /** What to know before relying on the parameters. */
  warnings: string[];
}

export interface UncertaintyOptions {
  x0: Float64Array;
  box?: Box;
  observations: number;
  /** Whether the weights are the true 1/σ², so that the scatter need not be estimated. */
  absoluteWeights: boolean;
  nameOf(j: number): string;
}

export function uncertaintyAt(
  objective: SumOfSquares,
  x: Float64Array,
  { x0, box, observations, absoluteWeights, nameOf }: UncertaintyOptions,
): Uncertainty {
  const n = x.length, all = [...x.keys()], { r, J, linearization } = objective.at(x);
  if (!Number.isFinite(norm(r)) || !Number.isFinite(norm(J().data))) {
    const covariance = new Matrix(n, n, filled(n * n, NaN));
    return { standardErrors: filled(n, NaN), covariance, degreesOfFreedom: NaN, warnings: [] };
  }
  const free = all.filter((j) => !box?.holds(x, 0, j)), units = linearization().columnNorms;
  const { sigma, V } = linearization().decompose(free);
  const noise = objective.derivatives.source === "finite-differences" ? 1e-8 : 1e-13;
  const rank = sigma.filter((value) => value > noise * sigma[0]).length;
  const degreesOfFreedom = observations - rank;
  const variance = absoluteWeights
    ? 1
    : degreesOfFreedom > 0
    ? norm(r) ** 2 / degreesOfFreedom
    : NaN;

  const root = new Matrix(n, rank);
  free.forEach((j, place) => {
    for (let k = 0; k < rank; k++) {
      root.set(j, k, units[j] && V.get(place, k) / (sigma[k] * units[j]));
    }
  });
  const covariance = root.multiply(root.transpose()).scale(variance);
  const inNullSpace = free.filter((_, place) =>
    norm(V.row(place).subarray(rank)) > Math.sqrt(noise)
  );
  const onBound = all.filter((j) => !free.includes(j) && box?.lower[j] !== box?.upper[j]);
  for (const j of [...inNullSpace, ...onBound]) {
    for (const i of all) covariance.data[i + j * n] = covariance.data[j + i * n] = NaN;
  }
  for (const j of inNullSpace) covariance.set(j, j, Infinity);

  // On a plateau a column is tiny, however independent it is of the others.
  const hasNoEffect = (j: number): boolean =>
    units[j] * Math.max(Math.abs(x[j]), Math.abs(x0[j]) || 1) <= 1e-8 * norm(r);
  const undetermined = free.filter((j) => inNullSpace.includes(j) || hasNoEffect(j));
  const list = (indices: number[]): string => indices.map(nameOf).join(", ");
  const warnings = [
    undetermined.length > 0 &&
    `The data do not determine ${list(undetermined)}: other values fit as well. Simplify the ` +
      "model, fix a parameter with equal bounds, or try another start.",
    onBound.length > 0 &&
    `A bound holds ${list(onBound)}. The other standard errors take that as fixed.`,
    Number.isNaN(variance) && "No observation is left over to estimate standard errors from.",
  ].filter((warning) => warning !== false);
  return {
    standardErrors: covariance.diagonal().map(Math.sqrt),
    covariance,
    degreesOfFreedom,
    warnings,
  };
}
