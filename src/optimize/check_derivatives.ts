import { partialByDifferences, type VectorFunction } from "../autodiff/differences.ts";
import {
  check,
  checkOptions,
  checkPositive,
  toFiniteVector,
  type VectorLike,
} from "../core/checks.ts";
import { formatEstimate } from "../core/numbers.ts";
import { normInf } from "../linalg/vector.ts";
import type { Problem } from "./problem.ts";

/** Options for {@linkcode checkDerivatives}. */
export interface CheckDerivativesOptions {
  /**
   * The error to allow, relative to the size of the gradient, or of the Hessian's column.
   * @default {1e-6}
   */
  tolerance?: number;
}

/** What {@linkcode checkDerivatives} found. */
export interface DerivativeCheck {
  /** Whether every derivative that the problem has is within the tolerance. */
  agrees: boolean;
  /** The largest relative error, beyond what the differences' own errors explain. */
  error: number;
  /** Names the worst entry, with both of its values. */
  message: string;
}

/** The rounding error of a difference, in units of the function's size over the variable's. */
const NOISE = 1e-9;

/**
 * Compares a problem's own gradient, Hessian products and Hessian with finite differences, entry by
 * entry. It costs about 8n evaluations, so use a small instance.
 *
 * @example Usage
 * ```ts
 * import { checkDerivatives } from "@mantissa/mantissa";
 *
 * checkDerivatives({ n: 1, value: (x) => x[0] ** 3, gradient: (x, g) => g.fill(2 * x[0] ** 2) }, [1]);
 * // { agrees: false, message: "gradient[0] is 2, but differences give 3. …", … }
 * ```
 */
export function checkDerivatives(
  problem: Problem,
  point: VectorLike,
  options: CheckDerivativesOptions = {},
): DerivativeCheck {
  checkOptions("checkDerivatives", options, ["tolerance"]);
  const { tolerance = 1e-6 } = options;
  checkPositive("tolerance", tolerance);
  check(
    typeof problem?.gradient === "function",
    "problem.gradient",
    "be a function",
    problem?.gradient,
  );
  const { n } = problem, x = toFiniteVector("x", point, n);

  // An entry that a method forgets to write stays NaN, and shows.
  const written = (write: (out: Float64Array) => void): Float64Array => {
    const out = new Float64Array(n).fill(NaN);
    write(out);
    return out;
  };
  const value: VectorFunction = (at) => Float64Array.of(problem.value(at.slice()));
  const gradient: VectorFunction = (at) => written((out) => problem.gradient?.(at.slice(), out));
  const f = value(x), g = gradient(x), H = problem.hessian?.(x.slice());

  let worst = { error: 0, entry: "" };
  function compare(
    name: (i: number) => string,
    given: Float64Array,
    { slopes, doubts }: Estimate,
  ): void {
    const size = Math.max(normInf(slopes), normInf(given) || 0);
    given.forEach((ours, i) => {
      const miss = Math.abs(ours - slopes[i]) - doubts[i],
        error = miss <= 0 ? 0 : miss / size || Infinity;
      const shown = Number(slopes[i].toPrecision(8));
      if (error > worst.error) {
        worst = { error, entry: `${name(i)} is ${ours}, but differences give ${shown}` };
      }
    });
  }

  const partials = Array.from(x, (_, j) => estimate(value, x, f, j));
  const gather = (field: keyof Estimate): Float64Array =>
    Float64Array.from(partials, (partial) => partial[field][0]);
  compare((i) => `gradient[${i}]`, g, { slopes: gather("slopes"), doubts: gather("doubts") });
  // Second derivatives are differences of the gradient, and mean nothing if that is wrong.
  const isGradientSound = worst.error <= tolerance;
  for (let j = 0; j < n && isGradientSound && (H || problem.hessianProduct); j++) {
    const column = estimate(gradient, x, g, j), unit = x.map((_, i) => Number(i === j));
    if (H) compare((i) => `hessian[${i}][${j}]`, H.multiply(unit), column);
    if (!problem.hessianProduct) continue;
    const product = written((out) => problem.hessianProduct?.(x.slice(), unit, out));
    compare((i) => `Entry ${i} of hessianProduct with unit vector ${j}`, product, column);
  }

  const { error, entry } = worst, agrees = error <= tolerance, size = formatEstimate(error);
  return {
    agrees,
    error,
    message: agrees
      ? `The derivatives agree with differences, to ${size}.`
      : `${entry}. The relative error is ${size}.`,
  };
}

/** Partial derivatives by differences, and how far each may be off. */
interface Estimate {
  slopes: Float64Array;
  doubts: Float64Array;
}

function estimate(F: VectorFunction, x: Float64Array, atX: Float64Array, j: number): Estimate {
  // Eight times the noise doubles the step, which shows the error that curvature causes.
  const [slopes, coarser] = [1, 8].map((k) =>
    partialByDifferences(F, x, atX, j, { noise: k * Number.EPSILON })
  );
  const rounding = (i: number): number => NOISE * Math.abs(atX[i]) / Math.max(1, Math.abs(x[j]));
  return { slopes, doubts: slopes.map((slope, i) => Math.abs(coarser[i] - slope) + rounding(i)) };
}
