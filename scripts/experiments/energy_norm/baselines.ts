/** The methods that the paper compares with, each on the model Hessian B = JᵀJ + 1e-5·I. */

import { Matrix, type MinimizeMethod } from "../../../mod.ts";
import { dot, norm, plus } from "../../../src/linalg/long_vector.ts";
import { filled, times } from "../../../src/linalg/vector.ts";
import { energyRadiusRule, RADIUS_DEFAULTS } from "../../../src/optimize/energy/energy_trust.ts";
import { defineMethod, type Ending, type Run, stalled } from "../../../src/optimize/method.ts";
import { productOf } from "../../../src/optimize/objective.ts";
import { CubicModel } from "../../../src/optimize/steps/cubic_subproblem.ts";
import { armijo, backtrack } from "../../../src/optimize/steps/line_search.ts";
import { Position } from "../../../src/optimize/steps/position.ts";
import { type Proposal, ratioTestLoop } from "../../../src/optimize/steps/ratio_test.ts";
import { ShiftedCholesky } from "../../../src/optimize/steps/shifted_cholesky.ts";
import { distanceToBoundary, TruncatedCg } from "../../../src/optimize/steps/truncated_cg.ts";
import { TrustSubproblem } from "../../../src/optimize/steps/trust_subproblem.ts";
import { WEIGHT_DEFAULTS, weightRule } from "../../../src/optimize/steps/weight_rule.ts";

export const SHIFT = 1e-5;
const RESIDUAL = 1e-4;
const FAILED = stalled("The model gives no step.");

/** Given B and g, returns the step for each radius or weight, or nothing if there is none. */
type Steps = (B: Matrix, g: Float64Array, run: Run) => (size: number) => Proposal | undefined;

function modelHessian({ objective }: Run, x: Float64Array): Matrix {
  return (objective.hessian(x) as Matrix).add(Matrix.diagonal(filled(x.length, SHIFT)));
}

function newtonStep(B: Matrix, g: Float64Array, { meter }: Run): Float64Array | undefined {
  using cholesky = new ShiftedCholesky(B, meter);
  return cholesky.factor(0) ? cholesky.solveInPlace(times(-1, g)) : undefined;
}

function byRatioTest(name: string, size: "radius" | "weight", steps: Steps): MinimizeMethod {
  return defineMethod({
    name,
    iterate(run) {
      const at = new Position(run);
      const rule = size === "radius"
        ? energyRadiusRule(1, RADIUS_DEFAULTS)
        : weightRule({ ...WEIGHT_DEFAULTS, relief: 1 }, at, 1);
      return ratioTestLoop(at, rule, () => {
        const stepFor = steps(modelHessian(run, at.x), at.g, run);
        return { propose: (size): Proposal | Ending => stepFor(size) ?? FAILED };
      });
    },
  });
}

export const NEWTON_LS: MinimizeMethod = defineMethod({
  name: "newton-ls",
  *iterate(run) {
    for (const at = new Position(run);;) {
      const s = newtonStep(modelHessian(run, at.x), at.g, run);
      const search = { factor: 0.9, maxFailures: 1000 };
      if (!s || !backtrack(at, s, armijo(dot(at.g, s), 1e-3), search)) return FAILED;
      at.accept();
      yield at.iterate();
    }
  },
});

export const DOGLEG: MinimizeMethod = byRatioTest("dogleg", "radius", (B, g, run) => {
  const cauchy = times(-dot(g, g) / dot(g, B.multiply(g)), g),
    newton = newtonStep(B, g, run) ?? cauchy;
  const leg = plus(newton, -1, cauchy), corner = norm(cauchy);
  return (radius) => {
    const reach = distanceToBoundary(corner, dot(cauchy, leg), dot(leg, leg), radius);
    const s = corner >= radius
      ? times(radius / corner, cauchy)
      : plus(cauchy, reach < 1 ? reach : 1, leg);
    return { s, length: norm(s), predicted: -dot(g, s) - dot(s, B.multiply(s)) / 2 };
  };
});

export const STEIHAUG_TOINT: MinimizeMethod = byRatioTest("steihaug-toint", "radius", (B, g) => {
  const cg = new TruncatedCg(g.length), target = RESIDUAL * norm(g);
  return (radius) =>
    cg.solve(productOf(B), g, radius, { target: () => target, maxSteps: 10 * g.length });
});

/** The Euclidean subproblem solved exactly, which is what GLTR converges to. */
export const EXACT_TRUST: MinimizeMethod = byRatioTest(
  "exact-trust",
  "radius",
  (B, g, { meter }) => {
    const subproblem = new TrustSubproblem(B, meter);
    return (radius) => {
      const { s, predicted } = subproblem.solve(g, radius, 0, RESIDUAL);
      return { s, predicted, length: norm(s) };
    };
  },
);

export const GLRT: MinimizeMethod = byRatioTest("glrt", "weight", (B, g) => {
  const model = new CubicModel(productOf(B), g);
  return (sigma) => model.lanczosStep(sigma, () => RESIDUAL * model.gradientNorm, g.length);
});
