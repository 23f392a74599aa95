import type { Real } from "../../native/buffers.ts";
import type { CompressedRows } from "../../native/compressed.ts";
import { InputError } from "../core/errors.ts";
import { slotOf } from "../linalg/sparse_matrix.ts";
import type { Working } from "../linalg/sparse_operator.ts";

export function diagonalOf(a: CompressedRows): Float64Array {
  const diagonal = new Float64Array(a.rows);
  for (let i = 0; i < a.rows; i++) {
    const k = slotOf(a, i, i);
    if (k >= 0) diagonal[i] = a.values[k];
  }
  return diagonal;
}

/** The reciprocals of the working copy's diagonal. A zero is an error in the name of `owner`. */
export function inverted(
  owner: string,
  diagonal: Float64Array,
  firstRow: number,
  { storage, factor }: Working,
): Real {
  const inverse = new storage(diagonal.length), zero = diagonal.indexOf(0);
  if (zero >= 0) {
    throw new InputError(
      `${owner} needs a nonzero diagonal, but row ${firstRow + zero} has 0 there`,
    );
  }
  for (let i = 0; i < diagonal.length; i++) inverse[i] = 1 / (factor * diagonal[i]);
  return inverse;
}
