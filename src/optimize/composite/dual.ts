/**
 * The one solver of the composite methods' subproblems: Newton's method on the dual, along the
 * central path of its barrier. The gap that it reports closes only if H ≻ 0 at the dual's maximum.
 */

import { asColumn } from "../../../native/buffers.ts";
import { syevd } from "../../../native/lapack_orthogonal.ts";
import { potrf, potrs } from "../../../native/lapack_triangular.ts";
import { axpy, dot, norm } from "../../linalg/long_vector.ts";
import { columnView, type Matrix } from "../../linalg/matrix.ts";
import { filled } from "../../linalg/vector.ts";
import {
  addBarrier,
  dualAlong,
  dualAt,
  dualCurvature,
  type DualPoint,
  hessianOf,
} from "./dual_function.ts";
import type { Model, Step } from "./model.ts";
import { centreOf } from "./outer.ts";

/** The gap to reach, as a share of the model's decrease. */
const ACCURACY = 1e-11;
const MAX_STEPS = 150;
/** What the barrier's weight is multiplied by, once its path is reached. */
const REDUCTION = 0.01;

/** The step of the least gap, with the dual's value as its bound. Nothing if that is not finite. */
export function solveDual(model: Model): Step | undefined {
  let at = startOf(model);
  if (!at) return undefined;
  const { n, m, data: { outer, c, curvatures, meter } } = model;
  const terms = (outer.set === "ball" ? 1 : m) + (curvatures ? n + 1 : 1);
  let mu = Math.max(Math.abs(at.value), 1e-200) / terms, best = at, leastGap = Infinity;
  // A ball's surface is told from its inside only to rounding.
  const floor = Math.max(1e-34 * mu, outer.set === "ball" ? 1e-15 * outer.radius * norm(c) : 0);

  for (
    let k = 0, atFloor = 0, idle = 0, isCentred = false;
    k < MAX_STEPS && Math.max(atFloor, idle) < 5;
    k++
  ) {
    meter.count("factorizations");
    const gap = gapAt(model, at), target = ACCURACY * Math.abs(at.value);
    // Rounding can keep a small gap from reaching the target.
    idle = gap < 0.9 * leastGap || leastGap > 1e4 * target ? 0 : idle + 1;
    if (gap <= leastGap) [best, leastGap] = [at, gap];
    if (gap <= target || at.z.length === 1) break;

    const previous = mu, least = Math.max(floor, 0.1 * target / terms);
    if (isCentred && mu <= 2 * least) atFloor++;
    else if (isCentred) mu = Math.max(REDUCTION * mu, least);
    // With the former weight in the Hessian, the step follows the path instead of overshooting.
    const newton = newtonStep(model, at, [mu, previous]);
    const next: DualPoint | undefined = newton && ascend(model, at, newton, mu);
    if (!newton || (!next && isCentred)) break;
    isCentred = !next || newton.rise <= mu;
    at = next ?? at;
  }
  // An open gap says nothing of which point is best, and the last has the best multipliers.
  const { minimum: { d, point }, z, taylor } = leastGap <= 1e-4 * Math.abs(at.value) ? best : at;
  return model.judge({ d, point }, z.slice(0, m + 1), Math.max(at.value, best.value), taylor);
}

function startOf(model: Model): DualPoint | undefined {
  const { m, quadratic, cubic, data: { G, outer } } = model;
  const slope = (i: number): number => norm(columnView(G, i));
  const y = filled(m + 1, 1);
  y.set(centreOf(outer, m, (i) => (slope(0) || 1) / (slope(i + 1) || 1) / m), 1);
  const b = dot(y, cubic);
  if (b > 0) {
    const g = G.multiply(y),
      lowest = syevd("values", hessianOf(model, y, dot(y, quadratic)))?.[0] ?? 0;
    const steepest = Math.max(norm(g), ...y.map((_, i) => outer.set === "orthant" ? 0 : slope(i)));
    return dualAt(
      model,
      Float64Array.of(...y, 4 * Math.max(-lowest, 0) + 2 * Math.sqrt(b * steepest) || 1e-50),
      g,
    );
  }
  // Without w, only the multipliers can make H positive definite.
  return dot(y, quadratic) > 0 ? dualAt(model, y, G.multiply(y)) : undefined;
}

/** The model's value at the Lagrangian's minimum less the dual's, in which h cancels. */
function gapAt(model: Model, { smoothValue, minimum, taylor }: DualPoint): number {
  const changes = model.rowChanges(minimum.d, taylor);
  if (model.breaks(changes)) return Infinity;
  return Math.abs(model.smoothChange(changes) - smoothValue);
}

interface Newton {
  step: Float64Array;
  /** The slope along it. */
  rise: number;
}

function newtonStep(model: Model, at: DualPoint, weights: [number, number]): Newton | undefined {
  const { m, data: { outer } } = model, { z } = at, size = z.length;
  const N = dualCurvature(model, at), fall = at.gradient.map((value) => -value);
  const usual = dot(z.subarray(1, m + 1), N.diagonal().subarray(1));
  addBarrier(model, at, weights, fall, N);
  fall[0] = 0;
  for (let i = 0; i < size; i++) N.data[i] = N.data[i * size] = i === 0 ? 1 : 0;

  const ones = z.map((_, i) => outer.set === "simplex" && i >= 1 && i <= m ? 1 : 0);
  if (outer.set === "simplex") {
    // Neither term changes a step with Σuᵢ fixed, and both keep its digits.
    axpy(-dot(z.subarray(0, m + 1), fall), ones, fall);
    for (let j = 1; j <= m; j++) axpy(usual, ones, columnView(N, j));
  }
  const factor = factorNearby(N);
  if (!factor) return undefined;
  const step = fall.map((value) => -value);
  potrs(factor, asColumn(step));
  if (outer.set === "simplex") {
    const across = ones.slice();
    potrs(factor, asColumn(across));
    axpy(-dot(ones, step) / dot(ones, across), across, step);
  }
  return { step, rise: -dot(fall, step) };
}

/** With more active rows than variables, N is singular but for the barrier. */
function factorNearby(N: Matrix): Matrix | undefined {
  for (let jitter = 1e-15; jitter < 10; jitter *= 100) {
    const L = N.clone();
    for (let i = 0; i < N.rows; i++) L.data[i + i * N.rows] *= 1 + jitter;
    if (potrf(L) === 0) return L;
  }
  return undefined;
}

function ascend(
  model: Model,
  at: DualPoint,
  { step, rise }: Newton,
  mu: number,
): DualPoint | undefined {
  const { m, data: { outer, c } } = model,
    inner = (v: Float64Array): Float64Array => v.subarray(1, m + 1);
  const noise = 1e-14 * (Math.abs(at.value) + dot(c.map(Math.abs), at.z.map(Math.abs))) +
    model.noiseAt(new Float64Array(m + 1));
  let t = Math.min(1, 0.99 * outer.reach(inner(at.z), inner(step)));
  for (let k = 0; k < 60 && rise > 0; k++, t /= 2) {
    const next = dualAlong(model, at, step, t);
    const gain = next ? next.value - at.value - mu * (next.barrier - at.barrier) : NaN;
    if (gain >= 1e-2 * t * rise - noise) return next;
  }
  return undefined;
}
