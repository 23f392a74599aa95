/** What the default method does when a factor would not fit in memory: it iterates, and says so. */

import { FactorTooLarge } from "../../native/memory.ts";
import { InputError, SetupError } from "../core/errors.ts";
import { lazy } from "../core/lazy.ts";
import type { Preconditioner } from "../krylov/preconditioners.ts";
import { Matrix } from "../linalg/matrix.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";
import { cg, gmres } from "./krylov_methods.ts";
import { mayBeDefinite } from "./ladder.ts";
import { type LinearMethod, prepare, type PreparedSolver } from "./method.ts";
import type { Settings } from "./options.ts";
import type { LinearLedger, LinearResult } from "./result.ts";

type Answer = Omit<LinearResult, "cost">;

/** The direct solver, until it asks for too large a factor. That may be during a later solve. */
export function withinMemory(
  makeDirect: () => PreparedSolver,
  A: StoredMatrix,
  settings: Settings,
  ledger: LinearLedger,
): PreparedSolver {
  let solver: PreparedSolver | undefined;
  function giveWay(error: unknown): PreparedSolver {
    if (!(error instanceof FactorTooLarge)) throw error;
    if (settings.accuracy || settings.working || settings.residual) {
      throw new SetupError(
        `${error.message}. Only a factor can keep that promise: for an iterative solve, leave out ` +
          '"accuracy" and the precisions of refinement',
      );
    }
    solver?.[Symbol.dispose]();
    return solver = iterating(error.message, A, settings, ledger);
  }

  try {
    solver = makeDirect();
  } catch (error) {
    giveWay(error);
  }
  return {
    solve(b, x0): Answer {
      try {
        return (solver as PreparedSolver).solve(b, x0);
      } catch (error) {
        return giveWay(error).solve(b, x0);
      }
    },
    [Symbol.dispose]: () => solver?.[Symbol.dispose](),
  };
}

/** Tries the likeliest method first, and the next if that breaks down or stalls. */
function iterating(
  reason: string,
  A: StoredMatrix,
  settings: Settings,
  ledger: LinearLedger,
): PreparedSolver {
  // An incomplete factor of a dense matrix would be a complete one.
  const isDense = A instanceof Matrix;
  const choices: [LinearMethod, Preconditioner | undefined][] = [
    [gmres(), isDense ? "jacobi" : "ilu0"],
    [gmres(), undefined],
  ];
  if (mayBeDefinite(A)) choices.unshift([cg(), isDense ? "jacobi" : "incomplete-cholesky"]);
  const solvers = choices.map(([method, preconditioner]) =>
    lazy(() => {
      try {
        return prepare(method, A, { ...settings, preconditioner }, ledger);
      } catch (error) {
        // The preconditioner was our choice, so a zero pivot in it is not the user's mistake.
        if (preconditioner && error instanceof InputError) return undefined;
        throw error;
      }
    })
  );

  return {
    solve(b, x0): Answer {
      const answers: Answer[] = [];
      for (const [k, [method, preconditioner]] of choices.entries()) {
        const answer = solvers[k]()?.solve(b, x0);
        if (!answer) continue;
        const how = `"${method.name}"${preconditioner ? ` with "${preconditioner}"` : ""}`;
        const notice = `${reason}, so ${how} was used, which promises only a small residual.`;
        answers.push({ ...answer, message: `${notice} ${answer.message}` });
        if (answer.status === "converged" || answer.status === "iteration-limit") break;
      }
      return answers.find(({ status }) => status === "converged") ??
        answers.reduce((best, next) => Number(next.residual) < Number(best.residual) ? next : best);
    },
    [Symbol.dispose](): void {},
  };
}
