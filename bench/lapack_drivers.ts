/** LAPACK's own drivers, as baselines. They get memory that is already touched, as `solve` does. */

import type { Matrix } from "../mod.ts";
import { callFortran } from "../native/fortran.ts";

/** Returns `dgesv` and `dsgesv` for one system. Like `solve`, neither changes A or b. */
export function lapackDrivers(
  A: Matrix,
  b: Float64Array,
): Record<"dgesv" | "dsgesv", () => Float64Array> {
  const n = A.rows, copy = new Float64Array(n * n), pivots = new Int32Array(n);
  const single = new Float32Array(n * (n + 1));
  const work = new Float64Array(n);
  const steps = new Int32Array(1);
  function call(name: string, ...rest: Parameters<typeof callFortran>[1][]): void {
    copy.set(A.data);
    if (callFortran(name, n, 1, copy, n, pivots, ...rest) !== 0) throw new Error(`${name} failed`);
  }
  return {
    dgesv(): Float64Array {
      const x = b.slice();
      call("dgesv", x, n);
      return x;
    },
    dsgesv(): Float64Array {
      const x = new Float64Array(n);
      call("dsgesv", b, n, x, n, work, single, steps);
      return x;
    },
  };
}
