/**
 * The measure of stationarity beside a regularizer: (x − prox(x − νg))/ν, for a ν that follows the
 * problem. With ν = 1, a small function would vanish beside x, a large one would lose x, and every
 * point of a small set would pass for solved.
 */

import { pointNear } from "../../autodiff/domain.ts";
import { Random } from "../../core/random.ts";
import { distance, norm, plus } from "../../linalg/long_vector.ts";
import { normInf, times } from "../../linalg/vector.ts";
import type { Task } from "../method.ts";
import { proxWithin, type Regularizer } from "./regularizer.ts";

/** The gradient of the smooth part. */
export type Slope = (x: Float64Array) => Float64Array;

export interface Measured {
  residual: Float64Array;
  /** The size of what the regularizer adds to each entry. */
  gradientTerms: Float64Array;
}

type Parts = Pick<Task, "box" | "constraints"> & { regularizer: Regularizer };

/** The distance at which the curvature is measured, relative to x. */
const PROBE = 1e-3;

export class ProxStep {
  #largest = 0;
  /** How much each entry of the gradient changes if x changes by its own size. */
  #probed: { x: Float64Array; changes: Float64Array } | undefined;

  constructor(private readonly parts: Parts) {}

  /** ν is about the step over which the slopes that are usual here move x by its own size. */
  measure(x: Float64Array, g: Float64Array, slopeAt: Slope): Measured {
    const { regularizer } = this.parts, size = this.#sizeOf(x, g);
    const changes = this.#changesAt(x, g, size, slopeAt),
      own = Math.abs(regularizer.value(x)) / size;
    const natural = size / (norm(g) + norm(changes) + own);
    // A problem of ordinary scale keeps the usual unit step.
    const isOrdinary = !(natural > 0 && natural < Infinity) || (natural > 2 ** -8 && natural < 4);
    const step = isOrdinary ? 1 : 2 ** Math.floor(Math.log2(natural));
    const measured = this.#leastFrom(step, x, g);

    // Beside a stiff variable, a large and slack one loses the regularizer's slope to rounding. A
    // step that suits it supplies the digits that were lost.
    const longest = normInf(x.map((value, i) => value / (Math.abs(g[i]) + changes[i] + own) || 0));
    if (!(longest > 4096 * step && longest < Infinity)) return measured;
    const { residual } = measured;
    this.#measureWith(longest / 16, x, g).residual.forEach((finer, i) => {
      const rounding = 2 * Number.EPSILON * Math.abs(x[i]) / step;
      if (Math.abs(finer - residual[i]) <= rounding) residual[i] = finer;
    });
    return measured;
  }

  /**
   * A point is stationary for a nonconvex h if any short step leaves it in place. A long one may
   * jump even from the global minimum, so there the least residual counts.
   */
  #leastFrom(step: number, x: Float64Array, g: Float64Array): Measured {
    let best = this.#measureWith(step, x, g);
    if (this.parts.regularizer.isConvex) return best;
    for (let k = 0, last = best; k < 50 && step * norm(last.residual) > 1e-8 * norm(x); k++) {
      last = this.#measureWith(step /= 16, x, g);
      if (norm(last.residual) < norm(best.residual) / 2) best = last;
    }
    return best;
  }

  #sizeOf(x: Float64Array, g: Float64Array): number {
    // A point that ends near 0 is still rounded beside numbers of its former size.
    this.#largest = Math.max(this.#largest, norm(x));
    if (this.#largest > 0) return Math.max(norm(x), Math.min(this.#largest, 1));
    // With nothing else to go by, a move of length 1 shows whether a set is smaller than that.
    const step = 1 / (norm(g) || 1);
    return norm(proxWithin(this.parts, times(-step, g), step, x.slice())) || 1;
  }

  #changesAt(x: Float64Array, g: Float64Array, size: number, slopeAt: Slope): Float64Array {
    const known = this.#probed, length = norm(x), { box } = this.parts;
    if (length === 0) return x.slice();
    if (known && distance(x, known.x) <= length / 10) return known.changes;
    const near = pointNear(x, (i) => PROBE * size * Math.abs(x[i] / length), new Random(0), box);
    const changes = slopeAt(near).map((slope, i) => Math.abs(slope - g[i]) / PROBE);
    if (!Number.isFinite(norm(changes))) changes.fill(0);
    this.#probed = { x: x.slice(), changes };
    return changes;
  }

  #measureWith(step: number, x: Float64Array, g: Float64Array): Measured {
    const v = plus(x, -step, g), { isSeparable } = this.parts.regularizer;
    const z = proxWithin(this.parts, v.slice(), step, x.slice(), {
      start: x,
      isEnough: () => false,
    });
    const pull = v.map((value, i) => (value - z[i]) / step), length = norm(pull);
    // A prox that couples the entries spreads the rounding of each over all that it moves.
    const whole = Math.min(4 * (length + norm(x) / step), 1e4 * length);
    // An entry that belongs at 0 counts with its whole slope until it is exactly there. Under
    // constraints, where it belongs depends on multipliers that are still moving.
    const wantsZeros = isSeparable && !this.parts.constraints;
    return {
      residual: pull.map((value, i) => {
        if (z[i] === x[i] && v[i] !== x[i]) return 0;
        if (wantsZeros && z[i] === 0) return Math.max(Math.abs(g[i]), Math.abs(x[i]) / step);
        return g[i] + value;
      }),
      gradientTerms: pull.map((value) => isSeparable || value === 0 ? Math.abs(value) : whole),
    };
  }
}
