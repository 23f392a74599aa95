import { checkDerivatives, GaussianProcess, InputError, Matrix, solve } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { Likelihood } from "../../src/predict/likelihood.ts";
import { Observations, toColumns } from "../../src/predict/observations.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

const CORRELATION = {
  "squared-exponential": (r) => Math.exp(-r * r / 2),
  "matern-5/2": (r) => (1 + 5 ** 0.5 * r + 5 * r * r / 3) * Math.exp(-(5 ** 0.5) * r),
  "matern-3/2": (r) => (1 + 3 ** 0.5 * r) * Math.exp(-(3 ** 0.5) * r),
  "exponential": (r) => Math.exp(-r),
};
const FIXED = { lengthScales: [0.4, 300], signal: 20, noise: 2 };
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

function sample(count, seed) {
  const random = new Random(seed);
  const inputs = Array.from(
    { length: count },
    () => [random.uniform(), 5000 + 1000 * random.uniform()],
  );
  return [inputs, inputs.map(([a, b]) => 100 + 30 * Math.sin(5 * a) + b / 50 + random.normal())];
}

const covariance = (kernel, { lengthScales, signal }) => (a, b) =>
  signal ** 2 *
  CORRELATION[kernel](Math.hypot(...a.map((value, c) => (value - b[c]) / lengthScales[c])));

/** The textbook's Cholesky factor. */
function cholesky(K) {
  const L = K.map(() => []);
  K.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      const left = row[j] - dot(L[i], L[j]);
      L[i][j] = i === j ? Math.sqrt(left) : left / L[j][j];
    }
  });
  return L;
}

Deno.test("mean and variance agree with the kriging equations, in both precisions", () => {
  const [inputs, outputs] = sample(25, 1), point = [0.3, 6200];
  for (const kernel of Object.keys(CORRELATION)) {
    for (const [trend, basis] of [["constant", () => [1]], ["linear", (x) => [1, ...x]]]) {
      const k = covariance(kernel, FIXED), zeros = basis(point).fill(0);
      const system = [
        ...inputs.map((
          a,
          i,
        ) => [...inputs.map((b, j) => k(a, b) + (i === j ? 4 : 0)), ...basis(a)]),
        ...zeros.map((_, c) => [...inputs.map((a) => basis(a)[c]), ...zeros]),
      ];
      const right = [...inputs.map((a) => k(a, point)), ...basis(point)],
        weights = solve(system, right).x;
      for (const precision of ["fp64", "fp32"]) {
        const { mean, variance } = GaussianProcess.fit(inputs, outputs, {
          kernel,
          trend,
          precision,
          ...FIXED,
        }).predict(point);
        assertAlmostEquals(mean, dot(outputs, weights), 1e-8);
        assertAlmostEquals(variance, 400 - dot(right, weights), 1e-8);
      }
    }
  }
});

Deno.test("the likelihood is the normal density, with an unknown constant integrated out", () => {
  const [inputs, outputs] = sample(25, 2), average = outputs.reduce((a, b) => a + b) / 25;
  for (const kernel of Object.keys(CORRELATION)) {
    const k = covariance(kernel, FIXED);
    const K = inputs.map((a, i) => inputs.map((b, j) => k(a, b) + (i === j ? 4 : 0)));
    const logRoot = cholesky(K).reduce(
      (sum, row) => sum + Math.log(row.at(-1) * (2 * Math.PI) ** 0.5),
      0,
    );
    const logDensity = (level) => {
      const left = outputs.map((value) => value - level);
      return -dot(left, solve(K, left).x) / 2 - logRoot;
    };
    const fitted = (trend) =>
      GaussianProcess.fit(inputs, outputs, { kernel, trend, ...FIXED }).logLikelihood;
    assertAlmostEquals(fitted("mean"), logDensity(average), 1e-8);
    // The trapezoid rule is exact to rounding on a normal density.
    let integral = 0;
    for (let level = average - 160; level < average + 160; level += 4) {
      integral += 4 * Math.exp(logDensity(level));
    }
    assertAlmostEquals(fitted("constant"), Math.log(integral), 1e-8);
  }
});

Deno.test("the likelihood's gradient agrees with differences, whatever is fixed", () => {
  const [inputs, outputs] = sample(15, 3);
  for (const kernel of Object.keys(CORRELATION)) {
    for (
      const [trend, fixed] of [["mean", {}], ["linear", { noise: 2 }], ["constant", {
        signal: 9,
        lengthScales: [1, 99],
      }]]
    ) {
      const data = new Observations(toColumns("inputs", inputs), Float64Array.from(outputs), trend);
      const { agrees, message } = checkDerivatives(new Likelihood(data, kernel, fixed), [
        -1,
        0.5,
        0.3,
        2,
      ], { tolerance: 1e-8 });
      assert(agrees, message);
    }
  }
});

