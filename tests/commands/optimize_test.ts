import { assert, assertAlmostEquals, assertEquals } from "../support/assert.ts";
import { DATA, dataTest, ROOT, run, scratch } from "../support/files.ts";

const mantissa = (cwd, ...args) => run(`${ROOT}scripts/run`, args, { cwd });

Deno.test("minimize runs a module from the caller's folder, and its exit code tells the status", async () => {
  using folder = scratch();
  folder.write(
    "valley.ts",
    "export default ([x, y]: Float64Array, a: number) => a * (y - x * x) ** 2 + (1 - x) ** 2;\n" +
      "export const x0 = [-1.2, 1], options = { data: 100 };\n",
  );
  const solved = await mantissa(folder.path, "minimize", "valley.ts", "--json");
  const { x, derivatives } = JSON.parse(solved.stdout);
  assertEquals([solved.code, derivatives.source], [0, "generated"]);
  assertAlmostEquals(x[0], 1, 1e-8);
  const flags = ["--method", "lbfgs", "--max-iterations", "2", "--start", "-3,2"];
  const cut = await mantissa(folder.path, "minimize", "valley.ts", ...flags);
  assert(cut.code === 1 && /status +iteration-limit\nmethod +lbfgs/.test(cut.stdout), cut.stdout);
});

Deno.test("fit reads a table, and prints each parameter with its error", async () => {
  using folder = scratch();
  folder.write("line.csv", "x;y\n0;1,1\n1;2,9\n2;5,2\n3;6,8\n4;9,1\n");
  const args = ["fit", "line.csv", "--model", "-a + b*x", "--start", "a=0,b=1e-4"];
  const { code, stdout } = await mantissa(folder.path, ...args);
  assert(code === 0 && stdout.includes("b  1.990000000 ± 0.05972"), stdout);
  const held = JSON.parse(
    (await mantissa(folder.path, ...args, "--upper", "b=1", "--json")).stdout,
  );
  assertEquals([held.parameters.b, held.standardErrors.b], [1, "NaN"]);
});

Deno.test("bad input to minimize and fit gives one line and the exit code 2", async () => {
  using folder = scratch();
  folder.write("line.csv", "x,y\n0,1\n1,2\n");
  folder.write(
    "angry.ts",
    "export default () => { throw new Error('no'); };\nexport const x0 = [1];",
  );
  folder.write("broken.ts", "export default (");
  for (
    const [args, cause] of [
      [["minimize", "absent.SIF"], "Cannot read"],
      [["minimize", "broken.ts"], "Cannot load"],
      [["minimize", "angry.ts"], "failed: no"],
      [["fit", "line.csv", "--model", "a*z", "--start", "a=1"], "a, x, y, pi"],
      [["fit", "line.csv", "--model", "a*x", "--start", "a"], "must look like"],
    ]
  ) {
    const { code, stdout, stderr } = await mantissa(folder.path, ...args);
    assertEquals([code, stdout, stderr.trim().split("\n").length], [2, "", 1]);
    assert(stderr.includes(cause), stderr);
  }
});

dataTest("minimize and campaign take SIF files", async () => {
  using folder = scratch();
  const file = `${DATA}/cutest/ARWHEAD.SIF`;
  const sized = await mantissa(folder.path, "minimize", file, "--set", "N=30", "--json");
  assertEquals([sized.code, JSON.parse(sized.stdout).x.length], [0, 30]);
  const flags = ["--methods", "default,lbfgs", "--out", "page.html"];
  const { code, stdout } = await mantissa(folder.path, "campaign", file, ...flags);
  assert(code === 0 && /lbfgs +solved 1 of 1/.test(stdout), stdout);
  assert(Deno.readTextFileSync(`${folder.path}/page.html`).includes("<svg"));
});
