import { gzipSync } from "node:zlib";
import { InputError, readTable } from "../../mod.ts";
import { assertEquals, assertRejects } from "../support/assert.ts";
import { DATA, dataTest, scratch } from "../support/files.ts";

async function read(content, options) {
  using folder = scratch();
  const table = await readTable(folder.write("table.csv", content), options);
  return Object.fromEntries(Object.entries(table).map(([name, cells]) => [name, [...cells]]));
}

const CLEAN = "t,y\n0,-1.5\n2,300\n";

Deno.test("a table reads the same however it was saved", async () => {
  const forms = [
    CLEAN,
    `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
    CLEAN.replaceAll("\n", "\r").trimEnd(),
    new Uint8Array(Buffer.from(`\ufeff${CLEAN}`, "utf16le")),
    gzipSync(CLEAN),
    "t;y\n0;-1,5\n2;3,0E2\n",
    "sep=;\nt;y\n0;-1,5\n2;300\n",
    "t\ty\n0\t-1,5\n2\t300\n",
    "  t      y\n  0   -1.5\n  2  3.0D+02\n",
    "t y\n0 -1,5\n2 300\n",
    "t, y\n0, -1.5\n2, 300\n",
    '"t","y"\n"0","-1,5"\n"2","300"\n',
    "Run 5, cooled, twice\nOperator,7\n\nt,y\n(s),(m)\n0,−1.5\n,\n# note\n2,300,,\n",
    "# t y\n0 -1.5\n2 300\n",
    "The second run of three\nt y\n--- ---\n0 -1.5\n2 300\n",
    ",t,y\n,0,-1.5\n,2,300\n",
    "| t | y |\n|---|---|\n| 0 | -1.5 |\n| 2 | 300 |\n",
  ];
  for (const form of forms) assertEquals(await read(form), { t: [0, 2], y: [-1.5, 300] });
});

Deno.test("names and text survive Windows-1252, quotes and odd words", async () => {
  const legacy = Uint8Array.from("T °C,__proto__\n1,é\n", (letter) => letter.charCodeAt(0));
  assertEquals(Object.entries(await read(legacy)), [["T °C", [1]], ["__proto__", ["é"]]]);
  assertEquals(await read('"a,\nb",note\n1,"say ""hi"""\n2,5" nail\n'), {
    "a,\nb": [1, 2],
    note: ['say "hi"', '5" nail'],
  });
  // Long enough that a character straddles two pieces of the file.
  const long = await read(`x,s\n${"1,€€€€\n".repeat(30000)}`);
  assertEquals([long.x.length, [...new Set(long.s)]], [30000, ["€€€€"]]);
});

Deno.test("options settle what a file leaves open", async () => {
  assertEquals(await read("1,2\n3,4\n"), { column1: [1, 3], column2: [2, 4] });
  assertEquals(await read("t,2020\n3,4\n", { header: true }), { t: [3], 2020: [4] });
  assertEquals(await read("x\ty\n1,234\t1\n", { decimal: "." }), { x: [1234], y: [1] });
  assertEquals(await read("x;y\n1.234,5;1\n", { decimal: "," }), { x: [1234.5], y: [1] });
  assertEquals(await read("x\n1,5\n", { separator: ";" }), { x: [1.5] });
});

Deno.test("a missing, ragged or ambiguous cell is refused with its line", async () => {
  for (
    const [content, cause] of [
      ["t,y\n0,\n1,2\n3,4\n", 'line 2: the value of "y" is missing'],
      ["t,y\n,1\n1,2\n3,4\n", 'line 2: the value of "t" is missing'],
      ["0,\n1,2\n3,4\n", "line 1: the value"],
      ["0,x\n1,2\n3,4\n", "line 1: the value"],
      ["t,y\nNA,NA\n1,2\n3,4\n", "line 2: the value"],
      ["t,y\n1,2\n3,4\n5", 'line 4: the value of "y" is missing'],
      ["t y\n1 2\n3 4\n5\n", "line 4: the row has 1 cells"],
      ["t,y\n1,2\n3,4\n5,6,7\n", "line 4: the row has 3 cells"],
      ["t,y\n1,2,5\n3,4,5\n", "line 2: the row has 3 cells"],
      ["t\ty\n1,234\t2\n", 'line 2: "1,234" may have a decimal comma'],
      ["t;y\n1,5;2\n1.5;2\n", "on line 3 has a point"],
      ["t,y\n1,0x10\n2,3\n", "must be a number"],
      ["t,y\n1,1e999\n", "too large"],
      ['t,y\n1,"2\n', "line 2: a quotation does not end"],
      ["t,t\n1,2\n", "two columns are named"],
      ["t,y\n", "without any numbers"],
      ["", "the file is empty"],
    ]
  ) await assertRejects(() => read(content), InputError, cause);
});

dataTest("the public tables have their stated shapes", async () => {
  for (const [name, rows, cols] of [["iris", 150, 5], ["wine", 178, 14], ["digits", 1797, 65]]) {
    const columns = Object.values(await readTable(`${DATA}/tables/${name}.csv`));
    assertEquals([columns[0].length, columns.length], [rows, cols]);
  }
});
