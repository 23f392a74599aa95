import { checkDerivatives, gradient, hessian, InputError, jacobian, Matrix } from "../../mod.ts";
import { GradientTape } from "../../src/autodiff/gradient_tape.ts";
import { inlineProgram } from "../../src/autodiff/inline.ts";
import { Random } from "../../src/core/random.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertStringIncludes,
  assertThrows,
} from "../support/assert.ts";

/** The derivative at 0 by Richardson's extrapolation, which shares nothing with the library. */
function slopeOf(f, h = 1e-3) {
  return (45 * (f(h) - f(-h)) - 9 * (f(2 * h) - f(-2 * h)) + (f(3 * h) - f(-3 * h))) / (60 * h);
}
const moved = (x, j, t) => Float64Array.from(x, (value, i) => i === j ? value + t : value);

/** A function that captures a variable named Math. TypeScript's compiler would rename it. */
const withOwnMath = (math, source) => new Function("Math", `return ${source}`)(math);

function assertExact(f, x, data) {
  const [first, second] = [gradient(f, { data }), hessian(f, { data })],
    g = first(x),
    H = second(x);
  const label = `${f}\n${first.derivatives.message}`;
  assertEquals(
    [first.derivatives.source, second.derivatives.source],
    ["generated", "generated"],
    label,
  );
  x.forEach((_, j) => {
    assertAlmostEquals(
      g[j],
      slopeOf((t) => f(moved(x, j, t), data)),
      1e-8 * (1 + Math.hypot(...g)),
      label,
    );
    x.forEach((_, i) =>
      assertAlmostEquals(
        H.get(i, j),
        slopeOf((t) => first(moved(x, j, t))[i]),
        1e-7 * (1 + H.norm()),
        label,
      )
    );
  });
}

Deno.test("Rosenbrock's derivatives match their formulas", () => {
  const f = (x) => 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2;
  assertEquals([...gradient(f)([2, 3])], [802, -200]);
  assertEquals(hessian(f)([2, 3]).toArray(), [[3602, -800], [-800, 200]]);
});

Deno.test("all of Math is covered, called directly or passed around", () => {
  for (const name of Object.getOwnPropertyNames(Math)) {
    if (typeof Math[name] !== "function" || /^(random|f(16)?round|sumPrecise)$/.test(name)) {
      continue;
    }
    const args = Math[name].length === 1 ? "x[0] * x[1]" : "x[0], x[1] * x[0]",
      x = name === "acosh" ? [1.3, 1.7] : [0.3, 0.7];
    assertExact(new Function("x", `return Math.${name}(${args}) * x[1]`), x);
    assertExact(new Function("x", `const { ${name}: f } = Math; return f(${args}) * x[1]`), x);
  }
  assertEquals([...gradient(([x]) => Math.fround(x) * Math.PI)([0.1])], [Math.PI]);
});

