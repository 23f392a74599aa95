import { Arithmetic, formats, InputError, round, roundArray, toFormat } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertNotEquals,
  assertThrows,
} from "../support/assert.ts";
import { split } from "../support/exact.ts";
import { DETERMINISTIC_MODES, exactly, roundExactly } from "../support/exact_rounding.ts";

function assertSameBits(actual, expected, inputs, label) {
  const k = actual.findIndex((value, k) => !Object.is(value, expected(inputs[k])));
  assert(k < 0, `${label}: ${inputs[k]} gave ${actual[k]}, not ${k < 0 || expected(inputs[k])}`);
}

/**
 * Every positive number of the format, every midpoint and its fp64 neighbours, and a binade of
 * overflow.
 */
function landmarks({ significandBits: p, exponentBits: w }) {
  const bias = 2 ** (w - 1) - 1, half = 2 ** (p - 1), points = [];
  for (let biased = 0; biased <= 2 ** w; biased++) {
    const quantum = 2 ** (Math.max(biased, 1) - bias - p + 1);
    for (let m = biased > 0 ? half : 0; m < (biased > 0 ? 2 * half : half); m++) {
      const middle = (m + 0.5) * quantum;
      points.push(
        m * quantum || Number.MIN_VALUE,
        middle,
        middle * (m % 4 < 2 ? 1 + 2 ** -52 : 1 - 2 ** -53),
      );
    }
  }
  return points;
}

for (const name of ["e4m3", "e5m2", "fp16", "bf16"]) {
  Deno.test(`${name}: every value and midpoint rounds as exact arithmetic says, in every mode`, () => {
    const points = landmarks(formats[name]);
    const inputs = Float64Array.from([...points, ...points.map((x) => -x)]);
    const switches = name.startsWith("e") ? [{}, { subnormals: false }, { saturate: true }] : [{}];
    for (const mode of DETERMINISTIC_MODES) {
      for (const options of switches) {
        const format = { ...formats[name], ...options };
        const exact = (x) => roundExactly(split(x), format, mode);
        assertSameBits(roundArray(inputs, name, { mode, ...options }), exact, inputs, mode);
      }
    }
  });
}

Deno.test("a million values agree with Math.f16round and Math.fround", () => {
  const random = new Random(1);
  for (
    const [name, reference, binades] of [["fp16", Math.f16round, 30], ["fp32", Math.fround, 160]]
  ) {
    const inputs = new Float64Array(1e6).map(() =>
      (2 * random.uniform() - 1) * 2 ** (random.integer(2 * binades) - binades)
    );
    assertSameBits(roundArray(inputs, name), reference, inputs, name);
  }
});

Deno.test("every operation is correctly rounded, in any format and mode, to the ends of the range", () => {
  const random = new Random(2), pick = (choices) => choices[random.integer(choices.length)];
  for (let trial = 0; trial < 1500; trial++) {
    const exponentBits = pick([2, 3, 5, 8, 9, 10, 11, Infinity]), mode = pick(DETERMINISTIC_MODES);
    const significandBits = pick([2, 3, 11, 24, 25, 26, 50, 51, 52, 53, 2 + random.integer(52)]);
    const format = {
      significandBits,
      exponentBits,
      subnormals: exponentBits === Infinity || trial % 4 > 0,
    };
    const arithmetic = new Arithmetic(format, { mode });
    const span = Math.min(1023, 2 ** (exponentBits - 1));
    const significand = () =>
      pick([
        1,
        -1,
        1.5,
        2 - 2 ** -52,
        1 + 2 ** -random.integer(53),
        1 + random.uniform(),
        -1 - random.uniform(),
      ]);
    const raw = () =>
      significand() *
      2 **
        pick([
          0,
          1,
          -significandBits,
          span - 1,
          span,
          -span - random.integer(significandBits),
          random.integer(2 * span) - span,
        ]);
    for (let k = 0; k < 12; k++) {
      const x = raw();
      const a = arithmetic.round(x);
      const b = arithmetic.round(raw());
      const label = JSON.stringify([format, mode, x, a, b]);
      if (x !== 0 && Number.isFinite(x)) {
        assertEquals(a, roundExactly(split(x), format, mode), label);
      }
      if (a * b === 0 && (a === 0 || b === 0) || !Number.isFinite(a) || !Number.isFinite(b)) {
        continue;
      }
      for (
        const operation of ["add", "subtract", "multiply", "divide", ...(a > 0 ? ["sqrt"] : [])]
      ) {
        const exact = exactly[operation](a, b);
        const expected = exact[0] === 0n
          ? (mode === "down" ? -0 : 0)
          : roundExactly(exact, format, mode);
        assertEquals(arithmetic[operation](a, b), expected, `${operation} ${label}`);
      }
    }
  }
});

