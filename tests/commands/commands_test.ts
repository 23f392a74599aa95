import { readMatrix } from "../../mod.ts";
import { Lab } from "../../scripts/experiments/lab.ts";
import { indexPage } from "../../scripts/experiments/pages.ts";
import { assertEquals, assertMatch, assertStringIncludes } from "../support/assert.ts";
import { ROOT, run, scratch } from "../support/files.ts";

/** A folder of small inputs, and a way to run `scripts/run` from inside it. */
function workplace() {
  const folder = scratch(), array = "%%MatrixMarket matrix array real general\n";
  folder.write(
    "my matrix.mtx",
    "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 4\n2 1 1\n2 2 3\n",
  );
  folder.write("b.mtx", `${array}2 1\n5\n4\n`);
  folder.write("B.mtx", `${array}2 2\n5\n4\n4\n1\n`);
  folder.write("singular.mtx", `${array}2 2\n1\n2\n2\n4\n`);
  folder.write("short.mtx", `${array}2 2\n1\n`);
  folder.write("one.mtx", `${array}1 1\n1\n`);
  return { ...folder, task: (...args) => run(`${ROOT}scripts/run`, args, { cwd: folder.path }) };
}

Deno.test("solve prints the bound, and takes paths from the caller's folder", async () => {
  using place = workplace();
  const { code, stdout, stderr } = await place.task(
    "solve",
    "my matrix.mtx",
    "--rhs",
    "b.mtx",
    "--out=x.mtx",
  );
  assertEquals([code, stderr], [0, ""]);
  assertMatch(stdout, /status +converged[^]*forward error +≤ \d/);
  assertEquals((await readMatrix(`${place.path}/x.mtx`)).toArray(), [[1], [1]]);
});

Deno.test("--json prints the result alone, and the exit code tells the status", async () => {
  using place = workplace();
  const several = await place.task("solve", "--json", "my matrix.mtx", "--rhs", "B.mtx");
  assertEquals(JSON.parse(several.stdout).x.map((row) => row.map(Math.round).map(Math.abs)), [[
    1,
    1,
  ], [1, 0]]);
  const { code, stdout } = await place.task("solve", "singular.mtx", "--json");
  const { status, forwardError } = JSON.parse(stdout);
  assertEquals([code, status, forwardError], [1, "singular", "Infinity"]);
});

Deno.test("bad input gives one line and exit code 2", async () => {
  using place = workplace();
  const cases = [
    [["solve"], "Name one matrix file"],
    [["solve", "absent.mtx"], "absent.mtx"],
    [["solve", "short.mtx"], "short.mtx, line 3"],
    [["solve", "B.mtx", "--rhs", "one.mtx"], "has 2 rows"],
    [["solve", "B.mtx", "--rhs", "--json"], "--rhs needs a value"],
    [["solve", "B.mtx", "--fast"], "--fast"],
    [["solve", "B.mtx", "--tolerance", "tiny"], "--tolerance"],
    [["solve", "B.mtx", "--method", "magic"], "magic"],
    [["solve", "B.mtx", "--out", "./B.mtx"], "overwrite"],
    [["slove"], "slove"],
  ];
  for (const [args, part] of cases) {
    const { code, stdout, stderr } = await place.task(...args);
    assertEquals([code, stdout, stderr.trimEnd().split("\n").length], [2, "", 1], stderr);
    assertStringIncludes(stderr, part);
  }
});

Deno.test("the commands have help, and doctor reports the set-up", async () => {
  using place = workplace();
  assertStringIncludes((await place.task("solve", "--help")).stdout, "--rhs FILE");
  const { code, stdout } = await place.task("doctor");
  assertEquals(code, 0);
  assertMatch(
    stdout,
    /OpenBLAS +0\.\d[^]*BLAS kernel[^]*threads[^]*CHOLMOD +\d[^]*UMFPACK[^]*compiler/,
  );
});

Deno.test("solve passes a method, a precision and a preconditioner on", async () => {
  using place = workplace();
  assertMatch(
    (await place.task("solve", "my matrix.mtx", "--precision", "bf16")).stdout,
    /converged[^]*bf16 Cholesky/,
  );
  assertMatch(
    (await place.task("solve", "my matrix.mtx", "--preconditioner", "jacobi")).stdout,
    /method +cg[^]*residual/,
  );
});

Deno.test("experiment lists its names, and runs one into CSV and a self-contained page", async () => {
  using place = workplace();
  assertStringIncludes((await place.task("experiment")).stdout, "cancellation-bits");
  assertEquals((await place.task("experiment", "nothing")).code, 2);
  const { code, stdout, stderr } = await place.task("experiment", "cancellation-bits");
  assertEquals([code, stderr], [0, ""]);
  assertMatch(stdout, /paper: +5\n +ours: +\d\n +verdict: matches/);
  const read = (ending) =>
    Deno.readTextFileSync(`${place.path}/results/cancellation-bits.${ending}`);
  assertMatch(read("csv"), /^step,bits\n1,\d+\n/);
  assertEquals([read("html").includes("<svg"), /<script|<link|src=/.test(read("html"))], [
    true,
    false,
  ]);
});

Deno.test("a missed tolerance fails an experiment, and an observation never does", () => {
  const lab = new Lab(false, 0, () => {}), comparison = { claim: "", paper: "", ours: "" };
  lab.require(comparison, true);
  lab.require(comparison, false, "same trend");
  lab.observe(comparison, "differs");
  assertEquals(lab.findings.map(({ verdict, failed }) => [verdict, failed]), [["matches", false], [
    "differs",
    true,
  ], ["differs", false]]);
});

Deno.test("the index counts each paper's verdicts over its experiments, and marks a failure", () => {
  const outcome = (name, paper, ...holds) => {
    const lab = new Lab(false, 0, () => {});
    for (const held of holds) lab.require({ claim: "c", paper: "1", ours: "1" }, held);
    return { name, experiment: { title: name, paper }, findings: lab.findings };
  };
  const page = indexPage([
    outcome("a", "First", true, true),
    outcome("b", "Second", true, false),
    outcome("c", "First", true),
  ]);
  assertStringIncludes(page, "<td>First</td><td>a, c</td><td>matches (3)</td>");
  assertStringIncludes(page, "<td>Second</td><td>b</td><td>FAILED: matches (1), differs (1)</td>");
  assertStringIncludes(page, '<a href="c.html">');
});
