/** The step that a model's dual gives, by the cheapest way to it. */

import { times } from "../../linalg/vector.ts";
import { solveDual } from "./dual.ts";
import { gaussNewtonStep } from "./gauss_newton.ts";
import type { Model, Step } from "./model.ts";

/** Under constraints it is feasible if shortening can make it so. */
export function dualStep(model: Model): Step | undefined {
  const { n, m, data: { outer, curvatures, nonsmooth } } = model;
  if (outer.set === "ball") {
    const isPlain = !curvatures && !nonsmooth.regularizer && model.cubic[0] === 0 && m * n > 0;
    return (isPlain ? gaussNewtonStep(model) : undefined) ?? solveDual(model);
  }
  const step = m > 3 * n + 30 ? byWorkingSet(model) : solveDual(model);
  return step && shortened(model, step);
}

/** A step from an inexact dual can break a constraint slightly. */
function shortened(model: Model, step: Step): Step {
  if (step.change < Infinity || model.data.outer.set !== "orthant") return step;
  for (const share of [1 - 1e-12, 1 - 1e-9, 1 - 1e-6, 0.999, 0.9, 0.5, 0.1]) {
    const shorter = model.judge(model.moveBy(times(share, step.d)), step.y, step.bound);
    if (shorter.change < Infinity) return shorter;
  }
  return step;
}

/** A row this many τ below the top of a smoothed maximum has a weight that rounding loses. */
const NEGLIGIBLE = 40;

/**
 * The dual costs m³, but few of many rows matter. So it takes the highest, and then those that its
 * step lifts above them, until there are none.
 */
function byWorkingSet(model: Model): Step | undefined {
  const { n, m, data: { c, outer } } = model, chosen = new Set([0]);
  const others = Array.from({ length: m }, (_, i) => i + 1);
  let step: Step | undefined;
  for (let q = c, ceiling = -Infinity;;) {
    const above = others.filter((i) =>
      !chosen.has(i) && q[i] > ceiling - NEGLIGIBLE * outer.smoothing
    );
    if (above.length === 0) return step;
    const more = n + 5 + (outer.smoothing > 0 ? 2 * chosen.size : 0);
    for (const i of above.sort((i, j) => q[j] - q[i]).slice(0, more)) chosen.add(i);

    const rows = [...chosen].sort((i, j) => i - j), part = solveDual(model.restricted(rows));
    if (!part) return undefined;
    const y = new Float64Array(m + 1);
    rows.forEach((i, k) => y[i] = part.y[k]);
    step = model.judge({ d: part.d, point: part.point }, y, part.bound);
    q = model.rowChanges(step.d, step.taylor).map((change, i) => c[i] + change);
    ceiling = outer.set === "orthant" ? 0 : Math.max(...rows.slice(1).map((i) => q[i]));
  }
}
