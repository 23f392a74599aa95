import { InputError, SparseMatrix } from "../../mod.ts";
import { CholmodFactor } from "../../native/cholmod.ts";
import { checkRows } from "../../native/compressed.ts";
import { Owner } from "../../native/owner.ts";
import { UmfpackFactor } from "../../native/umfpack.ts";
import { assert, assertEquals, assertThrows } from "../support/assert.ts";

const rows = (entries) => checkRows(SparseMatrix.from(entries));

Deno.test("CHOLMOD solves a definite system, and tells an indefinite one", () => {
  using factor = new CholmodFactor(rows([[4, 2], [2, 5]]));
  using indefinite = new CholmodFactor(rows([[1, 2], [2, 1]]));
  const x = Float64Array.of(8, 12);
  factor.solveInPlace(x);
  assertEquals([...x, factor.isPositiveDefinite, indefinite.isPositiveDefinite], [
    1,
    2,
    true,
    false,
  ]);
});

Deno.test("UMFPACK solves with the matrix and its transpose, and tells a singular one", () => {
  using factor = new UmfpackFactor(rows([[0, 4], [2, 1]]), "threshold");
  const x = Float64Array.of(4, 6), y = Float64Array.of(8, 4);
  factor.solveInPlace("N", x);
  factor.solveInPlace("T", y);
  assertEquals([...x, ...y], [1, 2, 1, 2]);
  using zero = new UmfpackFactor(rows([[0, 0], [0, 0]]), "partial");
  assert(zero.isSingular);
});

Deno.test("a factor refuses a wrong vector, and any use after disposal", () => {
  const factor = new CholmodFactor(rows([[1]]));
  assertThrows(() => factor.solveInPlace(new Float64Array(2)), InputError, "length");
  factor[Symbol.dispose]();
  factor[Symbol.dispose]();
  assertThrows(() => factor.solveInPlace(new Float64Array(1)), InputError, "disposed");
});

Deno.test("memory is freed once: on disposal, or else after garbage collection", async () => {
  const freed = [];
  (() => {
    using _disposed = new Owner(() => freed.push("disposed"));
    new Owner(() => freed.push("forgotten"));
  })();
  for (let tries = 0; freed.length < 2 && tries < 100; tries++) {
    gc();
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  assertEquals(freed, ["disposed", "forgotten"]);
});
