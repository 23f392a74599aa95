/** Proximal gradient steps, each with a decrease that survives the rounding of h. */

import { dot, setSum } from "../../linalg/long_vector.ts";
import { VALUE_NOISE } from "../best_point.ts";
import { type Nonsmooth, type ProxControl, proxWithin } from "../prox/regularizer.ts";

/** A point, with the regularizer's value and the smooth part's gradient. */
export interface Anchor {
  x: Float64Array;
  h: number;
  g: Float64Array;
}

export class ShiftedProx {
  /** The work since these were last set to 0. */
  calls = 0;
  iterations = 0;
  /** The last step, and its squared length. */
  readonly s: Float64Array;
  squared = 0;
  readonly #v: Float64Array;
  readonly #parts: Nonsmooth;
  #noise = 0;

  /** `share` is κₛ. Without it, every prox is exact. */
  constructor({ regularizer, box }: Nonsmooth, n: number, private readonly share?: number) {
    [this.s, this.#v] = [new Float64Array(n), new Float64Array(n)];
    this.#parts = {
      box,
      regularizer: regularizer && {
        value: (x) => regularizer.value(x),
        prox: (...args) => void (this.iterations += regularizer.prox(...args)?.iterations ?? 0),
        isConvex: regularizer.isConvex,
        isSeparable: regularizer.isSeparable,
        longestMove: regularizer.longestMove?.bind(regularizer),
      },
    };
  }

  /** The regularizer, with its iterations counted here. */
  get regularizer(): Nonsmooth["regularizer"] {
    return this.#parts.regularizer;
  }

  /**
   * Fills in `to.x` = prox(x − νg) and `to.h`, and returns ξ, the decrease in gᵀs + h. That is at
   * least ‖s‖²/(2ν), or NaN if the prox failed to descend.
   */
  step(from: Anchor, nu: number, to: Anchor): number {
    const { regularizer } = this.#parts, { x, g } = from;
    setSum(this.#v, x, -nu, g);
    proxWithin(this.#parts, this.#v, nu, to.x, regularizer && this.#controlFor(from, nu));
    this.calls++;
    to.h = regularizer?.value(to.x) ?? 0;
    const xi = this.#decrease(from, to.x, to.h), least = this.squared / (2 * nu);
    // Where rounding hides ξ, what an exact prox guarantees stands in for it.
    const guaranteed = !regularizer || regularizer.isConvex ? 2 * least : least;
    if (!Number.isFinite(xi)) return NaN;
    if (Math.abs(xi - guaranteed) <= this.#noise) return guaranteed;
    return xi >= least * (1 - 1e-6) ? xi : NaN;
  }

  /** A dual iterate need not descend, so the paper's test of the length is not enough alone. */
  #controlFor(from: Anchor, nu: number): ProxControl {
    const { share } = this, h = this.#parts.regularizer!;
    let known: number | undefined;
    const isEnough = (z: Float64Array, gap: number): boolean => {
      if (share === undefined) return false;
      const xi = this.#decrease(from, z, h.value(z)), length = Math.sqrt(this.squared);
      known ??= h.longestMove?.(from.x, Math.sqrt(dot(from.g, from.g)), nu);
      const M = known ?? (h.isConvex ? length + Math.sqrt(2 * nu * Math.max(gap, 0)) : Infinity);
      return length >= share * M && xi > this.squared / (2 * nu) + this.#noise;
    };
    return { start: from.x, isEnough };
  }

  #decrease({ x, g, h }: Anchor, z: Float64Array, value: number): number {
    const { s } = this;
    let slope = 0, squared = 0, terms = Math.abs(h);
    for (let i = 0; i < x.length; i++) {
      s[i] = z[i] - x[i];
      slope += g[i] * s[i];
      squared += s[i] * s[i];
      terms += Math.abs(g[i] * z[i]);
    }
    [this.squared, this.#noise] = [squared, VALUE_NOISE * terms];
    return h - value - slope;
  }
}
