/**
 * Newton's method on the KKT conditions of the active constraints. The system is stabilized by a
 * large penalty, so that it is definite and redundant constraints do no harm.
 * Wright, "Superlinear convergence of a stabilized SQP method to a degenerate solution", 1998.
 */

import { axpy, norm, plus } from "../../linalg/long_vector.ts";
import { BoxModel } from "../bounded/box_model.ts";
import { FaceSolvers } from "../bounded/face_solver.ts";
import { AugmentedLagrangian, Penalty } from "./augmented_lagrangian.ts";
import type { Sample, Sampler } from "./sample.ts";

/** A point with its multipliers. */
export interface PrimalDual {
  at: Sample;
  lambda: Float64Array;
}

/** Keeps a step short along directions in which the solution is not unique. */
const SHIFT = 1e-14;

/** One step. It is sound only near a solution, so the caller must judge it. */
export function kktNewtonStep(
  sampler: Sampler,
  { at, lambda }: PrimalDual,
  rho: Float64Array,
  factors: boolean,
): PrimalDual {
  const { task, constraints } = sampler, { x, c } = at, solvers = new FaceSolvers(x.length, task);
  const penalty = new Penalty(constraints, lambda, rho);
  const psi = new AugmentedLagrangian(sampler, penalty),
    g = at.lagrangianGradient(penalty.slopes(c));
  const solver = factors
    ? solvers.factoring(psi.hessian(x, lambda), { x, g }, SHIFT)
    : solvers.iterating(psi.hessianAt(x, lambda), 1e-8);
  const { units } = solvers, reach = norm(x.map((value, i) => (Math.abs(value) || 1) / units.d[i]));
  const { s } = new BoxModel({ x, g }, solver, units, task.box).propose(reach);

  // From the linearized constraints, whose rounding errors the penalty cannot magnify.
  const change = new Float64Array(c.length), active = penalty.curvatures(c);
  at.jacobian().multiply(s, change);
  axpy(1, c, change);
  const next = plus(x, 1, s);
  return {
    at: sampler.at(task.box?.project(next) ?? next),
    lambda: penalty.slopes(change).map((value, i) => active[i] === 0 ? 0 : value),
  };
}
