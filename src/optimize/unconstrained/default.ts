import {
  defineMethod,
  definitionOf,
  type Iterations,
  type MinimizeMethod,
  type Run,
  type Task,
} from "../method.ts";
import { lbfgs } from "./lbfgs.ts";
import { trustExact } from "./trust_exact.ts";
import { trustNewtonCg } from "./trust_newton_cg.ts";

/** The paper's trust region as it measures best: scaled, and without its regularization. */
const PRACTICAL = { scaled: true, regularization: 0, maxRadius: Infinity };

/** The method for a smooth problem without constraints. */
export function unconstrainedDefault(task: Task): MinimizeMethod {
  const { n, source } = task.objective;
  // With exact products, CG solves more of CUTEst than factoring does, in a sixth of the time.
  const hasProducts = "problem" in source
    ? source.problem.hessianProduct
    : hasSecondDerivatives(task);
  const newton = !hasProducts && isWorthFactoring(task)
    ? trustExact({ ...PRACTICAL, accuracy: 0.01 })
    : trustNewtonCg({
      ...PRACTICAL,
      accuracy: n <= 100 ? 1e-3 : 0.1,
      residualTest: "gradient",
      maxInnerSteps: 100 + 10 * n,
    });
  if (hasSecondDerivatives(task)) return newton;
  return defineMethod({ ...definitionOf(newton), iterate: (run) => afterLbfgs(run, newton) });
}

/** Whether the Hessian is small enough to form and factor. */
export function isWorthFactoring({ objective: { n, source, derivatives } }: Task): boolean {
  if ("problem" in source && source.problem.hessian) return n <= 1000;
  return n <= (derivatives.source === "finite-differences" ? 20 : 100);
}

function hasSecondDerivatives({ objective: { source, derivatives } }: Task): boolean {
  return "problem" in source
    ? Boolean(source.problem.hessian ?? source.problem.hessianProduct)
    : derivatives.source === "generated";
}

/**
 * Second derivatives by differences are costly and coarse. So L-BFGS goes as far as it readily can,
 * and Newton's method only finishes, or leaves a saddle.
 */
function* afterLbfgs(run: Run, newton: MinimizeMethod): Iterations {
  let start = run.start, left = 200 + 50 * run.objective.n;
  for (
    const iterate of run.goal.isMet(start) ? [] : definitionOf(lbfgs({ memory: 20 })).iterate(run)
  ) {
    yield start = iterate;
    if (run.goal.isMet(iterate) || --left === 0) break;
  }
  return yield* definitionOf(newton).iterate({ ...run, start });
}
