import { breakEvenRatio, solve, transprecision } from "../../../mod.ts";
import { performanceProfile, plot } from "../../../src/report/mod.ts";
import { type Experiment, listOf, mean, relativeError } from "../lab.ts";
import { PAPER, PRESETS, uniformSystem } from "./common.ts";

const METHODS = {
  ...PRESETS,
  "no inner loop": { method: transprecision({ innerRefinement: false }) },
};

export const experiment: Experiment = {
  title: "Iteration counts and times of three refinements (Figures 5 to 10 and 13 to 15)",
  paper: PAPER,
  setup:
    "Means over ten uniform random systems of each order. The paper's orders are 4000 to 32000.",
  run(lab): void {
    const sizes = lab.full ? [1000, 2000, 4000, 8000] : [500, 1000, 2000];
    const runs = sizes.flatMap((n) =>
      Array.from({ length: 10 }, (_, trial) => {
        lab.progress(`n = ${n}, system ${trial + 1}`);
        const [A, b] = uniformSystem(n, 10 * lab.seed + trial);
        const reference = solve(A, b, PRESETS["Uni-IR"]).x;
        return Object.entries(METHODS).map(([method, options]) => {
          const start = performance.now();
          const { x, status, iterations, cost, history } = solve(A, b, options);
          const ms = performance.now() - start, inner = history.at(-1)?.innerSteps ?? 0;
          const error = status === "converged" ? relativeError(x, reference) : Infinity;
          return {
            n,
            method,
            outer: iterations,
            precise: cost["double-double"].residuals,
            inner,
            ms,
            error,
          };
        });
      }).flat()
    );
    type Field = "outer" | "precise" | "inner" | "ms" | "error";
    const all = (method: string, field: Field, n?: number): number[] =>
      runs.filter((run) => run.method === method && run.n === (n ?? run.n)).map((run) =>
        run[field]
      );
    const means = (method: string, field: Field): number[] =>
      sizes.map((n) => mean(all(method, field, n)));

    const precise = all("Trans-IR", "precise"), inner = means("Trans-IR", "inner");
    const worst = Math.max(...runs.map(({ error }) => error)) / 2 ** -53;
    const [uni, mixed] = [means("Uni-IR", "precise"), means("Mixed-IR", "precise")];
    lab.require({
      claim: "Double-double residuals of Trans-IR",
      paper: "1",
      ours: listOf([...new Set(precise)]),
    }, precise.every((count) => count === 1));
    lab.require({
      claim: "Mean inner iterations of Trans-IR",
      paper: "below 5",
      ours: listOf(inner),
    }, inner.every((count) => count < 5));
    lab.require({
      claim: "Uni-IR takes the fewest iterations",
      paper: "fewer than Mixed-IR",
      ours: `${listOf(uni)} against ${listOf(mixed)}`,
    }, uni.every((count, k) => count < mixed[k]));
    lab.require({
      claim: "Relative error in units of 2⁻⁵³, here against Uni-IR",
      paper: "below 10",
      ours: `at most ${listOf([worst])}`,
    }, worst < 10);

    const breakEven = breakEvenRatio({
      inner: mean(inner),
      outerWith: mean(precise),
      outerWithout: mean(all("no inner loop", "precise")),
    });
    lab.observe(
      {
        claim: "The cost ratio p* at which the inner loop pays",
        paper: "6 to 10 is advised",
        ours: listOf([breakEven]),
      },
      breakEven >= 6 && breakEven <= 10 ? "matches" : "differs",
      "here two or three inner steps already save a double-double residual",
    );
    const speedUps = means("Mixed-IR", "ms").map((ms, k) => ms / means("Trans-IR", "ms")[k]);
    lab.observe(
      {
        claim: "Speed of Trans-IR over Mixed-IR",
        paper: "2.0 to 2.6 (1.6 in its worked case)",
        ours: listOf(speedUps),
      },
      mean(speedUps) > 1.2 ? "same trend" : "differs",
      "a vectorized double-double residual costs about two in fp64, and the paper's cost fifteen",
    );
    lab.observe(
      { claim: "Energy of Mixed-IR over Trans-IR", paper: "1.8 to 2.4", ours: "not measured" },
      "cannot be reproduced",
      "it needs hardware counters",
    );

    const names = Object.keys(PRESETS);
    for (const method of Object.keys(METHODS)) {
      const [outer, residuals, steps, ms] = (["outer", "precise", "inner", "ms"] as const).map((
        field,
      ) => means(method, field));
      lab.rows.push(
        ...sizes.map((n, k) => ({
          method,
          n,
          "outer steps": outer[k],
          "double-double residuals": residuals[k],
          "inner steps": steps[k],
          ms: ms[k],
        })),
      );
    }
    lab.figures.push(
      plot(
        Object.fromEntries(names.map((name) => [name, { x: sizes, y: means(name, "precise") }])),
        { title: "Double-double residuals", x: { label: "n" }, y: { label: "mean count" } },
      ),
      performanceProfile(Object.fromEntries(names.map((name) => [name, all(name, "ms")])), {
        title: "Time",
      }),
    );
  },
};
