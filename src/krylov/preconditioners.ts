import { check } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { applyMap, type LinearMap, LinearOperator } from "../linalg/operator.ts";
import type { StoredMatrix } from "../linalg/scaled_matrix.ts";

/** A name, or a function that writes an approximation of A⁻¹r into `out`. */
export type Preconditioner = "jacobi" | LinearMap;

/** Returns the function that applies M⁻¹. */
export function preconditionerFor(
  A: StoredMatrix | LinearOperator,
  choice: Preconditioner,
): LinearMap {
  if (typeof choice === "function") {
    return (r, out) => applyMap("The preconditioner", choice, r, out);
  }
  check(choice === "jacobi", "preconditioner", 'be "jacobi" or a function', choice);
  if (A instanceof LinearOperator) {
    throw new InputError(
      '"jacobi" needs a diagonal, which a LinearOperator does not show: pass a function',
    );
  }
  const diagonal = A.diagonal(), row = diagonal.indexOf(0);
  if (row >= 0) {
    throw new InputError(`"jacobi" needs a nonzero diagonal, but row ${row} has 0 there`);
  }
  return (r, out) => {
    for (let i = 0; i < r.length; i++) out[i] = r[i] / diagonal[i];
  };
}