Deno.test("rounding goes straight from fp64, and reaches into the subnormals", () => {
  assertEquals(round(1 + 2 ** -11 + 2 ** -30, "fp16"), 1.0009765625);
  assertEquals([round(2 ** -25, "fp16"), round(1.5 * 2 ** -25, "fp16")], [0, 2 ** -24]);
});

Deno.test("signed zeros, NaN and infinities pass through every mode", () => {
  const specials = [0, -0, NaN, Infinity, -Infinity];
  for (const mode of [...DETERMINISTIC_MODES, "stochastic", "stochastic-equal"]) {
    for (const name of Object.keys(formats)) {
      assertEquals(
        [...roundArray(specials, name, { mode })],
        name === "e4m3" ? [0, -0, NaN, NaN, NaN] : specials,
      );
    }
    assertEquals([...roundArray(specials, "e4m3", { mode, saturate: true })], [
      0,
      -0,
      NaN,
      448,
      -448,
    ]);
  }
});

Deno.test("the formats have their published constants", () => {
  const constants = (
    { max, minNormal, minPositive, unitRoundoff },
  ) => [max, minNormal, minPositive, unitRoundoff];
  assertEquals(constants(formats.fp64), [Number.MAX_VALUE, 2 ** -1022, Number.MIN_VALUE, 2 ** -53]);
  assertEquals(constants(formats.fp32), [3.4028234663852886e38, 2 ** -126, 2 ** -149, 2 ** -24]);
  assertEquals(constants(formats.tf32), [3.4011621342146535e38, 2 ** -126, 2 ** -136, 2 ** -11]);
  assertEquals(constants(formats.fp16), [65504, 2 ** -14, 2 ** -24, 2 ** -11]);
  assertEquals(constants(formats.bf16), [3.3895313892515355e38, 2 ** -126, 2 ** -133, 2 ** -8]);
  assertEquals(constants(formats.e4m3), [448, 2 ** -6, 2 ** -9, 2 ** -4]);
  assertEquals(constants(formats.e5m2), [57344, 2 ** -14, 2 ** -16, 2 ** -3]);
  assertEquals(toFormat({ significandBits: 11, exponentBits: 5 }), {
    ...formats.fp16,
    name: "e5m10",
  });
  assertEquals(toFormat("fp16", { subnormals: false }).minPositive, 2 ** -14);
});

Deno.test("proportional stochastic rounding has no bias, and the equal-chance kind is a fair coin", () => {
  const count = 100_000, gap = 2 ** -10;
  for (const [below, step] of [[1, gap], [-3, 2 * gap], [0, 2 ** -24]]) {
    for (
      const [mode, share, chance] of [["stochastic", 0.1, 0.1], ["stochastic", 0.7, 0.7], [
        "stochastic-equal",
        0.1,
        0.5,
      ]]
    ) {
      const rounded = roundArray(new Float64Array(count).fill(below + share * step), "fp16", {
        mode,
        seed: 3,
      });
      assert(rounded.every((value) => value === below || value === below + step));
      const ups = rounded.filter((value) => value !== below).length;
      assertAlmostEquals(ups / count, chance, 5 * Math.sqrt(chance * (1 - chance) / count));
    }
  }
});

Deno.test("a seed repeats a stochastic rounding, and calls without one continue a stream", () => {
  const draw = (seed) =>
    roundArray(new Float64Array(100).fill(0.1), "bf16", { mode: "stochastic", seed });
  assertEquals(draw(1), draw(1));
  assertNotEquals(draw(1), draw(2));
  assertEquals(
    new Set(Array.from({ length: 200 }, () => round(0.1, "bf16", { mode: "stochastic" }))).size,
    2,
  );
  assertEquals(
    roundArray([1, -0.5], "bf16", { mode: "stochastic-equal" }),
    Float64Array.of(1, -0.5),
  );
});

Deno.test("out may be the input, or overlap it", () => {
  const values = Float64Array.of(0.1, 0.2, 0.3), expected = values.map(Math.f16round);
  roundArray(values.subarray(0, 2), "fp16", { out: values.subarray(1) });
  assertEquals(values.subarray(1), expected.subarray(0, 2));
  assert(roundArray(values, "fp16", { out: values }) === values && values[0] === expected[0]);
});

Deno.test("misuse names the argument", () => {
  const misuses = [
    [() => round(1, "half"), '"fp16"'],
    [() => round(1, "constructor"), '"fp16"'],
    [() => round("1", "fp16"), "value must be a number"],
    [() => round(1, "fp16", { mode: "floor" }), '"toward-zero"'],
    [() => round(1, "fp16", { saturate: 1 }), "saturate"],
    [() => round(1, "fp16", { seed: 0.5 }), "seed"],
    [() => round(1, { significandBits: 54, exponentBits: 5 }), "significandBits"],
    [() => round(1, { significandBits: 5 }), "exponentBits"],
    [() => roundArray([1], "fp16", { out: new Float64Array(2) }), "out must have length 1"],
  ];
  for (const [misuse, part] of misuses) assertThrows(misuse, InputError, part);
});
