import { minimize } from "../../../mod.ts";
import { Random } from "../../../src/core/random.ts";
import { arc } from "../../../src/optimize/cubic/arc.ts";
import { arcConvex } from "../../../src/optimize/cubic/arc_convex.ts";
import { performanceProfile } from "../../../src/report/mod.ts";
import { cutestProblems } from "../cutest.ts";
import { type Experiment, type Lab, listOf, mean } from "../lab.ts";

const METHODS = {
  GLRT: arc({ relief: 1 }),
  URBB: arcConvex({ relief: 1 }),
  URAPG: arcConvex({ relief: 1, inner: "accelerated" }),
  RBB: arcConvex({ relief: 1, reformulation: "constrained" }),
  RAPG: arcConvex({ relief: 1, reformulation: "constrained", inner: "accelerated" }),
};

interface Case {
  name: string;
  size: Record<string, number>;
  /** From Table 1: f*, and the iterations of GLRT, URBB and URAPG. */
  paper?: { f: number; iterations: number[] };
}

const QUICK: Case[] = [
  { name: "DIXMAANF", size: { M: 500 }, paper: { f: 1, iterations: [23.8, 22.6, 22.3] } },
  { name: "TOINTGSS", size: { N: 1000 }, paper: { f: 10, iterations: [19.2, 15, 15.6] } },
  { name: "DIXMAANG", size: { M: 500 } },
  { name: "DIXMAANH", size: { M: 500 } },
  { name: "TQUARTIC", size: { N: 1000 } },
];
const SLOW: Case[] = [
  { name: "GENROSE", size: { N: 500 }, paper: { f: 1, iterations: [1058.6, 1081.1, 1083.4] } },
  ...["DIXMAANJ", "DIXMAANK", "DIXMAANL"].map((name) => ({ name, size: { M: 500 } })),
];

export const experiment: Experiment = {
  title: "Cubic subproblems by Lanczos and by four convex forms (Table 1, Figure 1)",
  paper: 'Jiang, Zhou and Zhou, "Cubic regularization methods with second-order complexity ' +
    'guarantee based on a new subproblem reformulation", 2022',
  setup:
    "Five of the paper's twenty CUTEst problems, or nine at full size, at its sizes and to a " +
    "gradient of 1e-5. Its ten starts are unpublished. Ours are the file's and others within 0.5 " +
    "of it in each variable: ten at full size, and otherwise two on the problems whose figures we " +
    "compare. Then arc runs on the unconstrained problems that have results of SciPy's.",
  async run(lab): Promise<void> {
    const cases = lab.full ? [...QUICK, ...SLOW] : QUICK;
    const problems = await cutestProblems(
      lab,
      Object.fromEntries(cases.map((c) => [c.name, c.size])),
    );
    if (!problems) return;
    const iterations = Object.fromEntries(Object.keys(METHODS).map((key) => [key, [] as number[]]));
    for (const { name, paper } of cases) {
      lab.progress(name);
      // Thousands of products at one point are quicker from the assembled Hessian.
      const problem = { ...problems[name], hessianProduct: undefined };
      const random = new Random(lab.seed);
      const starts = Array.from(
        { length: lab.full ? 10 : paper ? 2 : 1 },
        (_, k) => problem.x0.map((value) => k === 0 ? value : value + random.uniform() - 0.5),
      );
      const results = Object.entries(METHODS).map(([variant, method]) =>
        starts.map((x0, start) => {
          const result = minimize(problem, x0, { method, tolerance: 1e-5 }), { f, status } = result;
          const products = result.cost.fp64.hessianProducts;
          const eigenProducts = result.history
            .reduce((sum, { details }) => sum + Number(details.eigenProducts ?? 0), 0);
          const count = status === "converged" ? result.iterations : Infinity;
          iterations[variant].push(count);
          lab.rows.push({
            name,
            variant,
            start,
            status,
            f,
            iterations: count,
            products,
            eigenProducts,
          });
          return { f, count };
        })
      );
      if (!paper) continue;
      const values = results.flat().map(({ f }) => f);
      lab.require({
        claim: `${name}: f* of all five variants, to three digits`,
        paper: paper.f.toPrecision(3),
        ours: `${Math.min(...values).toPrecision(5)} to ${Math.max(...values).toPrecision(5)}`,
      }, values.every((f) => f.toPrecision(3) === paper.f.toPrecision(3)));
      const ours = results.slice(0, 3).map((runs) => mean(runs.map(({ count }) => count)));
      lab.require(
        {
          claim: `${name}: iterations of GLRT, URBB and URAPG, within a factor of 3`,
          paper: listOf(paper.iterations),
          ours: listOf(ours),
        },
        ours.every((count, k) => Math.abs(Math.log(count / paper.iterations[k])) <= Math.log(3)),
        "same trend",
      );
    }
    const isClose = [iterations.URBB, iterations.URAPG]
      .flatMap((counts) => counts.map((count, k) => Number(count <= 2 * iterations.GLRT[k])));
    lab.require({
      claim: "URBB and URAPG need at most twice the iterations of GLRT",
      paper: "in over 95% of runs",
      ours: `${(100 * mean(isClose)).toFixed(0)}%`,
    }, mean(isClose) >= 0.95);
    lab.figures.push(performanceProfile(iterations, { title: "Iterations" }));
    await countSolved(lab);
  },
};

async function countSolved(lab: Lab): Promise<void> {
  const problems = await cutestProblems(
    lab,
    ({ kind, scipy }) => kind === "unconstrained" && !!scipy,
  );
  const all = Object.values(problems ?? {}),
    options = { method: arc(), tolerance: 1e-5, maxIterations: 5000 };
  const solved = all.filter((problem) => minimize(problem, options).status === "converged").length;
  lab.require(
    {
      claim: "arc solves all but at most 7 of the small CUTEst problems",
      paper: "not run; SciPy's trust-ncg solves 112 of 115",
      ours: `${solved} of ${all.length}`,
    },
    all.length - solved <= 7,
    "same trend",
  );
}
