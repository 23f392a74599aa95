import { syevd } from "../../../native/lapack_orthogonal.ts";
import { Matrix } from "../../../src/linalg/matrix.ts";
import { filled, normInf } from "../../../src/linalg/vector.ts";
import {
  proximalAl,
  type ProximalAlOptions,
} from "../../../src/optimize/constrained/proximal_al.ts";
import { minimize } from "../../../src/optimize/minimize.ts";
import type { MinimizeResult } from "../../../src/optimize/result.ts";
import { linearConstraints, quadratic, symmetricMatrix } from "../../../src/problems/quadratic.ts";
import { solve } from "../../../src/solve/solve.ts";
import { type Experiment, type Lab, listOf } from "../lab.ts";

const TOLERANCE = 1e-6;
/** How far an answer may be off, when its residuals are within the tolerance. */
const ERROR = 1e-5;

export const experiment: Experiment = {
  title: "Six problems with equalities and known answers",
  paper:
    'Xie and Wright, "Complexity of Proximal augmented Lagrangian for nonconvex optimization with ' +
    'nonlinear equality constraints", 2021',
  setup: "The paper has no experiments, so its theorems are tested at ε = 1e-6. The " +
    "trace problem uses the classical form, and trial penalties only at full size: its minima form " +
    "a curved set, on which a fixed penalty cycles unless it is large, so they are slow.",
  run(lab): void {
    for (const part of [sphere, smallPenalty, curve, orthogonality, quadraticProgram, noSolution]) {
      lab.progress(part.name);
      part(lab);
    }
  },
};

const settings = (options: ProximalAlOptions = {}) => ({
  method: proximalAl(options),
  tolerance: TOLERANCE,
});

function innerSteps({ history }: MinimizeResult): number {
  return history.reduce((sum, { details }) => sum + Number(details.innerSteps), 0);
}

function requireAnswer(
  lab: Lab,
  claim: string,
  result: MinimizeResult,
  ours: number[],
  known: number[],
): void {
  const error = normInf(Float64Array.from(ours, (value, i) => value - known[i]));
  lab.rows.push({ claim, error, outer: result.iterations, inner: innerSteps(result) });
  lab.require({
    claim,
    paper: `within ${ERROR.toExponential(0)}`,
    ours: `off by ${error.toExponential(0)}, in ${result.iterations} outer and ${
      innerSteps(result)
    } inner iterations`,
  }, result.status === "converged" && error <= ERROR);
}

function sphere(lab: Lab): void {
  const problem = quadratic(Matrix.diagonal(filled(50, 2).map((value, i) => value * (i + 1))));
  const counts = [10, 1e2, 1e4].map((penalty) => {
    const result = minimize(problem, Matrix.identity(50).column(1), {
      equalities: (x) => [x.reduce((sum, value) => sum + value * value, 0) - 1],
      ...settings({ variant: "fixed", penalty }),
    });
    const claim = `From a saddle on the sphere with ρ = ${penalty}: f* = 1 and λ* = −1`;
    requireAnswer(lab, claim, result, [result.f, result.multipliers[0]], [1, -1]);
    return result.iterations;
  });
  lab.require(
    {
      claim: "Those take at most 5 outer iterations",
      paper: "O(1/ε) at worst",
      ours: listOf(counts),
    },
    counts.every((count) => count <= 5),
  );
}

/** Each step multiplies λ by −2/(ρ − 2). */
function smallPenalty(lab: Lab): void {
  const run = (options: ProximalAlOptions): MinimizeResult =>
    minimize(([x, y]) => y * y - x * x, [0, 1], {
      equalities: ([x]) => [x],
      ...settings({ multipliers: [1], ...options }),
    });
  const [unbounded, divergent, { history }] = [1, 3, 10].map((penalty) =>
    run({ variant: "fixed", penalty })
  );
  const ratio = history[2].violation / history[1].violation;
  lab.require(
    {
      claim: "On y² − x² with x = 0, ρ = 1 and ρ = 3 fail, and ρ = 10 contracts by 1/4",
      paper: "ρ must be large enough",
      ours: `${unbounded.status}, ${divergent.status}, ${ratio.toFixed(5)}`,
    },
    unbounded.status === "stalled" && divergent.status === "stalled" &&
      Math.abs(ratio - 0.25) <= 1e-3,
  );
  const result = run({ growth: 1.5 });
  requireAnswer(lab, "Trial penalties that grow by 1.5 recover", result, [...result.x], [0, 0]);
}

