import { SetupError } from "../../mod.ts";
import { supportedVersion } from "../../native/openblas.ts";
import { assertEquals, assertStringIncludes, assertThrows } from "../support/assert.ts";
import { MOD, runScript } from "../support/files.ts";

const attempt = (call) =>
  `try { ${call}; } catch (error) { console.log(error.name, error.message); }`;

Deno.test("importing needs no permission, and each use names the one that it needs", async () => {
  const uses = [
    "m.solve([[2]], [1])",
    'await m.readMatrix("A.mtx")',
    'await m.writeMatrix("A.mtx", [1])',
  ];
  const { code, stdout } = await runScript(uses.map(attempt).join("\n"), []);
  assertEquals(code, 0);
  assertEquals(
    stdout.match(/^SetupError|--allow-\w+/gm).join(" "),
    "SetupError --allow-ffi SetupError --allow-read SetupError --allow-write",
  );
});

Deno.test("a library that cannot be loaded names the variable to correct", async () => {
  const call =
    "m.solve(m.SparseMatrix.identity(1), [1]); m.solve(m.SparseMatrix.diagonal([-1]), [1])";
  for (const variable of ["MANTISSA_OPENBLAS", "MANTISSA_CHOLMOD", "MANTISSA_UMFPACK"]) {
    const { stdout } = await runScript(attempt(`m.solve([[2]], [1]); ${call}`), ["-A"], {
      [variable]: "/no/lib.so",
    });
    assertStringIncludes(stdout, "SetupError Cannot load");
    assertStringIncludes(stdout, `Correct ${variable}`);
  }
});

Deno.test("an OpenBLAS that is too old, or has 64-bit integers, is refused", () => {
  assertEquals(supportedVersion("OpenBLAS 0.3.26 DYNAMIC_ARCH Zen MAX_THREADS=64"), "0.3.26");
  assertThrows(() => supportedVersion("OpenBLAS 0.3.26 USE64BITINT Zen"), SetupError, "32-bit");
  assertThrows(() => supportedVersion("DYNAMIC_ARCH NO_AFFINITY Haswell"), SetupError, "0.3.4");
});

Deno.test("solves run side by side in Workers, whose stacks are small, and exit cleanly", async () => {
  const worker = `
    import * as m from "${MOD}";
    const A = m.Matrix.random(1200, 1200), S = m.SparseMatrix.random(300, 300, 0.1), ones = (n) => Array(n).fill(1);
    const results = [m.solve(A, ones(1200)), m.solve(A, ones(1200), { precision: "fp64" }),
      m.solve(S, ones(300)), m.solve(S.multiply(S.transpose()), ones(300))];
    postMessage(results.map((result) => result.status + " " + result.factorization).join());
    close();`;
  const { code, stdout } = await runScript(
    `
    const url = URL.createObjectURL(new Blob([${
      JSON.stringify(worker)
    }], { type: "text/javascript" }));
    for (const _ of [1, 2]) new Worker(url, { type: "module" }).onmessage = ({ data }) => console.log(data);`,
    ["-A"],
  );
  const line =
    "converged fp32 LU,converged fp64 LU,converged fp64 sparse LU,converged fp64 sparse Cholesky\n";
  assertEquals({ code, stdout }, { code: 0, stdout: line + line });
});
