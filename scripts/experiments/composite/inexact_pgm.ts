import { l1, minimize } from "../../../mod.ts";
import { Random } from "../../../src/core/random.ts";
import { axpy, norm } from "../../../src/linalg/long_vector.ts";
import { inexactPgm } from "../../../src/optimize/composite/inexact_pgm.ts";
import { l1Ball } from "../../../src/optimize/prox/projections.ts";
import type { Experiment } from "../lab.ts";
import { regression, THESIS } from "./thesis.ts";

const RADIUS = 4;

export const experiment: Experiment = {
  title: "Proximal gradient steps with noisy gradients, and their accelerated form",
  paper: THESIS,
  setup:
    "Figures 6.1 to 6.4 give no sizes: this is a Gaussian 200×100 matrix and 5000 steps. The " +
    "accelerated method runs 1000 steps on a lasso with a 50×100 matrix.",
  run(lab): void {
    const problem = regression(200, 100, "log", lab.seed),
      { L } = problem,
      random = new Random(lab.seed);
    const regularizer = l1Ball(RADIUS),
      gap = problem.value(problem.x0!) - minimize(problem, { regularizer, method: inexactPgm() }).f;
    let worst = 0;
    for (const noise of [0.1, 1, 3]) {
      for (const q of [0, 0.5, 1]) {
        const error = noise * (2 * RADIUS) ** (1 - q);
        const oracle = (x: Float64Array, _: number, out: Float64Array): void => {
          const e = random.fill(x.slice(), "normal");
          problem.gradient!(x, out);
          axpy(noise / norm(e), e, out);
        };
        const method = inexactPgm({ oracle, error, degree: q, lipschitz: L, stepShare: 0.5 });
        const floor = (q + 1) * (2 - q) * L ** ((2 - 2 * q) / (2 - q)) * error ** (2 / (2 - q));
        let least = Infinity;
        minimize(problem, { regularizer, method, maxIterations: 5000 }).history.forEach(
          ({ details }, k) => {
            least = Math.min(least, Number(details.mapping) ** 2);
            worst = Math.max(worst, least / (2 * (2 * (q + 1) * L * gap / (k + 1) + floor)));
          },
        );
        lab.rows.push({ noise, q, least, floor });
      }
    }
    lab.require(
      {
        claim: "The least squared gradient mapping, over twice its bound (6.17)",
        paper: "at most 1",
        ours: worst.toPrecision(2),
      },
      worst <= 1,
    );

    const lasso = regression(50, 100, "square", lab.seed),
      weighted = { regularizer: l1(0.01), tolerance: 1e-12 };
    const best = minimize(lasso, { ...weighted, method: inexactPgm() }), R = norm(best.x);
    const method = inexactPgm({ variant: "fast", lipschitz: lasso.L });
    const ratios = minimize(lasso, { ...weighted, method, maxIterations: 1000 }).history
      .map(({ f }, k) => (f - best.f) * (k + 1) * (k + 2) / (4 * lasso.L * R * R));
    lab.require(
      {
        claim: "The fast method's error, over 4LR²/((k + 1)(k + 2))",
        paper: "at most 1",
        ours: `${Math.max(...ratios).toPrecision(2)}, with steps 4 and 6 corrected`,
      },
      best.status === "converged" && Math.max(...ratios) <= 1,
    );
  },
};