Deno.test("the constructs that people write are followed", () => {
  const data = { t: Float64Array.of(1, 2, 3), y: [0.5, 0.2, 0.1], rows: [[1, 2, 3], [4, 5, 6]] };
  const sources = [
    "([a, b, c = 9, d = 2]) => a ** b % 0.35 + -c / +b * d + 2 ** a",
    "(p, { t, y }) => t.map((ti, i) => p[0] * Math.exp(-p[1] * ti) - y[i]).reduce((s, r) => s + r * r, 0)",
    "(x, d) => { let s = 0; d.rows.forEach((row) => { s += row.reduce((t, a, j) => t + a * x[j], 0) ** 2; }); return s; }",
    "function f(x) { function power(a, k) { return k === 0 ? 1 : a * power(a, k - 1); } return power(x[0] + x[2], 4); }",
    "(x) => { const w = new Float64Array(4); w.set(x, 1); let k = 0; w[k++] += x[1]; w[++k] *= w[0]; return w[0] + w[2] * k; }",
    "(x) => { let s = x[0]; s++; s /= x[1]; s **= 2; s -= x[2]; const o = { s, q: [s] }; o.q[0] *= x[0]; return o.s + o.q[0]; }",
    "(x) => { var s = 0; out: for (const v of x) { for (var k = 0; ; k++) { if (k > 1 && v > 0) continue out; s += v ** k; } } return s * k; }",
    "(x) => { let [a, b] = x; while (a < 5) [a, b] = [a * 2 + b, a]; do a -= b; while (!(a < 9)); return a * b; }",
    "(x) => (x[0] - x[0] || x[1] ** 2) * (x[0] && x[2]) + (x[0] - x[0] ? 1 : x[0] ** 3) + (x[7] ?? x[1])",
    "(x) => Math.max(...x.map(Math.sin)) * Math.min(x[0], 5) + Math.hypot(...x) + x[Math.floor(x[1])] ** 2",
    "(x) => x.slice().sort().at(-1) ** 2 + [...x].sort((a, b) => b - a)[1] * x.filter((v) => v - x[0]).length",
    "(x) => { switch (x[0] - x[0]) { case 0: { const Math = { sin: (v) => v * v }; return Math.sin(x[1]); } default: return 0; } }",
    "(x) => Array.from({ length: 2 }, (_, i) => x.subarray(i)[1] * x[0]).concat(...Float64Array.from(x)).reduce((a, b) => a * b)",
    "(x) => { if (typeof x[0] !== 'number' || !Number.isFinite(x[1]) || isNaN(x[2])) throw new Error('no'); x[0] = x[1] * x[2]; return Number(x[0]) ** 2; }",
    "({ value(x) { const unused = Math.sqrt(-x[0]); return x[0] ** 1 + x[1] ** 0 + (x[1] - x[1]) ** (2 + x[2]); } }).value",
    "(x) => 7",
  ];
  for (const source of sources) {
    assertExact(new Function(`return ${source}`)(), [0.6, 1.3, 0.9], data);
  }
});

function randomProgram(random) {
  const pick = (choices) => choices[random.integer(choices.length)],
    names = ["x[0]", "x[1]", "x[2]"];
  function expression(depth) {
    if (depth === 0) return pick([...names, ...names, "data.c", random.uniform().toFixed(2)]);
    const [a, b] = [expression(depth - 1), expression(random.integer(depth))];
    return pick([
      `(${a} + ${b})`,
      `(${a} - ${b})`,
      `(${a} * ${b})`,
      `(${a} / (2 + Math.sin(${b})))`,
      `Math.atan(-(${a}))`,
      `(1.5 + Math.cos(${a})) ** Math.tanh(${b})`,
      `Math.log(1 + (${a}) ** 2)`,
      `blend(${a}, ${b})`,
      `(data.c > 0.5 ? ${a} : ${b})`,
    ]);
  }
  const statements = Array.from({ length: 4 }, (_, k) => {
    const [first, second] = [expression(2), expression(2)];
    names.push(`v${k}`);
    return `let v${k} = ${first};\n` + pick([
      `for (let i = 0; i < 2; i++) v${k} += Math.sin(${second} * v${k}) / 3;`,
      `v${k} = [v${k}, ${second}].map(Math.tanh).reduce((s, t) => s * t + t, v${k});`,
      `[v${k}, x[${k % 3}]] = [Math.sin(${second}), Math.tanh(v${k})];`,
    ]);
  });
  return `const blend = (a, b) => a * Math.cos(b);\n${statements.join("\n")}\nreturn [${
    expression(2)
  } + v3, ${expression(2)}]`;
}

