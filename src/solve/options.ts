/** The options that all methods for linear systems share. */

import { checkChoice, checkInteger, checkOptions, checkPositive } from "../core/checks.ts";
import type { Preconditioner } from "../krylov/preconditioners.ts";
import { Arithmetic, type Precision, routinesOf } from "../linalg/arithmetic.ts";
import type { Routines } from "../linalg/routines.ts";

/** The three precisions of refinement. */
export interface RefinementPrecisions {
  /** Of the factorization and its solves. */
  factor?: Precision;
  /** In which x is kept and updated. @default {"double-double"} */
  working?: Precision | "double-double";
  /** In which b − Ax is computed. @default {"double-double"} */
  residual?: Precision | "double-double";
}

/**
 * The options of `solve` and `factorize` that do not depend on the right-hand side or the method.
 */
export interface CommonOptions {
  /**
   * For a direct method. `"full"` promises a small forward error: every digit of x. `"backward"`
   * promises a small backward error, as LAPACK does, and leaves an error that grows with the
   * condition number.
   * @default {"full"}
   */
  accuracy?: "full" | "backward";
  /**
   * The precision of the factor, or of an iterative method's inner work. Naming one rules out going
   * on to a finer one. The promise stays the same.
   */
  precision?: Precision | RefinementPrecisions;
  /** For an iterative method. That of CG must be symmetric and positive definite. */
  preconditioner?: Preconditioner;
  /**
   * The error to reach: by default 10·2⁻⁵³ for "full" and √n·2⁻⁵³ for "backward". For an iterative
   * method it is the relative residual, by default 1e-10, or what rounding allows up to 1e-6.
   */
  tolerance?: number;
  /** Most steps. @default {50 for each factor; for an iterative method 10n, and at least 1000} */
  maxIterations?: number;
  /**
   * The most bytes for the factor of a square matrix. Past it, `"auto"` goes iterative and says so,
   * and a named direct method throws a `SetupError`.
   * @default {the free memory for "auto", and none for a named method}
   */
  memoryLimit?: number;
}

export const COMMON_OPTIONS = [
  "accuracy",
  "precision",
  "preconditioner",
  "tolerance",
  "maxIterations",
  "memoryLimit",
] as const;

/** The options, checked. A precision is absent if the user left it to the method. */
export interface Settings extends Omit<CommonOptions, "precision"> {
  precision?: Routines;
  working?: Routines;
  residual?: Routines;
}

export function toSettings(options: CommonOptions): Settings {
  const { accuracy, precision = {}, preconditioner, tolerance, maxIterations } = options;
  const { memoryLimit } = options;
  if (accuracy !== undefined) checkChoice("accuracy", accuracy, ["full", "backward"]);
  if (tolerance !== undefined) checkPositive("tolerance", tolerance);
  if (maxIterations !== undefined) checkInteger("maxIterations", maxIterations);
  if (memoryLimit !== undefined && memoryLimit !== Infinity) {
    checkPositive("memoryLimit", memoryLimit);
  }

  const parts = isSingle(precision) ? { factor: precision } : precision;
  checkOptions<RefinementPrecisions>("precision", parts, ["factor", "working", "residual"]);
  const { factor, working = "double-double", residual = "double-double" }: RefinementPrecisions =
    parts;
  return {
    accuracy,
    preconditioner,
    tolerance,
    maxIterations,
    memoryLimit,
    precision: factor === undefined ? undefined : routinesOf(factor, "precision"),
    working: working === "double-double" ? undefined : routinesOf(working, "The working precision"),
    residual: residual === "double-double"
      ? undefined
      : routinesOf(residual, "The residual precision"),
  };
}

function isSingle(precision: Precision | RefinementPrecisions): precision is Precision {
  return typeof precision !== "object" || precision === null || precision instanceof Arithmetic ||
    "significandBits" in precision || "exponentBits" in precision;
}