Deno.test("95% intervals cover 92 to 98% of draws from the prior, with fitted hyperparameters", () => {
  const k = covariance("matern-5/2", FIXED);
  let covered = 0;
  for (let seed = 0; seed < 40; seed++) {
    const [inputs] = sample(130, seed), random = new Random(1000 + seed);
    const L = cholesky(inputs.map((a, i) => inputs.map((b, j) => k(a, b) + (i === j ? 1e-8 : 0))));
    const draws = inputs.map(() => random.normal()), truth = L.map((row) => dot(row, draws));
    const noisy = truth.slice(0, 80).map((value) => value + 2 * random.normal());
    GaussianProcess.fit(inputs.slice(0, 80), noisy, { starts: 1 }).predictMany(inputs.slice(80))
      .forEach(({ mean, variance }, j) =>
        covered += Math.abs(mean - truth[80 + j]) <= 1.96 * variance ** 0.5
      );
  }
  assertAlmostEquals(covered / 2000, 0.95, 0.03);
});

Deno.test("leave-one-out errors equal those of real refits, and new observations count", () => {
  const [inputs, outputs] = sample(12, 4), options = { trend: "linear", ...FIXED };
  const whole = GaussianProcess.fit(inputs, outputs, options),
    { errors, variances } = whole.leaveOneOut();
  inputs.forEach((point, i) => {
    const rest = GaussianProcess.fit(inputs.toSpliced(i, 1), outputs.toSpliced(i, 1), options);
    assertAlmostEquals(errors[i], outputs[i] - rest.predict(point).mean, 1e-8);
    assertAlmostEquals(variances[i], rest.predict(point).variance + 4, 1e-8);
    const again = rest.withObservations([point], [outputs[i]], { refit: i % 2 === 0 });
    assertAlmostEquals(again.predict([0.5, 5500]).mean, whole.predict([0.5, 5500]).mean, 1e-8);
  });
});

Deno.test("the fit finds the noise and the input that does not matter, in any units", () => {
  const random = new Random(5), inputs = Matrix.random(80, 2, { seed: 5 }).toArray();
  const outputs = inputs.map(([a]) => Math.sin(6 * a) + 0.05 * random.normal());
  const process = GaussianProcess.fit(inputs, outputs),
    { lengthScales, noise } = process.hyperparameters;
  assertAlmostEquals(noise, 0.05, 0.015);
  assertLessOrEqual(10 * lengthScales[0], lengthScales[1]);
  const rescaled = GaussianProcess.fit(
    inputs.map(([a, b]) => [1e-9 * a, 1e9 + 1e6 * b]),
    outputs.map((y) => 1e100 * y),
  );
  assertAlmostEquals(
    rescaled.predict([0.5e-9, 1e9]).mean / 1e100,
    process.predict([0.5, 0]).mean,
    1e-4,
  );
});

Deno.test("duplicate points, constant outputs and a single point work", () => {
  for (
    const options of [{}, { noise: 0 }, { trend: "linear" }, {
      precision: "fp32",
      kernel: "squared-exponential",
    }]
  ) {
    const at = (inputs, outputs, point) =>
      GaussianProcess.fit(inputs, outputs, options).predict(point);
    assertAlmostEquals(at([[0], [0], [1], [1], [2]], [1, 1, 2, 2, 3], [1]).mean, 2, 1e-3);
    assertAlmostEquals(at([[1], [1]], [2, 4], [1]).mean, 3, 1e-3);
    assertAlmostEquals(at([[0, 1], [1, 1], [2, 1]], [7, 7, 7], [9, 9]).mean, 7, 1e-9);
    assertEquals(at([[0], [1]], [0, 0], [5]).mean, 0);
    const { mean, variance } = at([[3, 4]], [5], [0, 0]);
    assert(mean === 5 && variance > 0 && variance < Infinity);
  }
  const times = Array.from({ length: 20 }, (_, i) => i / 3);
  assertAlmostEquals(
    GaussianProcess.fit(times, times.map(Math.sin)).predict(1.5).mean,
    Math.sin(1.5),
    1e-3,
  );
});

Deno.test("NaN and ragged input are named", () => {
  const { fit } = GaussianProcess;
  assertThrows(() => fit([[1, 2], [3]], [1, 2]), InputError, "inputs[1] must have length 2");
  assertThrows(() => fit([[1], [NaN]], [1, 2]), InputError, "inputs[1][0]");
  assertThrows(() => fit([[1], [2]], [1, NaN]), InputError, "outputs[1]");
  assertThrows(() => fit([[1], [2]], [1]), InputError, "outputs");
  assertThrows(() => fit([], []), InputError, "number of points");
  assertThrows(() => fit([[1]], [1], { kernel: "rbf" }), InputError, "squared-exponential");
  assertThrows(() => fit([[1]], [1]).predict([1, 2]), InputError, "point must have length 1");
});
