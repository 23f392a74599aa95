import { InputError, Matrix, readSif } from "../../mod.ts";
import { Card } from "../../src/io/sif/card.ts";
import { translate } from "../../src/io/sif/expression.ts";
import { norm2 } from "../../src/linalg/vector.ts";
import {
  assert,
  assertEquals,
  assertLessOrEqual,
  assertRejects,
  assertThrows,
} from "../support/assert.ts";
import { DATA, dataTest, scratch } from "../support/files.ts";
import { ones, relativeError } from "../support/systems.ts";

const SAMPLE = new URL("sample.sif", import.meta.url), TEXT = Deno.readTextFileSync(SAMPLE);

/** Calls a method whose last argument is `out`, which it must overwrite. */
function resultOf(method, length, ...args) {
  const out = ones(length).fill(NaN);
  method(...args, out);
  return out;
}

async function readChanged(from, to) {
  assert(TEXT.search(from) >= 0);
  using folder = scratch();
  return await readSif(folder.write("changed.sif", TEXT.replace(from, () => to)));
}

Deno.test("a file gives the function, derivatives, bounds and constraints that its comment states", async () => {
  const { name, x0, lower, upper, constraints: c, ...f } = await readSif(SAMPLE);
  assertEquals([name, [...x0], [...lower], [...upper]], [
    "CHAIN",
    [1, 2, 3],
    Array(3).fill(-Infinity),
    [Infinity, 5, Infinity],
  ]);
  assertEquals([f.value(x0), ...resultOf(f.gradient, 3, x0)], [9.5, -8, 16.5, -0.5]);
  assertEquals(f.hessian(x0).toDense(), Matrix.from([[19, -18, 0], [-18, 29.5, -2], [0, -2, 0.5]]));
  assertEquals([...resultOf(f.hessianProduct, 3, x0, ones(3))], [1, 9.5, -1.5]);

  assertEquals([[...c.lower], [...c.upper], [...resultOf(c.values, 2, x0)]], [[0, 0], [2, 0], [
    4,
    1,
  ]]);
  assertEquals(c.jacobian(x0).toDense(), Matrix.from([[3, 1, 1], [1, 1, 0]]));
  assertEquals([...resultOf(c.hessianProduct, 3, x0, Float64Array.of(5, 7), x0)], [15, 0, 5]);
  assertEquals(c.hessian(x0, Float64Array.of(5, 7)).get(0, 2), 5);
  assertThrows(() => f.value(ones(2)), InputError, "x must have length 3");
});

Deno.test("derivatives follow a point that is changed in place, between values elsewhere", async () => {
  const { gradient, value, x0 } = await readSif(SAMPLE),
    x = x0.slice(),
    before = resultOf(gradient, 3, x);
  value(ones(3));
  assertEquals(resultOf(gradient, 3, x), before);
  x[2] = 4;
  assertEquals(resultOf(gradient, 3, x)[2], 0);
});

Deno.test("parameters set the size, and an unknown one lists the known ones", async () => {
  const { n, value, hessian, x0 } = await readSif(SAMPLE, { N: 1000, WEIGHT: 0 });
  assertEquals([n, value(ones(n)), hessian(x0).values.length], [1000, 2, 2998]);
  await assertRejects(() => readSif(SAMPLE, { M: 5 }), InputError, "It has N, WEIGHT");
  await assertRejects(() => readSif(SAMPLE, { N: 2.5 }), InputError, "must be an integer");
  await assertRejects(
    () => readSif(SAMPLE, { N: 1e12 }),
    InputError,
    "line 13: this loop would run",
  );
});

Deno.test("loops take steps, nest, and may be empty", async () => {
  const loops = [
    " IE -2                  -2",
    " DO I         N                        1",
    " DI I         -2",
    " DO J         I                        N-1",
    " X  Y(I,J)",
    " ND",
    "GROUPS",
  ].join("\n");
  // I = 3 has no J, and I = 1 has two.
  assertEquals((await readChanged(/^GROUPS$/m, loops)).n, 5);
});

Deno.test("derivatives that a file leaves out are absent, not zero", async () => {
  const firstOrder = await readChanged(/^ H {2}D.*\n/m, "");
  assertEquals([typeof firstOrder.gradient, firstOrder.hessian, firstOrder.hessianProduct], [
    "function",
    undefined,
    undefined,
  ]);
  assertEquals((await readChanged(/^ G {22}2.*\n/m, "")).gradient, undefined);
});

Deno.test("expressions follow Fortran's rules", () => {
  const card = new Card("test", 1, " F"),
    evaluate = (text) => new Function(`return ${translate(text, new Map(), card).code}`)();
  const cases = [
    ["-2**2", -4],
    ["2**3**2", 512],
    ["7/2", 3],
    ["-7/2", -3],
    ["7/2.", 3.5],
    ["2**(-1)", 0],
    ["2.0**-1*4", 2],
    ["1 0 . 5d-1", 1.05],
    ["8/4/2-1-1", -1],
    ["1.EQ.1.AND..NOT.2.LT.1", true],
    [".TRUE..OR..TRUE..AND..FALSE.", true],
    ["sign(2, -1.0) + DMAX1(1, 2, 3.5)", 1.5],
    ["MOD(7, 4) / 2", 1],
    ["010", 10],
  ];
  for (const [text, expected] of cases) assertEquals(evaluate(text), expected, text);
  for (
    const text of ["1 +", "(1", "1)", "SIN(1, 2)", "1 .AND. 2", "1 .LT. 2 .LT. 3", "(".repeat(300)]
  ) assertThrows(() => evaluate(text), InputError, "line 1");
});

