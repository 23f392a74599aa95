import { InputError } from "../core/errors.ts";
import { lazy } from "../core/lazy.ts";
import { Random } from "../core/random.ts";
import { finiteMaxima } from "../linalg/equilibrate.ts";
import { Matrix } from "../linalg/matrix.ts";
import { LinearOperator, type Operator, shapeOf } from "../linalg/operator.ts";
import { scaled, unitScaling } from "../linalg/scaled_matrix.ts";
import { filled, normInf } from "../linalg/vector.ts";
import type { Operand } from "./method.ts";
import { type LinearLedger, type LinearResult, record } from "./result.ts";

/** The matrix of an iterative solve: square, finite, and with its fp64 products counted. */
export class CountedOperator implements Operator {
  readonly rows: number;
  readonly cols: number;
  /** The operations of one product, or 0 if they are hidden. */
  readonly flops: number;
  /** The largest magnitude of an entry, or NaN if they are hidden. */
  readonly largestEntry: number;

  /** ‖A‖∞, or a lower bound on it if the entries are hidden. */
  readonly norm = lazy((): number => {
    const { source: A } = this, sums = new Float64Array(this.rows);
    if (A instanceof LinearOperator) {
      const signs = new Random(0).fill(sums, "normal").map(Math.sign);
      return normInf(this.multiply(signs)) || 0;
    }
    scaled(A, unitScaling(A)).addMagnitudes(filled(this.cols, 1), sums);
    return normInf(sums);
  });

  constructor(readonly source: Operand, private readonly ledger: LinearLedger) {
    const A = source, isHidden = A instanceof LinearOperator;
    if (A.rows !== A.cols) {
      throw new InputError(`An iterative method needs a square A, but it is ${shapeOf(A)}`);
    }
    this.rows = this.cols = A.rows;
    this.flops = isHidden ? 0 : 2 * (A instanceof Matrix ? A.data : A.values).length;
    this.largestEntry = isHidden ? NaN : normInf(finiteMaxima(A).rows);
  }

  multiply(x: Float64Array, out?: Float64Array): Float64Array {
    record(this.ledger, "fp64", "products", this.flops);
    return this.source.multiply(x, out);
  }

  /** r ← b − Ax. */
  residual(x: Float64Array, b: Float64Array, r: Float64Array): void {
    record(this.ledger, "fp64", "residuals", this.flops);
    this.source.multiply(x, r);
    for (let i = 0; i < r.length; i++) r[i] = b[i] - r[i];
  }

  /** The backward error of x, and the lower bound ‖A‖‖x‖/‖Ax‖ on the condition number. */
  diagnose(x: Float64Array, b: Float64Array): Pick<LinearResult, "backwardError" | "condition"> {
    const Ax = this.multiply(x), size = Math.max(this.norm() * normInf(x), normInf(Ax));
    const misfit = normInf(Ax.map((value, i) => b[i] - value));
    return {
      backwardError: misfit === 0 ? 0 : misfit / (size + normInf(b)) || Infinity,
      condition: size / normInf(Ax) || 1,
    };
  }
}