function curve(lab: Lab): void {
  for (const variant of ["trial", "classical"] as const) {
    const result = minimize(([x, y]) => Math.log(1 + x * x) - y, [2, 2], {
      equalities: ([x, y]) => [(1 + x * x) ** 2 + y * y - 4],
      ...settings({ variant }),
    });
    const claim =
      `Hock and Schittkowski's problem 7, ${variant} form: x* = (0, √3) and λ* = 1/(2√3)`;
    requireAnswer(lab, claim, result, [...result.x, ...result.multipliers], [
      0,
      Math.sqrt(3),
      12 ** -0.5,
    ]);
  }
}

/** Minimizes tr(XᵀAX) over orthonormal X of 30 × 3, and gives the known minimum beside it. */
export function leastTrace(
  seed: number,
  variant: ProximalAlOptions["variant"],
  maxIterations?: number,
): { result: MinimizeResult; known: number } {
  const A = symmetricMatrix(30, seed),
    values = syevd("values", A.clone())!,
    H = new Matrix(90, 90);
  for (let k = 0; k < 90; k++) {
    for (let i = 0; i < 30; i++) H.set(k - k % 30 + i, k, 2 * A.get(i, k % 30));
  }
  const result = minimize(quadratic(H), Matrix.random(30, 3, { seed }).data, {
    // One triangle, so that the Jacobian has full rank.
    equalities(x): number[] {
      const c = [];
      for (let j = 0; j < 3; j++) {
        for (let k = 0; k <= j; k++) {
          let sum = j === k ? -1 : 0;
          for (let i = 0; i < 30; i++) sum += x[30 * j + i] * x[30 * k + i];
          c.push(sum);
        }
      }
      return c;
    },
    ...settings({ variant }),
    maxIterations,
  });
  return { result, known: values[0] + values[1] + values[2] };
}

function orthogonality(lab: Lab): void {
  const { result, known } = leastTrace(lab.seed, lab.full ? "trial" : "classical");
  const claim = "tr(XᵀAX) with XᵀX = I: the sum of the three least eigenvalues";
  requireAnswer(lab, claim, result, [result.f], [known]);
}

function quadraticProgram(lab: Lab): void {
  const S = symmetricMatrix(12, lab.seed), H = S.multiply(S).add(Matrix.identity(12));
  const A = Matrix.random(4, 12, { seed: lab.seed, distribution: "normal" }),
    b = filled(4, 1),
    q = filled(12, 1);
  const system = [
    ...H.toArray().map((row, i) => [...row, ...A.column(i)]),
    ...A.toArray().map((row) => [...row, 0, 0, 0, 0]),
  ];
  const direct = solve(system, [...filled(12, -1), ...b]).x;
  const result = minimize(
    { ...quadratic(H, q), constraints: linearConstraints(A, b, b) },
    filled(12, 0),
    settings(),
  );
  const claim = "A convex quadratic program: the solution of its KKT system";
  requireAnswer(lab, claim, result, [...result.x, ...result.multipliers], [...direct]);
}

function noSolution(lab: Lab): void {
  const { status } = minimize(([x, y]) => x + y, [1, 2], {
    equalities: ([x, y]) => [x * x + y * y + 1],
    ...settings(),
  });
  lab.require({
    claim: "‖x‖² + 1 = 0 has no solution",
    paper: "an infeasible critical point",
    ours: status,
  }, status === "infeasible");
}
