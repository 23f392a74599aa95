import type { CompressedRows } from "../../native/compressed.ts";
import type { Dense } from "../../native/buffers.ts";
import type { Routines } from "./routines.ts";
import type { Product } from "./space.ts";

/** The product with a copy of factor·A, whose entries and operations are all in one precision. */
export function roundedProduct(
  A: Dense<Float64Array> | CompressedRows,
  routines: Routines,
  factor = 1,
): Product {
  const entries = "data" in A ? A.data : A.values, data = routines.create(entries.length);
  routines.load(factor, entries, data);
  if (!("data" in A)) return (x, out) => routines.sparseProduct(A, data, x, out);
  const rounded = { rows: A.rows, cols: A.cols, data };
  return (x, out) => routines.gemv(rounded, x, out);
}
