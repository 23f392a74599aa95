import { Random } from "../../../src/core/random.ts";
import { readMatrix } from "../../../src/io/read_numbers.ts";
import { columnView, Matrix } from "../../../src/linalg/matrix.ts";
import { dot, norm2, scale } from "../../../src/linalg/vector.ts";
import { lipal, type LipalOptions } from "../../../src/optimize/constrained/lipal.ts";
import { minimize } from "../../../src/optimize/minimize.ts";
import type { MinimizeResult } from "../../../src/optimize/result.ts";
import { clusteringProblem } from "../../../src/problems/clustering.ts";
import { type Experiment, type Lab, mean } from "../lab.ts";

/** `relaxed` is the value of the semidefinite relaxation, which no feasible point can beat. */
const TABLE_1 = [
  { name: "wine", k: 3, iterations: 68, f: 1062.58, relaxed: 985.3, within: 0.03 },
  { name: "breast", k: 2, iterations: 122, f: 1562.7, relaxed: 1504.2, within: 0.03 },
  { name: "heart", k: 2, iterations: 112, f: 2843.06, relaxed: 2719.0, within: 0.03 },
  { name: "banknote", k: 2, iterations: 30, f: 1984.22, relaxed: 0, within: 0.05 },
];

export const experiment: Experiment = {
  title: "Clustering by a low-rank relaxation of k-means (Table 1 and Figure 1)",
  paper: 'El Bourkhissi, Necoara, Patrinos and Tran-Dinh, "Complexity of Linearized Perturbed ' +
    "Augmented Lagrangian Methods for Nonsmooth Nonconvex Optimization with Nonlinear Equality " +
    'Constraints", 2024',
  setup:
    "Four UCI sets from MANTISSA_DATA, and ten planted clusters. The paper leaves two things " +
    "unstated, which its values imply: columns are z-scored, and the rank is 2k. Runs stop at its " +
    "test: stationarity 0.1 and violation 1e-3.",
  async run(lab): Promise<void> {
    for (const paper of TABLE_1) {
      lab.progress(paper.name);
      const A = await features(paper.name);
      if (A) compareWithTable(lab, paper, A);
      else {
        const comparison = { claim: paper.name, paper: `f = ${paper.f}`, ours: "not run" };
        lab.observe(
          comparison,
          "cannot be reproduced",
          "MANTISSA_DATA names no folder with tables/",
        );
      }
    }
    plantedClusters(lab);
  },
};

function cluster(
  A: Matrix,
  rank: number,
  seed: number,
  options: LipalOptions = {},
): MinimizeResult {
  const { problem, regularizer } = clusteringProblem(A, rank, seed);
  return minimize(problem, {
    regularizer,
    method: lipal({ innerTolerance: 1e-3, ...options }),
    tolerance: 1e-3,
    callback: ({ optimality, violation }) => optimality <= 0.1 && violation <= 1e-3,
  });
}

const isFeasible = ({ violation }: MinimizeResult): boolean => violation <= 1e-3;

function compareWithTable(lab: Lab, paper: typeof TABLE_1[number], A: Matrix): void {
  const result = cluster(A, 2 * paper.k, lab.seed),
    { f, violation, optimality, iterations } = result;
  lab.rows.push({ data: paper.name, f, violation, optimality, iterations });
  lab.require({
    claim: `${paper.name}: f is at most ${100 * paper.within}% above the paper's, with ‖F‖ ≤ 1e-3`,
    paper: `${paper.f} in ${paper.iterations} iterations`,
    ours: `${f.toFixed(2)} in ${iterations} iterations, ‖F‖ = ${violation.toExponential(1)}`,
  }, isFeasible(result) && f <= paper.f * (1 + paper.within) && f >= paper.relaxed);
}

/** Fifty points in ten unit balls, whose centres lie 3√2 apart. */
function plantedClusters(lab: Lab): void {
  const random = new Random(lab.seed), m = 50, k = 10, d = 30;
  const A = standardized(Matrix.from(Array.from({ length: m }, (_, i) => {
    const point = random.fill(new Float64Array(d), "normal");
    scale(random.uniform() ** (1 / d) / norm2(point), point);
    point[i % k] += 3;
    return point;
  })));
  const planted = new Matrix(m, 2 * k);
  for (let i = 0; i < m; i++) planted.set(i, i % k, Math.sqrt(k / m));
  const cost = clusteringProblem(A, 2 * k).problem.value(planted.data);
  const result = cluster(A, 2 * k, lab.seed, { penalty: 100 });
  lab.require(
    {
      claim: "On planted clusters f falls below their k-means cost",
      paper: "its generator is not stated",
      ours: `${result.f.toFixed(1)} against ${cost.toFixed(1)}`,
    },
    isFeasible(result) && result.f < cost,
    "same trend",
  );

  const X = new Matrix(m, 2 * k, result.x), Z = X.multiply(X.transpose());
  const inside =
    Z.data.reduce((sum, z, at) => sum + (at % k === Math.floor(at / m) % k ? z : 0), 0) / m;
  lab.require(
    {
      claim: "XXᵀ is nearly block diagonal: most of its weight lies within the clusters",
      paper: "a picture",
      ours: `${(100 * inside).toFixed(0)}%, against 10% by chance`,
    },
    inside > 0.5,
    "same trend",
  );
}

/** A table without its last column, which is the class. */
async function features(name: string): Promise<Matrix | undefined> {
  const path = `${Deno.env.get("MANTISSA_DATA")}/tables/${name}.csv`;
  if (!await Deno.stat(path).catch(() => false)) return undefined;
  // The last column is the class.
  const { rows, cols, data } = Matrix.from(await readMatrix(path));
  return standardized(new Matrix(rows, cols - 1, data.subarray(0, -rows)));
}

function standardized(A: Matrix): Matrix {
  for (let j = 0; j < A.cols; j++) {
    const column = columnView(A, j), centre = mean([...column]);
    column.set(column.map((value) => value - centre));
    scale(Math.sqrt((A.rows - 1) / dot(column, column)), column);
  }
  return A;
}
