import { DoubleDouble, formats, InputError, Interval } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { assert, assertEquals, assertLessOrEqual, assertThrows } from "../support/assert.ts";
import { abs, quotient, toIntegers } from "../support/exact.ts";
import { exactly, roundExactly } from "../support/exact_rounding.ts";

Deno.test("double-double operations are accurate to 8·2⁻¹⁰⁶, also under cancellation and near overflow", () => {
  const random = new Random(1);
  const draw = (size) =>
    new DoubleDouble(size * random.normal(), size * random.normal() * 2 ** -53);
  for (let trial = 0; trial < 1000; trial++) {
    const a = draw([1, 1e305, 1e-140][trial % 3]);
    const b = trial % 6 === 0 ? new DoubleDouble(-a.hi, a.lo * 0.3) : draw(1);
    const results = [a.add(b), a.subtract(b), a.multiply(b), a.divide(b), a.abs().sqrt()];
    if (!results.every(({ hi }) => Number.isFinite(hi))) continue;
    const { integers, exponent } = toIntegers([a, b, ...results].flatMap(({ hi, lo }) => [hi, lo]));
    const [A, B, sum, difference, product, ratio, root] = Array.from(
      { length: 7 },
      (_, k) => integers[2 * k] + integers[2 * k + 1],
    );
    const one = 1n << BigInt(-exponent);
    const identities = [[sum, A + B], [difference, A - B], [product * one, A * B], [
      ratio * B,
      A * one,
    ], [root * root, abs(A) * one]];
    identities.forEach(([ours, exact], k) =>
      assertLessOrEqual(quotient(abs(ours - exact), abs(exact)), 8 * 2 ** -106, `(${k})`)
    );
  }
});

Deno.test("double-double numbers read and print decimal text", () => {
  const PI = "3.14159265358979323846264338328";
  for (const text of [PI, "0.1", "-1200", "1.5e+300", "2.5e-9", "0.00125", "0"]) {
    assertEquals(DoubleDouble.from(text).toString(), text);
  }
  assertEquals(
    DoubleDouble.from("3.14159265358979323846264338327950288").lo,
    1.2246467991473532e-16,
  );
  assertEquals(DoubleDouble.from(2).sqrt().toString(), "1.41421356237309504880168872421");
  assertEquals([DoubleDouble.from(0.1).toString(20), DoubleDouble.from(9.996).toString(3)], [
    "0.10000000000000000555",
    "10",
  ]);
  assertEquals(Deno.inspect(DoubleDouble.from(3).pow(40)), "DoubleDouble 12157665459056928801");
  assertThrows(() => DoubleDouble.from("1,5"), InputError, "decimal");
});

Deno.test("double-double numbers compare by both parts, and overflow as fp64 does", () => {
  const one = DoubleDouble.from(1);
  assertEquals([
    one.add(1e-30).compare(1),
    one.compare(1),
    one.negate().compare(one),
    one.compare(NaN),
  ], [1, 0, -1, NaN]);
  const results = [
    one.divide(0),
    one.multiply(1e308).multiply(10),
    one.add(Infinity),
    one.negate().sqrt(),
    one.add(1).pow(-2),
  ];
  assertEquals(results.map((x) => x.toNumber()), [Infinity, Infinity, Infinity, NaN, 0.25]);
});

Deno.test("an interval operation on points gives the two neighbours of the exact result", () => {
  const random = new Random(2);
  for (const name of ["fp64", "fp32", "fp16", "bf16"]) {
    const draw = () =>
      (random.uniform() - 0.5) *
      2 ** (random.integer(name === "fp64" ? 2000 : 28) - (name === "fp64" ? 1000 : 14));
    for (let trial = 0; trial < 300; trial++) {
      const a = new Interval(...Array(2).fill(Math.abs(draw())), name).upper, b = draw();
      for (const operation of Object.keys(exactly)) {
        const { lower, upper } = new Interval(a, a, name)[operation](b);
        assertEquals(
          [lower, upper],
          ["down", "up"].map((mode) =>
            roundExactly(exactly[operation](a, b), formats[name], mode) + 0
          ),
          `${a} ${operation} ${b}`,
        );
      }
    }
  }
});

Deno.test("an interval operation contains its result for points within its operands", () => {
  const random = new Random(3);
  const draw = (name) =>
    new Interval(...[100 * random.normal(), random.normal()].sort((a, b) => a - b), name);
  const within = ({ lower, upper }) =>
    Math.max(lower, -1e9) + random.uniform() * (Math.min(upper, 1e9) - Math.max(lower, -1e9));
  for (let trial = 0; trial < 1000; trial++) {
    const name = ["e4m3", "e5m2", "fp16"][trial % 3];
    const X = draw(name);
    const Y = draw(name).add(trial % 5);
    const x = within(X);
    const y = within(Y);
    const pairs = [
      [X.add(Y), x + y],
      [X.subtract(Y), x - y],
      [X.multiply(Y), x * y],
      [X.divide(Y), x / y],
      [X.abs().sqrt(), Math.sqrt(Math.abs(x))],
      [X.pow(3), x ** 3],
      [Y.pow(-2), y ** -2],
    ];
    for (const [enclosure, value] of pairs) {
      assert(enclosure.contains(value), `${value} is outside ${enclosure}`);
    }
  }
});

Deno.test("intervals handle zeros, infinite ends and misuse", () => {
  const across = new Interval(-1, 2), line = new Interval(1).divide(across);
  const results = [
    line,
    line.multiply(0),
    across.pow(2),
    across.sqrt().pow(0),
    new Interval(500, 500, "e4m3"),
    new Interval(1, Infinity).divide(new Interval(1, Infinity)),
  ];
  assertEquals(results.map(String), [
    "[-Infinity, Infinity]",
    "[0, 0]",
    "[0, 4]",
    "[1, 1]",
    "[448, Infinity]",
    "[0, Infinity]",
  ]);
  assertEquals([across.width(), new Interval(-1e-30, 1).width(), across.contains(line)], [
    3,
    1 + 2 ** -52,
    false,
  ]);
  for (
    const misuse of [
      () => new Interval(2, 1),
      () => new Interval(NaN),
      () => new Interval(-2).sqrt(),
    ]
  ) assertThrows(misuse, InputError);
});
