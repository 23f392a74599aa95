/** The default method: what the structure of the problem suggests. */

import { Matrix } from "../linalg/matrix.ts";
import { LinearOperator } from "../linalg/operator.ts";
import { FP32, FP64 } from "../linalg/routines.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import { checkFactorable, DirectSolver } from "./direct.ts";
import { cg, gmres } from "./krylov_methods.ts";
import { mayBeDefinite } from "./ladder.ts";
import { defineMethod, type LinearMethod, prepare } from "./method.ts";

/** Below this order, fp32's extra refinement steps cost more than its factorization saves. */
const FP32_PAYS_FROM = 256;

export function auto(): LinearMethod {
  return defineMethod("auto", (A, settings, ledger) => {
    if (A instanceof LinearOperator) return prepare(gmres(), A, settings, ledger);
    if (settings.preconditioner !== undefined) {
      return prepare(mayBeDefinite(A) ? cg() : gmres(), A, settings, ledger);
    }
    checkFactorable(A, settings);
    const { precision } = settings;
    const isLargeAndDense = A instanceof Matrix && A.rows === A.cols && A.rows >= FP32_PAYS_FROM;
    return new DirectSolver(
      A,
      {
        name: (isCoarse) => isCoarse ? "transprecision" : "refinement",
        precisions: precision ? [precision] : isLargeAndDense ? [FP32, FP64] : [FP64],
        techniques: "fastest",
        gmres: "as-rescue",
        // With the precision fixed there is no fp64 factor to compete with.
        gmresSteps: precision ? undefined : stepsThatPay(A),
      },
      settings,
      ledger,
    );
  });
}

/**
 * The most GMRES steps per solve with which rescuing an fp32 factor beats factoring anew in fp64,
 * or 0 if too few are affordable to be worth a try. docs/benchmarks.md has the measurements.
 */
function stepsThatPay(A: StoredMatrix): number {
  const steps = Math.floor(A.rows / (mayBeDefinite(A) ? 600 : 300));
  return steps >= 8 ? steps : 0;
}
