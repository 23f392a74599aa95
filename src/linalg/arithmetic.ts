import type { Dense, Real } from "../../native/buffers.ts";
import { check, checkChoice, checkOptions, toVector, type VectorLike } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { Random } from "../core/random.ts";
import { type Format, type FormatLike, formats, toFormat } from "../precision/formats.ts";
import { ROUND_OPTIONS, rounderFor, type RoundOptions } from "../precision/round.ts";
import { Rounder, type RoundingMode } from "../precision/rounder.ts";
import { EmulatedRoutines } from "./emulated.ts";
import { Matrix } from "./matrix.ts";
import { checkChain, shapeOf } from "./operator.ts";
import { roundedProduct } from "./rounded_product.ts";
import { FP32, FP64, type Routines } from "./routines.ts";
import { SparseMatrix } from "./sparse_matrix.ts";

/** Options for {@linkcode Arithmetic}. */
export interface ArithmeticOptions extends RoundOptions {
  /** Seeds the stochastic modes. @default {0} */
  seed?: number;
  /**
   * A wider format for the products and partial sums within a dot product, a matrix product, a
   * factorization or a solve. Only the finished entries are then rounded to the narrow one.
   * @default {the format itself}
   */
  accumulate?: FormatLike;
}

/** A format, or an {@linkcode Arithmetic} that also says how to round and accumulate in it. */
export type Precision = FormatLike | Arithmetic;

/** PA = LU, where row `i` of PA is row `permutation[i]` of A. */
export interface LuFactors {
  /** Lower triangular, with ones on its diagonal. */
  L: Matrix;
  /** Upper triangular. It has a zero on its diagonal if A is singular in the format. */
  U: Matrix;
  /** The order of A's rows. */
  permutation: Int32Array;
}

/**
 * Computes in a format: the operands are rounded to it, and so is the result of every operation.
 * Inputs are never changed.
 *
 * For plain fp32 and fp64, the routines on vectors and dense matrices are those of BLAS and LAPACK,
 * which reorder sums and fuse multiplications with additions.
 *
 * @example Usage
 * ```ts
 * import { Arithmetic } from "@mantissa/mantissa";
 *
 * const ones = new Array(1000).fill(1);
 * new Arithmetic("bf16").dot(ones, ones); // 256
 * new Arithmetic("bf16", { accumulate: "fp32" }).dot(ones, ones); // 1000
 * ```
 */
export class Arithmetic {
  /** The format of operands and results. */
  readonly format: Format;
  /** The format within sums of products. */
  readonly accumulate: Format;
  /** How every operation rounds. */
  readonly mode: RoundingMode;
  /** Where the random numbers of a stochastic mode start. */
  readonly seed: number;
  readonly #scalars: Rounder;
  readonly #routines: Routines;

  /** Sets up arithmetic in a named or a custom format. */
  constructor(format: FormatLike, options: ArithmeticOptions = {}) {
    checkOptions("Arithmetic", options, [...ROUND_OPTIONS, "accumulate"]);
    const { seed = 0, accumulate } = options;
    this.#scalars = rounderFor(format, { ...options, seed });
    this.format = this.#scalars.format;
    this.mode = this.#scalars.mode;
    this.seed = seed;
    this.accumulate = accumulate === undefined ? this.format : toFormat(accumulate);
    const { significandBits, max, minPositive } = this.accumulate;
    const isWider = significandBits >= this.format.significandBits && max >= this.format.max &&
      minPositive <= this.format.minPositive;
    check(isWider, "accumulate", `hold every ${this.format.name} number`, this.accumulate.name);
    this.#routines = routinesOf(this);
  }

  /** Returns a, rounded. */
  round(a: number): number {
    check(typeof a === "number", "An operand", "be a number", a);
    return this.#scalars.round(a);
  }

  /** Returns a + b. */
  add(a: number, b: number): number {
    return this.#scalars.add(this.round(a), this.round(b));
  }

  /** Returns a − b. */
  subtract(a: number, b: number): number {
    return this.#scalars.add(this.round(a), -this.round(b));
  }

  /** Returns a × b. */
  multiply(a: number, b: number): number {
    return this.#scalars.multiply(this.round(a), this.round(b));
  }

  /** Returns a ÷ b. */
  divide(a: number, b: number): number {
    return this.#scalars.divide(this.round(a), this.round(b));
  }

  /** Returns √a. */
  sqrt(a: number): number {
    return this.#scalars.sqrt(this.round(a));
  }

  /** Returns xᵀy. */
  dot(x: VectorLike, y: VectorLike): number {
    return this.#routines.dot(this.#vector("x", x), this.#vector("y", y, x.length));
  }

