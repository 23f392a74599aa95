import { syevd } from "../../native/lapack_orthogonal.ts";
import { Random } from "../core/random.ts";
import { Matrix } from "../linalg/matrix.ts";
import type { Product, Space } from "../linalg/space.ts";
import { CgRecurrence } from "./cg.ts";

const MOST_STEPS = 1000;

/**
 * The extreme eigenvalues of a symmetric matrix, from within, or nothing if it is not positive
 * definite. They are those of the Lanczos matrix that CG's coefficients imply, so no basis is kept.
 */
export function extremeEigenvalues(
  space: Space,
  n: number,
  multiply: Product,
): [number, number] | undefined {
  const cg = new CgRecurrence(space, n), diagonal: number[] = [], beside: number[] = [];
  cg.start(new Random(0).fill(new Float64Array(n), "normal"));
  // The start has a part of about 1 along each eigenvector, so by then all have been found.
  for (
    let carried = 0;
    diagonal.length < MOST_STEPS && (!diagonal.length || cg.residualNorm() > 0.01);
  ) {
    multiply(cg.p, cg.Ap);
    const curvature = cg.curvature();
    if (!(curvature > 0)) return undefined;
    const alpha = cg.advance(curvature), beta = cg.turn();
    diagonal.push(1 / alpha + carried);
    beside.push(Math.sqrt(beta) / alpha);
    carried = beta / alpha;
  }
  const T = Matrix.diagonal(diagonal);
  for (let j = 1; j < T.rows; j++) T.set(j, j - 1, beside[j - 1]);
  const values = syevd("values", T);
  return values && values[0] > 0 ? [values[0], values.at(-1)!] : undefined;
}
