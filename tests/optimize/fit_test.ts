import { fit, InputError, leastSquares, Matrix, solve } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";
import { dataTest } from "../support/files.ts";
import { digits, nistSets } from "../support/nist.ts";

const LINE = { x: [0, 1, 2, 3, 4], y: [1.1, 2.9, 5.2, 6.8, 9.1] };

dataTest("all 54 NIST runs converge to the certified parameters and standard errors", () => {
  let runs = 0;
  for (const { name, formula, columns, starts, parameters, standardErrors } of nistSets()) {
    for (const start of starts) {
      const result = fit(formula, columns, start);
      assertEquals([name, result.status, result.warnings], [name, "converged", []]);
      assert(digits(result.parameters, parameters) >= 6, name);
      // Its residuals are the rounding of its data.
      if (name !== "Lanczos1") assert(digits(result.standardErrors, standardErrors) >= 4, name);
      runs++;
    }
  }
  assertEquals(runs, 54);
});

Deno.test("a straight line has the textbook's parameters and standard errors", () => {
  const { parameters, standardErrors, residualSumOfSquares, degreesOfFreedom, covariance, f } = fit(
    "a + b*x",
    LINE,
    { a: 0, b: 0 },
  );
  const variance = 0.107 / 3;
  assertAlmostEquals(parameters.a, 1.04, 1e-12);
  assertAlmostEquals(parameters.b, 1.99, 1e-12);
  assertAlmostEquals(residualSumOfSquares, 0.107, 1e-12);
  assertEquals([degreesOfFreedom, 2 * f], [3, residualSumOfSquares]);
  assertAlmostEquals(standardErrors.b, Math.sqrt(variance / 10), 1e-12);
  assertAlmostEquals(standardErrors.a, Math.sqrt(variance * 0.6), 1e-12);
  assertAlmostEquals(covariance.get(0, 1), -variance * 0.2, 1e-12);
});

Deno.test("a weight counts like repeated rows, and 0 like none", () => {
  const start = { a: 0, b: 0 };
  const weighted = fit("a + b*x", LINE, start, { weights: [2, 1, 1, 1, 0] });
  const repeated = fit("a + b*x", { x: [0, 0, 1, 2, 3], y: [1.1, 1.1, 2.9, 5.2, 6.8] }, start);
  assertAlmostEquals(weighted.parameters.b, repeated.parameters.b, 1e-12);
  assertEquals(weighted.degreesOfFreedom, 2);
  const known = fit("a", { y: [1, 2, 3, 4], s: [2, 2, 2, 2] }, { a: 0 }, {
    weights: "1/s^2",
    absoluteWeights: true,
  });
  assertAlmostEquals(known.standardErrors.a, 1, 1e-12);
});

Deno.test("parameters that the data do not determine get a warning, and the rest do not", () => {
  const { status, parameters: { a, b }, standardErrors, warnings, message } = fit(
    "a*b*x + c",
    LINE,
    { a: 1, b: 2, c: 0, unused: 5 },
  );
  assertEquals([status, standardErrors.a, standardErrors.unused], [
    "converged",
    Infinity,
    Infinity,
  ]);
  assertAlmostEquals(a * b, 1.99, 1e-10);
  assertAlmostEquals(standardErrors.c, Math.sqrt(0.107 / 3 * 0.6), 1e-10);
  assert(warnings[0].includes("a, b, unused") && message.includes(warnings[0]));
  assert(
    fit("a + b*x", { x: [1, 2], y: [1, 3] }, { a: 0, b: 0 }).warnings[0].includes("left over"),
  );
});

Deno.test("a start at which the model does not respond is no solution", () => {
  assertEquals(fit("a*b*x", LINE, { a: 0, b: 0 }).status, "singular");
  assertEquals(fit("a*exp(-(x - c)^2)", LINE, { a: 1, c: 50 }).status, "singular");
});

Deno.test("bounded linear fits match the best of all active sets, from a start on the bounds", () => {
  for (let seed = 0; seed < 40; seed++) {
    const A = Matrix.random(6, 3, { seed, distribution: "normal" }).toArray();
    const b = [...new Random(seed + 99).fill(new Float64Array(6), "normal")];
    let best = Infinity;
    for (let set = 0; set < 8; set++) {
      const free = [0, 1, 2].filter((j) => set >> j & 1),
        rows = A.map((row) => free.map((j) => row[j]));
      const z = set ? solve(rows, b).x : [];
      const misfit = rows.map((row, i) => row.reduce((sum, a, j) => sum + a * z[j], -b[i]));
      if (z.every((value) => value >= 0)) best = Math.min(best, Math.hypot(...misfit) ** 2);
    }
    const result = leastSquares(
      (p, { A, b }) => {
        if (p.some((value) => value < 0)) throw new Error("outside the bounds");
        return A.map((row, i) => row[0] * p[0] + row[1] * p[1] + row[2] * p[2] - b[i]);
      },
      [0, 0, 0],
      { data: { A, b }, lower: 0 },
    );
    assertEquals([result.status, result.derivatives.source], ["converged", "generated"]);
    assertAlmostEquals(result.residualSumOfSquares, best, 1e-12);
  }
});

