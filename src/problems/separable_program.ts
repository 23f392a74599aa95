/** The sum of a partially separable problem's groups, for other arithmetics than fp64. */

import { formulaOf, OPERATORS } from "../autodiff/rules.ts";
import type { Scalar } from "../autodiff/runtime.ts";
import { transform } from "../autodiff/transform.ts";
import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import type { ScalarProgram } from "../optimize/tunable/emulator.ts";
import type { GroupStructure, SmallFunction, Term } from "./partially_separable.ts";

type Small = (u: Scalar[], at: number, parameters: readonly number[]) => Scalar;

/** Σ cᵢ(x) + ½xᵀQx. */
export function separableProgram(parts: GroupStructure, Q: SparseMatrix): ScalarProgram {
  return (backend) => {
    const [plus, times, over] = ["+", "*", "/"].map((operator) =>
      backend.compile(formulaOf(OPERATORS.get(operator)!))
    );
    const functions = new Map<SmallFunction, Small>();
    for (const { type } of [...parts.elements, ...parts.groups]) {
      if (!functions.has(type)) {
        functions.set(type, transform(type.source, "backend")(backend) as Small);
      }
    }
    const apply = ({ type, parameters }: Term, u: Scalar[], at: number): Scalar =>
      functions.get(type)!(u, at, parameters);

    /** sum + (Mx)ᵢ. */
    function addRow(sum: Scalar, M: SparseMatrix, i: number, x: Scalar[]): Scalar {
      for (let k = M.rowStart[i]; k < M.rowStart[i + 1]; k++) {
        const entry = x[M.columns[k]], term = M.values[k] === 1 ? entry : times(M.values[k], entry);
        sum = sum === 0 ? term : plus(sum, term);
      }
      return sum;
    }

    return (x) => {
      const { linear: A, elementWeights: W, elementVariables: U, constants, scales } = parts;
      const u: Scalar[] = [], elements: Scalar[] = [];
      for (let i = 0; i < U.rows; i++) u.push(addRow(0, U, i, x));
      let at = 0, sum: Scalar = 0;
      for (const term of parts.elements) {
        elements.push(apply(term, u, at));
        at += term.type.size;
      }
      parts.groups.forEach((term, i) => {
        const value = apply(term, [addRow(addRow(-constants[i], A, i, x), W, i, elements)], 0);
        sum = plus(sum, scales[i] === 1 ? value : over(value, scales[i]));
      });
      for (let i = 0; i < Q.rows && Q.values.length > 0; i++) {
        sum = plus(sum, over(times(x[i], addRow(0, Q, i, x)), 2));
      }
      return sum;
    };
  };
}
