/** Conjugate residuals as a method of `solve`. */

import type { Real } from "../../native/buffers.ts";
import { checkFunction, checkOptions } from "../core/checks.ts";
import { crCycle } from "../krylov/conjugate_residual.ts";
import type { CycleEnd } from "../krylov/cycle.ts";
import { axpy } from "../linalg/vector.ts";
import { CountedOperator } from "./counted_operator.ts";
import { type Iteration, iterativeSolver } from "./iterative.ts";
import {
  checkIterative,
  type KrylovKind,
  krylovStrategy,
  remarkOnSymmetry,
} from "./krylov_methods.ts";
import { defineMethod, type LinearMethod, type PreparedSolver } from "./method.ts";
import type { LinearResult } from "./result.ts";

/** Options for {@linkcode conjugateResidual}. */
export interface ConjugateResidualOptions {
  /** Gets a copy of each iterate. If it returns `true`, the run ends as `"stopped"`. */
  callback?: (x: Float64Array) => unknown;
}

const NAME = "conjugate-residual";

/**
 * Conjugate residuals, for a symmetric matrix or operator. Unlike that of CG, its residual falls at
 * every step. It can break down on an indefinite matrix, but seldom does.
 *
 * @example Usage
 * ```ts
 * import { conjugateResidual, solve } from "@mantissa/mantissa";
 *
 * const iterates: Float64Array[] = [];
 * const method = conjugateResidual({ callback: (x) => iterates.push(x) });
 * solve([[4, 1], [1, 3]], [5, 4], { method }).x; // [1, 1]
 * ```
 */
export function conjugateResidual(options: ConjugateResidualOptions = {}): LinearMethod {
  checkOptions("conjugateResidual", options, ["callback"]);
  const { callback } = options;
  if (callback !== undefined) checkFunction("callback", callback);

  return defineMethod(NAME, (source, settings, ledger): PreparedSolver => {
    checkIterative(NAME, settings);
    const A = new CountedOperator(source, ledger);
    let observe = (_z: Real, _unit: number): boolean => false;
    const kind: KrylovKind = {
      name: NAME,
      makeCycle: (system) => crCycle(system, (z) => observe(z, system.unit)),
    };
    const inner = krylovStrategy(kind, A, settings, ledger).begin();

    function solve(b: Float64Array, x0?: Float64Array): Omit<LinearResult, "cost"> {
      const strategy = { name: NAME, begin: () => iteration, isSingleCycle: false };
      const x = x0?.slice() ?? new Float64Array(b.length);
      const iteration: Iteration = {
        ...inner,
        remark: (status) => status === "converged" ? undefined : remarkOnSymmetry(source),
        run(r, z, limits): CycleEnd {
          if (!callback) return inner.run(r, z, limits);
          // A cycle finds a correction for a scaled residual, and the callback wants x itself.
          const unscaled = new Float64Array(b.length);
          A.residual(x, b, unscaled);
          const size = A.space.norm(unscaled) / A.space.norm(r);
          observe = (correction, unit) =>
            strategy.isSingleCycle = callback(x.map((value, i) =>
              value + size * unit * correction[i]
            )) === true;
          const end = inner.run(r, z, limits);
          axpy(size, z as Float64Array, x);
          return end;
        },
      };
      return iterativeSolver(A, strategy, settings).solve(b, x0);
    }
    return { solve, [Symbol.dispose](): void {} };
  });
}
