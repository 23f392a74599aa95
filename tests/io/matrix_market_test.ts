import fc from "fast-check";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { InputError, Matrix, readMatrix, SparseMatrix, writeMatrix } from "../../mod.ts";
import { assert, assertEquals, assertRejects } from "../support/assert.ts";
import { DATA, dataTest, scratch } from "../support/files.ts";

const file = (kind, ...lines) => [`%%MatrixMarket matrix ${kind}`, ...lines, ""].join("\n");
const rowsOf = (A) => (A instanceof Matrix ? A : A.toDense()).toArray();

async function read(content) {
  using folder = scratch();
  return await readMatrix(folder.write("A.mtx", content));
}

async function roundTrip(A, options, name = "A.mtx") {
  using folder = scratch();
  const path = `${folder.path}/${name}`;
  await writeMatrix(path, A, options);
  return { banner: Deno.readTextFileSync(path).split("\n")[0], back: await readMatrix(path) };
}

Deno.test("every format, field and symmetry is read", async () => {
  const cases = [
    [file("coordinate real general", "2 3 3", "2 3 1.5", "1 1 2", "2 3 1"), [[2, 0, 0], [
      0,
      0,
      2.5,
    ]]],
    [file("coordinate integer symmetric", "2 2 2", "1 1 4", "2 1 -3"), [[4, -3], [-3, 0]]],
    [file("coordinate real hermitian", "2 2 1", "1 2 7"), [[0, 7], [7, 0]]],
    [file("coordinate real skew-symmetric", "2 2 1", "2 1 5"), [[0, -5], [5, 0]]],
    [file("coordinate pattern symmetric", "2 2 2", "2 1", "2 2"), [[0, 1], [1, 1]]],
    [file("array real general", "2 2", "1", "2", "3", "4"), [[1, 3], [2, 4]]],
    [file("array integer symmetric", "2 2", "1", "2", "3"), [[1, 2], [2, 3]]],
    [file("array real skew-symmetric", "3 3", "1", "2", "3"), [[0, -1, -2], [1, 0, -3], [2, 3, 0]]],
    [file("coordinate real general", "0 0 0"), []],
  ];
  for (const [text, expected] of cases) {
    const A = await read(text);
    assertEquals([A instanceof Matrix, rowsOf(A)], [text.includes("array"), expected]);
  }
});

Deno.test("a mixed-case banner, blank lines and Fortran numbers are read, however the file was saved", async () => {
  const text =
    "\n%%matrixMARKET Matrix ARRAY Real general\n% é\n\n 5\t1 \n12.\n\n-2.8E2 % note\n1.5D+01\n−.5\n1.0-100";
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  const forms = [
    text,
    text.replaceAll("\n", "\r\n"),
    text.replaceAll("\n", "\r"),
    `\ufeff${text}`,
    utf16,
    Buffer.from(utf16).swap16(),
    gzipSync(text),
  ];
  for (const form of forms) {
    assertEquals([...(await read(form)).data], [12, -280, 15, -0.5, 1e-100]);
  }
});

Deno.test("line numbers stay right across the pieces in which a large file is read", async () => {
  for (const ending of ["\n", "\r\n", "\r"]) {
    for (const padding of ["%", "%%", "%%%"]) {
      const text = file("array real general", padding, "50001 1", ...Array(50_000).fill("1"), "x");
      await assertRejects(() => read(text.replaceAll("\n", ending)), InputError, "line 50004:");
    }
  }
});

Deno.test("decimals are rounded correctly", async () => {
  const digits = fc.stringMatching(/^[0-9]{1,19}$/);
  const word = fc.tuple(fc.constantFrom("", "-", "+"), digits, digits, fc.nat(19));
  const words = fc.sample(word, { seed: 1, numRuns: 5000 })
    .map(([sign, whole, part, cut]) => `${sign}${whole.slice(cut)}.${part}`);
  words.push("9007199254740993", "900719925474099.3", "4.9e-324", "1.7976931348623157e308");
  const A = await read(file("array real general", `${words.length} 1`, ...words));
  assertEquals([...A.data], words.map(Number));
});