Deno.test("equal bounds fix a parameter, and an active bound is named", () => {
  const fixed = fit("a + b*x", LINE, { a: 5, b: 0 }, { lower: { a: 1 }, upper: { a: 1 } });
  assertEquals([fixed.parameters.a, fixed.standardErrors.a, fixed.warnings], [1, 0, []]);
  const held = fit("a + b*x", LINE, { a: 0, b: 0 }, { upper: { b: 1.5 } });
  assertEquals([held.status, held.parameters.b, held.standardErrors.b], ["converged", 1.5, NaN]);
  assert(held.warnings[0].includes("bound holds b"));
});

Deno.test("captured data falls back to differences, which stay within the bounds", () => {
  const t = [0, 1, 2, 3], y = t.map((time) => 2 * Math.exp(-0.5 * time) + 0.01 * (-1) ** time);
  const residuals = ([a, k]) => {
    assert(k >= 0);
    return t.map((time, i) => a * Math.exp(-k * time) - y[i]);
  };
  const result = leastSquares(residuals, [1, 0], { lower: [-Infinity, 0] });
  assertEquals([result.status, result.derivatives.source], ["converged", "finite-differences"]);
  const exact = fit("a*exp(-k*t)", { t, y }, { a: 1, k: 1 });
  assertAlmostEquals(result.x[1], exact.parameters.k, 1e-8);
  assertAlmostEquals(result.standardErrors[1], exact.standardErrors.k, 1e-8);
});

Deno.test("singular, underdetermined and large-residual problems converge", () => {
  for (
    const [residuals, p0, least] of [
      [
        (
          [a, b, c, d],
        ) => [a + 10 * b, 5 ** 0.5 * (c - d), (b - 2 * c) ** 2, 10 ** 0.5 * (a - d) ** 2],
        [3, -1, 0, 1],
        0,
      ],
      [([a, b]) => [a * a + b * b - 1], [2, 3], 0],
      [
        ([a, b]) => [a - 13 + ((5 - b) * b - 2) * b, a - 29 + ((b + 1) * b - 14) * b],
        [0.5, -2],
        48.98425368,
      ],
      [([a]) => [a * a + 1], [3], 1],
      [([a, b]) => [1e-100 * (a - 1e50), 1e-100 * (1e90 * b - 1e50)], [0, 0], 0],
    ]
  ) {
    const { status, residualSumOfSquares } = leastSquares(residuals, p0);
    assertEquals(status, "converged");
    assertLessOrEqual(Math.abs(residualSumOfSquares - least), least ? 1e-7 : 1e-20);
  }
});

Deno.test("any method of minimize takes a sum of squares", () => {
  const result = leastSquares(([a, b]) => [10 * (b - a * a), 1 - a], [-1.2, 1], {
    method: "arncg",
  });
  assertEquals([result.status, result.method], ["converged", "arncg"]);
  assertAlmostEquals(result.x[0], 1, 1e-7);
});

Deno.test("formulas follow the rules of mathematics, and their derivatives those of calculus", () => {
  const x = 0.7, a = 1.3;
  for (
    const [text, value] of [
      ["-x^2*a", (a) => -(x ** 2) * a],
      ["2^-x**a", (a) => 2 ** -(x ** a)],
      ["a - x - 1/a/2e0", (a) => a - x - 1 / a / 2],
      ["max(a, x, .5)*hypot(a, 1, 2) + floor(x)", (a) => a * Math.hypot(a, 1, 2)],
      ["atan2(a, `x`) + cos[pi*a]", (a) => Math.atan2(a, x) + Math.cos(Math.PI * a)],
      ["sqrt(a*(x - 0.7)) + a", (a) => a],
    ]
  ) {
    const result = fit(text, { x: [x], y: [0] }, { a }, { maxIterations: 0 });
    const slope = (value(a + 1e-6) - value(a - 1e-6)) / 2e-6;
    assertAlmostEquals(-result.residuals[0], value(a), 1e-14);
    assertAlmostEquals(result.optimality, Math.abs(slope * value(a)), 1e-7);
  }
});

Deno.test("a formula is never run, and its faults are named", () => {
  const start = { a: 1 };
  for (
    const [text, cause] of [
      ["a*z", 'unknown name "z". The known names are a, x, y, pi'],
      ["a*ln(x)", "The known functions are abs,"],
      ["constructor", "unknown name"],
      ["a + Deno.exit(1)", "unknown function"],
      ["a*random(1)", "unknown function"],
      ["a; x", 'has ";" at character 2'],
      ["2a", "where an operator should be"],
      ["a*(x", 'ends where ")" should be'],
      ["exp(a, x)", "takes 1"],
      ["", "ends where"],
      [`${"(".repeat(500)}a`, "nested"],
      [`a${"+x".repeat(5000)}`, "more than"],
    ]
  ) assertThrows(() => fit(text, LINE, start), InputError, cause);
  assertThrows(() => fit("a*x", { x: [1, 2], y: [1] }, start), InputError, "length");
  assertThrows(() => fit("a*x", { x: [1, NaN], y: [1, 2] }, start), InputError, "x[1]");
  assertThrows(() => fit("a*x", { x: [1] }, start), InputError, "no column y");
  assertThrows(() => fit("x", LINE, { x: 1 }), InputError, "both");
  assertThrows(() => fit("a*x", LINE, start, { lower: { b: 0 } }), InputError, 'names "b"');
  assertThrows(
    () => fit("a*x", LINE, start, { weights: [1, -1, 1, 1, 1] }),
    InputError,
    "weights[1]",
  );
  const outside = fit("a*log(x)", LINE, start);
  assertEquals(outside.status, "non-finite");
  assert(outside.message.includes("row 1"));
});
