import { InputError, l1, minimize } from "../../mod.ts";
import { indefiniteProgram } from "../../scripts/experiments/composite/thesis.ts";
import { gcho } from "../../src/optimize/composite/gcho.ts";
import { minimax } from "../../src/optimize/composite/minimax.ts";
import { mta } from "../../src/optimize/composite/mta.ts";
import { rhota } from "../../src/optimize/composite/rhota.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

/** Charalambous and Conn's problem, whose published minimum is 1.9522245. */
const cb2 = (
  [x, y],
  s = 1,
) => [s * (x * x + y ** 4), s * ((2 - x) ** 2 + (2 - y) ** 2), s * 2 * Math.exp(y - x)];
const cb2Slopes = (
  [x, y],
) => [[2 * x, 4 * y ** 3], [2 * x - 4, 2 * y - 4], [-2 * Math.exp(y - x), 2 * Math.exp(y - x)]];
const VARIANTS = [[1, 1], [2, 1], [2, 2]];

Deno.test("GCHO of order 1 on |x² − 1| follows x ← (x² + 1)/(2x)", () => {
  const trace = [], method = gcho({ order: 1, weight: 4, adaptive: false });
  minimax(([x]) => [x * x - 1, 1 - x * x], [2], { method, callback: ({ x }) => trace.push(x[0]) });
  [1.25, 1.025, 1.000304878].forEach((x, k) => assertAlmostEquals(trace[k], x, 1e-9));
});

Deno.test("every form of GCHO reaches a published minimum, with multipliers that prove it", () => {
  for (const order of [1, 2]) {
    for (const surrogate of ["taylor", "proximal"]) {
      const { x, f, status, multipliers: u } = minimax(cb2, [2, 2], {
        method: gcho({ order, surrogate }),
        data: 1,
      });
      assertEquals(status, "converged");
      assertAlmostEquals(f, 1.9522245, 1e-7);
      assertAlmostEquals(u[0] + u[1] + u[2], 1, 1e-14);
      for (const j of [0, 1]) {
        assertAlmostEquals(cb2Slopes(x).reduce((sum, g, i) => sum + u[i] * g[j], 0), 0, 1e-8);
      }
      cb2(x).forEach((value, i) => assertLessOrEqual(u[i] * (f - value), 1e-8));
    }
  }
});

Deno.test("with smoothing, minimax minimizes the log-sum-exp, within τ·log m of the maximum", () => {
  for (const order of [1, 2]) {
    for (const smoothing of [10, 0.1, 1e-3]) {
      const { x, f, status, multipliers } = minimax(cb2, [2, 2], {
        method: gcho({ order }),
        data: 1,
        smoothing,
      });
      const terms = cb2(x).map((value) => Math.exp((value - f) / smoothing));
      assertEquals(status, "converged");
      assertAlmostEquals(terms[0] + terms[1] + terms[2], 1, 1e-11);
      terms.forEach((term, i) => assertAlmostEquals(multipliers[i], term, 1e-11));
      for (const j of [0, 1]) {
        assertAlmostEquals(cb2Slopes(x).reduce((sum, g, i) => sum + terms[i] * g[j], 0), 0, 1e-8);
      }
      assert(f >= 1.9522244 && f <= 1.9522246 + smoothing * Math.log(3));
    }
  }
});

Deno.test("a smoothed maximum of many rows counts every one of them", () => {
  // Σ cosh((x − tᵢ)/τ) is least where e^(2x/τ) = Σ e^(tᵢ/τ) / Σ e^(−tᵢ/τ).
  const data = Array.from({ length: 60 }, (_, i) => (i / 30) ** 2);
  for (const smoothing of [1, 0.02]) {
    const sum = (sign) => data.reduce((total, t) => total + Math.exp(sign * t / smoothing), 0);
    const { x, status } = minimax(([x], points) => points.map((t) => x - t), [7], {
      data,
      absolute: true,
      smoothing,
    });
    assertEquals(status, "converged");
    assertAlmostEquals(x[0], smoothing / 2 * Math.log(sum(1) / sum(-1)), 1e-8);
  }
});

