import { check, checkFunction } from "../../core/checks.ts";
import type { Box } from "../box.ts";

/** A term h(x) of the objective that need not be smooth, and is known by its proximal operator. */
export interface Regularizer {
  /** h(x). It is Infinity outside the set of a constraint. */
  value(x: Float64Array): number;
  /**
   * out ← the z that minimizes h(z) + ‖z − v‖²/(2·step). `out` is never `v`. An operator that
   * iterates may stop as `control` allows, and reports its work.
   */
  prox(v: Float64Array, step: number, out: Float64Array, control?: ProxControl): ProxWork | void;
  /** Whether h is convex, which lets methods take longer steps. @default {false} */
  readonly isConvex?: boolean;
  /** Whether h is a sum of functions of one variable each. @default {false} */
  readonly isSeparable?: boolean;
  /**
   * For an operator that iterates: a bound on ‖prox(x − step·g) − x‖, for any g of norm `slope`.
   * Without it, the bound comes from the gaps that the operator reports, if h is convex.
   */
  longestMove?(x: Float64Array, slope: number, step: number): number;
}

/** When an iterative proximal operator may stop. Without it, the operator runs to full accuracy. */
export interface ProxControl {
  /**
   * Takes each iterate, at which h must be finite, with a bound on how far its value lies above the
   * least, or Infinity. Once it returns true, that iterate is the result.
   */
  isEnough(z: Float64Array, gap: number): boolean;
  /** The caller's point, where h is finite. A local search must end no worse than this. */
  readonly start?: Float64Array;
}

/** What an iterative proximal operator did. */
export interface ProxWork {
  /** The number of its iterations. */
  iterations: number;
}

export function checkRegularizer(
  regularizer: Regularizer,
  x0: Float64Array,
  box: Box | undefined,
): void {
  const isObject = typeof regularizer === "object" && regularizer !== null;
  check(isObject, "regularizer", "be a value such as l1(0.1)", regularizer);
  checkFunction("regularizer.value", regularizer.value);
  checkFunction("regularizer.prox", regularizer.prox);
  // Only then is the prox of their sum the projection of its own.
  const fitsBounds = !box || (regularizer.isConvex === true && regularizer.isSeparable === true);
  check(fitsBounds, "A regularizer beside bounds", "be convex and separable", regularizer);

  const value = regularizer.value(x0.slice()), out = x0.map(() => NaN);
  check(typeof value === "number", "The result of regularizer.value", "be a number", value);
  // A prox that returns its result, and leaves `out` alone, would make every point look stationary.
  regularizer.prox(x0.slice(), 1, out);
  const stray = out.find(Number.isNaN);
  check(
    stray === undefined,
    "Each entry that regularizer.prox writes into out",
    "be a number",
    stray,
  );
}

/** The parts of a task that are not smooth. */
export interface Nonsmooth {
  readonly regularizer?: Regularizer;
  readonly box?: Box;
}

/** out ← the prox of the regularizer and the bounds together, and returns it. */
export function proxWithin(
  { regularizer, box }: Nonsmooth,
  v: Float64Array,
  step: number,
  out: Float64Array,
  control?: ProxControl,
): Float64Array {
  if (regularizer) regularizer.prox(v, step, out, control);
  else out.set(v);
  return box?.project(out) ?? out;
}

/** x − prox(x − g), in a form that cannot lose a small g beside a large x. */
export function proxResidual(parts: Nonsmooth, x: Float64Array, g: Float64Array): Float64Array {
  const out = new Float64Array(x.length);
  if (!parts.regularizer) return parts.box?.projectedGradient(x, g, out) ?? g.slice();
  const v = x.map((value, i) => value - g[i]);
  return proxWithin(parts, v, 1, out).map((z, i) =>
    z === x[i] && v[i] !== x[i] ? 0 : g[i] + (v[i] - z)
  );
}