Deno.test("seeded random programs agree with extrapolated differences", () => {
  for (let seed = 0; seed < 150; seed++) {
    const random = new Random(seed), body = randomProgram(random), data = { c: random.uniform() };
    const x = [0, 1, 2].map(() => random.uniform() - 0.5);
    assertExact(new Function("x", "data", `${body}[0];`), x, data);
    // Two results take the reverse sweeps, and four the forward ones.
    for (
      const F of [body, `${body}.flatMap((r) => [r, r * r])`].map((text) =>
        new Function("x", "data", text)
      )
    ) {
      const J = jacobian(F, { data })(x);
      J.toArray().forEach((row, i) =>
        row.forEach((entry, j) =>
          assertAlmostEquals(
            entry,
            slopeOf((t) => F(moved(x, j, t), data)[i]),
            1e-8 * (1 + J.norm()),
          )
        )
      );
    }
  }
});

Deno.test("loops over plain numbers take the inlined path, and nothing else does", () => {
  const data = { t: [1, 2, 3] },
    isInlined = (source) => inlineProgram(source, new GradientTape()) !== undefined;
  const inlined = [
    "(x) => { let s = 0; for (let i = 0; i < x.length - 1; i++) s += (x[i + 1] - x[i] ** 2) ** 2; return s; }",
    "(x, { t }) => { var s = 1, r; for (const c of t) { r = Math.sin(c * x[0]); if (r < 0.6) continue; s *= r + x[c - 1]; } return s; }",
    "(x) => { let a = x[0], k = 0; while (Math.abs(a) < 7) { const b = a; a = 2; a = a * b + x[1]; k += 1; } if (k > 9) return 0; else { const a = x[2]; k = k * a; } return a / k; }",
    "(x) => { for (let i = 0; i < 3; i++) { if (i === 1) return x[i]; } throw new Error(`${x}`); }",
  ];
  const general = [
    "(x) => { let s = x[0]; const twice = () => { s *= x[1]; }; twice(); return s; }",
    "(x) => { const w = [0]; w[0] = x[0] * x[1]; return w[0]; }",
    "(x) => { x[0] *= x[1]; return x[0]; }",
    "(x) => { const y = x; return y[0] * y[1]; }",
    "(x) => { let s = 0; if ((s = x[0] * x[1]) > 0) s *= s; return s; }",
    "(x, d, s = x[0]) => s * x[1]",
    "(x) => { let s = 1; for (let t = x[0]; t < 2; t += 1) s *= t; return s; }",
  ];
  for (const source of [...inlined, ...general]) {
    assertEquals(isInlined(source), inlined.includes(source), source);
    assertExact(new Function(`return ${source}`)(), [0.6, 1.3, 0.9], data);
  }
  // Long enough for the tape to grow several times.
  const long = gradient(new Function(`return ${inlined[0]}`)())(new Array(5000).fill(2));
  assertEquals([long[0], new Set(long.subarray(1, -1)), long.at(-1)], [16, new Set([12]), -4]);
});

Deno.test("what cannot be followed falls back to differences, and says why", () => {
  const scale = 3, performance = 3, times3 = (v) => 3 * v;
  const shadowed = withOwnMath({ sin: times3 }, "(x) => Math.sin(x[0])");
  const cases = [
    [(x) => scale * x[0], '"scale" from outside'],
    [(x) => performance * x[0], '"performance" from outside'],
    [(x) => times3(x[0]), "define helper functions within it"],
    [(x, data) => data.times3(x[0]), "cannot be followed"],
    [(x, data) => data.A.multiply(x)[0], "cannot be followed"],
    [((x) => 3 * x[0]).bind(null), "no source"],
    [(x) => (x.subarray(0)[0] *= 3, x[0]), "cannot be followed"],
    // It agrees with the real sine at 0.
    [shadowed, "named like a global"],
  ];
  for (const [f, part] of cases) {
    const slope = gradient(f, { data: { times3, A: Matrix.from([[3]]) } });
    assertAlmostEquals(slope([0])[0], 3, 1e-9);
    assertEquals(slope.derivatives.source, "finite-differences");
    assertStringIncludes(slope.derivatives.message, part);
  }
});

