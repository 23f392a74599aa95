import { minimize } from "../../../mod.ts";
import { lazyTensor } from "../../../src/optimize/tensor/lazy_tensor.ts";
import { chainedRosenbrock } from "../../../src/problems/rosenbrock.ts";
import { convergencePlot } from "../../../src/report/mod.ts";
import { type Experiment, listOf } from "../lab.ts";

const SIZES = [2, 10, 40];
const VARIANTS = { "m = 1": { reuse: 1 }, "lazy": {}, "lazy, as printed": { guard: false } };

export const experiment: Experiment = {
  title: "Gradients saved by reusing a finite-difference Hessian",
  paper:
    'Doikov and Grapiglia, "On the complexity of lower-order implementations of higher-order ' +
    'methods", 2025',
  setup: "The paper has no experiments. This is order 2 on the chained Rosenbrock function in 2, " +
    "10 and 40 variables, to a gradient of 1e-6.",
  run(lab): void {
    const [eager, lazy, printed] = Object.entries(VARIANTS).map(([variant, options]) =>
      SIZES.map((n) => {
        const method = lazyTensor(options);
        const result = minimize(chainedRosenbrock(n), { method, tolerance: 1e-6 });
        const { gradients, hessians, hessianProducts } = result.cost.fp64, { status, f } = result;
        lab.rows.push({ variant, n, status, f, gradients });
        return { ...result, gradients, secondOrder: hessians + hessianProducts };
      })
    );
    const counts = (runs: typeof lazy): string => listOf(runs.map((run) => run.gradients));
    const both = [...eager, ...lazy], secondOrder = both.reduce((s, run) => s + run.secondOrder, 0);

    lab.require(
      {
        claim: "At n = 40, reuse for n + 1 steps needs fewer gradients than m = 1",
        paper: "a bound that is lower by √n",
        ours: `${counts(lazy)} against ${counts(eager)}`,
      },
      both.every((run) => run.status === "converged") && lazy[2].gradients < eager[2].gradients,
      "same trend",
    );
    lab.require(
      { claim: "Second derivatives asked for", paper: "0", ours: String(secondOrder) },
      secondOrder === 0,
    );
    const highest = Math.max(...printed[2].history.map(({ f }) => f));
    lab.observe(
      {
        claim: "The steps with one tensor need no test of their own",
        paper: "only the best point is tested",
        ours: `f rises to ${highest.toExponential(0)}; ${counts(printed)} gradients`,
      },
      "differs",
      "one good step lets the later ones run away, so by default a rise in f ends them",
    );
    lab.figures.push(
      convergencePlot({ "m = 1": eager[2], "lazy": lazy[2] }, {
        title: "n = 40",
        measure: "optimality",
      }),
    );
  },
};
