import { Random } from "../../../src/core/random.ts";
import { norm } from "../../../src/linalg/long_vector.ts";
import { hopp } from "../../../src/optimize/composite/hopp.ts";
import { rhota } from "../../../src/optimize/composite/rhota.ts";
import { retrievePhase } from "../../../src/problems/phase_retrieval.ts";
import { type Experiment, listOf } from "../lab.ts";
import { gaussian, THESIS } from "./thesis.ts";

const SETTINGS = [
  { start: "near", ratio: 2, weight: 0.1 },
  { start: "random", ratio: 3, weight: 0.01 },
  { start: "random", ratio: 2, weight: 0.01 },
];
const SEEDS = 5;

export const experiment: Experiment = {
  title: "Phase retrieval by HOPP and by the prox-linear method",
  paper: THESIS,
  setup:
    "Figures 7.4 and 7.5, on a random image of 6×6 pixels, or 12×12 in the full run, with five " +
    "Gaussian matrices each. A run ends at ‖F‖ ≤ 1e-4, and has recovered the image if its relative " +
    "error up to sign is below 1e-4. HOPP has 4 steps, or 100 in the full run.",
  run(lab): void {
    const n = lab.full ? 144 : 36;
    for (const { start, ratio, weight } of SETTINGS) {
      const methods = [1, 2].map((order) => hopp({ order, weight, adaptive: false }));
      const [first, second, linear] = [...methods, rhota({ order: 1 })].map((method, which) =>
        Array.from({ length: SEEDS }, (_, k) => {
          lab.progress(`${start} start, m = ${ratio}n, ${method.name}`);
          const random = new Random(lab.seed + k), A = gaussian(ratio * n, n, random);
          const image = random.fill(new Float64Array(n), "uniform");
          const x0 = image.map((pixel) =>
            start === "near" ? pixel + 0.05 * random.normal() : random.normal()
          );
          const maxIterations = which === 2 || lab.full ? 100 : 4;
          const z = A.multiply(image).map((value) => value * value);
          const { x, iterations } = retrievePhase(A, z, {
            x0,
            method,
            tolerance: 1e-4,
            maxIterations,
          });
          const error = Math.min(...[1, -1].map((sign) =>
            norm(x.map((value, i) => value - sign * image[i]))
          )) / norm(image);
          lab.rows.push({
            start,
            ratio,
            method: which < 2 ? `hopp ${which + 1}` : "prox-linear",
            iterations,
            error,
          });
          return error <= 1e-4 ? [iterations] : [];
        }).flat()
      );
      const comparison = {
        claim:
          `Recovered of ${SEEDS} from a ${start} start with m = ${ratio}n: HOPP of orders 1 and 2, and prox-linear`,
        paper: start === "near"
          ? "all recover"
          : "HOPP recovers at m = 2n, and prox-linear does not",
        ours: `${listOf([first, second, linear].map((runs) => runs.length))}; HOPP in at most ${
          Math.max(...first, ...second)
        } steps`,
      };
      const isComplete = first.length === SEEDS && second.length === SEEDS;
      if (start === "near" || ratio === 3) lab.require(comparison, isComplete);
      else {
        lab.observe(
          comparison,
          isComplete ? "matches" : "differs",
          "the dual has a gap, so a step need not be global",
        );
      }
    }
  },
};