Deno.test("a disagreement at a later point is caught there", () => {
  const slope = gradient(withOwnMath({ abs: (v) => v * v }, "([x]) => x > 1 ? Math.abs(x) : x"));
  assertEquals([slope([0])[0], slope.derivatives.source], [1, "generated"]);
  assertAlmostEquals(slope([3])[0], 6, 1e-8);
});

Deno.test("differences follow the scale of each variable, and stay within the domain", () => {
  const opaque = (f) => (x) => f(x);
  const cases = [
    [([x]) => Math.sin(x * 1e12), 1e-12, 1e12 * Math.cos(1)],
    [([x]) => Math.sin(x / 1e12), 1e12, 1e-12 * Math.cos(1)],
    [([x]) => Math.exp(x), 1e-17, 1],
    [([x]) => Math.log(x), 1e-9, 1e9],
    [([x]) => x < 1 ? NaN : x ** 3, 1, 3],
  ];
  for (const [f, x, expected] of cases) {
    assertAlmostEquals(gradient(opaque(f))([x])[0] / expected, 1, 1e-7, String(f));
  }
  const H = hessian(opaque(([x, y]) => x ** 3 * Math.exp(y)))([2, 0]);
  assert(H.add(Matrix.from([[12, 12], [12, 8]]), -1).norm() < 1e-5, String(H));
  assert(
    jacobian(opaque(([x, y]) => [x * y, x + y, y]))([3, 5]).add(
      Matrix.from([[5, 3], [1, 1], [0, 1]]),
      -1,
    ).norm() < 1e-9,
  );
});

Deno.test("the point is never changed, data may be, and the function's own errors come through", () => {
  const x = Float64Array.of(2),
    data = { a: 1 },
    bend = hessian((x, { a }) => a * (x[0] *= x[0]), { data });
  assertEquals([bend(x).get(0, 0), (data.a = 5, bend(x).get(0, 0)), x[0]], [2, 10, 2]);
  const guarded = gradient(([x]) => {
    if (x > 1) throw new RangeError("too large");
    return x * x;
  });
  assertEquals(guarded([1])[0], 2);
  assertThrows(() => guarded([2]), RangeError, "too large");
  assertEquals([guarded([0.5])[0], guarded.derivatives.source], [1, "generated"]);
  assertThrows(() => gradient((x) => [x[0]])([1]), InputError, "must be a number");
  assertThrows(() => jacobian((x) => x[0])([1]), InputError, "must be an array");
  assertThrows(() => gradient((x) => x[0])([NaN]), InputError, "x[0]");
});

Deno.test("the checker passes right derivatives, and names the wrong entry of others", () => {
  const right = {
    n: 2,
    value: ([x, y]) => 1e6 + x ** 3 * y,
    gradient: ([x, y], out) => out.set([3 * x * x * y, x ** 3]),
    hessian: ([x, y]) => Matrix.from([[6 * x * y, 3 * x * x], [3 * x * x, 0]]),
    hessianProduct: (x, v, out) => right.hessian(x).multiply(v, out),
  };
  for (const x of [[2, 3], [0, 0], [1e5, 1e-5]]) {
    assert(checkDerivatives(right, x).agrees, String(x));
  }
  const wrongs = [
    [{ gradient: ([x, y], out) => out.set([3 * x * x * y, x * x]) }, "gradient[1] is 4"],
    [{ gradient: ([x, y], out) => out.set([3 * x * x * y]) }, "gradient[1] is NaN"],
    [
      { hessian: () => Matrix.from([[36, 0], [12, 0]]) },
      "hessian[0][1] is 0, but differences give 12",
    ],
    [{ hessianProduct: (_, v, out) => out.set(v) }, "hessianProduct"],
  ];
  for (const [change, part] of wrongs) {
    const { agrees, message } = checkDerivatives({ ...right, ...change }, [2, 3]);
    assert(!agrees);
    assertStringIncludes(message, part);
  }
});
