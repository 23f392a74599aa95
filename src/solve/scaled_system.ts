import type { Transpose } from "../../native/blas.ts";
import { addToVector, type ExtendedVector } from "../core/error_free.ts";
import type { TransposableSolver } from "../linalg/factor.ts";
import { estimateInverseNorm } from "../linalg/inverse_norm.ts";
import type { ResidualOperator, ScaledMatrix } from "../linalg/scaled_matrix.ts";
import {
  filled,
  isUniform,
  normInf,
  over,
  scale,
  smallest,
  times,
  weightedNormInf,
} from "../linalg/vector.ts";
import { exponentOf, timesPowerOfTwo, UNIT_ROUNDOFF } from "../precision/power_of_two.ts";
import type { System } from "./refine.ts";
import { type LinearLedger, record } from "./result.ts";

/** A right-hand side in the system's units: b̂ = 2⁻ᵉ·Rb, with e chosen so that ‖b̂‖∞ is near 1. */
export interface ScaledRightHandSide {
  readonly b: Float64Array;
  readonly exponent: number;
}

/**
 * The equilibrated system Ây = b̂, with x = 2ᵉ·Cy. Refinement runs in these units, so that it meets
 * neither end of fp64's range whatever the user's units are.
 *
 * For a rectangular A, `matrix` is a larger square one in which b comes first and x last.
 */
export class ScaledSystem implements System {
  readonly residualPrecision = "double-double";
  readonly size: number;
  /** The length of the user's x. */
  readonly unknowns: number;
  readonly norm: number;
  readonly weights: Float64Array;
  /** γ: the error of one row's sum in fp64, relative to the sum of its terms' magnitudes. */
  readonly roundoff: number;
  readonly #source: ScaledMatrix;
  readonly #matrix: ResidualOperator;
  readonly #ledger: LinearLedger;
  readonly #lo: Float64Array;
  /** R⁻¹, with its largest entry 1; C, with its smallest entry 1; and ‖A‖∞ in those units. */
  readonly #given: { rows: Float64Array; cols: Float64Array; norm: number };

  constructor(source: ScaledMatrix, ledger: LinearLedger, matrix: ResidualOperator = source) {
    this.#source = source;
    this.#matrix = matrix;
    this.#ledger = ledger;
    this.size = matrix.rows;
    this.unknowns = source.cols;
    this.#lo = new Float64Array(this.size);

    // The worst case grows with the row's length, but rounding errors of mixed sign add up like
    // its square root. LAPACK's xGESVXX makes the same allowance.
    const terms = matrix.rowLength;
    this.roundoff = Math.min(terms + 2, Math.max(10, Math.sqrt(terms))) * UNIT_ROUNDOFF;
    const rowSums = this.magnitudes(filled(this.size, 1));
    this.norm = normInf(rowSums);

    const { rows: R, cols: C } = source.scaling, leastR = smallest(R), leastC = smallest(C);
    this.weights = this.#padded(relativeToLargest(C), this.size - source.cols);
    const rows = over(leastR, R), cols = times(1 / leastC, C);
    const givenSums = matrix === source && isUniform(C)
      ? rowSums
      : this.magnitudes(over(1, cols), source);
    this.#given = { rows, cols, norm: weightedNormInf(rows, givenSums) };
  }

  residual(x: Float64Array, b: Float64Array, r: Float64Array): void {
    r.set(b);
    this.#count("fp64", "residuals");
    this.#matrix.subtractProduct(x, r);
  }

  update(x: ExtendedVector, z: Float64Array): void {
    addToVector(x, z);
  }

  preciseResidual(x: ExtendedVector, b: Float64Array, r: Float64Array): void {
    r.set(b);
    this.#count("double-double", "residuals");
    this.#matrix.subtractProductExtended(x, { hi: r, lo: this.#lo.fill(0) });
  }

  /** r ← r − Âx, for checks, which are counted apart from the steps of refinement. */
  subtractProduct(x: Float64Array, r: Float64Array): void {
    this.#count("fp64", "products");
    this.#matrix.subtractProduct(x, r);
  }

