import { gzipSync } from "node:zlib";
import { InputError, Matrix, readMatrix, readTable, SparseMatrix, writeMatrix } from "../../mod.ts";
import { assert, assertEquals, assertRejects } from "../support/assert.ts";
import { DATA, dataTest, scratch } from "../support/files.ts";

async function read(content, name = "A") {
  using folder = scratch();
  return Matrix.from(await readMatrix(folder.write(name, content))).toArray();
}

function npy(descr, shape, bytes, order = "False") {
  const header = `{'descr': ${descr}, 'fortran_order': ${order}, 'shape': ${shape}, }\n`;
  return Uint8Array.of(
    0x93,
    ...new TextEncoder().encode("NUMPY"),
    1,
    0,
    header.length,
    0,
    ...new TextEncoder().encode(header),
    ...bytes,
  );
}

const SAMPLE = Deno.readTextFileSync(new URL("./sample.rua", import.meta.url));
const SAMPLE_ROWS = [[4, 0, -100], [0, 3, 0], [-0.25, 0, 5e-10]];

Deno.test("every format that is written reads back to the same bits, whatever the file is called", async () => {
  using folder = scratch();
  const A = Matrix.from([[1 / 3, -0, 5e-324], [NaN, -Infinity, 1.7976931348623157e308]]);
  for (const name of ["A.mtx", "A.NPY", "A.csv", "A.Tsv", "A.txt", "A.npy.gz", "A.CSV.GZ"]) {
    for (const original of [A, A.transpose(), Matrix.from([[1, 2, 3]]), Matrix.from([[7], [8]])]) {
      await writeMatrix(`${folder.path}/${name}`, original);
      Deno.renameSync(`${folder.path}/${name}`, `${folder.path}/renamed`);
      assertEquals(await readMatrix(`${folder.path}/renamed`), original);
    }
  }
  await writeMatrix(`${folder.path}/S.npy`, SparseMatrix.identity(2));
  assertEquals([...(await readTable(`${folder.path}/S.npy`)).column2], [0, 1]);
  await assertRejects(
    () => writeMatrix(`${folder.path}/S.csv`, SparseMatrix.identity(1e5)),
    InputError,
    "too large",
  );
  await assertRejects(() => writeMatrix(`${folder.path}/S.rua`, A), InputError, "does not write");
});

Deno.test("npy files are read in both orders, both byte orders and every real type", async () => {
  assertEquals(await read(npy("'|u1'", "(2, 3)", [1, 2, 3, 4, 5, 255])), [[1, 2, 3], [4, 5, 255]]);
  assertEquals(await read(npy("'|i1'", "(2, 3)", [1, 2, 3, 4, 5, 255], "True")), [[1, 3, 5], [
    2,
    4,
    -1,
  ]]);
  assertEquals(await read(npy("'>i2'", "(2,)", [1, 0, 255, 254])), [[256], [-2]]);
  assertEquals(await read(npy("'<f2'", "()", [0, 0x3e])), [[1.5]]);
  assertEquals(await read(npy("'>f4'", "(1, 1)", [0xc0, 0x20, 0, 0])), [[-2.5]]);
  assertEquals(await read(npy("'<u8'", "(1,)", [0, 0, 0, 0, 0, 0, 0, 128])), [[2 ** 63]]);
  for (
    const [content, cause] of [
      [npy("'<c16'", "(1,)", []), "only real ones"],
      [npy("'|O'", "(1,)", []), "only real ones"],
      [npy("[('a', '<f8')]", "(1,)", []), "no plain descr"],
      [npy("'|u1'", "(1, 1, 1)", [1]), "3 dimensions"],
      [npy("'<f8'", "(100000, 100000)", []), "too large"],
      [npy("'<i2'", "(2,)", [1, 0, 1]), "ends after 1 of its 2"],
      [npy("'|u1'", "(1,)", [1, 2]), "more data"],
      [npy("'<i8'", "(1,)", [1, 0, 0, 0, 0, 0, 0, 64]), "cannot hold exactly"],
      ["PK\x03\x04", "zip archive"],
    ]
  ) await assertRejects(() => read(content), InputError, cause);
});

