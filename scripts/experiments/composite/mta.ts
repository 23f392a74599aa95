import { minimize } from "../../../mod.ts";
import { mta } from "../../../src/optimize/composite/mta.ts";
import { type Experiment, listOf, median } from "../lab.ts";
import { indefiniteProgram, THESIS } from "./thesis.ts";

const VARIANTS = [[1, 1], [2, 1], [2, 2]];
const TABLE = [
  { n: 10, m: 10, paper: [230, 131, 20] },
  { n: 10, m: 20, paper: [149, 64, 23] },
  { n: 20, m: 10, paper: [700, 243, 84] },
];

export const experiment: Experiment = {
  title: "MTA of orders (1, 1), (2, 1) and (2, 2)",
  paper: THESIS,
  setup: "Table 4.1, on Gaussian instances of (4.23) within a ball, with fixed weights that are " +
    "valid Lipschitz constants. Variants may reach different minima, so each counts its iterations " +
    "to within 1e-3 of its own. Five instances of the first size; the full run has nine of three sizes.",
  run(lab): void {
    let iterates = 0, highest = -Infinity;
    for (const { n, m, paper } of lab.full ? TABLE : TABLE.slice(0, 1)) {
      const counts = VARIANTS.map(([order, constraintOrder]) =>
        Array.from({ length: lab.full ? 9 : 5 }, (_, k) => {
          lab.progress(`n = ${n}, m = ${m}, (${order}, ${constraintOrder}), instance ${k + 1}`);
          const problem = indefiniteProgram(n, m, lab.seed + k), c = new Float64Array(m + 1);
          const weight = problem.lipschitz[order][0],
            constraintWeight = problem.lipschitz[constraintOrder].slice(1);
          const { history, f, status } = minimize(problem, {
            method: mta({
              order,
              constraintOrder,
              weight,
              constraintWeight,
              damping: 0.01,
              adaptive: false,
            }),
            tolerance: 1e-2,
            callback({ x }): void {
              problem.constraints!.values(x, c);
              highest = Math.max(highest, ...c);
              iterates++;
            },
          });
          const iterations = history.findIndex((step) => step.f - f <= 1e-3) + 1;
          lab.rows.push({
            n,
            m,
            variant: `(${order}, ${constraintOrder})`,
            instance: k,
            status,
            f,
            iterations,
          });
          return iterations;
        })
      ).map(median);
      lab.require(
        {
          claim: `Median iterations fall with the orders, at n = ${n}, m = ${m}`,
          paper: listOf(paper),
          ours: listOf(counts),
        },
        counts[0] > counts[1] && counts[1] > counts[2],
        "same trend",
      );
    }
    lab.require(
      {
        claim: "Every iterate is feasible",
        paper: "yes",
        ours: `the largest constraint over ${iterates} is ${highest.toExponential(0)}`,
      },
      highest <= 0,
    );
  },
};
