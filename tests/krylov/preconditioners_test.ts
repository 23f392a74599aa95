import {
  gaussSeidel,
  InputError,
  LinearOperator,
  Matrix,
  multigrid,
  readMatrix,
  solve,
  SparseMatrix,
} from "../../mod.ts";
import { norm2 } from "../../src/linalg/vector.ts";
import { laplacian } from "../../src/problems/matrices.ts";
import { assert, assertEquals, assertLessOrEqual, assertThrows } from "../support/assert.ts";
import { DATA, dataTest, runScript } from "../support/files.ts";
import { ones } from "../support/systems.ts";

const residualOf = (A, x, b) => norm2(A.multiply(x).map((value, i) => b[i] - value)) / norm2(b);

Deno.test("every preconditioner serves every method, precision and scale, and changes no input", () => {
  const grid = [14, 13], b = Matrix.random(14 * 13, 1).data;
  const all = ["jacobi", "gauss-seidel", "ilu0", "incomplete-cholesky", multigrid({ grid })];
  const choices = [["gmres-ir"], ["gmres"], ["cg"], ["cg", "fp32"], ["gmres", "fp16"]];
  for (const factor of [1, 1e-200, 1e200]) {
    const A = laplacian(...grid).scale(factor), copy = A.clone();
    for (const preconditioner of all) {
      for (const [method, precision] of choices) {
        for (const form of factor === 1 && !precision ? [A, A.toDense()] : [A]) {
          const { x, status } = solve(form, b, { method, precision, preconditioner });
          assertEquals(status, "converged", `${method} ${preconditioner} ${factor}`);
          assertLessOrEqual(residualOf(A, x, b), 1e-10);
        }
      }
    }
    assertEquals(A, copy);
  }
});

Deno.test("an incomplete factor is the complete one where elimination makes no fill", () => {
  const full = Matrix.random(12, 12).add(Matrix.identity(12), 4);
  const cases = [[full, "ilu0"], [laplacian(50), "ilu0"], [laplacian(50), "incomplete-cholesky"], [
    full.multiply(full.transpose()).add(full.multiply(full.transpose()).transpose()),
    "incomplete-cholesky",
  ]];
  for (const [A, preconditioner] of cases) {
    assertEquals(solve(A, ones(A.rows), { preconditioner }).iterations, 1);
  }
});

Deno.test("incomplete Cholesky gets past the negative pivot of Kershaw's definite matrix", () => {
  const A = SparseMatrix.from([[3, -2, 0, 2], [-2, 3, -2, 0], [0, -2, 3, -2], [2, 0, -2, 3]]);
  const { status, method } = solve(A, [1, 2, 3, 4], { preconditioner: "incomplete-cholesky" });
  assertEquals([status, method], ["converged", "cg"]);
});

Deno.test("a zero pivot or diagonal names its row, and other misuse is explained", () => {
  const hollow = [[1, 0, 0], [0, 2, 1], [0, 1, 0]], cancelling = [[1, 1, 0], [1, 1, 1], [0, 1, 1]];
  const misuses = [
    [hollow, "jacobi", "row 2"],
    [hollow, "gauss-seidel", "row 2"],
    [hollow, "ilu0", "zero pivot in row 2"],
    [hollow, "incomplete-cholesky", "row 2"],
    [hollow, multigrid({ grid: [3] }), "row 2"],
    [cancelling, "ilu0", "zero pivot in row 1"],
    [cancelling, "incomplete-cholesky", "row 1"],
    [[[2, 1, 0], [0, 2, 0], [0, 0, 2]], "incomplete-cholesky", "symmetric"],
    [cancelling, multigrid({ grid: [2, 2] }), "4 points, but A has 3 rows"],
    [cancelling, "multigrid", "multigrid({ grid })"],
    [cancelling, { name: "ilu0" }, "preconditioner must"],
    [cancelling, null, "preconditioner must"],
    [new LinearOperator(3, 3, (x, out) => out.set(x)), gaussSeidel(), "pass a function"],
  ];
  for (const [A, preconditioner, part] of misuses) {
    assertThrows(() => solve(A, ones(3), { method: "gmres-ir", preconditioner }), InputError, part);
  }
  assertThrows(() => multigrid({}), InputError, "grid");
  assertThrows(() => multigrid({ grid: [4, 0] }), InputError, "grid[1]");
  assertThrows(() => gaussSeidel({ ordering: "red-black" }), InputError, "ordering");
});

Deno.test("an fp64 iteration on a large sparse matrix needs no permission", async () => {
  const script = `const A = m.SparseMatrix.identity(5000), b = new Array(5000).fill(1);
    console.log(m.solve(A, b, { preconditioner: "ilu0" }).status);`;
  assertEquals((await runScript(script, [])).stdout, "converged\n");
});

dataTest("on real matrices, preconditioners cut the steps and meet the tolerance", async () => {
  const cases = [
    ["bcsstk14.mtx.gz", "cg", "incomplete-cholesky"],
    ["1138_bus.mtx", "cg", "gauss-seidel"],
    ["orsirr_1.mtx", "gmres-ir", "ilu0"],
    ["jpwh_991.mtx", "gmres-ir", gaussSeidel({ ordering: "jones-plassmann-luby" })],
  ];
  for (const [file, method, preconditioner] of cases) {
    const A = await readMatrix(`${DATA}/matrices/${file}`), b = ones(A.rows);
    const [ours, jacobi] = [preconditioner, "jacobi"]
      .map((preconditioner) => solve(A, b, { method, preconditioner, tolerance: 1e-8 }));
    assert(ours.status === "converged" && ours.iterations < jacobi.iterations, file);
    assertLessOrEqual(residualOf(A, ours.x, b), 1e-8);
  }
});
