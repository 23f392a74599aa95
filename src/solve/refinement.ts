/**
 * The direct methods: a factorization, refined. They are the algorithms of Lee, Vandierendonck,
 * Arif, Peterson and Nikolopoulos, "Energy-efficient iterative refinement using dynamic
 * precision", 2018.
 */

import { check, checkBoolean, checkOptions, checkPositive } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { Matrix } from "../linalg/matrix.ts";
import { LinearOperator, shapeOf } from "../linalg/operator.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import type { Techniques } from "./attempt.ts";
import { DirectSolver } from "./direct.ts";
import { precisionsThatPay } from "./ladder.ts";
import { defineMethod, type LinearMethod, type Settings } from "./method.ts";

/** Options for {@linkcode refinement}. */
export interface RefinementOptions {
  /** Refine each correction in an inner loop before applying it (Algorithm II). @default {false} */
  innerRefinement?: boolean;
}

/**
 * Plain refinement (Algorithm I), with every residual in double-double. With `precision: "fp32"`
 * it is the paper's Mixed-IR, and with `precision: "fp64"` its Uni-IR.
 *
 * @example Usage
 * ```ts
 * import { refinement, solve } from "@mantissa/mantissa";
 *
 * solve([[4, 1], [1, 3]], [5, 4], { method: refinement(), precision: "fp32" }).x; // [1, 1]
 * ```
 */
export function refinement(options: RefinementOptions = {}): LinearMethod {
  checkOptions("refinement", options, ["innerRefinement"]);
  const { innerRefinement = false } = options;
  checkBoolean("innerRefinement", innerRefinement);
  return fixedMethod("refinement", {
    cheapResiduals: false,
    innerRefinement,
    skipFinalCheck: false,
  });
}

/** Options for {@linkcode transprecision}. */
export interface TransprecisionOptions {
  /** Technique 1: use fp64 residuals until they stagnate. @default {true} */
  cheapResiduals?: boolean;
  /** Technique 2: refine the correction from a double-double residual. @default {true} */
  innerRefinement?: boolean;
  /** Turn off technique 3, and so confirm x with one more double-double residual. @default {false} */
  verify?: boolean;
  /**
   * The time of a double-double residual over that of an fp64 one. The inner loop runs only if
   * this exceeds `breakEven`. The paper measures it, which makes results depend on the machine.
   * @default {Infinity}
   */
  costRatio?: number;
  /** The paper's p. See {@linkcode breakEvenRatio}. @default {10} */
  breakEven?: number;
}

/**
 * Transprecision refinement (Algorithm III): full accuracy from an fp32 factor, normally with a
 * single double-double residual.
 *
 * @example Usage
 * ```ts
 * import { Matrix, solve, transprecision } from "@mantissa/mantissa";
 *
 * const A = Matrix.random(100, 100), b = new Array(100).fill(1);
 * const { cost } = solve(A, b, { method: transprecision({ verify: true }) });
 * cost["double-double"].residuals; // 2
 * ```
 */
export function transprecision(options: TransprecisionOptions = {}): LinearMethod {
  const known = ["cheapResiduals", "innerRefinement", "verify", "costRatio", "breakEven"] as const;
  checkOptions("transprecision", options, known);
  const { cheapResiduals = true, innerRefinement = true, verify = false } = options;
  const { costRatio = Infinity, breakEven = 10 } = options;
  checkBoolean("cheapResiduals", cheapResiduals);
  checkBoolean("innerRefinement", innerRefinement);
  checkBoolean("verify", verify);
  if (costRatio !== Infinity) checkPositive("costRatio", costRatio);
  checkPositive("breakEven", breakEven);
  return fixedMethod("transprecision", {
    cheapResiduals,
    innerRefinement: innerRefinement && costRatio > breakEven,
    skipFinalCheck: !verify,
  });
}

/** Iteration counts of the same problem, solved with the inner loop and without it. */
export interface LoopCounts {
  /** Inner steps for each outer one. */
  inner: number;
  /** Double-double residuals with the inner loop. */
  outerWith: number;
  /** Double-double residuals without it. */
  outerWithout: number;
}

/**
 * The cost ratio of double-double to fp64 residuals above which the inner loop saves time: p* of
 * the paper's equation 11. It is Infinity if the loop saves no outer step.
 *
 * @example Usage
 * ```ts
 * import { breakEvenRatio } from "@mantissa/mantissa";
 *
 * breakEvenRatio({ inner: 4, outerWith: 1, outerWithout: 2 }); // 4
 * ```
 */
export function breakEvenRatio(counts: LoopCounts): number {
  checkOptions("breakEvenRatio", counts, ["inner", "outerWith", "outerWithout"]);
  const { inner, outerWith, outerWithout } = counts;
  checkPositive("inner", inner);
  checkPositive("outerWith", outerWith);
  checkPositive("outerWithout", outerWithout);
  return outerWithout > outerWith ? inner * outerWith / (outerWithout - outerWith) : Infinity;
}

/** The default: the cheapest factor that keeps the promise, refined the fastest way. */
export function auto(): LinearMethod {
  return defineMethod("auto", (A, settings, ledger) => {
    checkFactorable(A, settings);
    return new DirectSolver(
      A,
      {
        name: (isCoarse) => isCoarse ? "transprecision" : "refinement",
        precisions: settings.precision ? [settings.precision] : precisionsThatPay(A),
        techniques: "fastest",
      },
      settings,
      ledger,
    );
  });
}

/** A method that keeps to one precision, as an experiment needs. */
function fixedMethod(name: string, techniques: Techniques): LinearMethod {
  return defineMethod(name, (A, settings, ledger) => {
    checkFactorable(A, settings);
    const { precision = A instanceof Matrix && A.rows === A.cols ? "fp32" : "fp64" } = settings;
    return new DirectSolver(
      A,
      { name: () => name, precisions: [precision], techniques },
      settings,
      ledger,
    );
  });
}

function checkFactorable(
  A: StoredMatrix | LinearOperator,
  { precision = "fp64" }: Settings,
): asserts A is StoredMatrix {
  if (A instanceof LinearOperator) {
    throw new InputError("A LinearOperator has no entries to factor: pass Matrix.from(A)");
  }
  if (A.rows === A.cols) return;
  if (!(A instanceof Matrix)) {
    throw new InputError(
      `A sparse A must be square, but is ${shapeOf(A)}. For least squares, pass A.toDense()`,
    );
  }
  check(precision === "fp64", "precision", 'be "fp64" for a rectangular A', precision);
}