Deno.test("minimax is indifferent to scale, and takes bounds and a regularizer", () => {
  for (const data of [1e-12, 1e12]) {
    const { f, status } = minimax(cb2, [2, 2], { data });
    assertEquals(status, "converged");
    assertAlmostEquals(f / data, 1.9522245, 1e-7);
  }
  for (const order of [1, 2]) {
    const method = gcho({ order }), F = ([x, y]) => [(x - 3) ** 2 + y * y, (x + 1) ** 2 + y * y];
    const bounded = minimax(F, [5, 5], { method, lower: [2, 0.5] });
    assertEquals([bounded.status, ...bounded.x], ["converged", 2, 0.5]);
    const sparse = minimax(F, [5, 5], { method, regularizer: l1(5) });
    assertEquals([sparse.status, sparse.x[1]], ["converged", 0]);
    assertAlmostEquals(sparse.x[0], 0.5, 1e-8);
  }
});

Deno.test("the best cubic for t⁴ misses by 1/8, with signs that alternate", () => {
  const data = Array.from({ length: 401 }, (_, i) => Math.cos(i * Math.PI / 400));
  const errors = (p, points) =>
    points.map((t) => p[0] + t * (p[1] + t * (p[2] + t * p[3])) - t ** 4);
  const { f, status, multipliers } = minimax(errors, [0, 0, 0, 0], { data, absolute: true });
  assertEquals(status, "converged");
  assertAlmostEquals(f, 1 / 8, 1e-9);
  assertEquals([0, 100, 200, 300, 400].map((i) => Math.sign(multipliers[i])), [-1, 1, -1, 1, -1]);
});

Deno.test("minimax names what went wrong", () => {
  assertEquals(minimax(([x, y]) => [x + y, x - y], [0, 0]).status, "unbounded");
  assertEquals(minimax(([x]) => [x, NaN], [0]).status, "non-finite");
  assertEquals(minimax(cb2, [2, 2], { data: 1, maxIterations: 1 }).status, "iteration-limit");
  assertEquals(minimax(cb2, [2, 2], { data: 1, timeLimit: 0 }).status, "time-limit");
  const light = minimax(cb2, [2, 2], {
    data: 1,
    method: gcho({ order: 1, weight: 1e-3, adaptive: false }),
  });
  assertEquals([light.status, light.message.includes("larger weight")], ["stalled", true]);
});

Deno.test("an adaptive step lowers f by R‖d‖ᵖ⁺¹/(p + 1)!", () => {
  for (const [order, factorial] of [[1, 2], [2, 6]]) {
    let last = 20;
    for (
      const { f, details } of minimax(cb2, [2, 2], {
        data: 1,
        method: gcho({ order, margin: 0.5 }),
      }).history
    ) {
      assertLessOrEqual(0.5 * details.stepLength ** (order + 1) / factorial, last - f + 1e-14);
      last = f;
    }
  }
});

