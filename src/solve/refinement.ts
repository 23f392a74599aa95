/**
 * The direct methods: a factorization, refined. The first two are from Lee, Vandierendonck,
 * Arif, Peterson and Nikolopoulos, "Energy-efficient iterative refinement using dynamic
 * precision", 2018.
 */

import { checkBoolean, checkOptions, checkPositive } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { DistributedMatrix } from "../linalg/distributed_matrix.ts";
import { Matrix } from "../linalg/matrix.ts";
import { LinearOperator, shapeOf } from "../linalg/operator.ts";
import { FP32, FP64 } from "../linalg/routines.ts";
import { NO_TECHNIQUES } from "./attempt.ts";
import { checkFactorable, DirectSolver, type DirectStrategy } from "./direct.ts";
import { krylovMethod, restartedGmres, richardson } from "./krylov_methods.ts";
import { defineMethod, type LinearMethod, type Prepare, prepare } from "./method.ts";

/** Options for {@linkcode refinement}. */
export interface RefinementOptions {
  /** Refine each correction in an inner loop before applying it (Algorithm II). @default {false} */
  innerRefinement?: boolean;
}

/**
 * Plain refinement (Algorithm I), with every residual in double-double. With `precision: "fp32"`
 * it is the paper's Mixed-IR, and with `precision: "fp64"` its Uni-IR. Given a `preconditioner`,
 * it refines with that in place of a factor, to a tolerance on the residual.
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
  const direct = keepingPrecision("refinement", {
    techniques: { ...NO_TECHNIQUES, innerRefinement },
    gmres: "never",
  });
  return defineMethod(
    "refinement",
    (A, settings, ledger) =>
      settings.preconditioner === undefined || innerRefinement
        ? direct(A, settings, ledger)
        : prepare(richardson(), A, settings, ledger),
  );
}

/** Options for {@linkcode transprecision}. */
export interface TransprecisionOptions {
  /** Technique 1: use fp64 residuals until they stagnate. @default {true} */
  cheapResiduals?: boolean;
  /** Technique 2: refine the correction from a double-double residual. @default {true} */
  innerRefinement?: boolean;
  /**
   * Turn off technique 3, and so confirm x with one more double-double residual.
   * @default {false}
   */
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
  const techniques = {
    cheapResiduals,
    innerRefinement: innerRefinement && costRatio > breakEven,
    skipFinalCheck: !verify,
  };
  return defineMethod(
    "transprecision",
    keepingPrecision("transprecision", { techniques, gmres: "never" }),
  );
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

/** Options for {@linkcode gmresIr}. */
export interface GmresIrOptions {
  /**
   * The most GMRES steps for one correction.
   * @default {1000 with a factor, 30 with a preconditioner}
   */
  restart?: number;
}

/**
 * Refinement whose corrections come from GMRES, preconditioned by a coarse factor. It reaches
 * condition numbers far beyond those that the factor could be refined at.
 * Carson and Higham, "Accelerating the solution of linear systems by iterative refinement in three
 * precisions", 2018.
 *
 * Given a `preconditioner`, a `LinearOperator` or a `DistributedMatrix`, it factors nothing: it is
 * restarted GMRES in `precision`, with fp64 residuals between the cycles.
 *
 * @example Usage
 * ```ts
 * import { gmresIr, solve } from "@mantissa/mantissa";
 *
 * solve([[1, 1], [1, 1.0001]], [2, 2.0001], { method: gmresIr(), precision: "fp16" }).status;
 * ```
 */
export function gmresIr(options: GmresIrOptions = {}): LinearMethod {
  checkOptions("gmresIr", options, ["restart"]);
  const { restart } = options, name = "gmres-ir";
  const iterative = krylovMethod(restartedGmres(name, { restart, orthogonalization: "cgs2" }));
  return defineMethod(name, (A, settings, ledger) => {
    if (A instanceof LinearOperator) return prepare(iterative, A, settings, ledger);
    if (settings.preconditioner !== undefined || A instanceof DistributedMatrix) {
      return prepare(iterative, A, { ...settings, precision: settings.precision ?? FP32 }, ledger);
    }
    if (A.rows !== A.cols) {
      throw new InputError(`"${name}" needs a square A, but it is ${shapeOf(A)}`);
    }
    return keepingPrecision(name, {
      techniques: NO_TECHNIQUES,
      gmres: "always",
      gmresSteps: restart,
    })(A, settings, ledger);
  });
}

/** Prepares a direct method that keeps to one precision, as an experiment needs. */
function keepingPrecision(
  name: string,
  strategy: Omit<DirectStrategy, "name" | "precisions">,
): Prepare {
  return (A, settings, ledger) => {
    checkFactorable(A, settings);
    const { precision = A instanceof Matrix && A.rows === A.cols ? FP32 : FP64 } = settings;
    return new DirectSolver(
      A,
      { ...strategy, name: () => name, precisions: [precision] },
      settings,
      ledger,
    );
  };
}
