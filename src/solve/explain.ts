/** The messages of direct solves. */

import { formatBound, formatEstimate } from "../core/numbers.ts";
import type { Target } from "./attempt.ts";
import type { LinearResult } from "./result.ts";

export interface Facts extends
  Target,
  Pick<
    LinearResult,
    "status" | "factorization" | "forwardError" | "backwardError" | "condition"
  > {
  shape: { rows: number; cols: number };
  /** Whose precision is to blame for a failure. */
  limitedBy: "factor" | "refinement" | "fp64";
  /** The other factors that were tried, and how each failed. */
  setbacks: [name: string, failure: string][];
}

export function explain(facts: Facts): string {
  const { status, factorization, setbacks } = facts;
  if (status === "singular") return singular(facts);
  if (status !== "converged") return `${shortfall(facts)} ${accuracy(facts)}`;
  if (!factorization) return "The system is empty.";
  const detours = setbacks.map(([name, failure]) => `the ${name} factor ${failure}`).join(", and ");
  return `Solved with the ${factorization} factor${detours && `, since ${detours}`}. ${
    accuracy(facts)
  }`;
}

function accuracy({ shape, promise, forwardError, backwardError }: Facts): string {
  const solution = shape.rows === shape.cols
    ? "x"
    : `x, as the ${shape.rows > shape.cols ? "least-squares" : "minimum-norm"} solution,`;
  if (promise === "backward-error") {
    return `The backward error of ${solution} is ${formatBound(backwardError)}.`;
  }
  return forwardError < Infinity
    ? `The relative error of ${solution} is at most ${formatBound(forwardError)}.`
    : `No digit of ${solution} is known to be right.`;
}

function singular({ shape, condition }: Facts): string {
  const estimate = condition < Infinity ? ` (condition estimate ${formatEstimate(condition)})` : "";
  return shape.rows === shape.cols
    ? `A is singular to working precision${estimate}, so no digit of x is known to be right. ` +
      "Look for equations that depend on each other, or regularize the problem."
    : `A lacks full rank to working precision${estimate}. x is the least-squares solution of least ` +
      "norm with A's negligible singular values dropped, and has no error bound.";
}

function shortfall({ status, factorization, limitedBy, tolerance, condition }: Facts): string {
  if (status === "iteration-limit") return "Refinement ran out of iterations: raise maxIterations.";
  if (status === "non-finite") return "The solution overflows fp64: rescale b or the unknowns.";
  if (limitedBy === "refinement") {
    return `The working and residual precisions do not reach the tolerance ${
      formatEstimate(tolerance)
    }: raise them, or loosen it.`;
  }
  if (limitedBy === "factor") {
    return `The ${factorization ?? "low-precision"} factor is too coarse for this system: ` +
      'try a finer precision, or leave out "method" and "precision".';
  }
  return `The tolerance ${formatEstimate(tolerance)} is out of reach in fp64 (condition estimate ` +
    `${
      formatEstimate(condition)
    }): loosen it, rescale the problem, or ask for accuracy "backward".`;
}
