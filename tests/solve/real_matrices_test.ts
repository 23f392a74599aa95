import { readMatrix, solve } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { dataTest, realMatrices } from "../support/files.ts";
import { assertKeepsPromise, ones } from "../support/systems.ts";

dataTest("every real matrix is solved to every digit, sparse and dense", async () => {
  let count = 0;
  for (const { name, path, solution } of realMatrices()) {
    const A = await readMatrix(path), b = ones(A.rows);
    assertKeepsPromise(solve(A, b), solution, name);
    if (A.rows <= 2500) assertKeepsPromise(solve(A.toDense(), b), solution, `dense ${name}`);
    count++;
  }
  assert(count > 0);
});
