/** The programs that tests run as MPI ranks. The first argument names one. */

import {
  DistributedMatrix,
  InputError,
  Matrix,
  multigrid,
  readMatrix,
  solve,
  SparseMatrix,
  withRanks,
} from "../../mod.ts";
import { GaussSeidel } from "../../src/krylov/gauss_seidel.ts";
import { takeRows } from "../../src/linalg/compress.ts";
import { localRowsOf } from "../../src/linalg/distributed_matrix.ts";
import { teamOf } from "../../src/linalg/ranks.ts";
import { fromCompressed } from "../../src/linalg/sparse_matrix.ts";
import { AS_GIVEN } from "../../src/linalg/sparse_operator.ts";
import { norm2, normInf } from "../../src/linalg/vector.ts";
import { hpgProblem, rankBox } from "../../src/problems/hpg.ts";
import { laplacian } from "../../src/problems/matrices.ts";
import { assertEquals, assertLessOrEqual, assertThrows } from "./assert.ts";
import { DATA } from "./files.ts";

const minus = (x, y) => x.map((value, i) => value - y[i]);

/** Solves on all ranks, and has rank 0 check the residual with the whole matrix. */
function check(whole, A, options) {
  const b = Matrix.random(whole.rows, 1).data;
  const result = solve(A, A.scatter(b), { tolerance: 1e-9, ...options }), x = A.gather(result.x);
  assertEquals(result.status, "converged");
  if (x) assertLessOrEqual(norm2(minus(whole.multiply(x), b)), 1e-9 * norm2(b));
  return result;
}

function onUsersMatrices(ranks) {
  const definite = laplacian(12, 12),
    general = definite.add(SparseMatrix.random(144, 144, 0.02), -0.1);
  const A = DistributedMatrix.scatter(ranks, ranks.rank === 0 ? definite : undefined);
  for (const preconditioner of ["jacobi", "gauss-seidel", "incomplete-cholesky"]) {
    check(definite, A, { method: "cg", preconditioner });
  }
  check(definite, A, { method: "cg", preconditioner: multigrid({ grid: [12, 12 / ranks.size] }) });
  // Without a preconditioner, the ranks take the very steps of one process.
  const { iterations } = solve(definite, Matrix.random(144, 1).data, {
    method: "cg",
    tolerance: 1e-9,
  });
  assertEquals(check(definite, A, { method: "cg" }).iterations, iterations);
  assertThrows(
    () => solve(A, A.scatter(definite.diagonal()), { method: "refinement" }),
    InputError,
    "factored",
  );

  // Uneven shares: the first rank of several has no rows, and the second of many has two.
  const starts = [[0, 144], [0, 0, 144], [], [0, 0, 2, 100, 144]][ranks.size - 1];
  const [first, end] = starts.slice(ranks.rank);
  const mine = Int32Array.from({ length: end - first }, (_, k) => first + k);
  for (const factor of [1, 1e200]) {
    const whole = general.scale(factor);
    const uneven = DistributedMatrix.fromRows(ranks, fromCompressed(takeRows(whole, mine)));
    assertEquals([uneven.order, uneven.firstRow, uneven.localRows], [144, first, end - first]);
    check(whole, uneven, { method: "gmres-ir", preconditioner: "ilu0" });
  }
}

function onTheGrid(ranks) {
  const box = rankBox(ranks.size).map((count) => 16 / count), team = teamOf(ranks);
  const { A, b, multigrid } = hpgProblem(box, { team, isNonsymmetric: true });
  const { own, coupling } = localRowsOf(A);
  assertEquals(ranks.sum(own.values.length + (coupling?.matrix.values.length ?? 0)), 46 ** 3);
  assertEquals(own.rows * ranks.size, 16 ** 3);
  const preconditioner = multigrid("forward", "greedy");
  const { x, status } = solve(A, b, { method: "gmres-ir", preconditioner, tolerance: 1e-9 });
  assertEquals(status, "converged");
  assertLessOrEqual(
    ranks.sum(norm2(minus(A.multiply(x), b)) ** 2),
    1e-18 * ranks.sum(norm2(b) ** 2),
  );
  assertLessOrEqual(normInf(x.map((value) => value - 1)), 1e-6);

  // A sweep leaves the solution where it is only if it counts every ghost exactly once.
  const smoother = new GaussSeidel("", localRowsOf(A), AS_GIVEN, "greedy");
  const y = Matrix.random(b.length, 1, { seed: ranks.rank }).data, swept = y.slice();
  for (const sweep of ["forward", "backward", "symmetric"]) {
    smoother.sweep(sweep, A.multiply(y), swept);
  }
  assertLessOrEqual(normInf(minus(swept, y)), 1e-14);
}

/** Rank 1 does `fault`, while the others wait for it in a solve. */
const faulty = (fault) => async (ranks) => {
  const A = DistributedMatrix.scatter(ranks, laplacian(10));
  if (ranks.rank === 1) return await fault();
  solve(A, new Float64Array(A.localRows).fill(1));
};

const JOBS = {
  async solves(ranks) {
    onUsersMatrices(ranks);
    onTheGrid(ranks);
    if (DATA) {
      const whole = await readMatrix(`${DATA}/matrices/jpwh_991.mtx`);
      check(whole, DistributedMatrix.scatter(ranks, whole), {
        method: "gmres-ir",
        preconditioner: "ilu0",
      });
    }
    assertEquals([ranks.max(ranks.rank), ranks.max(ranks.rank === 0 ? NaN : 1)], [
      ranks.size - 1,
      NaN,
    ]);
    if (ranks.rank === 0) console.log(`solved on ${ranks.size}`);
  },
  throws: faulty(() => {
    throw new Error("the disk is full");
  }),
  returns: faulty(() => {}),
  exits: faulty(() => Deno.exit(0)),
  dies: faulty(() => Deno.kill(Deno.pid, "SIGKILL")),
  dawdles: faulty(() => new Promise((resolve) => setTimeout(resolve, 60_000))),
  absent() {},
  pivot(ranks) {
    const A = DistributedMatrix.scatter(ranks, SparseMatrix.diagonal([1, 1, 1, 0]));
    solve(A, [1, 1], { preconditioner: "ilu0" });
  },
};

const [name] = Deno.args;
if (name === "absent" && Deno.env.get("PMI_RANK") === "1") Deno.exit(0);
await withRanks(JOBS[name], {
  timeout: name === "dawdles" ? 0.5 : 120,
  startTimeout: name === "absent" ? 1 : 120,
});
