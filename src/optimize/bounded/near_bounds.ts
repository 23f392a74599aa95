import { norm } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { filled, weigh } from "../../linalg/vector.ts";
import type { Box } from "../box.ts";

/** The variables split into J⁺, which lie within ε of a bound, and the free ones. */
export interface NearBounds {
  /** S: the distance to the bound on J⁺, and 1 elsewhere. */
  s: Float64Array;
  /** 0 on J⁺, and 1 elsewhere. */
  free: Float64Array;
  /** The steepest slope on J⁺ that leads away from a bound. */
  pull: number;
  /** ‖S⁺g⁺‖. */
  nearSlope: number;
  /** ‖g⁻‖. */
  freeSlope: number;
}

export function nearBounds(
  box: Box | undefined,
  x: Float64Array,
  g: Float64Array,
  epsilon: number,
): NearBounds {
  const s = filled(x.length, 1), free = s.slice(), freePart = g.slice();
  let pull = 0, squares = 0;
  for (let i = 0; box && i < x.length; i++) {
    const below = x[i] - box.lower[i], above = box.upper[i] - x[i];
    if (Math.min(below, above) > epsilon) continue;
    s[i] = Math.min(below, above);
    free[i] = freePart[i] = 0;
    squares += (s[i] * g[i]) ** 2;
    // In a box narrower than 2ε only the nearer bound counts, and a fixed variable has no pull.
    if (below + above > 0) pull = Math.max(pull, below <= above ? -g[i] : g[i]);
  }
  return { s, free, pull, nearSlope: Math.sqrt(squares), freeSlope: norm(freePart) };
}

/** The product with diag(s)·H·diag(s). */
export function scaledOnBothSides(H: LinearMap, s: Float64Array): LinearMap {
  const work = s.slice();
  return (v, out) => {
    work.set(v);
    weigh(s, work);
    H(work, out);
    weigh(s, out);
  };
}

/** The gradient, but 0 where a bound holds the variable. */
export function openGradient(box: Box | undefined, x: Float64Array, g: Float64Array): Float64Array {
  return g.map((slope, i) => box?.holds(x, slope, i) ? 0 : slope);
}
