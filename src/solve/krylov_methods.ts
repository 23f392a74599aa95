/** CG, GMRES and plain refinement with a preconditioner, in any precision. */

import { checkChoice, checkInteger, checkOptions } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { cgCycle } from "../krylov/cg.ts";
import type { Cycle, CycleEnd } from "../krylov/cycle.ts";
import { GmresCycle } from "../krylov/gmres.ts";
import { preconditionerFor } from "../krylov/preconditioners.ts";
import { type LinearMap, LinearOperator } from "../linalg/operator.ts";
import { roundedProduct } from "../linalg/rounded_product.ts";
import { FP64, type Routines } from "../linalg/routines.ts";
import { copyScaled, FP64_SPACE, type Product, type Space } from "../linalg/space.ts";
import { normalizer } from "../precision/power_of_two.ts";
import { CountedOperator } from "./counted_operator.ts";
import { type Iteration, iterativeSolver } from "./iterative.ts";
import { defineMethod, type LinearMethod, type Operand } from "./method.ts";
import type { Settings } from "./options.ts";
import { type LinearLedger, record } from "./result.ts";

/** Options for {@linkcode gmres}. */
export interface GmresOptions {
  /** The steps between restarts. Each keeps a vector; raise it if GMRES stalls. @default {30} */
  restart?: number;
  /**
   * Modified Gram-Schmidt, or classical Gram-Schmidt done twice, which is twice the work and keeps
   * the basis orthogonal to working precision.
   * @default {"mgs"}
   */
  orthogonalization?: "mgs" | "cgs2";
}

/**
 * Restarted GMRES, preconditioned on the right, for any square matrix or operator.
 *
 * @example Usage
 * ```ts
 * import { gmres, solve } from "@mantissa/mantissa";
 *
 * solve([[4, 1], [-1, 3]], [5, 2], { method: gmres({ restart: 50 }), tolerance: 1e-12 }).status;
 * ```
 */
export function gmres(options: GmresOptions = {}): LinearMethod {
  checkOptions("gmres", options, ["restart", "orthogonalization"]);
  return restartedGmres("gmres", options);
}

export function restartedGmres(name: string, options: GmresOptions): LinearMethod {
  const { restart = 30, orthogonalization = "mgs" } = options;
  checkInteger("restart", restart, 1);
  checkChoice("orthogonalization", orthogonalization, ["mgs", "cgs2"]);
  return krylovMethod(
    name,
    (space, n, multiply, precondition) =>
      new GmresCycle({ space, n, multiply, precondition, restart, orthogonalization }),
  );
}

/** Conjugate gradients, for a symmetric positive definite matrix or operator. */
export function cg(): LinearMethod {
  return krylovMethod("cg", cgCycle, true);
}

/** Refinement with the preconditioner as its approximate solver: x ← x + M⁻¹(b − Ax). */
export function richardson(): LinearMethod {
  return krylovMethod("refinement", (_space, _n, _multiply, precondition) => ({
    run(r, z, { onStep }): CycleEnd {
      precondition?.(r, z);
      onStep(1);
      return "out-of-steps";
    },
  }));
}

/** Refuses the options that only a direct method has. */
export function checkIterative(name: string, { accuracy, working, residual }: Settings): void {
  if (accuracy) {
    throw new InputError(
      `"${name}" promises a residual here: give it a tolerance, not an accuracy`,
    );
  }
  if (working || residual) {
    throw new InputError(`"${name}" keeps x and its residual in fp64 here: give it one precision`);
  }
}

/** Points out the likeliest reason for CG's failure. */
export function remarkOnSymmetry(A: Operand): string | undefined {
  return A instanceof LinearOperator || A.isSymmetric()
    ? undefined
    : 'A is not symmetric, as CG needs: try method "gmres".';
}

type MakeCycle = (space: Space, n: number, multiply: Product, precondition?: Product) => Cycle;

function krylovMethod(name: string, makeCycle: MakeCycle, minimizesEnergy = false): LinearMethod {
  return defineMethod(name, (source, settings, ledger) => {
    checkIterative(name, settings);
    const A = new CountedOperator(source, ledger), { precision = FP64, preconditioner } = settings;
    const inverse = preconditioner === undefined
      ? undefined
      : preconditionerFor(source, preconditioner);
    const precondition: LinearMap | undefined = inverse && ((r, out) => {
      record(ledger, "fp64", "solves", 0);
      inverse(r, out);
    });
    // FP64_SPACE makes nothing but Float64Arrays.
    const cycle = precision === FP64
      ? makeCycle(
        FP64_SPACE,
        A.rows,
        (x, out) => A.multiply(x as Float64Array, out as Float64Array),
        precondition as Product | undefined,
      )
      : inLowPrecision(makeCycle, A, precondition, precision, ledger);
    const iteration: Iteration = {
      run: (r, z, limits) => cycle.run(r, z, limits),
      describeStep: () => ({ precision: precision.format.name }),
      remark: (status) =>
        minimizesEnergy && status !== "converged" ? remarkOnSymmetry(source) : undefined,
    };
    return iterativeSolver(A, { name, minimizesEnergy, begin: () => iteration }, settings);
  });
}

/** A cycle on fp64 vectors that works inside with a rounded copy of A, scaled to fit the format. */
function inLowPrecision(
  makeCycle: MakeCycle,
  A: CountedOperator,
  precondition: LinearMap | undefined,
  routines: Routines,
  ledger: LinearLedger,
): Cycle {
  const { source, rows: n } = A, { name, unitRoundoff } = routines.format;
  if (source instanceof LinearOperator) {
    throw new InputError(
      `A LinearOperator's own products cannot be done in ${name}: leave out "precision", or pass a matrix`,
    );
  }
  const unit = normalizer(A.largestEntry), product = roundedProduct(source, routines, unit);
  const [wide, image] = [new Float64Array(n), new Float64Array(n)];
  const [narrowR, narrowZ] = [routines.create(n), routines.create(n)];
  const multiply: Product = (x, out) => {
    record(ledger, name, "products", A.flops);
    product(x, out);
  };
  const cycle = makeCycle(
    routines,
    n,
    multiply,
    precondition && ((r, out) => {
      wide.set(r);
      precondition(wide, image);
      routines.load(1 / unit, image, out);
    }),
  );
  return {
    run(r, z, limits): CycleEnd {
      routines.load(1, r as Float64Array, narrowR);
      // Past the format's own accuracy, the estimated residual says nothing of the true one.
      const end = cycle.run(narrowR, narrowZ, {
        ...limits,
        reduction: Math.max(limits.reduction, unitRoundoff),
      });
      copyScaled(unit, narrowZ, z);
      return end;
    },
  };
}
