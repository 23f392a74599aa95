import { minimize } from "../../../mod.ts";
import { lp } from "../../../src/optimize/prox/lp.ts";
import { basisPursuit } from "../../../src/problems/recovery.ts";
import { convergencePlot } from "../../../src/report/mod.ts";
import { type Experiment, listOf, mean } from "../lab.ts";
import { compareModes, PAPER, seedsOf } from "./common.ts";

export const experiment: Experiment = {
  title: "Basis pursuit with the 1.1-norm (Table 5.1 and Figure 5.1)",
  paper: PAPER,
  setup:
    "200 measurements of ten spikes among 512, with μ = 0.1 and tolerance 1e-6, on 3 seeds, or " +
    "10 at full size. The noise is 0.01: the paper's 1 would drown the spikes. Our prox takes " +
    "Newton steps, so it counts far fewer iterations.",
  run(lab): void {
    const seeds = seedsOf(lab, lab.full ? 10 : 3), regularizer = lp(0.1, { p: 1.1 });
    const [exact, inexact] = compareModes(
      lab,
      seeds,
      (seed, method) => minimize(basisPursuit({ seed }), { regularizer, method, tolerance: 1e-6 }),
      { paper: [568, 102], agreement: 1e-8 },
    );
    const found = seeds.flatMap((seed, k) => {
      const { truth } = basisPursuit({ seed });
      return [exact[k], inexact[k]].map(({ x }) =>
        [...x.keys()].sort((i, j) => Math.abs(x[j]) - Math.abs(x[i])).slice(0, 10)
          .filter((i) => truth[i] === Math.sign(x[i])).length
      );
    });
    lab.require(
      { claim: "The ten largest entries are the spikes", paper: "10", ours: listOf(found) },
      found.every((count) => count === 10),
    );
    const outer = [exact, inexact].map((runs) => mean(runs.map((run) => run.iterations)));
    lab.require({
      claim: "10 to 25 outer iterations, exact and inexact",
      paper: "14.5, 16.1",
      ours: listOf(outer),
    }, outer.every((count) => count >= 10 && count <= 25));
    lab.figures.push(
      convergencePlot({ exact: exact[0], inexact: inexact[0] }, { measure: "optimality" }),
    );
  },
};