Deno.test("each method gets the hard cases right from a plain function", () => {
  for (const method of [gcho(), mta(), rhota()]) {
    const run = (f, x0) => minimize(f, x0, { method });
    assertEquals(run(() => NaN, [1]).status, "non-finite");
    assertAlmostEquals(run(([x]) => x - Math.log(x), [10]).x[0], 1, 1e-7);
    assertAlmostEquals(run(([x, y]) => Math.cos(x) + Math.cos(y), [0, 0]).f, -2, 1e-12);
    const { status, iterations } = run(([x]) => x * x, [0]);
    assertEquals([status, iterations], ["converged", 0]);
    assertEquals(run(([x, y]) => x + y, [0, 0]).status, "unbounded");
    assertEquals(run(() => 3, []).status, "converged");
    assertEquals(
      run(([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2, [-1.2, 1]).status,
      "converged",
    );
  }
});

Deno.test("every MTA variant solves Rosen and Suzuki's problem through feasible points", () => {
  const f = ([a, b, c, d]) => a * a + b * b + 2 * c * c + d * d - 5 * a - 5 * b - 21 * c + 7 * d;
  const inequalities = ([a, b, c, d]) => [
    a * a + b * b + c * c + d * d + a - b + c - d - 8,
    a * a + 2 * b * b + c * c + 2 * d * d - a - d - 10,
    2 * a * a + b * b + c * c + 2 * a - b - d - 5,
  ];
  for (const [order, constraintOrder] of VARIANTS) {
    const callback = ({ x }) => assertLessOrEqual(Math.max(...inequalities(x)), 0);
    const result = minimize(f, [0, 0, 0, 0], {
      inequalities,
      callback,
      method: mta({ order, constraintOrder }),
    });
    assertEquals(result.status, "converged");
    assertAlmostEquals(result.f, -44, 1e-7);
    [1, 0, 2].forEach((price, i) => assertAlmostEquals(result.multipliers[i], price, 1e-6));
  }
});

Deno.test("with valid weights, MTA descends as its lemma says and stays feasible", () => {
  const problem = indefiniteProgram(4, 3, 0), c = new Float64Array(4);
  for (const [p, q] of VARIANTS) {
    let last = problem.value(problem.x0);
    const weights = {
      weight: problem.lipschitz[p][0] + 1,
      constraintWeight: problem.lipschitz[q].slice(1),
    };
    const { iterations } = minimize(problem, {
      method: mta({ order: p, constraintOrder: q, ...weights, damping: 2, adaptive: false }),
      maxIterations: 10,
      callback({ x, f, details: { stepLength: r } }) {
        problem.constraints.values(x, c);
        assertLessOrEqual(Math.max(...c), 0);
        assertLessOrEqual(
          r ** (p + 1) / (p === 1 ? 2 : 6) + 2 * r ** (q + 1) / (q === 1 ? 2 : 6),
          last - f + 1e-13,
        );
        last = f;
      },
    });
    assert(iterations > 3);
  }
});

Deno.test("without constraints, MTA(2, 2) takes the step of cubic Newton", () => {
  // For x² at 1 with M = 6, the step s solves 2 + 2s − 3s² = 0.
  const { x } = minimize(([x]) => x * x, [1], {
    method: mta({ weight: 4, damping: 2 }),
    maxIterations: 1,
  });
  assertAlmostEquals(x[0], 1 + (1 - Math.sqrt(7)) / 3, 1e-14);
});

Deno.test("RHOTA's penalty is exact above the multiplier, and not below it", () => {
  const run = (options, radius = 2) =>
    minimize(([x, y]) => 10 * (x + y), [1, 0.5], {
      equalities: ([x, y], r) => [x * x + y * y - r],
      data: radius,
      method: rhota(options),
    });
  for (const order of [1, 2]) {
    for (const penalty of [undefined, 6]) {
      const { status, x, multipliers } = run({ order, penalty });
      assertEquals(status, "converged");
      assertAlmostEquals(x[0], -1, 1e-7);
      assertAlmostEquals(multipliers[0], 5, 1e-6);
    }
    assertEquals(run({ order }, -2).status, "infeasible");
  }
  assertEquals(run({ order: 1, penalty: 4 }).status, "stalled");
});

Deno.test("a user's solver gives order 3, and one that goes uphill is refused", () => {
  // The model of eˣ − 2x is convex for the weights that pass, so bisection finds its minimum.
  function subproblem({ x: [x], weights }) {
    const e = Math.exp(x), slope = (d) => e * (1 + d + d * d / 2) - 2 + weights[3][0] * d ** 3 / 6;
    let low = -50, high = 50;
    for (let k = 0; k < 200; k++) {
      slope((low + high) / 2) > 0 ? high = (low + high) / 2 : low = (low + high) / 2;
    }
    return { step: [low], changes: [(e - 2) * low + e * (low ** 2 / 2 + low ** 3 / 6)] };
  }
  const run = (method) => minimize(([x]) => Math.exp(x) - 2 * x, [2], { method });
  for (const make of [gcho, mta, rhota]) {
    const { x, status } = run(make({ order: 3, subproblem }));
    assertEquals(status, "converged");
    assertAlmostEquals(x[0], Math.LN2, 1e-8);
  }
  assertEquals(
    run(gcho({ order: 3, subproblem: () => ({ step: [1], changes: [1] }) })).status,
    "stalled",
  );
});

Deno.test("misuse of the composite methods throws, and names the argument", () => {
  const square = ([x]) => x * x;
  for (
    const [call, part] of [
      [() => gcho({ order: 3 }), "without a subproblem"],
      [() => gcho({ weight: 0 }), "weight"],
      [() => minimax(cb2, [1, 1], { smoothing: -1 }), "smoothing"],
      [() => mta({ order: 1, constraintOrder: 2 }), "constraintOrder"],
      [() => rhota({ rho: 1 }), '"rho"'],
      [() => minimax(3, [1]), "F must"],
      [() => minimax(square, [1]), "The result of F"],
      [() => minimax(() => [], [1]), "at least 1"],
      [() => minimax(cb2, [1, NaN]), "x0[1]"],
      [() => minimax(cb2, [1, 1], { method: rhota() }), '"gcho"'],
      [
        () => minimize(square, [0], { method: mta(), inequalities: ([x]) => [1 - x] }),
        "feasible x0",
      ],
      [() => minimize(square, [0], { method: mta(), equalities: ([x]) => [x] }), "equalities"],
    ]
  ) assertThrows(call, InputError, part);
});
