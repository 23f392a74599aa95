/** CG, GMRES and plain refinement with a preconditioner, in any precision. */

import { checkChoice, checkInteger, checkOptions } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { cgCycle } from "../krylov/cg.ts";
import type { Cycle, CycleEnd } from "../krylov/cycle.ts";
import { GmresCycle } from "../krylov/gmres.ts";
import { FP64, type Routines } from "../linalg/routines.ts";
import { copyScaled } from "../linalg/space.ts";
import { CountedOperator } from "./counted_operator.ts";
import { type InnerSystem, innerSystem } from "./inner_system.ts";
import { type Iteration, iterativeSolver, type IterativeStrategy } from "./iterative.ts";
import { defineMethod, type LinearMethod, type Operand } from "./method.ts";
import type { Settings } from "./options.ts";
import type { LinearLedger } from "./result.ts";

/** A method, apart from its precision, its preconditioner and the number of ranks. */
export interface KrylovKind extends Pick<IterativeStrategy, "name" | "minimizesEnergy"> {
  makeCycle(system: InnerSystem): Cycle;
}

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
  return krylovMethod(restartedGmres("gmres", options));
}

export function restartedGmres(name: string, options: GmresOptions): KrylovKind {
  const { restart = 30, orthogonalization = "mgs" } = options;
  checkInteger("restart", restart, 1);
  checkChoice("orthogonalization", orthogonalization, ["mgs", "cgs2"]);
  return { name, makeCycle: (system) => new GmresCycle({ ...system, restart, orthogonalization }) };
}

/** Conjugate gradients, for a symmetric positive definite matrix or operator. */
export function cg(): LinearMethod {
  return krylovMethod({
    name: "cg",
    minimizesEnergy: true,
    makeCycle: ({ space, n, multiply, precondition }) => cgCycle(space, n, multiply, precondition),
  });
}

/** Refinement with the preconditioner as its approximate solver: x ← x + M⁻¹(b − Ax). */
export function richardson(): LinearMethod {
  return krylovMethod({
    name: "refinement",
    makeCycle: ({ precondition }) => ({
      run(r, z, { onStep }): CycleEnd {
        precondition?.(r, z);
        onStep(1);
        return "out-of-steps";
      },
    }),
  });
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
  return !("isSymmetric" in A) || A.isSymmetric()
    ? undefined
    : 'A is not symmetric, as this method needs: try method "gmres".';
}

export function krylovMethod(kind: KrylovKind): LinearMethod {
  return defineMethod(kind.name, (source, settings, ledger) => {
    checkIterative(kind.name, settings);
    const A = new CountedOperator(source, ledger);
    return iterativeSolver(A, krylovStrategy(kind, A, settings, ledger), settings);
  });
}

/** Sets up the working copy of A, the preconditioner and the cycle, for any number of solves. */
export function krylovStrategy(
  { name, makeCycle, minimizesEnergy }: KrylovKind,
  A: CountedOperator,
  settings: Pick<Settings, "precision" | "preconditioner">,
  ledger: LinearLedger,
): IterativeStrategy {
  const { precision = FP64 } = settings, system = innerSystem(A, settings, ledger);
  const inner = makeCycle(system);
  const cycle = precision === FP64 ? inner : onFp64Vectors(inner, system, precision);
  const iteration: Iteration = {
    run: (r, z, limits) => cycle.run(r, z, limits),
    describeStep: () => ({ precision: precision.format.name }),
    remark: (status) =>
      minimizesEnergy && status !== "converged" ? remarkOnSymmetry(A.source) : undefined,
  };
  return { name, minimizesEnergy, begin: () => iteration };
}

/** Lets a low-precision cycle take an fp64 residual, and give an fp64 correction. */
function onFp64Vectors(cycle: Cycle, { space, n, unit }: InnerSystem, routines: Routines): Cycle {
  const [narrowR, narrowZ] = [space.create(n), space.create(n)], { unitRoundoff } = routines.format;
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
