import { leastSquares, type MinimizeMethod } from "../../../mod.ts";
import { energyArc } from "../../../src/optimize/energy/energy_arc.ts";
import { energyTrust } from "../../../src/optimize/energy/energy_trust.ts";
import {
  FIXED_SIZE_NAMES,
  moreGarbowHillstrom,
  type ResidualProblem,
  VARIABLE_SIZE_NAMES,
} from "../../../src/problems/more_garbow_hillstrom/mod.ts";
import { performanceProfile } from "../../../src/report/mod.ts";
import { type Experiment, type Lab, mean } from "../lab.ts";
import { DOGLEG, EXACT_TRUST, GLRT, NEWTON_LS, SHIFT, STEIHAUG_TOINT } from "./baselines.ts";
import { PAPER } from "./paper.ts";

const METHODS: Record<string, MinimizeMethod> = {
  "TR-EN": energyTrust({ shift: SHIFT, radius: 1 }),
  "TR-exact": EXACT_TRUST,
  "TR-dogleg": DOGLEG,
  "TR-Steihaug": STEIHAUG_TOINT,
  "ARC-EN": energyArc({ shift: SHIFT, weight: 1, relief: 1 }),
  "ARC-GLRT": GLRT,
  "NEWTON-LS": NEWTON_LS,
  "TR-EN, our start": energyTrust({ shift: SHIFT }),
  "ARC-EN, our start": energyArc({ shift: SHIFT }),
  "TR-EN, raiseShift": energyTrust({ raiseShift: true }),
  "ARC-EN, raiseShift": energyArc({ raiseShift: true }),
};

type Costs = Record<string, number[]>;

export const experiment: Experiment = {
  title: "Profiles on the Moré-Garbow-Hillstrom problems (Figures 1 and 2)",
  paper: PAPER,
  setup: "Gauss-Newton to a gradient of 1e-5, within 2000 iterations, from a radius and a weight " +
    "of 1. The paper does not name its 62 instances: ours are the 19 of fixed size, and the 16 " +
    "others at n = 12, and at full size also 48, 100, 200 and 300. As in the paper, the energy " +
    "methods' iterations are the accepted ones. An exact subproblem stands in for GLTR, and a tie " +
    "is a win for each method.",
  run(lab): void {
    const { iterations, values, extraFactorizations } = measure(lab, instances(lab.full));
    const solved = Object.entries(iterations)
      .map(([name, costs]) => `${name} ${costs.filter(Number.isFinite).length}`);
    const total = iterations["TR-EN"].length;
    const count = (name: string): number => iterations[name].filter(Number.isFinite).length;

    lab.require({
      claim: "Factorizations beyond one for each accepted step, where B is safely definite",
      paper: "0",
      ours: String(extraFactorizations),
    }, extraFactorizations === 0);
    ranking(lab, "Trust regions, by iterations", iterations, {
      "TR-EN": 70,
      "TR-exact": 23,
      "TR-dogleg": 10,
    });
    ranking(lab, "Cubic and line search, by iterations", iterations, {
      "NEWTON-LS": 50,
      "ARC-EN": 28,
      "ARC-GLRT": 20,
    });
    ranking(lab, "Cubic, by values of f", values, { "ARC-EN": 76, "ARC-GLRT": 24 });
    const ourStart = "From our first radius or weight, which follows f";
    ranking(lab, `${ourStart}: trust regions`, iterations, {
      "TR-EN, our start": 70,
      "TR-exact": 23,
      "TR-dogleg": 10,
    });
    ranking(lab, `${ourStart}: cubic, by values`, values, {
      "ARC-EN, our start": 76,
      "ARC-GLRT": 24,
    });
    lab.observe(
      { claim: `Solved, of ${total}`, paper: "TR-EN is less robust", ours: solved.join("; ") },
      count("TR-EN") <= count("TR-exact") ? "same trend" : "differs",
      "the paper gives no counts",
    );
  },
};

function instances(isFull: boolean): ResidualProblem[] {
  const sizes = isFull ? [12, 48, 100, 200, 300] : [12];
  return [
    ...FIXED_SIZE_NAMES.map((name) => moreGarbowHillstrom(name)),
    ...VARIABLE_SIZE_NAMES.flatMap((name) =>
      (name === "watson" ? [6, 12] : sizes).map((n) => moreGarbowHillstrom(name, n))
    ),
  ];
}

function measure(
  lab: Lab,
  problems: ResidualProblem[],
): { iterations: Costs; values: Costs; extraFactorizations: number } {
  const iterations: Costs = {}, values: Costs = {};
  let extraFactorizations = 0;
  for (const { name, plain: { residuals, data }, x0 } of problems) {
    lab.progress(name);
    for (const [variant, method] of Object.entries(METHODS)) {
      const options = { data, method, tolerance: 1e-5, maxIterations: 2000 };
      const { status, f, history, cost: { fp64 } } = leastSquares(residuals, x0, options);
      const steps = history.filter(({ details }) =>
        !variant.includes("-EN") || details.accepted
      ).length;
      (iterations[variant] ??= []).push(status === "converged" ? steps : Infinity);
      (values[variant] ??= []).push(status === "converged" ? fp64.values : Infinity);
      lab.rows.push({ name, variant, status, f, iterations: steps, values: fp64.values });

      const isPlain = variant.endsWith("-EN") &&
        history.every(({ details }) => details.shift === SHIFT);
      // The standard errors take one more.
      if (isPlain && status === "converged") extraFactorizations += fp64.factorizations - 1 - steps;
    }
  }
  return { iterations, values, extraFactorizations };
}

/** Compares the shares of wins with the paper's, which are in falling order. */
function ranking(lab: Lab, title: string, costs: Costs, paper: Record<string, number>): void {
  const names = Object.keys(paper), rivals = names.map((name) => costs[name]);
  const wins = rivals.map((own) =>
    100 *
    mean(own.map((cost, k) => Number(cost < Infinity && rivals.every((other) => cost <= other[k]))))
  );
  const list = (shares: number[]): string =>
    shares.map((share, k) => `${names[k]} ${share.toFixed(0)}%`).join(", ");
  lab.observe(
    { claim: `${title}: wins`, paper: list(Object.values(paper)), ours: list(wins) },
    wins.every((share, k) => k === 0 || share <= wins[k - 1]) ? "same trend" : "differs",
    "the paper states neither its instances nor its first radius and weight",
  );
  lab.figures.push(
    performanceProfile(Object.fromEntries(names.map((name) => [name, costs[name]])), { title }),
  );
}
