/**
 * Lim and Roosta, "Faithful-Newton framework: bridging inner and outer solvers for enhanced
 * optimization", 2025, Algorithms 2 and 4.
 */

import {
  check,
  checkBetween,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNotNegative,
  withDefaults,
} from "../../core/checks.ts";
import { CgRecurrence } from "../../krylov/cg.ts";
import { axpy, dot, LONG_SPACE } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { times } from "../../linalg/vector.ts";
import {
  defineMethod,
  finished,
  type Iterations,
  type MinimizeMethod,
  NON_FINITE_CURVATURE,
  type Run,
  stalled,
} from "../method.ts";
import { armijo, backtrack } from "../steps/line_search.ts";
import { Position } from "../steps/position.ts";
import { FaithfulCr, type NewtonDirection } from "./faithful_cr.ts";

/** Options for {@linkcode faithfulNewton}. */
export interface FaithfulNewtonOptions {
  /**
   * `"faithful"` stops conjugate residuals by what their iterates do to f. The other two are
   * inexact Newton, which stops at the relative residual `accuracy`. @default {"faithful"}
   */
  inner?: "faithful" | "conjugate-residual" | "cg";
  /** σ: adds σ√‖g‖ to the Hessian's diagonal. FNCR-reg-LS has 0.01. @default {0} */
  regularization?: number;
  /** β: the share of the linear decrease that makes an iterate sufficient. @default {0.01} */
  sufficiency?: number;
  /**
   * Raises β as the residual falls. Without it, the inner solver runs to its limit near a solution.
   * @default {true}
   */
  adaptive?: boolean;
  /** T: the inner steps before the first test. @default {5} */
  minInnerSteps?: number;
  /** The most inner steps. @default {1000} */
  maxInnerSteps?: number;
  /** The inner steps between tests. Each keeps a vector. @default {20} */
  stride?: number;
  /** ω: a relative residual that is enough, halved if faithful. @default {0 if faithful, or 0.1} */
  accuracy?: number;
  /** ρ: the share of the linear decrease that the line search requires. @default {1e-4} */
  acceptance?: number;
  /** ζ: the factor by which the line search shortens a step. @default {0.5} */
  shrink?: number;
}

const settingsOf = (options: FaithfulNewtonOptions) =>
  withDefaults("faithfulNewton", options, {
    inner: "faithful",
    regularization: 0,
    sufficiency: 0.01,
    adaptive: true,
    minInnerSteps: 5,
    maxInnerSteps: 1000,
    stride: 20,
    accuracy: (options?.inner ?? "faithful") === "faithful" ? 0 : 0.1,
    acceptance: 1e-4,
    shrink: 0.5,
  });
type Settings = ReturnType<typeof settingsOf>;

/** Steps that ignore negative curvature may cross a small nonconvex region, but not a large one. */
const MOST_NONCONVEX_STEPS = 80;
const NOT_CONVEX = 'The function is not convex, as "faithful-newton" needs';

/**
 * Newton's method for convex functions, from Hessian products alone. Its inner solver stops when it
 * no longer lowers f, which saves most where the Hessian is singular or ill conditioned.
 *
 * @example Usage
 * ```ts
 * import { faithfulNewton, minimize } from "@mantissa/mantissa";
 *
 * const method = faithfulNewton({ regularization: 0.01 });
 * minimize(([x, y]) => Math.exp(x + y) + x * x + y * y, [1, 2], { method });
 * ```
 */
export function faithfulNewton(options: FaithfulNewtonOptions = {}): MinimizeMethod {
  const settings = settingsOf(options);
  checkChoice("inner", settings.inner, ["faithful", "conjugate-residual", "cg"]);
  checkNotNegative("regularization", settings.regularization);
  checkBoolean("adaptive", settings.adaptive);
  checkNotNegative("accuracy", settings.accuracy);
  check(settings.accuracy < 1, "accuracy", "be below 1", settings.accuracy);
  checkBetween("shrink", settings.shrink, 0, 1);
  for (const name of ["sufficiency", "acceptance"] as const) {
    checkBetween(name, settings[name], 0, 0.5);
  }
  for (const name of ["minInnerSteps", "maxInnerSteps", "stride"] as const) {
    checkInteger(name, settings[name], 1);
  }
  return defineMethod({
    name: "faithful-newton",
    // It ends by itself only so that it can say what curvature it met.
    isSecondOrder: true,
    iterate: (run) => iterate(run, settings),
  });
}

function* iterate(run: Run, settings: Settings): Iterations {
  const { objective, goal } = run, at = new Position(run), solve = innerSolver(at, settings);
  const search = { factor: settings.shrink };
  let nonconvexSteps = 0;

  while (!goal.isMet(at)) {
    const hessian = objective.hessianAt(at.x);
    const shift = settings.regularization * Math.sqrt(at.gradientNorm * goal.scale);
    const { kind, s, steps, isCurvedDown } = solve((v, out) => {
      hessian(v, out);
      if (shift > 0) axpy(shift, v, out);
    });
    if (kind === "non-finite") return NON_FINITE_CURVATURE;
    if (isCurvedDown) nonconvexSteps++;

    const slope = dot(at.g, s);
    const alpha = kind === "sufficient" && at.canAccept()
      ? 1
      : slope < 0 && backtrack(at, s, armijo(slope, settings.acceptance), search)?.alpha;
    if (!alpha || nonconvexSteps > MOST_NONCONVEX_STEPS) {
      return stalled(
        nonconvexSteps > 0
          ? `${NOT_CONVEX}. Use "arc".`
          : "No step along Newton's direction lowers f.",
      );
    }
    at.accept();
    yield at.iterate({ kind, stepSize: alpha, innerSteps: steps, isCurvedDown });
  }
  return finished(
    nonconvexSteps > 0 ? `${NOT_CONVEX}, so x may be a saddle. "arc" would check.` : "",
  );
}

function innerSolver(at: Position, settings: Settings): (H: LinearMap) => NewtonDirection {
  const { inner, accuracy, maxInnerSteps } = settings, n = at.x.length;
  if (inner === "cg") {
    const cg = new CgRecurrence(LONG_SPACE, n);
    return (H) => byCg(cg, H, at, settings);
  }
  const cr = new FaithfulCr(at, {
    ...settings,
    // An iterate that is never tested is plain inexact Newton.
    minInnerSteps: inner === "faithful"
      ? Math.min(settings.minInnerSteps, maxInnerSteps, n)
      : Infinity,
    residual: inner === "faithful" ? accuracy / 2 : accuracy,
  });
  return (H) => cr.solve(H);
}

function byCg(cg: CgRecurrence, H: LinearMap, at: Position, settings: Settings): NewtonDirection {
  const [x, p, Ap] = [cg.x, cg.p, cg.Ap] as Float64Array[];
  const target = Math.max(settings.accuracy, 1e-14) * at.gradientNorm;
  let steps = 0, curvature = 1;
  cg.start(times(-1, at.g));
  for (; steps < settings.maxInnerSteps && cg.residualNorm() > target; steps++) {
    H(p, Ap);
    curvature = cg.curvature();
    if (!(curvature > 0 && Number.isFinite(cg.rho / curvature))) break;
    cg.advance(curvature);
    cg.turn();
  }
  const kind = Number.isFinite(curvature) ? "solution" : "non-finite";
  return { kind, s: steps === 0 ? p : x, steps, isCurvedDown: curvature < 0 };
}