Deno.test("Harwell-Boeing files follow Fortran's rules, and faults name their line", async () => {
  for (
    const form of [SAMPLE, SAMPLE.replaceAll("\n", "\r\n"), gzipSync(SAMPLE), SAMPLE.toLowerCase()]
  ) {
    assertEquals(await read(form), SAMPLE_ROWS);
  }
  const tiny = (type, format, values) =>
    `title\n3 1 1 1\n${type} 2 2 2 0\n(3I2) (2I2) ${format}\n 1 3 3\n 1 2\n${values}\n`;
  assertEquals(await read(tiny("rsa", "(2F6.2)", "   125  -0.5")), [[1.25, -0.5], [-0.5, 0]]);
  assertEquals(await read(tiny("rua", "(1P,2E8.1)", "    20.0 1.0E+00")), [[2, 0], [1, 0]]);
  assertEquals(await read(tiny("pua", "", "")), [[1, 0], [1, 0]]);
  for (
    const [content, cause] of [
      [
        SAMPLE.slice(0, SAMPLE.indexOf("D-10")),
        "line 10: one of the values is missing or cut short",
      ],
      [SAMPLE.slice(0, SAMPLE.indexOf(" 5.0")), "line 9: the file ends within its values"],
      [SAMPLE.replace("13213", "13214"), "line 7: a row index must be from 1 to 3"],
      [SAMPLE.replace("  4  6", "  2  6"), "line 6: the column starts must rise"],
      [SAMPLE.replace("RUA", "CUA"), "line 3: the matrix is complex"],
      [SAMPLE.replace("RUA", "RUE"), "line 3: the matrix is a sum of elements"],
      [SAMPLE.replace("(5I1)", "(5A1)"), "line 4: the format of the row indices"],
    ]
  ) await assertRejects(() => read(content), InputError, cause);
});

Deno.test("a matrix in a table loses its header and its row labels, and nothing else", async () => {
  for (
    const form of [
      ",a,b\n0,1.5,2\n1,3,4\n",
      '"","a","b"\n"r1",1.5,2\n"r2",3,4\n',
      "My matrix\n1,5;2\n3;4\n",
    ]
  ) {
    assertEquals(await read(form, "A.mtx"), [[1.5, 2], [3, 4]]);
  }
  await assertRejects(
    () => read("a,b\nx,1\ny,2\n"),
    InputError,
    'line 2: the value of "a" must be a number',
  );
  await assertRejects(() => read("3 3 3\n1 1 1\n2 2 1\n3 3 1\n"), InputError, "banner");
});

Deno.test("a size line or a gzip file cannot claim all memory", async () => {
  const banner = "%%MatrixMarket matrix coordinate real general\n";
  await assertRejects(
    () => read(`${banner}1000000000 1 1\n1 1 1\n`),
    InputError,
    "line 2: 1000000000×1 is too large",
  );
  const bomb = gzipSync(Buffer.alloc(300 << 20, "0\n"), { level: 4 });
  await assertRejects(() => read(bomb), InputError, "unpack it first");
});

dataTest("the public Harwell-Boeing and Rutherford-Boeing files are right", async () => {
  const form = (name) => readMatrix(`${DATA}/mtx-forms/${name}`);
  assertEquals(await form("west0479.rua"), await readMatrix(`${DATA}/matrices/west0479.mtx`));
  const [laser, stiffness] = [await form("arc130.rua"), await form("bcsstk01.rb")];
  assertEquals([laser.values.length, laser.get(129, 129)], [1282, 1.025157410651445]);
  assertEquals([stiffness.values.length, stiffness.get(47, 47)], [400, 0.531278103775e9]);
  assert(stiffness.isSymmetric());
});
