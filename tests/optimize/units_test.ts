// Strictly convex problems with a planted solution, disguised by units and by the function's size.

import { l1, minimize } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { assert, assertEquals, assertLessOrEqual } from "../support/assert.ts";

function objective(x, { rows, solution, pull, units, size, offset }) {
  const d = solution.map((value, i) => x[i] / units[i] - value);
  let sum = d.reduce((total, value, i) => total + value * (value / 2 + pull[i]), 0);
  rows.forEach((row, k) => {
    const t = d.reduce((total, value, i) => total + row[i] * value, 0);
    sum += k % 2 ? t * t : Math.sqrt(1 + t * t) - 1;
  });
  return size * sum + offset;
}

function constraint(x, { solution, units, bend, weight }) {
  const a = x[0] / units[0] - solution[0], b = x[1] / units[1] - solution[1];
  return [weight * (a + b + bend * b * b)];
}

function planted(seed, kind) {
  const random = new Random(seed), n = 2 + random.integer(4);
  const power = (decades) => 10 ** Math.round(decades * (2 * random.uniform() - 1));
  const spread = random.integer(4), common = power(9);
  const units = Array.from(
    { length: n },
    () => spread === 0 || kind === "l1" ? 1 : spread === 1 ? common : power(spread === 2 ? 3 : 8),
  );
  const size = random.integer(2) ? 1 : power(12), solution = units.map(() => random.normal());
  const pull = units.map(() => 0), options = {};
  if (kind === "lower") {
    pull[0] = 1;
    options.lower = units.map((unit, i) => (solution[i] - (i ? 3 : 0)) * unit);
  } else if (kind === "l1") {
    solution.forEach((value, i) => pull[i] = -Math.sign(value));
    [solution[0], pull[0], options.regularizer] = [0, 0.3, l1(size)];
  } else if (kind !== "free") [pull[0], pull[1], options[kind]] = [-0.3, -0.3, constraint];
  const rows = [0, 1, 2].map(() => units.map(() => random.normal()));
  const offset = random.integer(3) ? 0 : 1e6 * size, weight = random.integer(2) ? 1 : power(8);
  const bend = kind === "equalities" ? 0.01 : 0.1;
  const x0 = units.map((unit, i) =>
    random.integer(3) ? unit * (solution[i] + 2 * random.normal()) : 0
  );
  return { x0, ...options, data: { rows, solution, pull, units, size, offset, weight, bend } };
}

/** Fails on a wrong verdict, and returns whether the run converged. */
function assertHonest(seed, kind, method) {
  const { x0, ...options } = planted(seed, kind), { units, solution } = options.data;
  const { x, status } = minimize(objective, x0, { ...options, method, maxIterations: 400 });
  const label = `${method ?? "default"}, ${kind}, seed ${seed}: ${status}`;
  assert(status !== "infeasible" && status !== "unbounded", label);
  if (status !== "converged") return false;
  x.forEach((value, i) => assertLessOrEqual(Math.abs(value / units[i] - solution[i]), 2e-3, label));
  return true;
}

Deno.test("the default solves a problem in any units, or does not claim to", () => {
  for (const kind of ["free", "lower", "equalities", "inequalities", "l1"]) {
    const seeds = Array.from({ length: 40 }, (_, seed) => seed);
    assert(seeds.filter((seed) => assertHonest(seed, kind)).length >= 36, kind);
  }
});

Deno.test("a small objective's small multiplier does not excuse a slack", () => {
  assertEquals(assertHonest(451, "inequalities"), true);
});

Deno.test("a steep variable that starts at 0 does not excuse the slopes of the others", () => {
  assertHonest(132, "equalities", "proximal-al");
  assertHonest(506, "equalities", "lipal");
});

Deno.test("neither rounding nor a large variable that starts at 0 makes a problem infeasible", () => {
  assertHonest(154, "equalities", "proximal-al");
  assertHonest(900, "equalities", "lipal");
});
