import { gzipSync } from "node:zlib";
import { InputError } from "../../mod.ts";
import { readLibsvm } from "../../src/io/libsvm.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { DATA, dataTest, scratch } from "../support/files.ts";

async function read(content, options) {
  using folder = scratch();
  const { features, labels } = await readLibsvm(folder.write("data", content), options);
  return { rows: features.toDense().toArray(), labels: [...labels] };
}

Deno.test("examples are read alike however they are laid out", async () => {
  const expected = { rows: [[0.5, 0, -20], [0, 0, 0], [0, 1, 0]], labels: [1, -1, 2.5] };
  const plain = "+1 1:0.5 3:-20\n-1\n2.5 2:1\n";
  const forms = [
    plain,
    gzipSync(plain),
    "\ufeff# a comment\r\n1 qid:4\t3:-2E1  1:.5 # note: 9:9\r\n\r\n-1 \r\n2.5 2:1.#end",
    "1 0:0.5 2:-20\n-1\n2.5 1:1\n",
  ];
  for (const form of forms) assertEquals(await read(form), expected);
});

Deno.test("options fix the width and the first index, so that two files agree", async () => {
  assertEquals((await read("1 1:7\n", { columns: 3 })).rows, [[7, 0, 0]]);
  assertEquals((await read("1 1:7\n", { firstIndex: 0 })).rows, [[0, 7]]);
  await assertRejects(
    () => read("1 1:7\n1 4:1\n", { columns: 3 }),
    InputError,
    "line 2: the index 4",
  );
  await assertRejects(() => read("1 0:7\n", { firstIndex: 1 }), InputError, "line 1: an index");
});

Deno.test("a malformed line is named", async () => {
  const faults = {
    "1:2 3:4": "the label is missing",
    "cat 1:2": "the label must be a finite number",
    "1,2 1:2": "the label must be a finite number",
    "1 2": "expected index:value",
    "1 2:": "a feature must be",
    "1 :2": "an index must be",
    "1 1.5:2": "an index must be",
    "1 2:0,5": "a feature must be",
    "1 2:nan": "a feature must be a finite number",
    "1 2:1 1:1 2:3": "the index 2 comes twice",
  };
  for (const [line, fault] of Object.entries(faults)) {
    await assertRejects(() => read(`1 1:1\n\n${line}\n`), InputError, `line 3: ${fault}`);
  }
  await assertRejects(() => read("# nothing\n"), InputError, "has no examples");
});

dataTest("the public sets have their published shapes", async () => {
  const shapes = {
    "heart_scale": [270, 13, 3378],
    "w1a": [2477, 300, 28410],
    "australian_scale": [690, 14, 8447],
    "mushrooms.gz": [8124, 112, 170604],
  };
  for (const [name, shape] of Object.entries(shapes)) {
    const { features: { rows, cols, values } } = await readLibsvm(`${DATA}/libsvm/${name}`);
    assertEquals([rows, cols, values.length], shape);
  }
});