  /** Returns y + αx. */
  axpy(alpha: number, x: VectorLike, y: VectorLike): Float64Array {
    const term = this.#vector("x", x), sum = this.#vector("y", y, x.length);
    this.#routines.axpy(this.round(alpha), term, sum);
    return new Float64Array(sum);
  }

  /** Returns Ax. */
  product(A: Matrix | SparseMatrix, x: VectorLike): Float64Array;
  /** Returns AB. */
  product(A: Matrix | SparseMatrix, B: Matrix): Matrix;
  product(A: Matrix | SparseMatrix, other: VectorLike | Matrix): Float64Array | Matrix {
    check(
      A instanceof Matrix || A instanceof SparseMatrix,
      "A",
      "be a Matrix or a SparseMatrix",
      A,
    );
    if (!(other instanceof Matrix)) {
      const y = this.#routines.create(A.rows);
      roundedProduct(A, this.#routines)(this.#vector("x", other, A.cols), y);
      return new Float64Array(y);
    }
    checkChain(A, other);
    const { rows } = A, { cols } = other, b = this.#matrix(other);
    const data = this.#routines.create(rows * cols);
    if (A instanceof Matrix) this.#routines.gemm(this.#matrix(A), b, { rows, cols, data });
    else {
      const multiply = roundedProduct(A, this.#routines);
      for (let j = 0; j < cols; j++) {
        multiply(
          b.data.subarray(j * b.rows, (j + 1) * b.rows),
          data.subarray(j * rows, (j + 1) * rows),
        );
      }
    }
    return new Matrix(rows, cols, data);
  }

  /** LU with partial pivoting. A is not scaled, so entries may overflow. */
  lu(A: Matrix): LuFactors {
    const a = this.#square("A", A), pivots = new Int32Array(a.rows);
    this.#routines.lu(a, pivots);
    const permutation = pivots.map((_, i) => i);
    pivots.forEach((pivot, k) => {
      [permutation[k], permutation[pivot - 1]] = [permutation[pivot - 1], permutation[k]];
    });
    const L = triangleOf(a, (i, j) => i > j).add(Matrix.identity(a.rows));
    return { L, U: triangleOf(a, (i, j) => i <= j), permutation };
  }

  /**
   * L with A = LLᵀ, from A's lower triangle, or null if A is not positive definite in the format.
   */
  cholesky(A: Matrix): Matrix | null {
    const a = this.#square("A", A);
    return this.#routines.cholesky(a) ? triangleOf(a, (i, j) => i >= j) : null;
  }

  /** Solves Tx = b by substitution, and reads only the named triangle of T. */
  solveTriangular(T: Matrix, b: VectorLike, triangle: "lower" | "upper"): Float64Array {
    checkChoice("triangle", triangle, ["lower", "upper"]);
    const t = this.#square("T", T), x = this.#vector("b", b, t.rows);
    this.#routines.trsv(triangle, "N", t, x);
    return new Float64Array(x);
  }

  #vector(name: string, values: VectorLike, length?: number): Real {
    const given = toVector(name, values, length), rounded = this.#routines.create(given.length);
    this.#routines.load(1, given, rounded);
    return rounded;
  }

  #matrix({ rows, cols, data }: Matrix): Dense {
    return { rows, cols, data: this.#vector("data", data) };
  }

  #square(name: string, A: Matrix): Dense {
    check(A instanceof Matrix, name, "be a Matrix", A);
    if (A.rows !== A.cols) throw new InputError(`${name} must be square, but is ${shapeOf(A)}`);
    return this.#matrix(A);
  }
}

/** The routines of a precision. Any random numbers start afresh, so that a solve repeats itself. */
export function routinesOf(precision: Precision, name = "The format"): Routines {
  if (typeof precision !== "object") checkChoice(name, precision, Object.keys(formats));
  const { format, accumulate, mode, seed } = precision instanceof Arithmetic
    ? precision
    : { format: toFormat(precision), accumulate: undefined, mode: "nearest" as const, seed: 0 };
  if (mode === "nearest" && (accumulate ?? format) === format) {
    if (format === formats.fp32) return FP32;
    if (format === formats.fp64) return FP64;
  }
  // Not the seed itself, whose numbers an Arithmetic's scalar operations use.
  const random = new Random(new Random(seed).bits());
  return new EmulatedRoutines(
    new Rounder(format, mode, random),
    new Rounder(accumulate ?? format, mode, random),
  );
}

function triangleOf({ rows: n, data }: Dense, keeps: (i: number, j: number) => boolean): Matrix {
  const T = new Matrix(n, n);
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < n; i++) if (keeps(i, j)) T.data[i + j * n] = data[i + j * n];
  }
  return T;
}
