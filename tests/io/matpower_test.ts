import { InputError, readMatpower } from "../../mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { scratch } from "../support/files.ts";

const CASE = Deno.readTextFileSync(new URL("./sample_case.m", import.meta.url));

async function read(content) {
  using folder = scratch();
  const { baseMVA, bus, gen, branch, tables } = await readMatpower(folder.write("case.m", content));
  return [baseMVA, ...[bus, gen, branch, tables.gencost].map((table) => table.toArray())];
}

Deno.test("a case reads the same however it was typed or saved", async () => {
  const expected = [
    100,
    [[1, 3, 0, 0, 0, 0, 1, 1, 0], [7, 1, 50, -20, 0, 0, 1, 1, 0]],
    [[1, 0, 0, Infinity, -Infinity, 1.02, 100, 1]],
    [[1, 7, 0.01, 0.1, 0, 0, 0, 0, 0, 0, 1]],
    [[2, 0, 0, 2, 14, 0]],
  ];
  for (
    const content of [
      CASE,
      `\ufeff${CASE.replaceAll("\n", "\r\n")}`,
      CASE.replaceAll("\n", "\r").replaceAll("-", "−").trim(),
      new Uint8Array(Uint16Array.from(`\ufeff${CASE}`, (letter) => letter.charCodeAt(0)).buffer),
      CASE.replace("1 3 0 0", "1, 3, ... and on\n0,0").replaceAll("mpc", "grid"),
      CASE.replace("mpc.gen =", "%{\nmpc.gen = [9];\n%}\nmpc.gen ="),
      CASE.replace("100;\n", "100; ").replace("1 0;\n  7", "1 0; 7") + "end\n",
    ]
  ) assertEquals(await read(content), expected);
});

Deno.test("a malformed case, or one that computes its data, is refused with its line", async () => {
  for (
    const [content, part] of [
      [`${CASE}mpc.branch(:, 3) = mpc.branch(:, 3) / 2;`, "line 17"],
      [`${CASE}disp('hello')`, "is code"],
      [`${CASE}mpc.baseMVA = 10;`, "already set on line 3"],
      [CASE.replace("= 100", "= 50 * 2"), "line 3"],
      [CASE.replace("= 100", "= -1"), "line 3"],
      [CASE.replace("50 -20", "50 - 20"), "line 6"],
      [CASE.replace("50 -20", "50/3 -20"), "line 6"],
      [CASE.replace("50 -20", "50"), "line 6: this row"],
      [CASE.replace("100 1]", "100]"), "at least 8 columns"],
      [CASE.replace("100 1];", "100 1]';"), "line 8"],
      [CASE.slice(0, CASE.indexOf("];")), "line 4: mpc.bus has no closing"],
      [CASE.replace("mpc.gen =", "mpc.other ="), "no mpc.gen"],
      ["function [baseMVA, bus, gen] = old\n", "version 1"],
      ["", "no mpc.baseMVA"],
    ]
  ) await assertRejects(() => read(content), InputError, part);
});
