import type { MinimizeMethod, Task } from "../method.ts";
import { trustExact } from "./trust_exact.ts";
import { trustNewtonCg } from "./trust_newton_cg.ts";

/** The paper's trust region as it measures best: scaled, and without its regularization. */
const PRACTICAL = { scaled: true, regularization: 0, maxRadius: Infinity };

/** The method for a smooth problem without constraints. */
export function unconstrainedDefault({ objective }: Task): MinimizeMethod {
  const { n, source, derivatives } = objective;
  // The most variables at which forming and factoring the Hessian costs less than it saves.
  const largest = "problem" in source && source.problem.hessian
    ? 1000
    : derivatives.source === "finite-differences"
    ? 20
    : 100;
  return n <= largest
    ? trustExact({ ...PRACTICAL, accuracy: 0.01 })
    : trustNewtonCg({ ...PRACTICAL, residualTest: "gradient", maxCgSteps: 100 + 10 * n });
}
