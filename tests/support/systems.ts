/** Seeded small systems of the kinds that make solvers claim too much. */

import { Matrix } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import {
  geometricSpectrum,
  tabulate,
  wilkinsonGrowth,
  withEigenvalues,
  withSingularValues,
} from "../../src/problems/matrices.ts";
import { assert, assertLessOrEqual } from "./assert.ts";
import { exactError } from "./exact.ts";

/** The relative error that "converged" promises. */
export const PROMISE = 10 * 2 ** -53;

export const ones = (n) => new Float64Array(n).fill(1);

/** ‖x − reference‖∞/‖reference‖∞. */
export function relativeError(x, reference) {
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(Array.from(x, (value, i) => value - reference[i])) /
    largest(Array.from(reference));
}

/** Checks a result's claims against the exact solution, which is absent if A is singular. */
export function assertHonest({ x, status, forwardError, backwardError, condition }, exact, label) {
  assert(x.every(Number.isFinite) && ![backwardError, condition].some(Number.isNaN), label);
  assertLessOrEqual(exact ? exactError(x, exact) : Infinity, forwardError, label);
  if (status === "converged") assertLessOrEqual(forwardError, PROMISE, label);
}

/** Checks a converged result against a reference that is itself rounded to fp64. */
export function assertKeepsPromise(result, reference, label = "") {
  assert(result.status === "converged", `${label} ${result.message}`);
  const error = relativeError(result.x, reference);
  assertLessOrEqual(Math.max(error, result.forwardError), PROMISE, label);
  assertLessOrEqual(error, result.forwardError + 2 ** -53, label);
}

/** An integer system, so that b is exact and the solution is known at any size. */
export function integerSystem(n, seed, shape = (A) => A) {
  const random = new Random(seed), draw = () => random.integer(201) - 100;
  const A = shape(tabulate(n, n, draw)), x = Float64Array.from({ length: n }, draw);
  return { A, x, b: A.multiply(x) };
}

function rescale(A, random, decades, sides) {
  const draw = (side) =>
    ones(A.rows).map(() => sides.includes(side) ? 10 ** (decades * (2 * random.uniform() - 1)) : 1);
  const rows = draw("rows"), cols = sides === "symmetric rows" ? rows : draw("cols");
  return tabulate(A.rows, A.cols, (i, j) => A.get(i, j) * (rows[i] * cols[j]));
}

const pick = (random, choices) => choices[random.integer(choices.length)];

/** Each maker returns a matrix, and whether it is benign: one that the default must solve. */
const KINDS = {
  conditioned(n, random, seed) {
    const condition = 10 ** (20 * random.uniform());
    const values = pick(random, [
      geometricSpectrum(n, condition),
      ones(n).fill(1 / condition, n - 1),
      ones(n).fill(1 / condition, 1),
    ]);
    return [withSingularValues(values, seed), condition < 1e13];
  },
  symmetric(n, random, seed) {
    const condition = 10 ** (20 * random.uniform()), sign = pick(random, [1, 1, -1]);
    const values = geometricSpectrum(n, condition).map((value, k) => k % 2 ? sign * value : value);
    const decades = pick(random, [0, 3, 60]);
    const A = rescale(withEigenvalues(values, seed), random, decades, "symmetric rows");
    return [A, condition < 1e13 && decades === 0];
  },
  scaled(n, random, seed) {
    const condition = 10 ** (12 * random.uniform()), decades = pick(random, [2, 8, 30, 150]);
    const sides = pick(random, ["rows", "cols", "rows and cols"]);
    const A = rescale(
      withSingularValues(geometricSpectrum(n, condition), seed),
      random,
      decades,
      sides,
    );
    return [A, condition < 1e10 && (sides === "rows" || decades <= 2)];
  },
  structured(n, random) {
    const keeps = pick(random, [
      (i, j) => i <= j,
      (i, j) => Math.abs(i - j) < 2,
      () => random.uniform() < 0.3,
    ]);
    const A = tabulate(
      n,
      n,
      (i, j) => i === j ? 2 + random.uniform() : keeps(i, j) ? random.uniform() - 0.5 : 0,
    );
    const decades = pick(random, [0, 5, 20, 100]);
    return [rescale(A, random, decades, "rows and cols"), decades === 0];
  },
  wild(n, random) {
    const decades = pick(random, [3, 10, 40, 150]);
    return [
      tabulate(n, n, () => random.normal() * 10 ** (decades * (2 * random.uniform() - 1))),
      false,
    ];
  },
  growth(_, random) {
    const n = 20 + random.integer(50), A = wilkinsonGrowth(n);
    for (let i = 0; i < n; i++) A.set(i, n - 1, 0.5 + random.uniform() / 2);
    return [A, true];
  },
  singular(n, random) {
    const rank = random.integer(n);
    const draw = () => random.integer(19) - 9;
    const left = tabulate(n, rank, draw);
    const A = left.multiply(pick(random, [left.transpose(), tabulate(rank, n, draw)]));
    const shifts = ones(n).map(() => 2 ** pick(random, [0, 0, random.integer(80)]));
    return [pick(random, [A, Matrix.diagonal(shifts).multiply(A), A.scale(0.1)]), false];
  },
};

/** The seed's system. Its b is random, or lies in the range of A. */
export function hardSystem(seed) {
  const random = new Random(seed), names = Object.keys(KINDS), kind = names[seed % names.length];
  const [A, isBenign] = KINDS[kind](1 + random.integer(10), random, seed), n = A.rows;
  const b = pick(random, [
    () => random.fill(ones(n), "normal"),
    () => A.multiply(ones(n).map(() => 1 + random.integer(9))),
    () => A.column(random.integer(n)),
    () => Matrix.identity(n).column(random.integer(n)),
  ])();
  return { kind, A, b, isBenign };
}
