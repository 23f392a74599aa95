import { ParameterPredictor, solve, type SparseMatrix } from "../../../mod.ts";
import { convectionDiffusion } from "../../../src/problems/matrices.ts";
import { plot, type Points } from "../../../src/report/mod.ts";
import { type Experiment, type Lab, listOf } from "../lab.ts";
import { bandPlot, gadiSteps } from "./common.ts";

const SMALL = [6, 8, 10, 12, 14, 16];

export const experiment: Experiment = {
  title: "Predicting the shift of GADI",
  paper: "Our own experiment, after the idea of Ge, Liu and Zhang, 2025. It reproduces no paper.",
  setup:
    "Douglas-Rachford (ω = 1) on convection-diffusion, to a residual of 1e-6. Training takes " +
    "N = 6 to 16. The tests are N = 32 and 48, then 128 in 2-D, and at full size 64 in 3-D.",
  run(lab): void {
    study(lab, 3, lab.full ? [32, 48, 64] : [32, 48]);
    study(lab, 2, [32, 48, 128]);
  },
};

function timed<T>(work: () => T): [T, number] {
  const start = performance.now();
  return [work(), (performance.now() - start) / 1000];
}

function study(lab: Lab, dimensions: 2 | 3, sizes: number[]): void {
  const stepsAt = (A: SparseMatrix, alpha?: number, budget?: number): number =>
    gadiSteps(A, { omega: 1, alpha }, budget);
  lab.progress(`training in ${dimensions}-D`);
  const [predictor, training] = timed(() =>
    ParameterPredictor.train({
      instances: SMALL,
      problem: ([N]) => convectionDiffusion(N, dimensions),
      cost: stepsAt,
      range: [0.005, 5],
    })
  );
  const { observations } = predictor;
  const [level, slope] = solve(
    observations.map(({ features: [N] }) => [1, Math.log(N)]),
    observations.map(({ best }) => Math.log(best)),
  ).x;

  const curves: Record<string, Points> = {};
  const rows = sizes.map((N) => {
    lab.progress(`N = ${N} in ${dimensions}-D`);
    const A = convectionDiffusion(N, dimensions), { value } = predictor.predict(N);
    const [predicted, seconds] = timed(() => stepsAt(A, value));
    const [byRule, ruleSeconds] = timed(() => stepsAt(A));
    const alphas = Array.from({ length: 7 }, (_, k) => value * 1.2 ** (k - 3));
    const [swept, sweepSeconds] = timed(() => alphas.map((alpha) => stepsAt(A, alpha)));
    const best = Math.min(...swept), byPowerLaw = stepsAt(A, Math.exp(level) * N ** slope);
    curves[`N = ${N}`] = { x: alphas, y: swept };
    const times = { seconds, ruleSeconds, sweepSeconds, training };
    return {
      dimensions,
      N,
      alpha: value,
      bestAlpha: alphas[swept.indexOf(best)],
      best,
      predicted,
      byPowerLaw,
      byRule,
      ...times,
    };
  });
  lab.rows.push(...rows);

  for (const { N, alpha, bestAlpha, predicted, best, byPowerLaw, byRule } of rows) {
    const comparison = {
      claim:
        `${dimensions}-D, N = ${N}: the predicted α takes at most 15% more steps than a sweep's best`,
      paper: "",
      ours: `${listOf([predicted])} against ${listOf([best])}. A power law and √(λmin·λmax) take ` +
        listOf([byPowerLaw, byRule]),
    };
    const isBracketed = Math.abs(Math.log(bestAlpha / alpha)) < 2.5 * Math.log(1.2);
    const holds = isBracketed && predicted <= 1.15 * best;
    if (N <= 48) lab.require(comparison, holds);
    else {
      lab.observe(
        comparison,
        holds ? "matches" : "differs",
        "it is too far beyond the training",
      );
    }
  }
  const last = rows.at(-1)!, total = last.seconds + training;
  lab.observe(
    {
      claim:
        `${dimensions}-D, N = ${last.N}: with its training counted, prediction is quicker than a sweep`,
      paper: "",
      ours:
        `${listOf([total])} s, against ${
          listOf([last.sweepSeconds])
        } s. One solve with √(λmin·λmax) ` +
        `takes ${listOf([last.ruleSeconds])} s, and with the predicted α ${
          listOf([last.seconds])
        } s`,
    },
    total < last.sweepSeconds ? "matches" : "differs",
    "the problem is too small to repay the training",
  );

  lab.figures.push(
    plot(curves, {
      title: `Steps in ${dimensions}-D`,
      x: { label: "α", log: true },
      y: { label: "steps" },
    }),
    bandPlot(`The best α in ${dimensions}-D`, predictor, {
      x: sizes,
      y: rows.map((row) => row.bestAlpha),
    }, "α"),
  );
}
