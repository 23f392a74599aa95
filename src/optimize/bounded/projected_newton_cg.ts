/**
 * Xie and Wright, "Complexity of a projected Newton-CG method for optimization with bounds", 2023,
 * Algorithm 1, with the two-sided bounds of Appendix B.
 */

import {
  check,
  checkBetween,
  checkChoice,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";
import { formatEstimate } from "../../core/numbers.ts";
import { dot, norm } from "../../linalg/long_vector.ts";
import { times, weigh } from "../../linalg/vector.ts";
import {
  defineMethod,
  finished,
  type Iterations,
  type MinimizeMethod,
  NON_FINITE_CURVATURE,
  type Run,
  stalled,
} from "../method.ts";
import { CappedCg } from "../steps/capped_cg.ts";
import {
  checkOracleOptions,
  findNegativeCurvature,
  ORACLE_DEFAULTS,
  type OracleOptions,
  pointDownhill,
} from "../steps/eigenvalue_oracle.ts";
import { backtrack, type LineStep } from "../steps/line_search.ts";
import { Position } from "../steps/position.ts";
import { UNCHECKED_CURVATURE } from "../unconstrained/trust_region.ts";
import { nearBounds, openGradient, scaledOnBothSides } from "./near_bounds.ts";

/** Options for {@linkcode projectedNewtonCg}. */
export interface ProjectedNewtonCgOptions extends OracleOptions {
  /**
   * `"first-order"` skips the search for negative curvature at the end, and `"gradient"` takes
   * projected gradient steps alone. @default {"second-order"}
   */
  mode?: "second-order" | "first-order" | "gradient";
  /** ε_g: the gradient that the free variables may keep. @default {the tolerance} */
  gradientTolerance?: number;
  /**
   * ε_H: at once the distance that counts as near a bound, CG's damping, and the negative curvature
   * that a solution may have. @default {√ε_g}
   */
  curvatureTolerance?: number;
  /**
   * The longest step along negative curvature. The paper's Infinity allows early steps so long that
   * the method may never recover. @default {1}
   */
  maxCurvatureStep?: number;
  /** θ: the factor of each halving. @default {0.5} */
  shrink?: number;
  /** η: scales the decrease that a step must reach. It is below (1 − ζ)/2. @default {0.2} */
  acceptance?: number;
  /** ζ: CG's relative accuracy. @default {0.5} */
  accuracy?: number;
  /**
   * ζ̂: a relative residual at which CG may stop, until a line search fails. The theorems want 0.
   * @default {0.1}
   */
  looseResidual?: number;
}

const settingsOf = (options: ProjectedNewtonCgOptions) =>
  withDefaults("projectedNewtonCg", options, {
    ...ORACLE_DEFAULTS,
    oracle: "cg",
    mode: "second-order",
    gradientTolerance: undefined,
    curvatureTolerance: undefined,
    maxCurvatureStep: 1,
    shrink: 0.5,
    acceptance: 0.2,
    accuracy: 0.5,
    looseResidual: 0.1,
  });
type Settings = ReturnType<typeof settingsOf>;

/**
 * Projected Newton-CG for bounds, from Hessian products alone. It lands exactly on bounds, and
 * escapes saddle points whose way down does not start on one.
 *
 * @example Usage
 * ```ts
 * import { minimize, projectedNewtonCg } from "@mantissa/mantissa";
 *
 * const method = projectedNewtonCg({ mode: "second-order" });
 * minimize(([x, y]) => x * x - y * y, [0, 0], { lower: -1, upper: 1, method }).f; // -1
 * ```
 */
export function projectedNewtonCg(options: ProjectedNewtonCgOptions = {}): MinimizeMethod {
  const settings = settingsOf(options), { maxCurvatureStep, looseResidual } = settings;
  checkChoice("mode", settings.mode, ["second-order", "first-order", "gradient"]);
  checkOracleOptions(settings);
  checkPositive("gradientTolerance", settings.gradientTolerance ?? 1);
  checkPositive("curvatureTolerance", settings.curvatureTolerance ?? 1);
  check(maxCurvatureStep > 0, "maxCurvatureStep", "be positive", maxCurvatureStep);
  for (const name of ["shrink", "accuracy"] as const) checkBetween(name, settings[name], 0, 1);
  checkBetween("acceptance", settings.acceptance, 0, (1 - settings.accuracy) / 2);
  if (looseResidual !== 0) checkBetween("looseResidual", looseResidual, 0, 1);
  return defineMethod({
    name: "projected-newton-cg",
    handles: ["bounds"],
    isSecondOrder: true,
    outlastsGoal: true,
    tolerance: 1e-6,
    maxIterations: 5000,
    iterate: (run) => (settings.mode === "gradient" ? projectedGradient : iterate)(run, settings),
  });
}

const NO_DECREASE = stalled("No step along the search direction lowers the function enough.");

function* iterate(run: Run, settings: Settings): Iterations {
  const { objective, box, goal } = run, { n } = objective, at = new Position(run);
  const { acceptance: eta, accuracy, maxCurvatureStep: longest, shrink: factor } = settings;
  const cg = new CappedCg(n);
  let epsilonG = settings.gradientTolerance ?? Math.max(goal.tolerance, 1e-30);
  let epsilon = settings.curvatureTolerance ?? Math.sqrt(epsilonG), loose = settings.looseResidual;

  while (epsilonG > 1e-100) {
    const { s, free, pull, nearSlope, freeSlope } = nearBounds(box, at.x, at.g, epsilon);
    let kind: string, step: LineStep | undefined;
    if (pull > epsilon ** 1.5 || nearSlope > epsilon ** 2) {
      [kind, step] = ["gradient", gradientStep(at, factor)];
    } else if (freeSlope > epsilonG) {
      const H = scaledOnBothSides(objective.hessianAt(at.x), free);
      const g = at.g.map((slope, i) => slope * free[i]), leastResidual = Math.max(loose, 1e-15);
      const { d, curvature, ...found } = cg.solve(H, g, {
        damping: epsilon,
        accuracy,
        leastResidual,
      });
      kind = found.kind;
      if (kind === "non-finite") return NON_FINITE_CURVATURE;
      if (kind !== "solution") pointDownhill(d, g, Math.min(-curvature / dot(d, d), longest));
      const squares = dot(d, d);
      step = backtrack(at, d, (alpha) => eta * alpha ** 2 * epsilon * squares, { factor });
      if (!step && kind === "solution" && loose > 1e-15) {
        loose /= 10;
        continue;
      }
    } else {
      const SHS = scaledOnBothSides(objective.hessianAt(at.x), s);
      const answer = settings.mode === "second-order" &&
        findNegativeCurvature(SHS, n, epsilon, run, settings);
      if (typeof answer !== "object") {
        if (goal.isMet(at)) {
          return answer === "unknown"
            ? UNCHECKED_CURVATURE
            : finished(answer ? certificate(epsilon) : "");
        }
        // The paper's test leaves a pull of up to ε_H^1.5, which can be more than the tolerance.
        [epsilonG, epsilon] = [epsilonG / 100, epsilon / 10];
        continue;
      }
      const length = Math.min(-answer.curvature, longest);
      const d = pointDownhill(answer.v, at.g.map((slope, i) => slope * s[i]), length);
      weigh(s, d);
      [kind, step] = [
        "oracle",
        backtrack(at, d, (alpha) => eta * alpha ** 2 * length ** 3, { factor }),
      ];
    }
    if (!step) break;
    at.accept();
    yield at.iterate({ kind, stepSize: step.alpha });
  }
  return NO_DECREASE;
}

function* projectedGradient(run: Run, { gradientTolerance, shrink }: Settings): Iterations {
  const { goal, box } = run, at = new Position(run), enough = gradientTolerance ?? goal.tolerance;
  while (!(goal.isMet(at) && norm(openGradient(box, at.x, at.g)) <= enough)) {
    const step = gradientStep(at, shrink);
    if (!step) return NO_DECREASE;
    at.accept();
    yield at.iterate({ kind: "gradient", stepSize: step.alpha });
  }
  return finished();
}

/** Armijo's rule along the projection arc. */
function gradientStep(at: Position, factor: number): LineStep | undefined {
  function required(): number {
    const { x, g, trial } = at;
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum += (x[i] - trial.x[i]) * g[i];
    return sum / 2;
  }
  return backtrack(at, times(-1, at.g), required, { factor });
}

function certificate(epsilon: number): string {
  const least = formatEstimate(-epsilon);
  return `The Hessian, scaled by the distances to near bounds, has no eigenvalue below ${least}.`;
}