Deno.test("a complex or malformed file is refused, with its line", async () => {
  const general = (...lines) => file("coordinate real general", ...lines);
  const cases = [
    [file("coordinate complex hermitian", "1 1 1", "1 1 1 0"), "line 1: the matrix is complex"],
    ["", "line 1: the file is empty"],
    ["2 2 1\n1 1 1\n", "line 1: this looks like a Matrix Market file without"],
    [file("coordinate real"), "line 1: the banner's symmetry"],
    [file("array pattern general"), "line 1: an array cannot be a pattern"],
    [general("% only a comment"), "line 2: the file ends before its size line"],
    [general("2 2"), "line 2: the number of entries is missing"],
    [general("2 2 10000000000"), "line 2: the number of entries must be"],
    [general("2 2 2000000000", "1 1 1"), "line 3: the file ends after 1 of its 2000000000"],
    [file("array real general", "100000 100000"), "line 2: 100000×100000 is too large"],
    [general("2 2 1", "1 1 1", "2 2 1"), "line 4: there are more entries"],
    [general("2 2 1", "0 1 1"), "line 3: the row index"],
    [general("2 2 1", "1 3 1"), "line 3: the column index"],
    [general("2 2 2", "1 1", "2 2 1"), "line 3: the value is missing"],
    [general("2 2 1", "1 1 1 2"), 'line 3: unexpected "2"'],
    ...["1,5", "0x1f", "1e", "1.2.3", "-", ".", "1-100"].map((
      word,
    ) => [general("1 1 1", `1 1 ${word}`), "line 3: the value must be a number"]),
    [general("1 1 1", "1 1 1e999"), "too large"],
    [file("coordinate integer general", "1 1 1", "1 1 1.5"), 'line 3: the banner says "integer"'],
    [file("coordinate real symmetric", "2 3 0"), "line 2: a symmetric matrix must be square"],
    [
      file("coordinate real symmetric", "2 2 2", "2 1 1", "1 2 1"),
      "line 4: a symmetric file lists one triangle",
    ],
    [
      file("coordinate real skew-symmetric", "2 2 1", "1 1 1"),
      "line 3: a skew-symmetric matrix has a zero",
    ],
    [gzipSync(general("1 1 1", "1 1 1")).subarray(0, -6), "gzip data is damaged"],
  ];
  for (const [content, part] of cases) await assertRejects(() => read(content), InputError, part);
  await assertRejects(() => readMatrix("no/such.mtx"), InputError, "no/such.mtx: no such file");
});

Deno.test("only an exact symmetry is written as one", async () => {
  const cases = [[[[1, -2], [2, 3]], "general"], [[[1, 2], [2, 3]], "symmetric"], [[[0, -2], [
    2,
    0,
  ]], "skew-symmetric"]];
  for (const [rows, symmetry] of cases) {
    for (const A of [Matrix.from(rows), SparseMatrix.from(rows)]) {
      const { banner, back } = await roundTrip(A);
      assertEquals([banner.split(" ").at(-1), back], [symmetry, A]);
    }
  }
});

Deno.test("what is written reads back to the same bits", async () => {
  const value = fc.oneof(fc.double(), fc.constantFrom(0, -0, 1, -1, NaN, Infinity));
  const property = fc.asyncProperty(
    fc.array(value, { minLength: 4, maxLength: 4 }),
    fc.boolean(),
    async (values, zips) => {
      const forms = [
        new Matrix(2, 2, values),
        SparseMatrix.fromTriplets(2, 2, [0, 1], [1, 0], values.slice(2)),
      ];
      for (const A of forms) {
        const { back } = await roundTrip(A, {}, zips ? "A.mtx.GZ" : "A.mtx");
        assertEquals([...back.data ?? back.values], [...A.data ?? A.values]);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

Deno.test("integers, patterns and vectors are written", async () => {
  const A = SparseMatrix.from([[1e21, 0], [-2, 0]]);
  assertEquals(await roundTrip(A, { field: "integer" }), {
    banner: "%%MatrixMarket matrix coordinate integer general",
    back: A,
  });
  assertEquals(rowsOf((await roundTrip(A, { field: "pattern" })).back), [[1, 0], [1, 0]]);
  assertEquals(rowsOf((await roundTrip(Float64Array.of(1, 2))).back), [[1], [2]]);
});

Deno.test("a refused write leaves the old file, and a link stays a link", async () => {
  using folder = scratch();
  const path = folder.write("A.mtx", "old"), link = `${folder.path}/link.mtx`;
  await assertRejects(
    () => writeMatrix(path, [[0.5]], { field: "integer" }),
    InputError,
    "integer",
  );
  await assertRejects(
    () => writeMatrix(path, [[1, 2]], { symmetry: "symmetric" }),
    InputError,
    "symmetric",
  );
  await assertRejects(() => writeMatrix(`${path}/B.mtx`, [1]), InputError, "Cannot write");
  assertEquals(Deno.readTextFileSync(path), "old");
  Deno.symlinkSync(path, link);
  await writeMatrix(link, [7]);
  assertEquals([rowsOf(await readMatrix(path)), [...Deno.readDirSync(folder.path)].length], [
    [[7]],
    2,
  ]);
});

dataTest("the test files of other readers are read, or refused as complex", async () => {
  const form = (name) => readMatrix(`${DATA}/mtx-forms/${name}`);
  for (const { name } of Deno.readDirSync(`${DATA}/mtx-forms`)) {
    if (!name.endsWith(".mtx")) continue;
    const banner = Deno.readTextFileSync(`${DATA}/mtx-forms/${name}`).split("\n")[0];
    if (/complex/.test(banner)) await assertRejects(() => form(name), InputError, "complex");
    else assertEquals((await roundTrip(await form(name))).back, await form(name), name);
  }
  assertEquals(await form("nist_ex1_crlf.mtx"), await form("nist_ex1_freeformat.mtx"));
  assertEquals((await form("nist_ex1_crlf.mtx")).get(3, 3), -280);
  assert((await form("skew_fp32.mtx")).values.includes(Infinity));
});
