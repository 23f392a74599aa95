/**
 * A local projection on the ball Σ|zᵢ|ᵖ ≤ radiusᵖ for p < 1, by IRBP. Yang, Wang and Wang, "Towards
 * an efficient approach for the nonconvex lp ball projection: algorithm and analysis", 2022.
 *
 * It works on |v|/radius. Each step replaces Σ(x + ε)ᵖ by its tangent, which lies above it, and
 * projects on that weighted l1 ball. So every iterate is feasible.
 */

import { Random } from "../../core/random.ts";
import { distance, dot, norm, scale, setScaled, vectors } from "../../linalg/long_vector.ts";
import { indexOfLargest, norm1 } from "../../linalg/vector.ts";
import { copySigns } from "./projections.ts";
import type { ProxControl, ProxWork } from "./regularizer.ts";
import { projectOnWeightedBall } from "./simplex_projection.ts";

const TOLERANCE = 1e-8, MAX_STEPS = 1000, MAX_REFILLS = 10;
/**
 * From this many radii away, a corner is nearest, and rounding would hide the ball from a search.
 */
const FAR = 1e9;

export class ReweightedProjection {
  readonly #target: Float64Array;
  #best: Float64Array | undefined;
  #iterations = 0;
  #isEnough = false;

  /** v lies outside the ball. */
  constructor(
    private readonly v: Float64Array,
    private readonly p: number,
    private readonly radius: number,
    private readonly out: Float64Array,
    private readonly control?: ProxControl,
  ) {
    this.#target = v.map((value) => Math.abs(value) / radius);
  }

  run(starts: number): ProxWork {
    const n = this.v.length, random = new Random(0), { start } = this.control ?? {};
    const top = indexOfLargest(this.#target);
    if (this.#target[top] > FAR) {
      this.#write(new Float64Array(n).fill(1, top, top + 1));
      return { iterations: 0 };
    }
    if (start) this.#polish(start.map((value) => Math.abs(value) / this.radius));
    for (let k = 0; k < starts && !this.#isEnough; k++) {
      const shares = new Float64Array(n).map(() => -Math.log(1 - random.uniform()));
      const sum = norm1(shares), x = new Float64Array(n);
      this.#descend(x, shares.map((share) => 0.9 * (share / sum) ** (1 / this.p)));
      this.#polish(x);
    }
    // The search tends to keep too many entries, so the largest ones alone compete too.
    this.#polish(new Float64Array(n));
    if (!this.#isEnough) this.#write(this.#best!);
    return { iterations: this.#iterations };
  }

  /** Without smoothing, zeros stay zero, and the rest converges to rounding. */
  #polish(x: Float64Array): void {
    if (this.#isEnough) return;
    this.#descend(x);
    for (let k = 0; k < MAX_REFILLS && !this.#isEnough && this.#fillRoom(x); k++) this.#descend(x);
    const best = this.#best, target = this.#target;
    // The difference of the squared distances, in a form that does not cancel.
    const gain = best && dot(
      best.map((value, i) => value - x[i]),
      best.map((value, i) => value + x[i] - 2 * target[i]),
    );
    if (gain === undefined || gain > 1e-13 * distance(x, target)) this.#best = x;
  }

  #descend(x: Float64Array, epsilon?: Float64Array): void {
    const { p } = this, n = x.length, [w, next] = vectors(2, n);
    for (let k = 1; k <= MAX_STEPS && !this.#isEnough; k++) {
      let room = 1;
      for (let i = 0; i < n; i++) {
        const smoothed = x[i] + (epsilon?.[i] ?? 0), power = smoothed ** p;
        w[i] = smoothed > 0 ? p * power / smoothed : Infinity;
        room += x[i] > 0 ? w[i] * x[i] - power : -power;
      }
      projectOnWeightedBall(this.#target, w, room, next);
      const sum = this.#pullInside(next);
      const moved = norm(next.map((value, i) => value - x[i]));
      const weights = norm(w.map((value, i) => next[i] === x[i] ? 0 : value));
      x.set(next);
      this.#iterations++;
      this.#isEnough = this.control?.isEnough(this.#write(x), Infinity) ?? false;

      if (!epsilon) {
        if (moved <= 4 * Number.EPSILON * norm(this.#target)) return;
      } else if (Math.max(moved, Math.abs(sum - 1)) <= TOLERANCE) return;
      else if (moved * weights ** 1.1 <= 100) {
        scale(Math.min(Math.abs(sum - 1), k ** -0.5) ** (1 / p), epsilon);
        if (moved === 0 && norm(epsilon) === 0) return;
      }
    }
  }

  /** Spends what room is left on the largest entries that x lacks, and says whether it did. */
  #fillRoom(x: Float64Array): boolean {
    const { p } = this, target = this.#target;
    let room = 1 - this.#sumOfPowers(x), hasGrown = false;
    if (room <= 1e-12) return false;
    const lacking = [...x.keys()].filter((i) => x[i] === 0).sort((i, j) => target[j] - target[i]);
    for (const i of lacking) {
      const entry = Math.min(target[i], room ** (1 / p));
      if (!(entry > 16 * Number.EPSILON * target[i])) break;
      [x[i], hasGrown] = [entry, true];
      if (entry < target[i]) break;
      room -= entry ** p;
    }
    return hasGrown;
  }

  /** Takes back the target's rounding, which a small entry's power magnifies. Returns Σxᵖ. */
  #pullInside(x: Float64Array): number {
    const sum = this.#sumOfPowers(x);
    if (sum <= 1 + 1e-13) return sum;
    x.set(x.map((value, i) => Math.max(0, value - 8 * Number.EPSILON * this.#target[i])));
    scale(Math.min(1, this.#sumOfPowers(x) ** (-1 / this.p)), x);
    return sum;
  }

  #sumOfPowers(x: Float64Array): number {
    let sum = 0;
    for (let i = 0; i < x.length; i++) if (x[i] > 0) sum += x[i] ** this.p;
    return sum;
  }

  #write(x: Float64Array): Float64Array {
    return copySigns(this.v, setScaled(this.out, this.radius, x));
  }
}
