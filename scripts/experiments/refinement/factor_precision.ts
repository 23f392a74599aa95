import { Matrix, solve } from "../../../mod.ts";
import { plot } from "../../../src/report/mod.ts";
import { type Experiment, listOf, mean, median, relativeError } from "../lab.ts";
import { PAPER } from "./common.ts";

const BITS = [16, 21, 26];

export const experiment: Experiment = {
  title: "The error of an LU solve against its precision (Figure 4)",
  paper: PAPER,
  setup:
    "300 Gaussian matrices of order 64, or the paper's 10000 at full size, solved without refinement " +
    "in emulated formats with an unlimited exponent.",
  run(lab): void {
    const count = lab.full ? 10_000 : 300;
    const trials = Array.from({ length: count }, (_, k) => {
      lab.progress(`matrix ${k + 1} of ${count}`);
      const seed = 2 * (count * lab.seed + k), distribution = "normal";
      const A = Matrix.random(64, 64, { seed, distribution });
      const b = Matrix.random(64, 1, { seed: seed + 1, distribution }).data;
      const { x, condition } = solve(A, b);
      const errors = BITS.map((significandBits) => {
        const precision = { significandBits, exponentBits: Infinity };
        return relativeError(
          solve(A, b, { method: "refinement", precision, maxIterations: 0 }).x,
          x,
        );
      });
      return { condition, errors };
    });

    const conditions = trials.map(({ condition }) => condition);
    const errorsAt = (level: number): number[] => trials.map(({ errors }) => errors[level]);
    const gains = [0, 1].map((level) =>
      median(trials.map(({ errors }) => errors[level] / errors[level + 1]))
    );
    const slopes = BITS.map((_, level) =>
      slope(conditions.map(Math.log), errorsAt(level).map(Math.log))
    );
    lab.require({
      claim: "Five more bits divide the median error by 32, within a factor 2",
      paper: "32, 32",
      ours: listOf(gains),
    }, gains.every((gain) => gain >= 16 && gain <= 64));
    lab.observe(
      {
        claim: "The error is linear in κ: its slope on logarithmic axes",
        paper: "1, 1, 1",
        ours: listOf(slopes),
      },
      slopes.every((value) => value > 0.5) ? "same trend" : "differs",
      "most of the matrices lie within one decade of κ, where the scatter flattens the fit",
    );

    lab.rows.push(
      ...trials.map(({ condition, errors }) => ({
        condition,
        ...Object.fromEntries(
          BITS.map((bits, level) => [`error with ${bits} bits`, errors[level]]),
        ),
      })),
    );
    const series = Object.fromEntries(
      BITS.map((bits, level) => [`${bits} bits`, { x: conditions, y: errorsAt(level) }]),
    );
    lab.figures.push(
      plot(series, {
        title: "One LU solve",
        style: "dots",
        x: { label: "condition number", log: true },
        y: { label: "relative error", log: true },
      }),
    );
  },
};

/** The slope of the least-squares line. */
function slope(x: number[], y: number[]): number {
  const centre = mean(x);
  return solve(x.map((value) => [value - centre, 1]), y).x[0];
}
