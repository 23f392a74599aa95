// MANTISSA_MUTATIONS=100000 makes the long run.

import { gzipSync } from "node:zlib";
import {
  fit,
  InputError,
  readLibsvm,
  readMatpower,
  readMatrix,
  readModel,
  readSif,
  readTable,
  writeMatrix,
} from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { assert } from "../support/assert.ts";
import { scratch } from "../support/files.ts";

const COUNT = Number(Deno.env.get("MANTISSA_MUTATIONS") ?? 1500);
// deno-fmt-ignore
const SPLICES = [
  "0", "-1", "9", "99999999999", "1e999", "1e-999", "NaN", "", " ", "\n", "\r", "\t", "\0", '"', ",", ";", ".", "(", ")",
  "%", "#", "$", "*", ":", "[", "]", "{", "}", "-", "−", "\ufeff", "__proto__", "constructor", "D+", "null",
].map((text) => [...new TextEncoder().encode(text)]);

const encode = (text) => new TextEncoder().encode(text);
const sample = (name) => Deno.readFileSync(new URL(name, import.meta.url));

function mutate(original, random) {
  const bytes = [...original], place = () => random.integer(bytes.length + 1);
  for (let count = 1 + random.integer(3); count > 0; count--) {
    const at = place(), splice = SPLICES[random.integer(SPLICES.length)];
    const lineStart = bytes.lastIndexOf(10, at) + 1, lineEnd = bytes.indexOf(10, lineStart) + 1;
    [
      () => bytes.splice(at, 1, random.integer(256)),
      () => bytes.splice(at, 1, 48 + random.integer(10)),
      () => bytes.splice(at, random.integer(4), ...splice),
      () => bytes.splice(at, splice.length, ...splice),
      () => bytes.splice(lineStart, Math.max(lineEnd - lineStart, 0)),
      () => bytes.splice(bytes.lastIndexOf(10, place()) + 1, 0, ...bytes.slice(lineStart, lineEnd)),
      () => bytes.splice(at),
    ][random.integer(7)]();
  }
  return Uint8Array.from(bytes);
}

Deno.test("a mutated file gives a result or a clear error, from every parser", async () => {
  using folder = scratch();
  await writeMatrix(`${folder.path}/A.npy`, [[1, 2], [3, 4]]);
  const coordinate = encode(
    "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 3\n1 1 4.5\n3 1 -1e-3\n2 2 7\n",
  );
  const table = encode('Run 5\n"t (s)";site;y\n0;"a;b";-1,5\n2;c;3,0E2\n4;d;7\n');
  const formula = (path) =>
    fit(Deno.readTextFileSync(path), { x: [1, 2, 3], y: [2, 1, 1] }, { a: 1, b: 1 }, {
      maxIterations: 3,
    });
  const sif = async (path) => {
    const problem = await readSif(path);
    return problem.value(problem.x0);
  };
  const parsers = [
    [coordinate, readMatrix],
    [gzipSync(coordinate), readMatrix],
    [encode("%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n"), readMatrix],
    [sample("./sample.rua"), readMatrix],
    [Deno.readFileSync(`${folder.path}/A.npy`), readTable],
    [table, readTable],
    [encode("# a b\n 1.5  2\n-3    4D1\n"), readMatrix],
    [sample("./sample.libsvm"), readLibsvm],
    [sample("./sample.sif"), sif],
    [sample("./sample_case.m"), readMatpower],
    [sample("../predict/predictor_version_1.json"), readModel],
    [encode("log(y) = a*exp[-b*x^2] + max(`x`, 1e-3)/pi"), formula],
  ];

  let refused = 0;
  for (let seed = 0; seed < COUNT; seed++) {
    const [original, parse] = parsers[seed % parsers.length];
    try {
      await parse(folder.write("mutant", mutate(original, new Random(seed))));
    } catch (error) {
      assert(error instanceof InputError, `seed ${seed}: ${error.stack}`);
      refused++;
    }
  }
  assert(refused > COUNT / 4 && refused < COUNT, `${refused} were refused`);
});
