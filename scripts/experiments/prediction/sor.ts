import { ParameterPredictor } from "../../../mod.ts";
import { laplacian } from "../../../src/problems/matrices.ts";
import { bestSorFactor, sorResiduals } from "../../../src/problems/sor.ts";
import { compareLists, type Experiment, largestDeviation } from "../lab.ts";
import { bandPlot, crossing, TOLERANCE } from "./common.ts";

export const experiment: Experiment = {
  title: "Predicting the factor of SOR",
  paper: 'Our own experiment, against Young, "Iterative methods for solving partial difference ' +
    'equations of elliptic type", 1954',
  setup:
    "The 2-D Poisson matrix, to a residual of 1e-6. Training takes N = 8 to 32, and predicts 2 − factor.",
  run(lab): void {
    const predictor = ParameterPredictor.train({
      instances: [8, 12, 16, 20, 24, 28, 32],
      problem: ([N]) => laplacian(N, N),
      cost: (A, gap, budget) =>
        crossing(sorResiduals(A, 2 - gap, TOLERANCE, Math.min(budget, 5000))),
      range: [0.01, 1],
    });
    const sizes = [48, 64, 96, 128], theory = sizes.map((N) => 2 - bestSorFactor(N));
    const predicted = sizes.map((N) => predictor.predict(N).value);
    lab.require(
      compareLists(
        "2 − factor at N = 48, 64, 96 and 128 is within 15% of theory",
        theory,
        predicted,
      ),
      largestDeviation(predicted, theory) <= 0.15,
    );
    lab.rows.push(...sizes.map((N, k) => ({ N, theory: theory[k], predicted: predicted[k] })));
    lab.figures.push(bandPlot("SOR", predictor, { x: sizes, y: theory }, "2 − factor"));
  },
};
