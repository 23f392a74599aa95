import { Matrix, SparseMatrix } from "../../mod.ts";
import { trsv } from "../../native/blas.ts";
import { checkRows } from "../../native/compressed.ts";
import { compilation, twins } from "../../native/kernels/loader.ts";
import {
  DensePasses,
  substituteMixed,
  subtractSparseProductExtended,
} from "../../native/kernels/mod.ts";
import { Random } from "../../src/core/random.ts";
import { assert, assertEquals, assertLessOrEqual, assertMatch } from "../support/assert.ts";
import { abs, quotient, toIntegers } from "../support/exact.ts";
import { runScript, scratch } from "../support/files.ts";
import { relativeError } from "../support/systems.ts";

const { kernels, reason } = compilation();
const hasNoCompiler = !kernels && !reason.includes(" failed: ");

function operands(rows, cols) {
  const random = new Random(rows), normal = (n) => random.fill(new Float64Array(n), "normal");
  const scales = (n) => new Float64Array(n).map(() => 2 ** (random.integer(9) - 4));
  const x = { hi: normal(cols), lo: normal(cols).map((value) => value * 2 ** -55) };
  const r = { hi: normal(rows), lo: new Float64Array(rows) };
  return { x, r, rowScale: scales(rows), colScale: scales(cols) };
}

function everyPass(rows, cols, implementation) {
  const { x, r, rowScale, colScale } = operands(rows, cols);
  const A = Matrix.random(rows, cols, { distribution: "normal" });
  const passes = new DensePasses(A, rowScale, colScale, implementation);
  const [plain, magnitudes, sparse] = [r.hi.slice(), r.hi.slice(), structuredClone(r)];
  const [single, double] = [new Float32Array(rows * cols), new Float64Array(rows * cols)];
  passes.subtractProduct(x.hi, plain);
  passes.subtractProductExtended(x, r);
  passes.addMagnitudes(x.hi, magnitudes);
  passes.copyTo(single);
  passes.copyTo(double);
  subtractSparseProductExtended(
    checkRows(SparseMatrix.random(rows, cols, 0.6)),
    x,
    sparse,
    implementation,
  );
  return { plain, r, magnitudes, single, double, sparse, maxima: passes.maxima() };
}

Deno.test("the C kernels and their twins get the same bits", { ignore: hasNoCompiler }, () => {
  assert(kernels, reason);
  // The last two are large enough for threads.
  for (const [rows, cols] of [[0, 0], [1, 1], [7, 9], [33, 16], [531, 517], [5, 60_001]]) {
    assertEquals(everyPass(rows, cols, kernels), everyPass(rows, cols, twins));
  }
});

Deno.test("substitution with an fp32 triangle has fp64's accuracy, and the twins' bits", () => {
  for (const n of [1, 37, 256, 811]) {
    const single = {
      rows: n,
      cols: n,
      data: Float32Array.from(Matrix.random(n, n).scale(1 / n).add(Matrix.identity(n)).data),
    };
    for (const triangle of ["upper", "lower", "unit lower"]) {
      for (const op of ["N", "T"]) {
        const [fast, twin, reference] = [0, 1, 2].map(() => Matrix.random(n, 1).data);
        substituteMixed(triangle, op, single, fast, kernels);
        substituteMixed(triangle, op, single, twin, twins);
        trsv(triangle, op, new Matrix(n, n, single.data), reference);
        assertEquals(fast, twin);
        assertLessOrEqual(relativeError(fast, reference), 1e-14);
      }
    }
  }
});

Deno.test("the double-double residual is within its bound of exact arithmetic", () => {
  const n = 80, A = Matrix.random(n, n), { x } = operands(n, n), ones = new Float64Array(n).fill(1);
  const b = A.multiply(x.hi), r = { hi: b.slice(), lo: new Float64Array(n) };
  new DensePasses(A, ones, ones).subtractProductExtended(x, r);
  for (let i = 0; i < n; i++) {
    const { integers: v, exponent } = toIntegers([
      ...A.row(i),
      ...x.hi,
      ...x.lo,
      b[i],
      r.hi[i],
      r.lo[i],
    ]);
    const terms = v.slice(0, n).map((a, j) => a * (v[n + j] + v[2 * n + j]));
    const claimed = (v[3 * n] - v[3 * n + 1] - v[3 * n + 2]) << BigInt(-exponent);
    const error = terms.reduce((sum, term) => sum - term, claimed);
    assertLessOrEqual(
      quotient(abs(error), terms.reduce((sum, term) => sum + abs(term), 0n)),
      30 * 2 ** -106,
    );
  }
});

const SOLVE = `
  import { compilation } from "${new URL("../../native/kernels/loader.ts", import.meta.url)}";
  const b = new Float64Array(300).fill(1), dense = m.solve(m.Matrix.random(300, 300), b);
  const sparse = m.solve(m.SparseMatrix.random(300, 300, 0.1), b);
  console.log(JSON.stringify({ isCompiled: !!compilation().kernels, results: [dense, sparse] }));`;
const solveWith = async (flags, env) => JSON.parse((await runScript(SOLVE, flags, env)).stdout);

Deno.test("without a compiler, or permission to run one, the results are the same", async () => {
  const { results } = await solveWith(["-A"]);
  assertEquals(results.map(({ status }) => status), ["converged", "converged"]);
  assertEquals(await solveWith(["-A"], { MANTISSA_CC: "no-such-compiler" }), {
    isCompiled: false,
    results,
  });
  assertEquals(await solveWith(["--allow-ffi"]), { isCompiled: false, results });
});

Deno.test("the cache survives a race and a damaged file", { ignore: hasNoCompiler }, async () => {
  using cache = scratch();
  const compiles = async () => (await solveWith(["-A"], { MANTISSA_CACHE: cache.path })).isCompiled;
  assertEquals(await Promise.all([compiles(), compiles()]), [true, true]);
  const names = [...Deno.readDirSync(cache.path)].map(({ name }) => name);
  assertMatch(names.join(), /^kernels-\w+\.so$/);
  cache.write(names[0], "not a library");
  assert(await compiles());
});
