/**
 * He and Lu, "A Newton-CG based barrier method for finding a second-order stationary point of
 * nonconvex conic optimization with complexity guarantees", 2022, Algorithm 2.
 */

import {
  check,
  checkBetween,
  checkChoice,
  checkInteger,
  checkNotNegative,
  toFiniteVector,
  type VectorLike,
  withDefaults,
} from "../../core/checks.ts";
import { formatEstimate } from "../../core/numbers.ts";
import { dot, norm, scale, setSum } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { Meter } from "../meter.ts";
import {
  defineMethod,
  type Ending,
  finished,
  type Iterate,
  type Iterations,
  type MinimizeMethod,
  NON_FINITE_CURVATURE,
  type Run,
  stalled,
} from "../method.ts";
import { ProblemObjective } from "../objective.ts";
import { CappedCg } from "../steps/capped_cg.ts";
import {
  checkOracleOptions,
  findNegativeCurvature,
  ORACLE_DEFAULTS,
  type OracleOptions,
  pointDownhill,
} from "../steps/eigenvalue_oracle.ts";
import { backtrack } from "../steps/line_search.ts";
import { Position } from "../steps/position.ts";
import { UNCHECKED_CURVATURE } from "../unconstrained/trust_region.ts";
import { BarrierFunction, LocalCoordinates } from "./barrier_function.ts";
import { type Cone, GEOMETRIES } from "./cones.ts";
import { ConicSet } from "./conic_set.ts";

/** Options for {@linkcode barrierNewtonCg}. */
export interface BarrierNewtonCgOptions extends OracleOptions {
  /** The cones that hold the variables, in order. @default {the orthant above `lower`} */
  cones?: readonly Cone[];
  /** The matrix of Ax = b, with independent rows. @default {that of the linear `equalities`} */
  A?: Matrix | SparseMatrix | readonly VectorLike[];
  /** The right-hand side, if `A` is given. */
  b?: VectorLike;
  /** `"first-order"` skips the search for negative curvature. @default {"second-order"} */
  mode?: "second-order" | "first-order";
  /**
   * The paper damps CG by √ε. `"gradient"` uses the gradient's norm once that is smaller: it is
   * many times faster and ends with the same certificate, but has no complexity bound. @default
   * {"fixed"}
   */
  damping?: "fixed" | "gradient";
  /** σ: adds σ‖x‖², for a set on which the barrier function has no minimum. @default {0} */
  ridge?: number;
  /** β: the longest step, in the barrier's norm. Near 1 it is slow. @default {max(0.5, √ε)} */
  maxStepLength?: number;
  /** θ: the factor of each halving. @default {0.5} */
  shrink?: number;
  /** η: scales the decrease that a step must reach. @default {0.01} */
  acceptance?: number;
  /** ζ: CG's relative accuracy. @default {0.5} */
  accuracy?: number;
}

const settingsOf = (options: BarrierNewtonCgOptions) =>
  withDefaults("barrierNewtonCg", options, {
    ...ORACLE_DEFAULTS,
    cones: undefined,
    A: undefined,
    b: undefined,
    mode: "second-order",
    damping: "fixed",
    ridge: 0,
    maxStepLength: undefined,
    shrink: 0.5,
    acceptance: 0.01,
    accuracy: 0.5,
  });
type Settings = ReturnType<typeof settingsOf>;

/**
 * A barrier method for Ax = b over a product of cones, from a strictly feasible start. The function
 * need be smooth only inside the cones. It suits modest accuracy: the default tolerance is 1e-4.
 *
 * @example Usage
 * ```ts
 * import { barrierNewtonCg, minimize } from "@mantissa/mantissa";
 *
 * // The least of u + v over the unit disc.
 * const cones = [{ kind: "second-order", size: 3 }] as const;
 * const method = barrierNewtonCg({ cones, A: [[1, 0, 0]], b: [1], damping: "gradient" });
 * minimize(([, u, v]) => u + v, [1, 0, 0], { method }).f; // -1.414
 * ```
 */
export function barrierNewtonCg(options: BarrierNewtonCgOptions = {}): MinimizeMethod {
  const settings = settingsOf(options), { cones, A: rows, b } = settings;
  checkOracleOptions(settings);
  checkChoice("mode", settings.mode, ["second-order", "first-order"]);
  checkChoice("damping", settings.damping, ["fixed", "gradient"]);
  checkNotNegative("ridge", settings.ridge);
  for (const name of ["maxStepLength", "shrink", "acceptance", "accuracy"] as const) {
    checkBetween(name, settings[name] ?? 0.5, 0, 1);
  }
  check(cones === undefined || Array.isArray(cones), "cones", "be an array", cones);
  cones?.forEach((cone, k) => {
    checkChoice(`cones[${k}].kind`, cone?.kind, Object.keys(GEOMETRIES));
    checkInteger(`cones[${k}].size`, cone.size, 1);
  });
  const A = rows instanceof Matrix || rows instanceof SparseMatrix
    ? rows
    : rows && Matrix.from(rows);
  check((A === undefined) === (b === undefined), "b", "be given together with A", b);
  if (A) toFiniteVector("A's entries", A instanceof Matrix ? A.data : A.values);
  return defineMethod({
    name: "barrier-newton-cg",
    handles: ["bounds", "equalities"],
    isSecondOrder: true,
    outlastsGoal: true,
    tolerance: 1e-4,
    maxIterations: 100_000,
    // The barrier function falls at every step, but f need not.
    patience: Infinity,
    conditions: (task) => new ConicSet(task, { cones, A, b }),
    iterate: (run) => iterate(run, run.goal.conditions as ConicSet, settings),
  });
}

