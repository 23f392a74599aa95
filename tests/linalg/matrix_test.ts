import fc from "fast-check";
import { InputError, LinearOperator, Matrix, SparseMatrix } from "../../mod.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertNotEquals,
  assertThrows,
} from "../support/assert.ts";

const entry = fc.oneof(fc.constant(0), fc.integer({ min: -9, max: 9 }));
const listOf = (item, length) => fc.array(item, { minLength: length, maxLength: length });
const side = fc.integer({ min: 1, max: 20 });
/** Rows of A and B, which have one shape, and of C, by which they can be multiplied. */
const operands = fc.tuple(side, side, side).chain(([m, k, n]) =>
  fc.tuple(listOf(listOf(entry, k), m), listOf(listOf(entry, k), m), listOf(listOf(entry, n), k))
);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const rowsOf = (A) => Matrix.from(A).toArray().map((row) => row.map((value) => value + 0));

for (const Type of [Matrix, SparseMatrix]) {
  Deno.test(`${Type.name} arithmetic agrees with loops over plain arrays`, () => {
    const property = fc.property(operands, ([a, b, c]) => {
      const [A, B, C] = [a, b, c].map((rows) => Type.from(rows));
      const columns = a[0].map((_, j) => a.map((row) => row[j]));
      const product = a.map((row) =>
        c[0].map((_, j) => sum(row.map((value, k) => value * c[k][j])))
      );
      assertEquals(rowsOf(A.multiply(C)), product);
      assertEquals(rowsOf(A.multiply(Matrix.from(c))), product);
      assertEquals(rowsOf(A.transpose()), columns);
      assertEquals(
        rowsOf(A.add(B, 2).scale(3)),
        a.map((row, i) => row.map((v, j) => 3 * (v + 2 * b[i][j]))),
      );
      assertEquals(A.norm("inf"), Math.max(...a.map((row) => sum(row.map(Math.abs)))));
      assertEquals(A.norm(1), Math.max(...columns.map((column) => sum(column.map(Math.abs)))));
      assertEquals(A.norm(), Math.sqrt(sum(a.flat().map((value) => value ** 2))));
      assertEquals([...A.diagonal()], a.slice(0, columns.length).map((row, i) => row[i]));
      assert(A.multiply(A.transpose()).isSymmetric());
      assertEquals(A.isSymmetric(), JSON.stringify(a) === JSON.stringify(columns));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  Deno.test(`${Type.name} has identities, diagonals, independent clones and safe norms`, () => {
    assertEquals(rowsOf(Type.identity(2)), [[1, 0], [0, 1]]);
    const A = Type.diagonal([3e200, 4e200]), copy = A.clone();
    (copy.data ?? copy.values).fill(0);
    assertAlmostEquals(A.norm() / 5e200, 1, 1e-15);
    assertEquals(Type.diagonal([NaN, 1]).norm("inf"), NaN);
  });
}

Deno.test("triplets are sorted and summed, whatever their order", () => {
  const triplet = fc.tuple(fc.nat(2), fc.nat(49), entry);
  const property = fc.property(fc.array(triplet, { maxLength: 400, size: "max" }), (triplets) => {
    const expected = new Matrix(3, 50);
    const [i, j, values] = [0, 1, 2].map((k) => triplets.map((t) => t[k]));
    for (const [i, j, value] of triplets) expected.set(i, j, expected.get(i, j) + value);
    assertEquals(SparseMatrix.fromTriplets(3, 50, i, j, values).toDense(), expected);
  });
  fc.assert(property, { seed: 2, numRuns: 50 });
});

Deno.test("the 2-norm is the largest singular value", () => {
  assertAlmostEquals(Matrix.from([[3, 2, 2], [2, 3, -2]]).norm(2), 5, 1e-14);
});

Deno.test("random matrices follow their seed and their density", () => {
  assertEquals(Matrix.random(3, 2, { seed: 4 }), Matrix.random(3, 2, { seed: 4 }));
  assertNotEquals(Matrix.random(3, 2, { seed: 4 }), Matrix.random(3, 2, { seed: 5 }));
  const stored = (density) => SparseMatrix.random(200, 500, density).values.length;
  assertEquals([stored(0), stored(1)], [0, 100_000]);
  assertAlmostEquals(stored(0.1), 10_000, 5 * Math.sqrt(9000));
});

Deno.test("an operator multiplies, transposes and converts", () => {
  const A = Matrix.from([[1, 2, 3], [4, 5, 6]]);
  const operator = new LinearOperator(2, 3, (x, out) => A.multiply(x, out), {
    transposed: (x, out) => A.transpose().multiply(x, out),
  });
  assertEquals(operator.multiply([1, 1, 1]), Float64Array.of(6, 15));
  assertEquals(Matrix.from(operator.transpose()), A.transpose());
});

Deno.test("console.log shows aligned entries, and leaves out the middle of a large matrix", () => {
  assertEquals(
    Deno.inspect(Matrix.from([[1 / 3, -20], [1e-9, 4]])),
    "Matrix 2×2\n  0.333333  -20\n      1e-9    4",
  );
  assertEquals(
    Deno.inspect(SparseMatrix.identity(2)),
    "SparseMatrix 2×2, 2 stored\n  1  ·\n  ·  1",
  );
  assertEquals(Deno.inspect(SparseMatrix.identity(100_000)).split("\n").length, 10);
  assertEquals(Deno.inspect(new LinearOperator(2, 3, () => {})), "LinearOperator 2×3");
});

Deno.test("misuse names the argument", () => {
  const A = Matrix.identity(2);
  const x = new Float64Array(2);
  const int = (...values) => Int32Array.from(values);
  const misuses = [
    [() => new Matrix(2, 1.5), "cols must be an integer"],
    [() => new Matrix(2, 2, [1, 2, 3]), "data must have length 4"],
    [() => new Matrix(1e5, 1e5), "rows × cols"],
    [() => Matrix.from([[1, 2], [3]]), "A[1] must have length 2"],
    [() => Matrix.from([[1, null]]), "A[0][1] must be a number"],
    [() => Matrix.from([1, 2]), "A[0] must be an array"],
    [() => Matrix.random(1, 1, { sead: 1 }), 'no option "sead"'],
    [() => A.get(2, 0), "row index"],
    [() => A.multiply([1]), "x must have length 2"],
    [() => A.multiply(x, x), "share memory"],
    [() => A.multiply(new Matrix(3, 1)), "2×2 matrix by a 3×1"],
    [() => A.norm(3), "kind"],
    [() => SparseMatrix.fromTriplets(2, 2, [2], [0], [1]), "i[0]"],
    [() => SparseMatrix.fromTriplets(2, 2, [0], [0.5], [1]), "j[0]"],
    [() => new SparseMatrix(1, 2, int(0, 2), int(1, 0), x), "columns[1]"],
    [() => new SparseMatrix(2, 2, int(0, 3, 2), int(0, 1), x), "rowStart[1]"],
    [() => new LinearOperator(2, 2, () => {}).transpose(), "transposed"],
    [() => new LinearOperator(2, 2, (v) => v.map((t) => 2 * t)).multiply(x), "second argument"],
  ];
  for (const [misuse, part] of misuses) assertThrows(misuse, InputError, part);
});
