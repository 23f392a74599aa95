import { syevd } from "../../../native/lapack_orthogonal.ts";
import { Matrix } from "../../../src/linalg/matrix.ts";
import { dot, filled, times } from "../../../src/linalg/vector.ts";
import {
  barrierNewtonCg,
  type BarrierNewtonCgOptions,
} from "../../../src/optimize/conic/barrier_newton_cg.ts";
import { packSymmetric } from "../../../src/optimize/conic/packing.ts";
import { minimize } from "../../../src/optimize/minimize.ts";
import type { Problem } from "../../../src/optimize/problem.ts";
import type { MinimizeResult } from "../../../src/optimize/result.ts";
import { quadratic, symmetricMatrix } from "../../../src/problems/quadratic.ts";
import { compareLists, type Experiment } from "../lab.ts";

export interface ConicCase {
  name: string;
  problem: Problem;
  x0: Float64Array;
  set: BarrierNewtonCgOptions;
  least: number;
  /** How far above the least value a solution to 1e-4 may lie. */
  gap: number;
}

const EPSILON = 1e-4;

export function conicCases(seed: number): ConicCase[] {
  const C = symmetricMatrix(5, seed), lowest = syevd("values", C.clone())![0], c = packSymmetric(C);
  const identity = packSymmetric(Matrix.identity(5)), centre = times(1 / 5, identity);
  const simplex = {
    cones: [{ kind: "nonnegative", size: 10 }],
    A: [filled(10, 1)],
    b: [1],
  } as const;
  const unitTrace = { cones: [{ kind: "semidefinite", size: 5 }], A: [identity], b: [1] } as const;
  const tip = Float64Array.of(1, 0, 0, 0, 0, 0);
  const padded = Matrix.from([filled(6, 0), ...C.scale(2).toArray().map((row) => [0, ...row])]);
  const roots: Problem = {
    n: 10,
    value: (x) => x.reduce((sum, value) => sum + Math.sqrt(value), 0),
    gradient: (x, out) => out.set(x.map((value) => 0.5 / Math.sqrt(value))),
    hessianProduct: (x, v, out) => out.set(x.map((value, i) => -0.25 * v[i] / value ** 1.5)),
  };
  return [{
    name: "The Petersen graph's cliques, from a saddle",
    problem: quadratic(petersen().scale(-2).add(Matrix.identity(10), -1)),
    x0: filled(10, 0.1),
    set: simplex,
    least: -0.75,
    gap: EPSILON,
  }, {
    name: "The least eigenvalue, as a semidefinite program",
    problem: {
      n: 15,
      value: (x) => dot(c, x),
      gradient: (_, out) => out.set(c),
      hessianProduct: (_x, _v, out) => void out.fill(0),
    },
    x0: centre,
    set: unitTrace,
    least: lowest,
    gap: Math.sqrt(5) * EPSILON / 2,
  }, {
    name: "−‖X‖² at trace 1, from its maximum",
    problem: quadratic(Matrix.identity(15).scale(-2)),
    x0: centre,
    set: unitTrace,
    least: -1,
    gap: EPSILON,
  }, {
    name: "An indefinite form on the unit ball, from its centre",
    problem: quadratic(padded),
    x0: tip,
    set: { cones: [{ kind: "second-order", size: 6 }], A: [tip], b: [1] },
    least: lowest,
    gap: EPSILON,
  }, {
    name: "Σ√xᵢ on the simplex, from its centre",
    problem: roots,
    x0: filled(10, 0.1),
    set: simplex,
    least: 1,
    // Each vanishing entry has √x/2 = xs, and ‖xs‖ ≤ ε/2.
    gap: 3 * EPSILON,
  }];
}

export function solveConic(
  { problem, x0, set }: ConicCase,
  options: BarrierNewtonCgOptions = {},
): MinimizeResult {
  return minimize(problem, x0, {
    method: barrierNewtonCg({ ...set, ...options }),
    tolerance: EPSILON,
  });
}

export const experiment: Experiment = {
  title: "Five conic problems with known answers",
  paper:
    'He and Lu, "A Newton-CG based barrier method for finding a second-order stationary point of ' +
    'nonconvex conic optimization with complexity guarantees", 2022',
  setup: "The paper has no experiments, so its theorems are tested at ε = 1e-4, with the printed " +
    "damping and with the one that follows the gradient.",
  run(lab): void {
    const cases = conicCases(lab.seed);
    for (const known of cases) {
      lab.progress(known.name);
      const runs = (["fixed", "gradient"] as const).map((damping) => {
        const { status, f, iterations } = solveConic(known, { damping });
        return { problem: known.name, damping, status, excess: f - known.least, iterations };
      });
      lab.rows.push(...runs);
      lab.require(
        {
          claim: `${known.name}: f − f* ≤ ${known.gap.toExponential(1)}`,
          paper: `f* = ${known.least.toFixed(6)}`,
          ours: runs.map((run) => `${run.excess.toExponential(1)} in ${run.iterations} iterations`)
            .join(", or "),
        },
        runs.every(({ status, excess }) => status === "converged" && Math.abs(excess) <= known.gap),
      );
    }
    const { iterations, f } = solveConic(cases[0], { mode: "first-order" });
    lab.require({
      claim: "Without the oracle the method stops at the first saddle",
      paper: "a first-order point",
      ours: `f = ${f.toFixed(2)} after ${iterations} iterations`,
    }, iterations === 0);
    const count = Number(lab.rows[0].iterations), expected = 55 / Math.sqrt(EPSILON);
    lab.require(
      compareLists(
        "The first problem takes about 55/√ε iterations, within a factor 2",
        [expected],
        [count],
      ),
      Math.abs(Math.log2(count / expected)) <= 1,
      "same trend",
    );
  },
};

/** Its adjacency matrix: a pentagon, a pentagram, and the spokes between them. */
function petersen(): Matrix {
  const G = new Matrix(10, 10);
  for (let i = 0; i < 5; i++) {
    for (const [a, b] of [[i, (i + 1) % 5], [i, i + 5], [i + 5, (i + 2) % 5 + 5]]) G.set(a, b, 1);
  }
  return G.add(G.transpose());
}