/** The paper's test is for one ε. A default tolerance may ask for more, and then ε is lowered. */
function* iterate(run: Run, set: ConicSet, settings: Settings): Iterations {
  const first = Math.min(Math.max(run.goal.tolerance, 1e-16), 0.25);
  for (let epsilon = first, at = run.start; epsilon >= 1e-6 * first; epsilon /= 4) {
    const ridge = settings.ridge * epsilon / first;
    const end = yield* followBarrier(run, set, at.x, epsilon, { ...settings, ridge });
    at = end.at;
    if (end.ending.status !== "converged" || run.goal.isMet(at)) return end.ending;
  }
  return stalled("The barrier's weight has become negligible.");
}

function* followBarrier(
  run: Run,
  set: ConicSet,
  x0: Float64Array,
  epsilon: number,
  settings: Settings,
): Generator<Iterate, { at: Iterate; ending: Ending }> {
  const { acceptance: eta, accuracy, shrink: factor } = settings, root = Math.sqrt(epsilon);
  const beta = settings.maxStepLength ?? Math.max(0.5, root), n = x0.length, cg = new CappedCg(n);
  const mu = (1 - beta) * epsilon / (2 * ((1 - beta) ** 2 + Math.sqrt(set.cone.complexity)));
  const phi = new BarrierFunction(run, set.cone, mu, settings.ridge);
  // φ counts its own work, so this meter is thrown away.
  const objective = new ProblemObjective(phi, new Meter());
  const at = new Position({ objective, start: { x: x0, f: phi.value(x0) } });
  // λ⁽²⁾, and the barrier's gradient at the point before.
  let second: Float64Array = new Float64Array(set.A.rows), before: Float64Array | undefined;

  let details: Iterate["details"];

  for (;;) {
    using local = new LocalCoordinates(set, phi, at.x, run.meter);
    const { g, lambda: first } = local.reduce(at.g), { gradient } = local.frame;
    const lagging = setSum(
      at.g.slice(),
      at.g,
      -mu,
      gradient.map((slope, i) => slope - (before ?? gradient)[i]),
    );
    const secondResidual = local.dualNorm(set.plusRows(lagging, second));
    const isCentred = Math.min(norm(g), secondResidual) <= (1 - beta) * mu;
    const here = {
      ...set.iterateAt(at.x, ...phi.objectiveAt(at.x), norm(g) <= secondResidual ? first : second),
      details,
    };
    if (details || (isCentred && !run.goal.isMet(run.start))) yield here;

    const damping = settings.damping === "gradient" ? Math.min(root, norm(g)) : root;
    const H = local.hessian(mu);
    let kind: string, d: Float64Array, curvature: number;
    if (!isCentred) {
      ({ kind, d, curvature } = cg.solve(H, g, { damping, accuracy }));
      if (kind === "non-finite") return { at: here, ending: NON_FINITE_CURVATURE };
    } else {
      if (settings.mode === "first-order") return { at: here, ending: finished() };
      const answer = findNegativeCurvature(local.hessian(0), n, root, run, settings);
      if (answer === "unknown") return { at: here, ending: UNCHECKED_CURVATURE };
      if (answer === "certified") return { at: here, ending: certified(root) };
      [kind, d, curvature] = [
        "oracle",
        answer.v,
        answer.curvature + mu * local.lengthOf(answer.v) ** 2,
      ];
    }

    if (kind !== "solution") pointDownhill(d, g, Math.abs(curvature) / dot(d, d));
    scale(Math.min(1, beta / local.lengthOf(d)), d);
    const length = norm(d), move = local.expand(d);
    const required = eta * length ** 2 * (kind === "solution" ? damping : length / 2);
    const step = backtrack(at, move, (alpha) => required * alpha ** 2, { factor, maxFailures: 60 });
    if (!step) return { at: here, ending: stalled("No step lowers the barrier function enough.") };
    if (kind === "solution" && step.alpha === 1) second = local.multipliersAfter(move, at.g);
    before = gradient;
    at.accept();
    details = { kind, barrierValue: at.f, localLength: step.alpha * local.lengthOf(d) };
  }
}

function certified(epsilon: number): Ending {
  const least = formatEstimate(-epsilon);
  return finished(`In the barrier's norm, no feasible direction has curvature below ${least}.`);
}
