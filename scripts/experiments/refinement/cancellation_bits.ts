import { solve } from "../../../mod.ts";
import { plot } from "../../../src/report/mod.ts";
import { type Experiment, listOf } from "../lab.ts";
import { PAPER, PRESETS, uniformSystem } from "./common.ts";

export const experiment: Experiment = {
  title: "Bits that cancel in the residual (Figure 2)",
  paper: PAPER,
  setup:
    "Mixed-IR on a uniform random system of order 1000, as in the paper, following one entry of the residual.",
  run(lab): void {
    const { history } = solve(...uniformSystem(1000, lab.seed), PRESETS["Mixed-IR"]);
    const bits = history.map(({ cancellationBits = NaN }) => cancellationBits);
    const steps = bits.map((_, k) => k + 1);
    const crossing = bits.findIndex((count) => count > 53) + 1;

    lab.require({
      claim: "More bits cancel in every step",
      paper: "a straight line",
      ours: listOf(bits),
    }, bits.every((count, k) => k === 0 || count > bits[k - 1]));
    lab.require({
      claim: "The step at which they pass fp64's 53, within 2",
      paper: "5",
      ours: String(crossing),
    }, Math.abs(crossing - 5) <= 2);

    lab.rows.push(...bits.map((count, k) => ({ step: k + 1, bits: count })));
    const series = {
      "Mixed-IR": { x: steps, y: bits },
      "fp64's significand": { x: steps, y: steps.map(() => 53) },
    };
    lab.figures.push(
      plot(series, { title: "Cancellation", x: { label: "iteration" }, y: { label: "bits" } }),
    );
  },
};