  /** out ← op(Â)·x, for a square A. */
  multiply(op: Transpose, x: Float64Array, out: Float64Array): void {
    this.#count("fp64", "products");
    if (op === "T") return this.#source.multiplyTransposed(x, out);
    this.#source.subtractProduct(x, out.fill(0));
    scale(-1, out);
  }

  /** Returns |Â||x|. */
  magnitudes(x: Float64Array, matrix: ResidualOperator = this.#matrix): Float64Array {
    const sums = new Float64Array(matrix.rows);
    this.#count("fp64", "products");
    matrix.addMagnitudes(x, sums);
    return sums;
  }

  /** The backward error in the system's own units. */
  scaledBackwardError(y: Float64Array, b: Float64Array, r: Float64Array): number {
    return normInf(r) / (this.norm * normInf(y) + normInf(b));
  }

  /** The backward error in the user's units. A rectangular A has only that of its square system. */
  backwardError(y: Float64Array, b: Float64Array, r: Float64Array): number {
    if (this.#matrix !== this.#source) return this.scaledBackwardError(y, b, r);
    const { rows, cols, norm } = this.#given;
    return weightedNormInf(rows, r) / (norm * weightedNormInf(cols, y) + weightedNormInf(rows, b));
  }

  /** Estimates κ∞ of the user's A, given the estimate of ‖Â⁻¹‖∞. */
  condition(solver: TransposableSolver, inverseNorm: number): number {
    const { rows: R, cols: C } = this.#source.scaling, { rows, cols, norm } = this.#given;
    if (this.#matrix === this.#source && isUniform(R) && isUniform(C)) {
      return norm * inverseNorm || Infinity;
    }
    const weights = { left: this.weights, right: this.#padded(relativeToLargest(R), 0) };
    const weighted = estimateInverseNorm(solver, this.size, weights);
    return Math.max(1, weighted * normInf(cols) / smallest(rows) * norm) || Infinity;
  }

  /** Brings a nonzero right-hand side into the system's units. */
  scaleRightHandSide(b: Float64Array): ScaledRightHandSide {
    // Exponents are added, because Rb itself may be out of range.
    const R = this.#source.scaling.rows, scaledB = new Float64Array(this.size);
    let exponent = -Infinity;
    for (let i = 0; i < b.length; i++) {
      exponent = Math.max(exponent, exponentOf(b[i]) + exponentOf(R[i]));
    }
    for (let i = 0; i < b.length; i++) {
      scaledB[i] = timesPowerOfTwo(b[i], exponentOf(R[i]) - exponent);
    }
    return { b: scaledB, exponent };
  }

  /** Returns `y` with its solution part replaced by the user's `x`. */
  scaleSolution(x: Float64Array, exponent: number, y?: Float64Array): Float64Array {
    const C = this.#source.scaling.cols, offset = this.size - x.length;
    const result = y?.slice() ?? new Float64Array(this.size);
    for (let j = 0; j < x.length; j++) {
      result[offset + j] = timesPowerOfTwo(x[j], -exponent - exponentOf(C[j]));
    }
    return result;
  }

  /** Returns the user's x. */
  unscaleSolution(y: Float64Array, exponent: number): Float64Array {
    const C = this.#source.scaling.cols, offset = this.size - C.length;
    const x = y.slice(offset);
    for (let j = 0; j < x.length; j++) x[j] = timesPowerOfTwo(x[j], exponent + exponentOf(C[j]));
    return x;
  }

  #padded(values: Float64Array, offset: number): Float64Array {
    if (values.length === this.size) return values;
    const padded = new Float64Array(this.size);
    padded.set(values, offset);
    return padded;
  }

  #count(precision: string, operation: "residuals" | "products"): void {
    record(this.#ledger, precision, operation, 2 * this.#matrix.entries);
  }
}

function relativeToLargest(scales: Float64Array): Float64Array {
  return times(1 / normInf(scales), scales);
}
