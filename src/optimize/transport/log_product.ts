import type { Matrix } from "../../linalg/matrix.ts";

/**
 * How far v may move before the exponentials are taken anew, and the logarithm that counts as 0.
 */
const REACH = 100, NEGLIGIBLE = -300;

/**
 * The product ln Σᵢ exp(Mᵢⱼ + vᵢ) for every column j, at the speed of a plain one. It keeps the
 * exponentials at a nearby v, scaled to a largest entry of 1 in each column, so that nothing that
 * matters can overflow or underflow.
 */
export class LogProduct {
  readonly #exponentials: Matrix;
  readonly #shifts: Float64Array;
  readonly #anchor: Float64Array;
  readonly #factors: Float64Array;

  constructor(private readonly M: Matrix) {
    this.#exponentials = M.transpose();
    this.#shifts = new Float64Array(M.cols);
    this.#anchor = new Float64Array(M.rows).fill(NaN);
    this.#factors = new Float64Array(M.rows);
  }

  apply(v: Float64Array, out: Float64Array): void {
    const anchor = this.#anchor, factors = this.#factors;
    let isNear = true;
    for (let i = 0; i < v.length; i++) isNear &&= Math.abs(v[i] - anchor[i]) <= REACH;
    if (!isNear) this.#anchorAt(v);
    for (let i = 0; i < v.length; i++) factors[i] = Math.exp(v[i] - anchor[i]);
    this.#exponentials.multiply(factors, out);
    for (let j = 0; j < out.length; j++) out[j] = Math.log(out[j]) + this.#shifts[j];
  }

  #anchorAt(v: Float64Array): void {
    const { rows, cols, data } = this.M, exponentials = this.#exponentials.data;
    this.#anchor.set(v);
    for (let j = 0; j < cols; j++) {
      let top = -Infinity;
      for (let i = 0; i < rows; i++) top = Math.max(top, data[i + j * rows] + v[i]);
      this.#shifts[j] = top;
      for (let i = 0; i < rows; i++) {
        const log = data[i + j * rows] + v[i] - top;
        exponentials[j + i * cols] = log > NEGLIGIBLE ? Math.exp(log) : 0;
      }
    }
  }
}
