import { distance, norm, plus } from "../../linalg/long_vector.ts";
import type { Regularizer } from "../prox/regularizer.ts";
import type { RegularizedPosition } from "./regularized_position.ts";

/** The number of distinct points to try, and the most doublings or halvings of ν to find them. */
const TRIALS = 12, RANGE = 200;

/**
 * Looks for a lower point among the proximal gradient steps of every length, and moves to the
 * lowest. A nonconvex h has local minima that no short step leaves: under l0, x = 0 always is one.
 */
export function jump(at: RegularizedPosition, h: Regularizer, nu: number): boolean {
  const { x, g, f } = at.here, near = 1e-6 * norm(x);
  function stepWith(step: number): Float64Array {
    const z = x.slice();
    h.prox(plus(x, -step, g), step, z, { start: x, isEnough: () => false });
    return z;
  }
  for (let k = 0; k < RANGE && distance(stepWith(nu), x) > near; k++) nu /= 4;

  let best: Float64Array | undefined, most = 1e-10 * (Math.abs(f) + Math.abs(at.here.h));
  for (let k = 0, trials = 0, last = x; k < RANGE && trials < TRIALS; k++) {
    const z = stepWith(nu *= 2);
    if (!(distance(z, last) > near)) continue;
    const decrease = at.tryPoint(last = z, h.value(z));
    if (decrease > most && at.canAccept()) [best, most] = [z, decrease];
    trials++;
  }
  if (!best) return false;
  at.tryPoint(best, h.value(best));
  if (!at.canAccept()) return false;
  at.accept();
  return true;
}
