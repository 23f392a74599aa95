import type { Domain } from "../autodiff/domain.ts";
import { check, toVector, type VectorLike } from "../core/checks.ts";
import { filled } from "../linalg/vector.ts";

/** A bound for each variable, or one for all. */
export type Bound = number | VectorLike;

/** The bounds lower ≤ x ≤ upper. */
export class Box implements Domain {
  constructor(readonly lower: Float64Array, readonly upper: Float64Array) {}

  /** Checks a user's bounds. Returns nothing if none is finite. */
  static from(n: number, lower: Bound = -Infinity, upper: Bound = Infinity): Box | undefined {
    if (lower === -Infinity && upper === Infinity) return undefined;
    const expand = (name: string, bound: Bound): Float64Array =>
      typeof bound === "number" ? filled(n, bound) : toVector(name, bound, n).slice();
    const box = new Box(expand("lower", lower), expand("upper", upper));
    for (let i = 0; i < n; i++) {
      const low = box.lower[i], high = box.upper[i];
      if (low <= high && low < Infinity && high > -Infinity) continue;
      check(low < Infinity, `lower[${i}]`, "be a number or -Infinity", low);
      check(high > -Infinity, `upper[${i}]`, "be a number or Infinity", high);
      check(false, `lower[${i}]`, `be at most upper[${i}], which is ${high}`, low);
    }
    return box.lower.some(Number.isFinite) || box.upper.some(Number.isFinite) ? box : undefined;
  }

  /** Moves x to the nearest point of the box, and returns it. */
  project(x: Float64Array): Float64Array {
    const { lower, upper } = this;
    for (let i = 0; i < x.length; i++) x[i] = Math.min(Math.max(x[i], lower[i]), upper[i]);
    return x;
  }

  /** out ← x − P(x − g), in a form that cannot lose a small g beside a large x. */
  projectedGradient(x: Float64Array, g: Float64Array, out: Float64Array): Float64Array {
    const { lower, upper } = this;
    for (let i = 0; i < x.length; i++) {
      out[i] = Math.min(Math.max(g[i], x[i] - upper[i]), x[i] - lower[i]);
    }
    return out;
  }

  /** Whether variable i lies on a bound that its slope does not lead away from. */
  holds(x: Float64Array, slope: number, i: number): boolean {
    return (x[i] === this.lower[i] && slope >= 0) || (x[i] === this.upper[i] && slope <= 0);
  }
}