Deno.test("a malformed file, or one that needs Fortran, is refused with its line", async () => {
  const product = /A \* B$/m,
    lineOf = (pattern) => TEXT.slice(0, TEXT.search(pattern)).split("\n").length;
  const cases = [
    [product, "A * OTHER(B)", "external Fortran"],
    [product, "A * C", 'temporary "C"'],
    [product, "A; throw 1", 'unexpected ";"'],
    [product, "constructor", '"CONSTRUCTOR"'],
    [/^ R {2}S$/m, " F  ROUTINE", "external Fortran"],
    [/^RANGES/m, "FREE FORMAT", "supported section"],
    [/^ UP CHAIN {5}X2/m, " UP CHAIN     X9", 'no variable "X9"'],
    [/^ UP CHAIN {5}X2 {8}5.0/m, " UP CHAIN     X2        5,0", "columns 25 to 36"],
    [/^ N {2}CUBE/m, " N\tCUBE", "tab"],
    [/^ N {2}CUBE/m, " DN CUBE", 'code "DN"'],
    [/^ IA N-1 {7}N/m, " IA N-1       M", 'integer parameter "M"'],
    [/^ DO I.*\n X {2}X\(I\)\n ND/m, " DO I         1                        N", "never closed"],
    [/^ G {2}A/m, " H+  ", "H+ must follow H"],
    [/^NAME/, "%%MatrixMarket", "begins with NAME"],
  ];
  for (const [from, to, part] of cases) {
    await assertRejects(() => readChanged(from, to), InputError, part);
    await assertRejects(() => readChanged(from, to), InputError, `line ${lineOf(from)}:`);
  }
  await assertRejects(() => readChanged(/ENDATA\n$/, ""), InputError, "without ENDATA");
  await assertRejects(
    () => readChanged(/$/, "      SUBROUTINE OTHER\n"),
    InputError,
    "external Fortran",
  );
  await assertRejects(() => readChanged(/^ ZP GAP.*\n/m, ""), InputError, 'parameter "W"');
});

Deno.test("a temporary's name is only a name", async () => {
  const { value, x0 } = await readChanged(/^ R {2}S$/m, " R  S\n R  */throw 1");
  assertEquals(value(x0), 9.5);
});

const references = () =>
  Deno.readTextFileSync(`${DATA}/cutest/reference.jsonl`).trim().split("\n").map(JSON.parse);

dataTest("the CUTEst problems match an independent evaluator to 1e-8", async () => {
  const mismatches = [];
  for (const reference of references()) {
    const { n, x0, lower, upper, value, gradient, hessianProduct, constraints: c } = await readSif(
      `${DATA}/cutest/${reference.name}.SIF`,
    );
    const x1 = x0.map((x, i) => Math.min(Math.max(x + 0.01, lower[i]), upper[i]));
    const ours = {
      n,
      m: c?.m ?? 0,
      f0: value(x0),
      f1: value(x1),
      g0: norm2(resultOf(gradient, n, x0)),
      g1: norm2(resultOf(gradient, n, x1)),
      h0: norm2(resultOf(hessianProduct, n, x0, ones(n))),
      ...(c &&
        { c0: norm2(resultOf(c.values, c.m, x0)), j0: norm2(c.jacobian(x0).multiply(ones(n))) }),
    };
    const agrees = ([key, figure]) =>
      Math.abs(figure - reference[key]) <= 1e-8 * Math.max(1, Math.abs(reference[key]));
    if (!Object.entries(ours).every(agrees)) mismatches.push(reference.name);
  }
  // In both the evaluator is off: it loses CLIFF's h0 to cancellation, and shortens SCHMVETT's π.
  assertEquals(mismatches, ["CLIFF", "SCHMVETT"]);
});

dataTest("on CUTEst, assembled Hessians are symmetric and agree with the products", async () => {
  for (const { name, m } of references()) {
    const problem = await readSif(`${DATA}/cutest/${name}.SIF`), { n, x0, constraints } = problem;
    const v = Matrix.random(n, 1).data, weights = Matrix.random(m, 1, { seed: 1 }).data;
    for (
      const [owner, ...args] of [[problem, x0], ...(m > 0 ? [[constraints, x0, weights]] : [])]
    ) {
      const H = owner.hessian(...args), product = resultOf(owner.hessianProduct, n, ...args, v);
      if (!H.values.every(Number.isFinite)) continue;
      assert(H.isSymmetric(), name);
      assertLessOrEqual(relativeError(H.multiply(v), product) || 0, 1e-9, name);
    }
  }
});
