/** The default method: what the structure of the problem suggests. */

import { DistributedMatrix } from "../linalg/distributed_matrix.ts";
import { Matrix } from "../linalg/matrix.ts";
import { LinearOperator } from "../linalg/operator.ts";
import { FP32, FP64 } from "../linalg/routines.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import { checkFactorable, DirectSolver, type DirectStrategy } from "./direct.ts";
import { cg, gmres } from "./krylov_methods.ts";
import { mayBeDefinite } from "./ladder.ts";
import { defineMethod, type LinearMethod, type Operand, prepare } from "./method.ts";
import type { Settings } from "./options.ts";
import { withinMemory } from "./within_memory.ts";

/** Below this order, fp32's extra refinement steps cost more than its factorization saves. */
const FP32_PAYS_FROM = 256;

export function auto(): LinearMethod {
  return defineMethod("auto", (A, settings, ledger) => {
    const isHidden = A instanceof LinearOperator || A instanceof DistributedMatrix;
    if (isHidden || settings.preconditioner !== undefined) {
      return prepare(suitsCg(A, settings) ? cg() : gmres(), A, settings, ledger);
    }
    checkFactorable(A, settings);
    const { precision } = settings;
    // For a sparse matrix, its analysis decides.
    const mayPay = !(A instanceof Matrix) || (A.rows === A.cols && A.rows >= FP32_PAYS_FROM);
    const strategy: DirectStrategy = {
      name: (isCoarse) => isCoarse ? "transprecision" : "refinement",
      precisions: precision ? [precision] : mayPay ? [FP32, FP64] : [FP64],
      techniques: "fastest",
      gmres: "as-rescue",
      // With the precision fixed there is no fp64 factor to compete with.
      gmresSteps: precision ? undefined : stepsThatPay(A),
      memoryLimit: "free",
    };
    return withinMemory(() => new DirectSolver(A, strategy, settings, ledger), A, settings, ledger);
  });
}

function suitsCg(A: Operand, { preconditioner }: Settings): boolean {
  if (A instanceof LinearOperator) return false;
  if (A instanceof DistributedMatrix) return preconditioner === "incomplete-cholesky";
  // The pivots of an incomplete LU can be negative although A is definite.
  return preconditioner !== "ilu0" && mayBeDefinite(A);
}

/**
 * The most GMRES steps per solve with which rescuing an fp32 factor beats factoring anew in fp64,
 * or 0 if too few are affordable to be worth a try. docs/benchmarks.md has the measurements.
 */
function stepsThatPay(A: StoredMatrix): number {
  if (!(A instanceof Matrix)) return 0;
  const steps = Math.floor(A.rows / (mayBeDefinite(A) ? 600 : 300));
  return steps >= 8 ? steps : 0;
}
