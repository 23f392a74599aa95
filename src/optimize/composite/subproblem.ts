/**
 * Solves a model, and recovers when duality fails. The thesis claims that it never does, but the
 * dual's maximum often lies where H is singular, and its step is then no minimum of the model.
 */

import { syevd } from "../../../native/lapack_orthogonal.ts";
import { axpy, dot, norm, plus } from "../../linalg/long_vector.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";
import { indexOfLargest, times } from "../../linalg/vector.ts";
import { SpectralModel } from "../steps/spectral_model.ts";
import { distanceToBoundary } from "../steps/truncated_cg.ts";
import { transposedProduct } from "./curvatures.ts";
import { hessianOf } from "./dual_function.ts";
import { dualStep } from "./dual_step.ts";
import { Model, type Step } from "./model.ts";
import { polish, taylorChanges } from "./polish.ts";

/** Whether a step is proved to be the model's global minimum. */
export function isGlobal(model: Model, { change, bound, y }: Step): boolean {
  return bound > -Infinity && change - bound <= 1e-6 * Math.abs(bound) + model.noiseAt(y);
}

/** The best step that can be found. Its `change` says whether it descends. */
export function solveSubproblem(model: Model): Step | undefined {
  const { m, data: { x, curvatures, nonsmooth } } = model;
  if (!curvatures) return trusted(model, dualStep(model));
  if (nonsmooth.regularizer) return polish(model, taylorChanges(model), x);
  const step = (m === 0 ? cubicStep(model) : undefined) ?? dualStep(model);
  return !step || isGlobal(model, step) ? step : recover(model, step);
}

/** A convex model has a gap only if its weight is too small for the arithmetic. */
function trusted(model: Model, step: Step | undefined): Step | undefined {
  const { regularizer } = model.data.nonsmooth;
  if (!step || (regularizer && !regularizer.isConvex)) return step;
  return step.change <= step.bound / 2 + model.noiseAt(step.y) ? step : undefined;
}

/** For one smooth function. Returns nothing if the minimum lies outside the bounds. */
function cubicStep(model: Model): Step | undefined {
  const { quadratic: [a], cubic: [b], data: { G, meter } } = model, y = Float64Array.of(1);
  meter.count("factorizations");
  const d = SpectralModel.of(hessianOf(model, y, a))?.step(G.data, (lambda) => 2 * lambda / b).s;
  const move = d && model.moveBy(d);
  if (!move?.d.every((value, i) => value === d![i])) return undefined;
  const step = model.judge(move, y);
  return { ...step, bound: step.change };
}

function recover(model: Model, dual: Step): Step {
  const { y, bound } = dual,
    spectrum = SpectralModel.of(hessianOf(model, y, dot(y, model.quadratic)));
  if (!spectrum) return dual;
  const guess = bestOf(dual, ...alongNullVector(model, dual, spectrum));
  if (isGlobal(model, guess)) return guess;

  const safe = convexified(model, Math.max(-spectrum.values[0], 1e-8 * norm(spectrum.values)));
  const isNorm = model.data.outer.set === "ball";
  const tangent = safe && !isNorm ? alongActiveRows(model, safe) : undefined;
  const best = bestOf(safe ?? guess, guess, tangent);
  if (best === tangent) return { ...best, bound };
  if (best.change <= 0.9 * bound || -bound <= model.noiseAt(y)) return { ...best, bound };
  // A norm's steps of order 1 are cheap, and a guess that lies uphill may still lead to a root.
  const starts = isNorm && best !== guess ? [best, guess] : [best];
  const polished = starts.filter(({ change }) => change < Infinity).map(({ point }) =>
    polish(model, taylorChanges(model), point, isNorm ? 40 : 6)
  );
  return { ...bestOf(best, ...polished), bound };
}

/** As in a trust region's hard case, H's null vector makes up the length that the dual wants. */
function alongNullVector(
  model: Model,
  { d, y, bound, taylor }: Step,
  { values, Q }: SpectralModel,
): Step[] {
  const v = columnView(Q, 0), b = dot(y, model.cubic), length = norm(d);
  // Without a cubic term it is the length over which v's curvature could cancel the rows.
  const rows = plus(model.data.c, 1, taylor).subarray(1);
  const bends = transposedProduct(model.data.curvatures!.products(v), v);
  const wanted = b > 0
    ? -2 * values[0] / b
    : Math.hypot(length, Math.sqrt(2 * norm(rows) / norm(bends)));
  if (!(wanted > length && wanted < Infinity)) return [];
  return [1, -1].map((sign) => {
    const t = sign * distanceToBoundary(length, sign * dot(d, v), 1, wanted);
    return model.judge(model.moveBy(plus(d, t, v)), y, bound);
  });
}

/** A quadratic term closes the gap, and a model that has it lies above the one that does not. */
function convexified(model: Model, least: number): Step | undefined {
  for (let k = 0, shift = 1.5 * least; k < 6 && shift > 0; k++, shift *= 4) {
    const stiffer = model.shifted(shift), step = trusted(stiffer, dualStep(stiffer));
    if (step) return model.judge({ d: step.d, point: step.point }, step.y);
  }
  return undefined;
}

/**
 * At a solution H need be positive definite only along the active rows and bounds. Stiffening it
 * across them closes the gap there without holding the step back, so convergence stays fast.
 */
function alongActiveRows(model: Model, safe: Step): Step | undefined {
  const { y, d } = safe, A = activeNormals(model, safe), across = A.multiply(A.transpose());
  const H = hessianOf(model, y, dot(y, model.quadratic) + dot(y, model.cubic) * norm(d) / 2);
  const lowestOf = (B: Matrix): number => syevd("values", H.add(B))?.[0] ?? NaN;
  const deficit = -lowestOf(across.scale(0));
  if (!(deficit > 0)) return undefined;
  const sizes = [1e1, 1e2, 1e3, 1e4, 1e5, 1e6].map((factor) => factor * deficit);
  const B = across.scale(4 * (sizes.find((size) => lowestOf(across.scale(size)) > 0) ?? sizes[2]));
  const stiffer = new Model({ ...model.data, curvatures: model.data.curvatures!.plus?.(B) });
  const step = convexified(stiffer, Math.max(-lowestOf(B), 1e-8 * deficit));
  return step && model.judge({ d: step.d, point: step.point }, step.y);
}

/** Unit columns, along which a step would leave the rows and bounds that hold it. */
function activeNormals(
  { n, data: { G, outer, nonsmooth: { box } } }: Model,
  { y, point }: Step,
): Matrix {
  const u = y.subarray(1), top = indexOfLargest(u), columns: Float64Array[] = [];
  u.forEach((weight, i) => {
    const normal = G.column(i + 1);
    if (outer.set === "simplex") axpy(-1, columnView(G, top + 1), normal);
    const isActive = outer.set === "simplex"
      ? weight > 1e-6 * u[top]
      : weight * norm(normal) > 1e-6 * norm(columnView(G, 0));
    if (isActive) columns.push(times(1 / (norm(normal) || 1), normal));
  });
  point.forEach((value, j) => {
    if (value === box?.lower[j] || value === box?.upper[j]) {
      columns.push(point.map((_, i) => i === j ? 1 : 0));
    }
  });
  return new Matrix(n, columns.length, columns.flatMap((column) => [...column]));
}

function bestOf(first: Step, ...others: (Step | undefined)[]): Step {
  return others.reduce<Step>(
    (best, step) => step && step.change < best.change ? step : best,
    first,
  );
}
