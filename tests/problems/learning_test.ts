import { checkDerivatives, InputError, Matrix, SparseMatrix } from "../../mod.ts";
import { Random } from "../../src/core/random.ts";
import { infeasibilityDetection, rectifiedPowerUnit } from "../../src/problems/holder.ts";
import {
  linearModel,
  logisticRegression,
  longestRow,
  sigmoidLeastSquares,
  sigmoidLoss,
  tanhLoss,
  THIRD_DERIVATIVE_BOUNDS,
  welschLoss,
} from "../../src/problems/learning/linear_models.ts";
import { neuralNetwork } from "../../src/problems/learning/network.ts";
import { softmaxRegression } from "../../src/problems/learning/softmax.ts";
import { minimalSurface } from "../../src/problems/minimal_surface.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";

const SPARSE = SparseMatrix.random(12, 5, 0.5, { distribution: "normal" });
const labels = (count) => Array.from({ length: 12 }, (_, i) => 2 * (i % count) - 1);
const point = (n) => new Random(4).fill(new Float64Array(n), "normal");

function modelsOf(features) {
  const two = { features, labels: labels(2) }, three = { features, labels: labels(3) }, ridge = 0.1;
  return [
    logisticRegression(two, { ridge }),
    sigmoidLeastSquares(two, { ridge }),
    softmaxRegression(three, { ridge }),
    neuralNetwork(three, { ridge, units: 4 }),
    linearModel(tanhLoss, Float64Array.from(two.labels), features),
    linearModel(welschLoss(0.3), Float64Array.from(three.labels), features),
  ];
}

Deno.test("every generated problem's derivatives agree with differences of its values", () => {
  const others = [
    minimalSurface(4),
    infeasibilityDetection(6, 3, 2.5, 0),
    rectifiedPowerUnit(6, 9, 2.5, 0),
  ];
  for (const problem of [...modelsOf(SPARSE), ...modelsOf(SPARSE.toDense()), ...others]) {
    const { agrees, message } = checkDerivatives(problem, point(problem.n));
    assert(agrees, message);
  }
});

Deno.test("a model is the mean of its samples, whether its features are dense or sparse", () => {
  const sparse = modelsOf(SPARSE);
  modelsOf(SPARSE.toDense()).forEach((dense, k) => {
    const x = point(dense.n), whole = dense.value(x);
    for (const problem of [dense, sparse[k]]) {
      const parts = [0, 1, 2].map((r) =>
        problem.sample(Int32Array.of(r, r + 3, r + 6, r + 9)).value(x)
      );
      assertAlmostEquals((parts[0] + parts[1] + parts[2]) / 3, whole, 1e-14);
    }
  });
});

Deno.test("the losses have their textbook values, and survive huge scores", () => {
  const examples = { features: Matrix.from([[1], [-2]]), labels: [2, 1] },
    at = (t) => Float64Array.of(t);
  const logistic = logisticRegression(examples), softmax = softmaxRegression(examples);
  assertAlmostEquals(
    logistic.value(at(1)),
    (Math.log(1 + 1 / Math.E) + Math.log(1 + Math.E ** -2)) / 2,
    1e-15,
  );
  assertEquals(sigmoidLeastSquares(examples).value(at(0)), 0.25);
  for (const t of [-1e4, 1, 100]) {
    assertAlmostEquals(softmax.value(Float64Array.of(0, t)) / logistic.value(at(t)), 1, 1e-14);
  }
  assertEquals(logistic.value(at(-1e4)), 1.5e4);
  assertEquals(sigmoidLeastSquares(examples).value(at(-1e4)), 1);
});

Deno.test("the bounds on third derivatives hold, for large labels and a small α too", () => {
  const { sigmoid, tanh, welsch } = THIRD_DERIVATIVE_BOUNDS, [here, there] = [point(2), point(2)];
  for (const b of [0, 1, -5, 50]) {
    const label = Float64Array.of(b);
    const cases = [[sigmoidLoss, sigmoid(label)], [tanhLoss, tanh(label)], [
      welschLoss(0.1),
      welsch(0.1),
    ]];
    for (const [loss, bound] of cases) {
      for (let z = -8; z < 8; z += 0.01) {
        loss(z, b, here);
        loss(z + 0.01, b, there);
        assertLessOrEqual(Math.abs(there[1] - here[1]), 0.01 * bound);
      }
    }
  }
  assertAlmostEquals(longestRow(SPARSE), longestRow(SPARSE.toDense()), 1e-15);
});

Deno.test("wrong examples are refused by name", () => {
  const features = SPARSE;
  assertThrows(
    () => logisticRegression({ features, labels: labels(3) }),
    InputError,
    "softmaxRegression",
  );
  assertThrows(
    () => softmaxRegression({ features, labels: [1] }),
    InputError,
    "labels must have length 12",
  );
  assertThrows(
    () => softmaxRegression({ features: [[1]], labels: [1] }),
    InputError,
    "features must",
  );
  assertThrows(
    () => neuralNetwork({ features: Matrix.from([[NaN]]), labels: [1] }),
    InputError,
    "finite",
  );
});
