import { InputError, minimize, readSif } from "../../mod.ts";
import { CLASSICS } from "../../scripts/experiments/mpr2/classics.ts";
import { distanceFrom, DOUBLE_DOUBLE } from "../../scripts/experiments/mpr2/reference.ts";
import { gradient } from "../../src/autodiff/derivatives.ts";
import { FUNCTIONS } from "../../src/autodiff/rules.ts";
import { Random } from "../../src/core/random.ts";
import { mpr2 } from "../../src/optimize/multiprecision/mpr2.ts";
import { trophy } from "../../src/optimize/multiprecision/trophy.ts";
import { emulator, programOf, sweeper } from "../../src/optimize/tunable/emulator.ts";
import { adjustedCalls } from "../../src/optimize/tunable/levels.ts";
import { formats } from "../../src/precision/formats.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";
import { DATA, dataTest } from "../support/files.ts";

function evaluate(f, point, level, needsBounds = false, data = undefined) {
  const x = Float64Array.from(point),
    g = x.slice(),
    run = f.evaluate ?? emulator(programOf(f, data));
  return { ...run(x, { precision: formats[level], gradient: g, needsBounds }), g };
}

Deno.test("every operation is rounded, in the value and in the gradient", () => {
  assertEquals(evaluate(([x]) => (x + 4096) - 4096, [1], "fp16").value, 0);
  const r = Math.fround, x = r(0.1), y = r(0.7), e = r(Math.exp(r(x * y)));
  const { value, g } = evaluate(([x, y], c) => c * Math.exp(x * y), [0.1, 0.7], "fp32", false, 0.3);
  assertEquals([value, ...g], [r(r(0.3) * e), r(r(r(0.3) * e) * y), r(r(r(0.3) * e) * x)]);
  // Counters stay whole beyond the format's integers.
  const last = (x) => x.reduce((sum, value, i) => i + 1 === x.length ? value : sum, 0);
  assertEquals(evaluate(last, Array(3001).fill(0).with(3000, 5), "fp16").value, 5);
});

Deno.test("intervals enclose a double-double reference in every format", () => {
  const random = new Random(1);
  for (const [f, x0] of Object.values(CLASSICS)) {
    const exactAt = sweeper(programOf(f), DOUBLE_DOUBLE);
    for (const level of ["bf16", "fp16", "fp32", "fp64"]) {
      const x = Float64Array.from(x0, (value) => value + random.uniform()),
        exact = exactAt(x, true);
      const { value, error, g, gradientError } = evaluate(f, x, level, true);
      assert(!(distanceFrom([exact.value], [value]) > error));
      assert(!(distanceFrom(exact.gradient, g) > gradientError));
      if (level === "fp64") assertLessOrEqual(gradientError, 1e-11 * (1 + Math.hypot(...g)));
    }
  }
});

Deno.test("every function of Math has a narrow enclosure, with its derivative", () => {
  const calls = [...FUNCTIONS].map(([name, { first }]) =>
    `Math.${name}(${["x", "y"].slice(0, first.length)})`
  );
  for (
    const call of [...calls, "y % x", "Math.hypot(x, y, 1)", "Math.max(x, y)", "Math.atan2(x, -y)"]
  ) {
    const f = new Function("[x, y]", `return ${call};`),
      x = [call.includes("acosh") ? 1.3 : 0.3, 1.7];
    const { value, error, g, gradientError } = evaluate(f, x, "fp32", true), exact = gradient(f)(x);
    assertLessOrEqual(Math.abs(value - f(x)), error, call);
    assertLessOrEqual(Math.hypot(g[0] - exact[0], g[1] - exact[1]), gradientError, call);
    assertLessOrEqual(error + gradientError, 3e-4, call);
  }
});

Deno.test("a branch that intervals cannot decide has no bound, and one that they can has", () => {
  const sources = [
    "x / 3 > 1 / 3 ? x : 5",
    "Math.max(x / 3, 1 - 2 * x / 3)",
    "Math.floor(x / 3 * 3) + x",
    "Math.sqrt(x / 3 * 3 - 1)",
  ];
  for (const source of sources) {
    assertEquals(
      evaluate(new Function("[x]", `return ${source};`), [1], "fp32", true).error,
      Infinity,
      source,
    );
  }
  assertLessOrEqual(evaluate(([x]) => x / 3 > 0.3 ? x / 3 : 5, [1], "fp32", true).error, 1e-7);
});

dataTest(
  "SIF problems run in any format, and in intervals that hold their own derivatives",
  async () => {
    for (const name of ["ALLINITU", "ARWHEAD", "ARGTRIGLS"]) {
      const problem = await readSif(`${DATA}/cutest/${name}.SIF`),
        x = problem.x0.map((v, i) => v + 0.1 + i / 77);
      const exact = x.slice(), f = problem.value(x);
      problem.gradient(x, exact);
      const rounded = evaluate(problem, x, "fp32"),
        { value, error, g, gradientError } = evaluate(problem, x, "fp32", true);
      assertEquals(rounded.value, Math.fround(rounded.value));
      assertAlmostEquals(rounded.value, f, 1e-4 * Math.abs(f));
      assertLessOrEqual(Math.abs(value - f), error);
      assertLessOrEqual(Math.hypot(...g.map((slope, i) => slope - exact[i])), gradientError);
    }
  },
);

Deno.test("what cannot run in another precision is refused, with the reason", () => {
  const shift = 2, captures = ([x]) => (x - shift) ** 2;
  for (const method of [trophy(), mpr2(), mpr2({ variant: "guaranteed", precisions: ["fp64"] })]) {
    assertThrows(() => minimize(captures, [0], { method }), InputError, '"shift"');
    assertThrows(
      () => minimize({ n: 1, value: captures }, [0], { method }),
      InputError,
      "evaluate",
    );
  }
  assertEquals(
    minimize(captures, [0], { method: trophy({ precisions: ["fp64"] }) }).status,
    "converged",
  );
  const own = { n: 1, value: captures, precisions: ["fp32"], evaluate: () => 1 };
  assertThrows(() => minimize(own, [0], { method: trophy() }), InputError, "numeric value");
  assertThrows(
    () => minimize(own, [0], { method: trophy({ precisions: ["fp16"] }) }),
    InputError,
    "problem's own",
  );
  assertThrows(() => trophy({ precisions: ["fp32", "fp16"] }), InputError, "coarsest");
});

Deno.test("the ledger gives the paper's adjusted calls, and keeps its model apart from the clock", () => {
  const calls = { fp16: 465, fp32: 1898, fp64: 6 };
  const adjusted = (power) => Math.round(adjustedCalls(Object.keys(calls), (k) => calls[k], power));
  assertEquals([adjusted(1), adjusted(2)], [1071, 510]);
  const { values, gradients, modelled, seconds } =
    minimize(...CLASSICS.beale, { method: trophy() }).cost.fp32;
  assertEquals(modelled, (values + gradients) / 2);
  assert(seconds > 0);
});
