/**
 * Steps 8 to 12 of iR2N: the Cauchy step, and iR2 from there on the model
 * gᵀs + sᵀBs/2 + σ‖s‖²/2 + h(x + s).
 *
 * iR2's own weight follows the curvature along its last steps, and its test looks back, as in
 * Wright, Nowak and Figueiredo, "Sparse reconstruction by separable approximation", 2009.
 */

import { axpy, dot, setScaled, setSum, vectors } from "../../linalg/long_vector.ts";
import type { Meter } from "../meter.ts";
import type { QuasiNewton } from "../steps/limited_memory.ts";
import type { Settings } from "./options.ts";
import type { Anchor, ShiftedProx } from "./shifted_prox.ts";

export interface ModelStep {
  s: Float64Array;
  /** x + s as the prox gave it, with its exact zeros, and the regularizer there. */
  z: Float64Array;
  h: number;
  /** The model's decrease, without its term in σ. */
  predicted: number;
  length: number;
  /** sᵀBs. */
  curvature: number;
  details: Record<string, number>;
}

const LOOK_BACK = 20, INNER_ACCEPTANCE = 1e-4;
/** The share of the Cauchy step's measure at which iR2 stops. */
const FORCING = 1e-2;

export class ModelSolver {
  readonly #s: Float64Array;
  readonly #product: Float64Array;
  readonly #z: Float64Array;
  readonly #points: Anchor[];

  constructor(
    private readonly prox: ShiftedProx,
    private readonly settings: Settings,
    private readonly meter: Meter,
    n: number,
  ) {
    [this.#s, this.#product, this.#z] = vectors(3, n);
    this.#points = [0, 1].map(() => ({ x: new Float64Array(n), h: 0, g: new Float64Array(n) }));
  }

  /** Returns nothing if the prox failed to descend. Without B, the Cauchy step is the step. */
  solve(at: Anchor, B: QuasiNewton | undefined, sigma: number): ModelStep | undefined {
    const { prox } = this, { cauchyShare, stepRatio, maxInnerSteps } = this.settings;
    const z = this.#z, Hd = this.#product, nu = cauchyShare / ((B?.normBound() ?? 0) + sigma);
    let [here, next] = this.#points;
    const cauchyDecrease = prox.step(at, nu, here), cauchyLength = Math.sqrt(prox.squared);
    if (Number.isNaN(cauchyDecrease)) return undefined;

    let dHd = this.#curvatureAlong(prox.s, B, sigma), tau = dHd / prox.squared, h = here.h;
    let gain = cauchyDecrease - dHd / 2, innerSteps = 0;
    const gains = [gain], target = FORCING * cauchyLength / nu;
    const weights = new SpectralWeights();
    setSum(here.g, at.g, 1, Hd);
    z.set(here.x);

    // Along negative curvature the model may have no minimum, so the search ends there.
    while (B && tau > 0 && tau < Infinity && innerSteps < maxInnerSteps) {
      this.meter.checkTime();
      innerSteps++;
      const xi = prox.step(here, 1 / tau, next), measure = tau * Math.sqrt(prox.squared);
      dHd = this.#curvatureAlong(prox.s, B, sigma);
      const reached = gains.at(-1)! + xi - dHd / 2;
      if (reached >= Math.min(...gains) + INNER_ACCEPTANCE * xi) {
        if (this.#lengthOf(next.x, at.x) > stepRatio * cauchyLength) break;
        setSum(next.g, here.g, 1, Hd);
        [here, next, tau] = [next, here, weights.after(prox.s, Hd, dHd, prox.squared)];
        if (gains.push(reached) > LOOK_BACK) gains.shift();
        if (reached > gain) {
          [gain, h] = [reached, here.h];
          z.set(here.x);
        }
      } else if (tau * nu > 1) break;
      else tau = Math.max(3 * tau, dHd / prox.squared || 0);
      if (measure <= target) break;
    }

    const length = this.#lengthOf(z, at.x), s = this.#s;
    const curvature = this.#curvatureAlong(s, B, 0), predicted = gain + sigma * length * length / 2;
    const details = { nu, cauchyDecrease, cauchyLength, predicted, stepLength: length, innerSteps };
    return { s, z, h, predicted, length, curvature, details };
  }

  /** Leaves z − x in s. */
  #lengthOf(z: Float64Array, x: Float64Array): number {
    return Math.sqrt(dot(setSum(this.#s, z, -1, x), this.#s));
  }

  /** Leaves (B + σI)d in the product. */
  #curvatureAlong(d: Float64Array, B: QuasiNewton | undefined, sigma: number): number {
    if (B) {
      B.multiply(d, this.#product);
      axpy(sigma, d, this.#product);
    } else setScaled(this.#product, sigma, d);
    return dot(d, this.#product);
  }
}

/**
 * Short steps damp the stiff directions, until a long one is safe. Frassoldati, Zanni and
 * Zanghirati, "New adaptive stepsize selections in gradient methods", 2008.
 */
class SpectralWeights {
  readonly #recent: number[] = [];
  #threshold = 0.5;

  after(d: Float64Array, Hd: Float64Array, dHd: number, squared: number): number {
    // An entry that the prox holds in place has no say in the curvature.
    let sum = 0;
    for (let i = 0; i < d.length; i++) if (d[i] !== 0) sum += Hd[i] * Hd[i];
    const low = dHd / squared, high = sum / dHd;
    if (this.#recent.push(high) > 3) this.#recent.shift();
    const isStiff = low > 0 && low < this.#threshold * high;
    this.#threshold *= isStiff ? 0.9 : 1.1;
    return isStiff ? Math.max(...this.#recent) : low;
  }
}
