/** The model Σ Dₖ[s]ᵏ/k! + σ‖s‖ᵖ⁺¹/(p + 1)!, for k from 1 to p, and its minimum for p ≥ 3. */

import { axpy, norm } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { finished, NON_FINITE_CURVATURE } from "../method.ts";
import { productOf, type Smooth } from "../objective.ts";
import { denseCubicStep } from "../steps/cubic_subproblem.ts";
import { Position } from "../steps/position.ts";
import { ratioTestLoop } from "../steps/ratio_test.ts";
import { SpectralModel } from "../steps/spectral_model.ts";
import { WEIGHT_DEFAULTS, weightRule } from "../steps/weight_rule.ts";
import { contract, factorial } from "./tensors.ts";

const MOST_STEPS = 100;

export class TensorModel implements Smooth {
  readonly n: number;
  readonly #p: number;

  /** `derivatives` holds D₁ to Dₚ. */
  constructor(
    private readonly derivatives: readonly Float64Array[],
    private readonly sigma: number,
  ) {
    this.n = derivatives[0].length;
    this.#p = derivatives.length;
  }

  value(s: Float64Array): number {
    const p = this.#p;
    return this.#polynomial(s, 0)[0] + this.sigma * norm(s) ** (p + 1) / factorial(p + 1);
  }

  gradient(s: Float64Array, out: Float64Array): void {
    out.set(this.#polynomial(s, 1));
    axpy(this.#shift(norm(s)), s, out);
  }

  hessian(s: Float64Array): Matrix {
    const { n } = this, H = this.#polynomial(s, 2), length = norm(s), shift = this.#shift(length);
    const radial = length > 0 ? (this.#p - 1) * shift / length ** 2 : 0;
    for (let j = 0; j < n; j++) {
      axpy(radial * s[j], s, H.subarray(j * n, j * n + n));
      H[j + j * n] += shift;
    }
    return new Matrix(n, n, H);
  }

  hessianAt(s: Float64Array): LinearMap {
    return productOf(this.hessian(s));
  }

  /**
   * Runs adaptive cubic Newton from 0, which only ever lowers the model, until its gradient is at
   * most σ‖s‖ᵖ/(2·p!), or is lost to rounding.
   */
  minimize(): Float64Array {
    const [g] = this.derivatives, slope = norm(g);
    const at = new Position({ objective: this, start: { x: new Float64Array(this.n), f: 0, g } });
    const reach = (factorial(this.#p) * slope / this.sigma) ** (1 / this.#p);
    const steps = ratioTestLoop(at, weightRule(WEIGHT_DEFAULTS, at, slope / reach ** 2), () => {
      const length = norm(at.x);
      if (at.gradientNorm <= this.#shift(length) * length / 2 + 8 * Number.EPSILON * slope) {
        return { propose: () => finished() };
      }
      const H = SpectralModel.of(this.hessian(at.x));
      return { propose: (weight) => H ? denseCubicStep(H, at.g, weight) : NON_FINITE_CURVATURE };
    });
    for (let k = 0; k < MOST_STEPS && !steps.next().done; k++);
    return at.x;
  }

  /** The regularizer's gradient is this multiple of s. */
  #shift(length: number): number {
    return this.sigma * length ** (this.#p - 1) / factorial(this.#p);
  }

  /** A derivative of the polynomial part, by Horner's rule. */
  #polynomial(s: Float64Array, order: number): Float64Array {
    let sum = this.derivatives[this.#p - 1];
    for (let k = this.#p - 1; k >= order; k--) {
      sum = contract(sum, s).map((value) => value / (k + 1 - order));
      if (k > 0) axpy(1, this.derivatives[k - 1], sum);
    }
    return order === this.#p ? sum.slice() : sum;
  }
}
