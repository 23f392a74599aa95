/**
 * Geometric multigrid for a user's matrix on a stated grid: linear interpolation P, and the coarse
 * matrices PᵀAP, which need no knowledge of the equation.
 */

import { type CheckedRows, checkRows } from "../../native/compressed.ts";
import { check, checkChoice, checkInteger, isList, withDefaults } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { multiplyRows, transposeRows } from "../linalg/compress.ts";
import { allRows } from "../linalg/local_rows.ts";
import { GaussSeidel, type Ordering, ORDERINGS } from "./gauss_seidel.ts";
import { type ConfiguredPreconditioner, definePreconditioner } from "./preconditioners.ts";
import { interpolation, type Sweeps, type Transfer, vCycle } from "./v_cycle.ts";

/** Going up mirrors going down, so the cycle is symmetric if A is, as CG needs. */
const SWEEPS: Sweeps = { before: "forward", after: "backward", coarsest: "symmetric" };

/** Options for {@linkcode multigrid}. */
export interface MultigridOptions {
  /**
   * The number of points along each axis, with one unknown a point. The first axis runs fastest:
   * point (i, j, k) of `[nx, ny, nz]` is row i + nx·(j + ny·k).
   */
  grid: readonly number[];
  /** The most grids, the finest included. @default {all, down to a single point} */
  levels?: number;
  /** That of the Gauss-Seidel smoother. @default {"greedy"} */
  ordering?: Ordering;
  /** For the Jones-Plassmann-Luby colouring. @default {0} */
  seed?: number;
}

/**
 * One V-cycle as a preconditioner, for a matrix from a grid of any size and dimension. For an
 * equation like Poisson's, the number of steps hardly grows with the grid.
 *
 * @example Usage
 * ```ts
 * import { multigrid, solve } from "@mantissa/mantissa";
 *
 * const A = [[2, -1, 0], [-1, 2, -1], [0, -1, 2]];
 * solve(A, [1, 0, 1], { method: "gmres-ir", preconditioner: multigrid({ grid: [3] }) }).x;
 * ```
 */
export function multigrid(options: MultigridOptions): ConfiguredPreconditioner {
  const defaults = { grid: [], levels: 32, ordering: "greedy" as Ordering, seed: 0 };
  const { grid: given, levels, ordering, seed } = withDefaults("multigrid", options, defaults);
  check(isList(given) && given.length > 0, "grid", "be an array of sides", options.grid);
  const grid = Array.from(given);
  grid.forEach((side, axis) => checkInteger(`grid[${axis}]`, side, 1));
  checkInteger("levels", levels, 1);
  checkChoice("ordering", ordering, ORDERINGS);
  checkInteger("seed", seed, 0, Number.MAX_SAFE_INTEGER);

  return definePreconditioner("multigrid", (A, working) => {
    if (pointsOf(grid) !== A.own.rows) {
      throw new InputError(
        `The grid ${grid.join("×")} has ${pointsOf(grid)} points, but A has ${A.own.rows} rows` +
          (A.coupling ? " on this rank" : ""),
      );
    }
    const smoothers = [new GaussSeidel("multigrid", A, working, ordering, seed)];
    const transfers: Transfer[] = [];
    // Ranks exchange ghosts on the way to the second grid, so none may go without one.
    const fewest = A.coupling ? 2 : 1;
    for (let sides = grid; smoothers.length < levels;) {
      if (pointsOf(sides) === 1 && smoothers.length >= fewest) break;
      const fine = smoothers[transfers.length].operator, P = linearInterpolation(sides);
      const coarse = allRows(multiplyRows(multiplyRows(transposeRows(P), fine.A.own), P));
      sides = sides.map(halved);
      const name = `multigrid's coarse grid ${sides.join("×")}`;
      smoothers.push(new GaussSeidel(name, coarse, working, ordering, seed));
      transfers.push(interpolation(fine, P));
    }
    return { apply: vCycle(smoothers, transfers, SWEEPS), operator: smoothers[0].operator };
  });
}

function pointsOf(sides: readonly number[]): number {
  return sides.reduce((product, side) => product * side, 1);
}

function halved(side: number): number {
  return Math.max(1, side >> 1);
}

/** The tensor product of the interpolations along the axes, from the halved grid to this one. */
function linearInterpolation(sides: readonly number[]): CheckedRows {
  return sides.map(alongLine).reduce((fast, slow) => kronecker(slow, fast));
}

/** The odd points are coarse. The even ones lie halfway between two, or one and the boundary. */
function alongLine(side: number): CheckedRows {
  const cols = halved(side), rowStart = new Int32Array(side + 1), columns = [], values = [];
  for (let i = 0; i < side; rowStart[++i] = columns.length) {
    const isCoarse = i % 2 === 1 || side === 1;
    for (const j of isCoarse ? [i >> 1] : [i / 2 - 1, i / 2]) {
      if (j < 0 || j >= cols) continue;
      columns.push(j);
      values.push(isCoarse ? 1 : 0.5);
    }
  }
  const entries = { columns: Int32Array.from(columns), values: Float64Array.from(values) };
  return checkRows({ rows: side, cols, rowStart, ...entries });
}

function kronecker(a: CheckedRows, b: CheckedRows): CheckedRows {
  const rows = a.rows * b.rows, rowStart = new Int32Array(rows + 1);
  const columns = new Int32Array(a.values.length * b.values.length);
  const values = new Float64Array(columns.length);
  for (let row = 0, k = 0; row < rows; rowStart[++row] = k) {
    const i = Math.floor(row / b.rows), j = row % b.rows;
    for (let p = a.rowStart[i]; p < a.rowStart[i + 1]; p++) {
      for (let q = b.rowStart[j]; q < b.rowStart[j + 1]; q++) {
        columns[k] = a.columns[p] * b.cols + b.columns[q];
        values[k++] = a.values[p] * b.values[q];
      }
    }
  }
  return checkRows({ rows, cols: a.cols * b.cols, rowStart, columns, values });
}
