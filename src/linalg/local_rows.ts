/** One rank's rows of a square sparse matrix, split by who owns the unknown of each column. */

import { ALONE, type Communicator, maxOver } from "../../native/communicator.ts";
import { type CheckedRows, checkRows, type CompressedRows } from "../../native/compressed.ts";
import { InputError } from "../core/errors.ts";
import { Growing } from "../core/growing.ts";

export interface LocalRows {
  readonly team: Communicator;
  /** The first row of each rank, and then the order of the whole matrix. */
  readonly starts: Float64Array;
  /** The square block of the columns whose unknowns are here, counted from the first of them. */
  readonly own: CheckedRows;
  /** Absent if there is one rank. */
  readonly coupling?: Coupling;
}

/** The entries whose unknowns live on other ranks. The copies of those unknowns are the ghosts. */
export interface Coupling {
  /** It has a column for each ghost. */
  readonly matrix: CheckedRows;
  /** Which ghosts come from which rank. */
  readonly sources: readonly { rank: number; first: number; end: number }[];
  /** Which of this rank's unknowns are ghosts on which other. */
  readonly targets: readonly { rank: number; rows: Int32Array }[];
}

/** A matrix that one process has to itself. */
export function allRows(A: CompressedRows): LocalRows {
  return { team: ALONE, starts: Float64Array.of(0, A.rows), own: checkRows(A) };
}

export function firstRowOf({ starts, team }: LocalRows): number {
  return starts[team.rank];
}

/** Joins each rank's rows, in the order of the ranks, into a matrix. It takes over their arrays. */
export function joinRows(team: Communicator, given: CompressedRows): LocalRows {
  const starts = new Float64Array(team.size + 1);
  starts.fill(given.rows, team.rank + 1);
  team.reduce("sum", starts);
  const order = starts[team.size];
  if (maxOver(team, Math.abs(given.cols - order)) > 0) {
    throw new InputError(
      `The ranks have ${order} rows in all, so each rank's rows must have ${order} columns. ` +
        `Those of rank ${team.rank} have ${given.cols}`,
    );
  }
  if (team.size === 1) return { team, starts, own: checkRows(given) };
  const { own, others } = split(checkRows(given), starts[team.rank]);
  return { team, starts, own, coupling: couple(team, starts, others) };
}

/** Leaves the own columns in the arrays of `a`, and moves the others out. */
function split(a: CheckedRows, first: number): { own: CheckedRows; others: CompressedRows } {
  const { rows, rowStart, columns, values } = a, otherStart = new Int32Array(rows + 1);
  const otherColumns = new Growing(Int32Array, 0), otherValues = new Growing(Float64Array, 0);
  let kept = 0;
  for (let i = 0, k = 0; i < rows; i++) {
    for (; k < rowStart[i + 1]; k++) {
      const j = columns[k] - first;
      if (j >= 0 && j < rows) {
        columns[kept] = j;
        values[kept++] = values[k];
      } else {
        otherColumns.push(columns[k]);
        otherValues.push(values[k]);
      }
    }
    rowStart[i + 1] = kept;
    otherStart[i + 1] = otherColumns.length;
  }
  const own = { columns: columns.subarray(0, kept), values: values.subarray(0, kept) };
  const others = { columns: otherColumns.view(), values: otherValues.view() };
  return {
    own: checkRows({ rows, cols: rows, rowStart, ...own }),
    others: { rows, cols: a.cols, rowStart: otherStart, ...others },
  };
}

/** Numbers the ghosts, and tells their owners which to send. */
function couple(team: Communicator, starts: Float64Array, others: CompressedRows): Coupling {
  const ghosts = Int32Array.from(new Set(others.columns)).sort();
  const numberOf = new Map(Array.from(ghosts, (column, k) => [column, k]));
  const columns = others.columns.map((column) => numberOf.get(column) ?? -1);

  const sources = [], wanted = new Int32Array(team.size);
  for (let rank = 0, first = 0, end = 0; rank < team.size; rank++, first = end) {
    while (ghosts[end] < starts[rank + 1]) ghosts[end++] -= starts[rank];
    wanted[rank] = end - first;
    if (end > first) sources.push({ rank, first, end });
  }
  const targets = Array.from(team.deal(wanted), (count, rank) => ({ rank, count }))
    .filter(({ count }) => count > 0)
    .map(({ rank, count }) => ({ rank, rows: new Int32Array(count) }));
  team.exchange(
    sources.map(({ rank, first, end }) => ({ rank, data: ghosts.subarray(first, end) })),
    targets.map(({ rank, rows }) => ({ rank, data: rows })),
  )();
  return { matrix: checkRows({ ...others, cols: ghosts.length, columns }), sources, targets };
}
