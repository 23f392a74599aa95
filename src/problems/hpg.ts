/**
 * The problem of the HPCG and HPG-MxP benchmarks: a 27-point stencil on a box, with its multigrid.
 * Kashi, Koukpaizan, Lu, Matheson, Oral and Wang, "Scaling the memory wall using mixed-precision:
 * HPG-MxP on an exascale machine", 2025.
 */

import { ALONE, type Communicator } from "../../native/communicator.ts";
import type { CompressedRows } from "../../native/compressed.ts";
import { largeArray } from "../../native/kernels/mod.ts";
import { check, checkInteger, MAX_INDEX } from "../core/checks.ts";
import { GaussSeidel, type Ordering } from "../krylov/gauss_seidel.ts";
import { type ConfiguredPreconditioner, definePreconditioner } from "../krylov/preconditioners.ts";
import { injection, vCycle } from "../krylov/v_cycle.ts";
import { distributedFrom, type DistributedMatrix } from "../linalg/distributed_matrix.ts";
import { joinRows } from "../linalg/local_rows.ts";
import { filled } from "../linalg/vector.ts";

export type Box = readonly [number, number, number];

export interface HpgOptions {
  /** Each rank has a box of this size, and the ranks form a box too. @default {one rank} */
  team?: Communicator;
  /** @default {4} */
  levels?: number;
  /** Puts −1.5 on the neighbour below and −0.5 on the one above. @default {false} */
  isNonsymmetric?: boolean;
}

export interface HpgProblem {
  A: DistributedMatrix;
  /** A times ones. */
  b: Float64Array;
  /** The V-cycle: with forward sweeps that of HPG-MxP, and with symmetric ones that of HPCG. */
  multigrid(sweep: "forward" | "symmetric", ordering: Ordering): ConfiguredPreconditioner;
}

export function hpgProblem(box: Box, options: HpgOptions = {}): HpgProblem {
  const { team = ALONE, levels = 4, isNonsymmetric = false } = options;
  checkInteger("levels", levels, 1, 10);
  const step = 2 ** (levels - 1), points = box[0] * box[1] * box[2];
  for (const side of box) {
    const rule = `be a positive multiple of ${step}, for ${levels} levels`;
    check(side > 0 && side % step === 0, "A side of the grid", rule, side);
  }
  checkInteger("The number of points on a rank", points, 1, Math.floor(MAX_INDEX / 27));
  checkInteger("The number of points on all ranks", points * team.size, 1);

  // Coarse matrices are the same stencil on the halved grid, with no Galerkin product or scaling.
  const boxes = Array.from({ length: levels }, (_, level) => shrunk(box, 2 ** level));
  const matrices = boxes.map((sides) => joinRows(team, stencilRows(sides, team, isNonsymmetric)));
  const A = distributedFrom(matrices[0]);
  return {
    A,
    b: A.multiply(filled(points, 1)),
    multigrid: (sweep, ordering) =>
      definePreconditioner("multigrid", (_, working) => {
        const smoothers = matrices.map((M) => new GaussSeidel("multigrid", M, working, ordering));
        const transfers = smoothers.slice(0, -1)
          .map(({ operator }, level) => injection(operator, evenPoints(boxes[level])));
        return {
          apply: vCycle(smoothers, transfers, { before: sweep, after: sweep, coarsest: sweep }),
          operator: smoothers[0].operator,
        };
      }),
  };
}

/** The box of ranks that is nearest to a cube. */
export function rankBox(size: number): Box {
  const divisorUpTo = (n: number, root: number): number => {
    let divisor = Math.floor(root + 1e-9);
    while (n % divisor !== 0) divisor--;
    return divisor;
  };
  const x = divisorUpTo(size, Math.cbrt(size)), y = divisorUpTo(size / x, Math.sqrt(size / x));
  return [x, y, size / x / y];
}

/** One rank's rows. Points are numbered rank by rank, and within a rank with x running fastest. */
export function stencilRows(
  box: Box,
  { rank, size }: Pick<Communicator, "rank" | "size">,
  isNonsymmetric: boolean,
): CompressedRows {
  const [nx, ny, nz] = box, rows = nx * ny * nz, ranks = rankBox(size);
  // A point's number is a sum of one term for each axis. Outside the domain the term is −1.
  const [xs, ys, zs] = box.map((side, axis) => {
    const pointStride = [1, nx, nx * ny][axis], rankStride = [1, ranks[0], size / ranks[2]][axis];
    const origin = side * (Math.floor(rank / rankStride) % ranks[axis]);
    return Int32Array.from({ length: side + 2 }, (_, k) => {
      const at = origin + k - 1, isInside = at >= 0 && at < side * ranks[axis];
      return isInside ? Math.floor(at / side) * rankStride * rows + at % side * pointStride : -1;
    });
  });

  const rowStart = new Int32Array(rows + 1), skew = isNonsymmetric ? 0.5 : 0;
  const columns = largeArray(Int32Array, 27 * rows), values = largeArray(Float64Array, 27 * rows);
  let count = 0;
  for (let row = 0; row < rows; rowStart[++row] = count) {
    const i = row % nx, j = Math.floor(row / nx) % ny, k = Math.floor(row / (nx * ny));
    for (let dz = 0; dz < 3; dz++) {
      for (let dy = 0; dy < 3; dy++) {
        for (let dx = 0; dx < 3; dx++) {
          if ((xs[i + dx] | ys[j + dy] | zs[k + dz]) < 0) continue;
          const column = xs[i + dx] + ys[j + dy] + zs[k + dz];
          // Only neighbours on other ranks come out of order.
          let at = count++;
          for (; at > rowStart[row] && columns[at - 1] > column; at--) {
            columns[at] = columns[at - 1];
            values[at] = values[at - 1];
          }
          columns[at] = column;
          values[at] = dx !== 1 || dy !== 1 ? -1 : dz === 1 ? 26 : -1 + skew * (dz - 1);
        }
      }
    }
  }
  const entries = { columns: columns.subarray(0, count), values: values.subarray(0, count) };
  return { rows, cols: rows * size, rowStart, ...entries };
}

function shrunk([nx, ny, nz]: Box, by: number): Box {
  return [nx / by, ny / by, nz / by];
}

/** The points whose coordinates are all even, in the order of the halved grid. */
function evenPoints(box: Box): Int32Array {
  const [nx, ny] = box, [cx, cy, cz] = shrunk(box, 2);
  return new Int32Array(cx * cy * cz).map((_, p) =>
    2 * (p % cx + nx * (Math.floor(p / cx) % cy + ny * Math.floor(p / (cx * cy))))
  );
}
