import { arncg, type ArncgOptions, minimize } from "../../../mod.ts";
import { convergencePlot } from "../../../src/report/mod.ts";
import { chainedRosenbrock } from "../../../src/problems/rosenbrock.ts";
import { compareLists, type Experiment, listOf } from "../lab.ts";

export const PAPER = 'Zhou, Xu, Bao, Ding and Zhu, "A regularized Newton method for nonconvex ' +
  'optimization with global and local complexity guarantees", 2025';

/** The gradients on x²/2 from 1, and the order that the last three before rounding show. */
export function localOrder(theta: number): { gradients: number[]; order: number } {
  const options = { method: arncg({ theta }), tolerance: 0, maxIterations: 40 };
  const all = [
    1,
    ...minimize(([x]) => x * x / 2, [1], options).history.map((step) => step.optimality),
  ];
  // A step can shrink x by no more than the rounding of 1 + 2ρ lets it.
  const end = all.findIndex((g, k) => g < 1e-13 * all[k - 1]), gradients = all.slice(0, end);
  const [a, b, c] = gradients.slice(-3);
  return { gradients, order: Math.log(c / b) / Math.log(b / a) };
}

export const experiment: Experiment = {
  title: "The local order of ARNCG (Figures 3.1 and F.1)",
  paper: PAPER,
  setup: "The paper's functions and starts: x²/2 from 1, and Rosenbrock's from (−1.2, 1).",
  run(lab): void {
    const thetas = [0, 0.5, 1, 1.5],
      runs = thetas.map(localOrder),
      orders = runs.map(({ order }) => order);
    const theory = [1.5, 1.707, 2];
    lab.require(
      compareLists("The order for θ = 0, 0.5 and 1, within 0.05", theory, orders.slice(0, 3)),
      theory.every((order, k) => Math.abs(orders[k] - order) <= 0.05),
    );
    lab.require(
      { claim: "For θ = 1.5 it is at least 2", paper: "≥ 2", ours: listOf([orders[3]]) },
      orders[3] >= 2,
    );
    const curves = runs.map(({ gradients }, k) => [`θ = ${thetas[k]}`, gradients]);
    lab.figures.push(
      convergencePlot(Object.fromEntries(curves), { title: "x²/2", label: "gradient" }),
    );

    for (const variant of ["gradient", "smallest-gradient"] as const) {
      const solve = (options: ArncgOptions) =>
        minimize(chainedRosenbrock(2), { method: arncg(options), tolerance: 1e-5 });
      const results = thetas.map((theta) => solve({ theta, variant }));
      const counts = results.map(({ iterations }) => iterations);
      lab.require(
        {
          claim: `Rosenbrock's function, ω from the ${variant}: solved in 20 to 30 iterations`,
          paper: "the local phase starts after about 20",
          ours: listOf(counts),
        },
        results.every(({ status, iterations }) =>
          status === "converged" && Math.abs(iterations - 25) <= 5
        ),
      );
      lab.rows.push(
        ...thetas.map((theta, k) => ({
          variant,
          theta,
          order: orders[k],
          iterations: counts[k],
        })),
      );
      const named = Object.fromEntries(results.map((result, k) => [`θ = ${thetas[k]}`, result]));
      lab.figures.push(
        convergencePlot(named, { title: `Rosenbrock, ${variant}`, measure: "optimality" }),
      );
    }
  },
};
