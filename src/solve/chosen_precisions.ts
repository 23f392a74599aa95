import { addToVector } from "../core/error_free.ts";
import { roundedProduct } from "../linalg/rounded_product.ts";
import { FP64, type Routines } from "../linalg/routines.ts";
import type { ScaledMatrix } from "../linalg/scaled_matrix.ts";
import { axpy } from "../linalg/vector.ts";
import type { Settings } from "./options.ts";
import type { System } from "./refine.ts";
import { type LinearLedger, record } from "./result.ts";

/** The same system, with the residuals and the updates of refinement in the user's precisions. */
export function inChosenPrecisions(
  system: System,
  A: ScaledMatrix,
  { working, residual }: Pick<Settings, "working" | "residual">,
  ledger: LinearLedger,
): System {
  return {
    norm: system.norm,
    weights: system.weights,
    residualPrecision: residual?.format.name ?? system.residualPrecision,
    residual: (x, b, r) => system.residual(x, b, r),
    preciseResidual: !residual
      ? (x, b, r) => system.preciseResidual(x, b, r)
      : residual === FP64
      ? (x, b, r) => system.residual(x.hi, b, r)
      : roundedResidual(A, residual, ledger),
    update: working ? roundedUpdate(A.cols, working) : addToVector,
  };
}

function roundedResidual(
  A: ScaledMatrix,
  routines: Routines,
  ledger: LinearLedger,
): System["preciseResidual"] {
  const multiply = roundedProduct(A.materialize(), routines);
  const [v, Av, sum] = [0, 1, 2].map(() => routines.create(A.rows));
  return (x, b, r) => {
    record(ledger, routines.format.name, "residuals", 2 * A.entries);
    routines.load(1, x.hi, v);
    routines.load(1, b, sum);
    multiply(v, Av);
    routines.axpy(-1, Av, sum);
    r.set(sum);
  };
}

function roundedUpdate(n: number, routines: Routines): System["update"] {
  const rounded = routines.create(n);
  return (x, z) => {
    axpy(1, z, x.hi);
    routines.load(1, x.hi, rounded);
    x.hi.set(rounded);
  };
}
