import { solve } from "../../../mod.ts";
import { convergencePlot } from "../../../src/report/mod.ts";
import { type Experiment, relativeError } from "../lab.ts";
import { PAPER, PRESETS, uniformSystem } from "./common.ts";

export const experiment: Experiment = {
  title: "The error in each step of refinement (Figures 3, 11 and 12)",
  paper: PAPER,
  setup:
    "One uniform random system of order 2000, or 12000 at full size. The paper's has order 32000, " +
    "and so converges more slowly.",
  run(lab): void {
    const [A, b] = uniformSystem(lab.full ? 12000 : 2000, lab.seed);
    const results = Object.entries(PRESETS).map(([name, options]) => {
      lab.progress(name);
      return { name, ...solve(A, b, options) };
    });
    const [uni, , trans] = results;
    // A step's correction estimates the error before it, and the result bounds the error after the
    // last.
    const curves = Object.fromEntries(results.map(({ name, history, forwardError }) => {
      const errors = history.map(({ correction = NaN }) => correction);
      return [name, name === "Trans-IR" ? [...errors, forwardError] : errors];
    }));
    const errors = curves["Trans-IR"];
    const rate = errors[1] / errors[0];
    const plateau = errors[errors.length - 2];
    const { condition } = uni, last = Math.max(trans.forwardError, relativeError(trans.x, uni.x));

    lab.require(
      {
        claim: "The error falls by a steady factor, of at most κ·2⁻²⁴",
        paper: "about 1e-2",
        ours: rate.toExponential(0),
      },
      rate < Math.min(0.5, condition * 2 ** -24),
      "same trend",
    );
    lab.require(
      {
        claim: "With fp64 residuals it levels off, between 1e-15 and κ·2⁻⁵³",
        paper: "about 1e-12",
        ours: plateau.toExponential(0),
      },
      plateau > 1e-15 && plateau < condition * 2 ** -53,
      "same trend",
    );
    lab.require({
      claim: "One double-double step takes it below 10·2⁻⁵³",
      paper: "about 1e-16",
      ours: last.toExponential(0),
    }, last <= 10 * 2 ** -53 && trans.cost["double-double"].residuals === 1);

    for (const [method, curve] of Object.entries(curves)) {
      lab.rows.push(...curve.map((error, k) => ({ method, step: k + 1, error })));
    }
    lab.figures.push(convergencePlot(curves, { title: `n = ${A.rows}`, label: "relative error" }));
  },
};
