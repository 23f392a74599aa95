import type { Communicator, Parcel } from "../../native/communicator.ts";
import { checkRows, type CompressedRows } from "../../native/compressed.ts";
import { check, toVector, type VectorLike } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { AS_GIVEN, SparseOperator } from "./sparse_operator.ts";
import { firstRowOf, joinRows, type LocalRows } from "./local_rows.ts";
import { Matrix } from "./matrix.ts";
import { productOperands, shapeOf } from "./operator.ts";
import { type Ranks, shareOf, teamOf } from "./ranks.ts";
import { SparseMatrix } from "./sparse_matrix.ts";

const ROOT = 0;

let create: (part: LocalRows) => DistributedMatrix;
let partOf: (A: DistributedMatrix) => LocalRows;

/**
 * A square sparse matrix whose rows are spread over the ranks of an MPI job. Vectors are spread in
 * the same way: `solve` takes and returns this rank's entries. Every method is a joint call, which
 * all ranks must make.
 *
 * @example Usage
 * ```ts ignore
 * import { DistributedMatrix, readMatrix, solve, withRanks } from "@mantissa/mantissa";
 *
 * await withRanks(async (ranks) => {
 *   const whole = ranks.rank === 0 ? await readMatrix("A.mtx") : undefined;
 *   const A = DistributedMatrix.scatter(ranks, whole);
 *   const { x } = solve(A, new Float64Array(A.localRows).fill(1), { preconditioner: "ilu0" });
 *   A.gather(x); // All of x on rank 0, and undefined on the others.
 * });
 * ```
 */
export class DistributedMatrix {
  /** The number of rows, and of columns, of the whole matrix. */
  readonly order: number;
  /** The number of the first row on this rank. */
  readonly firstRow: number;
  /** How many rows are on this rank. */
  readonly localRows: number;
  readonly #part: LocalRows;
  #operator: SparseOperator | undefined;

  static {
    create = (part) => new DistributedMatrix(part);
    partOf = (A) => A.#part;
  }

  private constructor(part: LocalRows) {
    this.#part = part;
    this.order = part.starts[part.team.size];
    this.firstRow = firstRowOf(part);
    this.localRows = part.own.rows;
  }

  /**
   * Joins a copy of each rank's rows, in the order of the ranks. They have the columns of the whole
   * matrix, which no rank needs to hold. A rank may have any number of rows, or none.
   */
  static fromRows(ranks: Ranks, rows: SparseMatrix): DistributedMatrix {
    check(rows instanceof SparseMatrix, "rows", "be a SparseMatrix", rows);
    return create(joinRows(teamOf(ranks), rows.clone()));
  }

  /** Splits a matrix that rank 0 holds into even runs of rows. Other ranks pass nothing. */
  static scatter(ranks: Ranks, whole?: Matrix | SparseMatrix): DistributedMatrix {
    const team = teamOf(ranks);
    const pieces = team.rank === ROOT ? cut(whole, team.size) : [];
    const [order] = team.deal(new Int32Array(team.size).fill(pieces[0]?.cols ?? 0));
    const sizes = new Int32Array(team.size).map((_, rank) => pieces[rank]?.values.length ?? 0);
    const [entries] = team.deal(sizes), { first, end } = ranks.share(order);

    const mine = {
      rows: end - first,
      cols: order,
      rowStart: new Int32Array(end - first + 1),
      columns: new Int32Array(entries),
      values: new Float64Array(entries),
    };
    for (const name of ["rowStart", "columns", "values"] as const) {
      handOut(team, pieces.map((piece) => piece[name]), mine[name]);
    }
    return create(joinRows(team, mine));
  }

  /** Returns this rank's entries of Ax, from its entries of x, in `out` if that is given. */
  multiply(x: VectorLike, out?: Float64Array): Float64Array {
    const operands = productOperands({ rows: this.localRows, cols: this.localRows }, x, out);
    this.#operator ??= new SparseOperator(this.#part, AS_GIVEN, { layout: "csr" });
    this.#operator.multiply(operands.x, operands.y);
    return operands.y;
  }

  /** Returns this rank's entries of a vector that rank 0 holds. Other ranks pass nothing. */
  scatter(whole?: VectorLike): Float64Array {
    const { team } = this.#part, mine = new Float64Array(this.localRows);
    const vector = team.rank === ROOT && toVector("The vector", whole as VectorLike, this.order);
    handOut(team, vector ? this.#piecesOf(vector) : [], mine);
    return mine;
  }

  /** Returns the whole of a vector on rank 0, and nothing on the others. */
  gather(part: VectorLike): Float64Array | undefined {
    const { team } = this.#part, data = toVector("The vector", part, this.localRows);
    if (team.rank !== ROOT) return void team.exchange([{ rank: ROOT, data }], [])();
    const whole = new Float64Array(this.order);
    whole.set(data);
    team.exchange([], parcelsOf(this.#piecesOf(whole)))();
    return whole;
  }

  /** What `console.log` shows. */
  [Symbol.for("Deno.customInspect")](): string {
    const { order, firstRow, localRows } = this;
    return `DistributedMatrix ${order}×${order}, with ${localRows} rows here from row ${firstRow}`;
  }

  #piecesOf(whole: Float64Array): Float64Array[] {
    const { team, starts } = this.#part;
    return Array.from({ length: team.size }, (_, k) => whole.subarray(starts[k], starts[k + 1]));
  }
}

/** The matrix of these rows, without a copy. */
export function distributedFrom(part: LocalRows): DistributedMatrix {
  return create(part);
}

export function localRowsOf(A: DistributedMatrix): LocalRows {
  return partOf(A);
}

/** Each rank's rows. They share the columns and the values of the whole. */
function cut(whole: Matrix | SparseMatrix | undefined, ranks: number): CompressedRows[] {
  const A = whole instanceof Matrix ? SparseMatrix.from(whole) : whole;
  check(A instanceof SparseMatrix, "On rank 0, the matrix", "be a Matrix or a SparseMatrix", A);
  if (A.rows !== A.cols) throw new InputError(`The matrix must be square, but is ${shapeOf(A)}`);
  const { rowStart, columns, values, cols } = checkRows(A);
  return Array.from({ length: ranks }, (_, rank) => {
    const { first, end } = shareOf(A.rows, rank, ranks), from = rowStart[first], to = rowStart[end];
    return {
      rows: end - first,
      cols,
      rowStart: rowStart.slice(first, end + 1).map((start) => start - from),
      columns: columns.subarray(from, to),
      values: values.subarray(from, to),
    };
  });
}

/** Copies the root's piece for each rank into that rank's `mine`. */
function handOut(team: Communicator, pieces: Parcel["data"][], mine: Parcel["data"]): void {
  if (team.rank === ROOT) mine.set(pieces[ROOT]);
  team.exchange(parcelsOf(pieces), team.rank === ROOT ? [] : [{ rank: ROOT, data: mine }])();
}

function parcelsOf(pieces: Parcel["data"][]): Parcel[] {
  return pieces.map((data, rank) => ({ rank, data })).filter(({ rank }) => rank !== ROOT);
}
