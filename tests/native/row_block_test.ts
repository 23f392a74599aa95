import { InputError, Matrix, SparseMatrix } from "../../mod.ts";
import { compilation, twins } from "../../native/kernels/loader.ts";
import { counting, RowBlock } from "../../native/kernels/row_block.ts";
import { colourRows } from "../../src/krylov/colouring.ts";
import { assertEquals, assertThrows } from "../support/assert.ts";

const LAYOUTS = ["csr", "sliced-ell"], STORAGES = [Float32Array, Float64Array];
const integers = (values) => values.map((value) => Math.floor(9 * value) - 4);

Deno.test("CSR and sliced ELL give the exact product of integers, and fused equals unfused", () => {
  for (const [rows, cols, density] of [[0, 0, 0], [5, 3, 0], [37, 50, 0.4], [700, 600, 0.05]]) {
    const A = SparseMatrix.random(rows, cols, density);
    A.values.set(integers(A.values));
    const x = integers(Matrix.random(cols, 1).data), b = integers(Matrix.random(rows, 1).data);
    const Ax = A.multiply(x), some = counting(rows).filter((i) => i % 3 === 1).reverse();
    for (const layout of LAYOUTS) {
      for (const storage of STORAGES) {
        const y = storage.from(b), out = new storage(some.length);
        const block = new RowBlock(A, storage, { layout, factor: 2 });
        block.subtractProduct(storage.from(x), y);
        assertEquals(y, storage.from(b, (value, i) => value - 2 * Ax[i]));
        block.multiply(storage.from(x), y);
        block.addProduct(storage.from(x), y);
        assertEquals(y, storage.from(Ax, (value) => 4 * value));
        new RowBlock(A, storage, { layout, rows: some })
          .restrictResidual(storage.from(b), storage.from(x), out);
        assertEquals(out, storage.from(some, (i) => b[i] - Ax[i]));
      }
    }
  }
});

Deno.test({
  name: "the sparse kernels and their twins get the same bits, on all threads",
  ignore: !compilation().kernels,
  fn() {
    const n = 5003, A = SparseMatrix.random(n, n, 0.006).scale(0.03);
    const [colour] = colourRows(A, "greedy");
    for (const layout of LAYOUTS) {
      for (const storage of STORAGES) {
        const [compiled, twin] = [compilation().kernels, twins].map((kernels) => {
          const [x, b, y] = [1, 2, 3].map((seed) =>
            storage.from(Matrix.random(n, 1, { seed }).data)
          );
          const block = new RowBlock(A, storage, { layout, kernels });
          block.multiply(x, y);
          block.addProduct(y, x);
          block.subtractProduct(x, y);
          block.restrictResidual(b, y, x);
          new RowBlock(A, storage, { layout, kernels, rows: colour }).relax(b, y, x, "together");
          if (layout === "csr") {
            for (const order of ["forward", "backward"]) block.relax(b, b, x, order);
          }
          return [x, y];
        });
        assertEquals(compiled, twin);
      }
    }
  },
});

Deno.test("a block refuses rows and vectors that native code could not follow", () => {
  const A = SparseMatrix.identity(20), x = new Float32Array(20);
  const block = new RowBlock(A, Float32Array, { layout: "sliced-ell" });
  assertThrows(
    () => new RowBlock(A, Float32Array, { rows: Int32Array.of(20) }),
    InputError,
    "rows[0]",
  );
  assertThrows(() => block.multiply(x, new Float32Array(19)), InputError, "length");
  assertThrows(() => block.multiply(new Float64Array(20), x), InputError, "Float32Array");
  assertThrows(() => block.relax(x, x, x, "forward"), InputError, "order");
});
