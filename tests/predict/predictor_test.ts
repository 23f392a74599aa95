import {
  GaussianProcess,
  InputError,
  ParameterPredictor,
  readModel,
  writeModel,
} from "../../mod.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertThrows,
} from "../support/assert.ts";
import { scratch } from "../support/files.ts";

/** Its best block is √(size·width). */
const BLOCKING = {
  instances: [[10, 1], [20, 3], [40, 1], [80, 2], [30, 2], [60, 3]],
  problem: ([size, width]) => size * width,
  cost: (work, block, budget) => work / block + block > budget ? Infinity : work / block + block,
  range: [0.1, 1000],
};

Deno.test("a predictor extends a power law, and warns when it is far from its data", () => {
  const predictor = ParameterPredictor.train(BLOCKING);
  for (const { features: [size, width], best } of predictor.observations) {
    assertAlmostEquals(best / Math.sqrt(size * width), 1, 0.01);
  }
  assertEquals(predictor.predict([50, 2]).warnings, []);
  const { value, interval: [low, high], warnings } = predictor.predict([5000, 2]);
  assertAlmostEquals(value, 100, 3);
  assert(low < 100 && 100 < high && warnings[0].includes("Feature 0 is 5000, far"));
  const beyond = predictor.predict([1e9, 2]);
  assert(beyond.value === 1000 && beyond.warnings[1].includes("Widen"));
});

Deno.test("a predictor learns from a later run, and the old one stays as it was", () => {
  const first = ParameterPredictor.fit([1, 2, 4, 8], [1, 2, 4, 8], { range: [0.1, 1e3] });
  const second = first.withObservations([64, 128], [20, 22]);
  assertAlmostEquals(first.predict(128).value, 128, 1e-3);
  assertAlmostEquals(second.predict(128).value, 22, 2);
  const lone = ParameterPredictor.fit([4], [3], { range: [1, 9] }).predict(4);
  assertEquals(lone.interval, [1, 9]);
  assert(lone.warnings[0].includes("too few"));
});

Deno.test("a family that cannot be trained is refused with the cause", () => {
  for (
    const [change, cause] of [
      [{ cost: () => NaN }, "finite cost"],
      [{ cost: () => {} }, "result of cost"],
      [{ range: [0, 1] }, '"log"'],
      [{ range: undefined }, "range"],
      [{ instances: [[0, 1]] }, "feature 0"],
    ]
  ) assertThrows(() => ParameterPredictor.train({ ...BLOCKING, ...change }), InputError, cause);
});

Deno.test("a saved model predicts the same bits", async () => {
  using folder = scratch();
  const path = `${folder.path}/model.json`;
  const process = GaussianProcess.fit(BLOCKING.instances, [0.1, -0, 1 / 3, 7, 2, 1e-9], {
    noise: 0.1,
  });
  for (const model of [process, ParameterPredictor.train(BLOCKING)]) {
    await writeModel(path, model);
    assertEquals((await readModel(path)).predict([33, 1.7]), model.predict([33, 1.7]));
  }
});

const FIXTURE = new URL("./predictor_version_1.json", import.meta.url);

Deno.test("a file of format version 1 opens, and a damaged or newer one is refused", async () => {
  const { value } = (await readModel(FIXTURE, "parameter-predictor")).predict([50, 2]);
  assertAlmostEquals(value, 9.564277710799034, 1e-7);
  using folder = scratch();
  const text = Deno.readTextFileSync(FIXTURE),
    read = (content) => readModel(folder.write("m.json", content));
  assertEquals(
    (await read(`\ufeff${text.replaceAll("\n", "\r\n")}`)).predict([50, 2]).value,
    value,
  );
  for (
    const [content, cause] of [
      [text.slice(0, 300), "cut short"],
      [text.replace("1000", "1001"), "checksum"],
      [text.replace('"version": 1', '"version": 2'), "Upgrade"],
      ["null", "not a model"],
    ]
  ) await assertRejects(() => read(content), InputError, cause);
  await assertRejects(() => readModel(FIXTURE, "gaussian-process"), InputError, "of the kind");
});
