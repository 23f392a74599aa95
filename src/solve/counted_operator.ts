import { ALONE, type Communicator, maxOver } from "../../native/communicator.ts";
import type { CompressedRows } from "../../native/compressed.ts";
import { isOpenBlasUsable } from "../../native/openblas.ts";
import { check } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { lazy } from "../core/lazy.ts";
import { Random } from "../core/random.ts";
import { acrossRanks, blasSpace } from "../linalg/blas_space.ts";
import { DistributedMatrix, localRowsOf } from "../linalg/distributed_matrix.ts";
import { finiteMaxima } from "../linalg/equilibrate.ts";
import { type Profiler, UNTIMED } from "../linalg/kernel_profile.ts";
import { allRows, firstRowOf, type LocalRows } from "../linalg/local_rows.ts";
import { Matrix } from "../linalg/matrix.ts";
import { type Operator, shapeOf } from "../linalg/operator.ts";
import { scaled, unitScaling } from "../linalg/scaled_matrix.ts";
import { FP64_SPACE, type Space } from "../linalg/space.ts";
import { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { AS_GIVEN, SparseOperator } from "../linalg/sparse_operator.ts";
import { filled, normInf } from "../linalg/vector.ts";
import { localShapeOf, type Operand } from "./method.ts";
import { type LinearLedger, type LinearResult, record } from "./result.ts";

/** One whose matrix is all in this process. */
export type WholeOperator = CountedOperator<Exclude<Operand, DistributedMatrix>>;

/** Shorter vectors gain little from BLAS, and so need no native library. */
const BLAS_PAYS_FROM = 2048;

/**
 * The matrix of an iterative solve: square, finite, and with its fp64 products counted. Its rows,
 * its vectors and its counts are this rank's, and its norms are those of all ranks together.
 */
export class CountedOperator<Source extends Operand = Operand> implements Operator {
  readonly rows: number;
  readonly cols: number;
  /** The number of rows on all ranks. */
  readonly order: number;
  readonly team: Communicator = ALONE;
  /** Its fp64 vectors. */
  readonly space: Space;
  /** Absent if they are hidden. */
  readonly entries: Matrix | LocalRows | undefined;
  /** The operations of one product, or 0 if they are hidden. */
  readonly flops: number = 0;
  /** The largest magnitude of an entry, or NaN if they are hidden. */
  readonly largestEntry: number = NaN;
  readonly #sparse: SparseOperator | undefined;

  /** ‖A‖∞, or a lower bound on it if the entries are hidden. */
  readonly norm = lazy((): number => {
    const { entries: A } = this, sums = new Float64Array(this.rows);
    if (!A) {
      const signs = new Random(0).fill(sums, "normal").map(Math.sign);
      return normInf(this.multiply(signs)) || 0;
    }
    if (A instanceof Matrix) scaled(A, unitScaling(A)).addMagnitudes(filled(this.cols, 1), sums);
    else for (const block of blocksOf(A)) addRowMagnitudes(block, sums);
    return this.largest(sums);
  });

  constructor(
    readonly source: Source,
    private readonly ledger: LinearLedger,
    readonly profiler: Profiler = UNTIMED,
  ) {
    const shape = localShapeOf(source);
    if (shape.rows !== shape.cols) {
      throw new InputError(`An iterative method needs a square A, but it is ${shapeOf(shape)}`);
    }
    this.rows = this.cols = shape.rows;
    this.order = source instanceof DistributedMatrix ? source.order : shape.rows;
    if (source instanceof Matrix) {
      this.entries = source;
      this.flops = 2 * source.data.length;
      this.largestEntry = normInf(finiteMaxima(source).rows);
    } else if (source instanceof SparseMatrix || source instanceof DistributedMatrix) {
      const A = this.entries = source instanceof SparseMatrix
        ? allRows(source)
        : localRowsOf(source);
      this.team = A.team;
      this.largestEntry = maxOver(A.team, largestFinite(A));
      this.#sparse = new SparseOperator(A, { ...AS_GIVEN, profiler }, { layout: "csr" });
      this.flops = this.#sparse.flops;
    }
    const usesBlas = this.team.size > 1 || (this.order >= BLAS_PAYS_FROM && isOpenBlasUsable());
    this.space = usesBlas ? acrossRanks(blasSpace(Float64Array, profiler), this.team) : FP64_SPACE;
  }

  /** ‖x‖∞. */
  largest(x: Float64Array): number {
    return maxOver(this.team, normInf(x));
  }

  multiply(x: Float64Array, out: Float64Array = new Float64Array(this.rows)): Float64Array {
    record(this.ledger, "fp64", "products", this.flops);
    this.multiplyUncounted(x, out);
    return out;
  }

  multiplyUncounted(x: Float64Array, out: Float64Array): void {
    if (this.#sparse) this.#sparse.multiply(x, out);
    else this.source.multiply(x, out);
  }

  /** r ← b − Ax. */
  residual(x: Float64Array, b: Float64Array, r: Float64Array): void {
    record(this.ledger, "fp64", "residuals", this.flops);
    if (this.#sparse) return this.#sparse.residual(b, x, r);
    this.source.multiply(x, r);
    for (let i = 0; i < r.length; i++) r[i] = b[i] - r[i];
  }

  /** The backward error of x, and the lower bound ‖A‖‖x‖/‖Ax‖ on the condition number. */
  diagnose(x: Float64Array, b: Float64Array): Pick<LinearResult, "backwardError" | "condition"> {
    const Ax = this.multiply(x), image = this.largest(Ax);
    const size = Math.max(this.norm() * this.largest(x), image);
    for (let i = 0; i < Ax.length; i++) Ax[i] -= b[i];
    const misfit = this.largest(Ax);
    return {
      backwardError: misfit === 0 ? 0 : misfit / (size + this.largest(b)) || Infinity,
      condition: size / image || 1,
    };
  }
}

function blocksOf({ own, coupling }: LocalRows): CompressedRows[] {
  return coupling ? [own, coupling.matrix] : [own];
}

function addRowMagnitudes({ rows, rowStart, values }: CompressedRows, sums: Float64Array): void {
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) sums[i] += Math.abs(values[k]);
  }
}

/** The largest magnitude on this rank. It throws at a NaN or an infinity. */
function largestFinite(A: LocalRows): number {
  return Math.max(
    ...blocksOf(A).map((block) => {
      const { rowStart, columns, values } = block, largest = normInf(values), first = firstRowOf(A);
      if (Number.isFinite(largest)) return largest;
      const k = values.findIndex((value) => !Number.isFinite(value));
      const row = first + rowStart.findLastIndex((start) => start <= k);
      const name = block === A.own
        ? `A[${row}][${first + columns[k]}]`
        : `Each entry of row ${row}`;
      check(false, name, "be finite", values[k]);
    }),
  );
}
