import { InputError, Matrix } from "../../mod.ts";
import { gaussian, HE1, spectralAbscissa } from "../../scripts/experiments/composite/thesis.ts";
import { Random } from "../../src/core/random.ts";
import { readMatpower } from "../../src/io/matpower.ts";
import { hopp } from "../../src/optimize/composite/hopp.ts";
import { stabilize } from "../../src/problems/output_feedback.ts";
import { retrievePhase } from "../../src/problems/phase_retrieval.ts";
import { Network } from "../../src/problems/power/network.ts";
import { powerFlow } from "../../src/problems/power/power_flow.ts";
import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertLessOrEqual,
  assertThrows,
} from "../support/assert.ts";
import { DATA, dataTest } from "../support/files.ts";

function twoBuses(
  { load = 50, r = 0, charging = 0, ratio = 0, shift = 0, to = 9, status = 1 } = {},
) {
  return {
    baseMVA: 100,
    bus: Matrix.from([[4, 3, 0, 0, 0, 0, 1, 1, 0], [9, 1, load, 0, 0, 0, 1, 1, 0]]),
    gen: Matrix.from([[4, 0, 0, 0, 0, 1, 100, status]]),
    branch: Matrix.from([[4, to, r, 0.1, charging, 0, 0, 0, ratio, shift, 1]]),
  };
}

Deno.test("a lossless line behind a transformer has V = E·cos δ and P = E²·sin 2δ/(2x)", () => {
  const { magnitudes, angles, activePower } = powerFlow(twoBuses({ ratio: 1.25, shift: 10 }));
  const E = 1 / 1.25, delta = Math.asin(2 * 0.1 * 0.5 / E ** 2) / 2;
  assertAlmostEquals(magnitudes[1], E * Math.cos(delta), 1e-9);
  assertAlmostEquals(angles[1], -10 - delta * 180 / Math.PI, 1e-7);
  assertAlmostEquals(activePower[0], 50, 1e-6);
  assertEquals(powerFlow(twoBuses({ load: 501 })).status, "stalled");
  assertThrows(() => powerFlow(twoBuses({ to: 5 })), InputError, "row 1 of branch");
  assertThrows(() => powerFlow(twoBuses({ status: 0 })), InputError, "type 3");
});

Deno.test("the power's slopes agree with its differences", () => {
  const network = new Network(twoBuses({ r: 0.03, charging: 0.2, ratio: 0.9, shift: 5 }));
  const state = Float64Array.of(1.05, 0.93, 0.2, -0.3), J = new Matrix(4, 4);
  network.eachSlope(state, (i, j, slope) => J.data[i + 4 * j] += slope);
  for (let j = 0; j < 4; j++) {
    const [up, down] = [1e-6, -1e-6].map((h) => network.power(state.with(j, state[j] + h)));
    up.forEach((value, i) => assertAlmostEquals(J.get(i, j), (value - down[i]) / 2e-6, 1e-7));
  }
});

dataTest("the IEEE cases have their known losses, from a flat start", async () => {
  for (const [N, losses] of [[14, 13.393], [30, 2.444], [57, 27.864], [118, 132.863]]) {
    const { status, activePower } = powerFlow(await readMatpower(`${DATA}/power/case${N}.m`), {
      start: "flat",
    });
    assertEquals(status, "converged");
    assertAlmostEquals(activePower.reduce((sum, P) => sum + P), losses, 1e-3);
  }
});

Deno.test("a signal is recovered up to sign, from a near, a random and the default start", () => {
  const n = 12, random = new Random(0), signal = random.fill(new Float64Array(n), "uniform");
  for (
    const [ratio, x0, method] of [
      [
        2,
        signal.map((value) => value + 0.05 * random.normal()),
        hopp({ weight: 0.1, adaptive: false }),
      ],
      [3, gaussian(n, 1, random).data, hopp({ weight: 0.01, adaptive: false })],
      [3, gaussian(n, 1, random).data, hopp({ order: 2 })],
      [3],
    ]
  ) {
    const A = gaussian(ratio * n, n, random), z = A.multiply(signal).map((value) => value * value);
    const { x, status } = retrievePhase(A, z, { x0, method });
    assertEquals(status, "converged");
    signal.forEach((value, i) => assertAlmostEquals(Math.sign(x[0]) * x[i], value, 1e-8));
  }
  assertThrows(() => retrievePhase(Matrix.identity(2), [1]), InputError, "intensities");
});

Deno.test("output feedback stabilizes the helicopter, and claims nothing where no gain can", () => {
  const { A, B, C } = HE1, { gain, status } = stabilize(HE1);
  assertAlmostEquals(spectralAbscissa(A), 0.2758, 1e-4);
  assertEquals(status, "converged");
  assertLessOrEqual(spectralAbscissa(A.add(B.multiply(gain).multiply(C))), -1e-3);
  // Feeding back the position of a double integrator only makes it swing.
  const mass = {
    A: Matrix.from([[0, 1], [0, 0]]),
    B: Matrix.from([[0], [1]]),
    C: Matrix.from([[1, 0]]),
  };
  assert(stabilize(mass, { maxIterations: 20 }).status !== "converged");
  assertThrows(() => stabilize({ A, B: C, C }), InputError, "B must be 4×4");
  assertThrows(() => stabilize(HE1, { tolerance: 1 }), InputError, "below the margin");
});
