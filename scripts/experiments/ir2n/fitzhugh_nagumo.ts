import { minimize } from "../../../mod.ts";
import { lpBall } from "../../../src/optimize/prox/lp_ball.ts";
import { ir2n } from "../../../src/optimize/proximal/ir2n.ts";
import type { Ir2nOptions } from "../../../src/optimize/proximal/options.ts";
import { fitzhughNagumo } from "../../../src/problems/fitzhugh_nagumo.ts";
import { type Experiment, listOf, mean, median } from "../lab.ts";
import { PAPER, seedsOf, total } from "./common.ts";

const VARIANTS: Record<string, Ir2nOptions> = {
  "exact prox": { prox: "exact" },
  "inexact prox": {},
  "N = 20": { schedule: 20 },
  "N = 100": { schedule: 100 },
};

function fitWith(seed: number, options: Ir2nOptions) {
  const problem = fitzhughNagumo({ seed }), regularizer = lpBall(4, { p: 0.5 });
  const result = minimize(problem, { regularizer, method: ir2n(options), tolerance: 1e-5 });
  const steps = problem.integrationSteps(), ofTruth = problem.value(problem.truth);
  const error = Math.max(Math.abs(result.x[1] / 0.2 - 1), Math.abs(result.x[2] - 1));
  const isFit = result.status === "converged" && result.f <= ofTruth;
  return { ...result, steps, ofTruth, error, isFit, work: total(result, "proxIterations") };
}

export const experiment: Experiment = {
  title: "The FitzHugh-Nagumo fit in the ball of p = 1/2 (Tables 5.3 to 5.6)",
  paper: PAPER,
  setup:
    "101 samples of each variable with noise 0.1, from x = 0.1, to tolerance 1e-5, on 5 seeds, " +
    "or 10 at full size. Dormand and Prince's pair at 1e-12 stands for Verner's at 1e-14. The " +
    "misfit has other local minima, so figures are medians.",
  run(lab): void {
    const seeds = seedsOf(lab, lab.full ? 10 : 5);
    const all = Object.entries(VARIANTS).map(([variant, options]) =>
      seeds.map((seed) => {
        lab.progress(`${variant}, seed ${seed}`);
        const run = fitWith(seed, options),
          { status, iterations, f, ofTruth, error, work, steps } = run;
        lab.rows.push({ variant, seed, status, iterations, f, ofTruth, error, work, steps });
        return run;
      })
    );
    const [exact, inexact, , scheduled] = all;
    const middle = (
      runs: typeof exact,
      name: "f" | "ofTruth" | "error" | "work" | "steps",
    ): number => median(runs.map((run) => run[name]));

    const [f, ofTruth] = [middle(inexact, "f"), middle(inexact, "ofTruth")];
    lab.require({
      claim: "The misfit is within 0.1 of that of the true parameters",
      paper: "0.896 against 0.882",
      ours: `${f.toFixed(3)} against ${ofTruth.toFixed(3)}`,
    }, Math.abs(f - ofTruth) <= 0.1);
    lab.require({
      claim: "The two nonzero parameters are found within 5%",
      paper: "0.2%",
      ours: `${listOf(inexact.map(({ error }) => 100 * error))}%`,
    }, middle(inexact, "error") <= 0.05);
    const gap = median(exact.map((run, k) => Math.abs(run.f - inexact[k].f)));
    const work = [middle(exact, "work"), middle(inexact, "work")];
    lab.require(
      {
        claim: "Exact and inexact modes agree within 1e-6, and the inexact one does less prox work",
        paper: "39.2 and 0.351 iterations per prox",
        ours: `${gap.toExponential(0)}; ${listOf(work)} iterations in all`,
      },
      gap <= 1e-6 && work[1] < work[0],
      "same trend",
    );
    const saving = middle(scheduled, "steps") / middle(inexact, "steps");
    lab.require(
      {
        claim: "The schedule with N = 100 takes fewer Runge-Kutta steps",
        paper: "0.36 of the time",
        ours: `${saving.toFixed(2)} of the steps`,
      },
      saving < 1,
      "same trend",
    );
    const failures = all.slice(1).map((runs) =>
      100 * mean(runs.map(({ isFit }) => Number(!isFit)))
    );
    lab.observe(
      {
        claim: "Failed runs, in percent: exact, N = 20, N = 100",
        paper: "0, 0, 30",
        ours: listOf(failures),
      },
      "differs",
      "Ours evaluates a point again when the accuracy changes, and turns exact before it gives up",
    );
  },
};
