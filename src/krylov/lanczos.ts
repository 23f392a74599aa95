/**
 * The Lanczos process, with full reorthogonalization or in bounded memory.
 * Lanczos, "An iteration method for the solution of the eigenvalue problem of linear differential
 * and integral operators", 1950.
 */

import { syevd } from "../../native/lapack_orthogonal.ts";
import {
  check,
  checkInteger,
  checkOptions,
  toFiniteVector,
  type VectorLike,
} from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { Random } from "../core/random.ts";
import { axpy, dot, LONG_SPACE, norm, setScaled } from "../linalg/long_vector.ts";
import { columnView, Matrix } from "../linalg/matrix.ts";
import { type LinearMap, type Operator, shapeOf } from "../linalg/operator.ts";
import { norm2 } from "../linalg/vector.ts";
import { UNIT_ROUNDOFF } from "../precision/power_of_two.ts";
import { Basis } from "./basis.ts";

/** Builds a basis Q and a tridiagonal T = QᵀAQ, one step at a time. */
export interface Tridiagonalization {
  /** T's diagonal. */
  readonly alpha: readonly number[];
  /** `beta[k]` joins vectors k and k + 1, so the last one lies just outside T. */
  readonly beta: readonly number[];
  /**
   * Adds a row and a column to T. Returns false if the subspace is now invariant, or A gave NaN.
   */
  step(): boolean;
  /** out ← Qy, and returns it. */
  combine(y: Float64Array, out: Float64Array): Float64Array;
}

/** Up to this order, a whole orthonormal basis is cheap. */
const LARGEST_ORTHOGONALIZED = 500;
/** Beyond it, the vectors that are kept hold about this many numbers. */
const NUMBERS_KEPT = 2 ** 21;

/** The process that suits the order. Its memory is linear in n. `start` must not be zero. */
export function tridiagonalize(multiply: LinearMap, start: Float64Array): Tridiagonalization {
  return start.length <= LARGEST_ORTHOGONALIZED
    ? new LanczosProcess(multiply, start)
    : new ThreeTermLanczos(multiply, start, Math.ceil(NUMBERS_KEPT / start.length));
}

/**
 * The recurrence alone. It keeps its first vectors and makes the others again when they are wanted.
 * They lose their orthogonality, so n steps need not end it.
 */
export class ThreeTermLanczos implements Tridiagonalization {
  readonly alpha: number[] = [];
  readonly beta: number[] = [];
  readonly #kept: Float64Array[];
  /** The last two vectors, and room for the next. */
  readonly #window: Float64Array[];
  #scale = 0;

  constructor(
    private readonly multiply: LinearMap,
    start: Float64Array,
    private readonly mostKept: number,
  ) {
    const first = setScaled(start.slice(), 1 / norm(start), start);
    this.#kept = [first.slice()];
    this.#window = [first.slice(), first, first.slice()];
  }

  step(): boolean {
    const k = this.alpha.length;
    this.#advance(this.#window, k);
    this.#scale = Math.max(this.#scale, Math.abs(this.alpha[k]), this.beta[k]);
    if (this.#kept.length < this.mostKept) this.#kept.push(this.#window[1].slice());
    return this.beta[k] > 16 * UNIT_ROUNDOFF * this.#scale;
  }

  combine(y: Float64Array, out: Float64Array): Float64Array {
    const kept = this.#kept, count = Math.min(kept.length, y.length);
    out.fill(0);
    for (let k = 0; k < count; k++) axpy(y[k], kept[k], out);
    if (count === y.length) return out;
    const window = [count - 2, count - 1, 0].map((k) => kept[Math.max(k, 0)].slice());
    for (let k = count; k < y.length; k++) {
      this.#advance(window, k - 1);
      axpy(y[k], window[1], out);
    }
    return out;
  }

  /** Moves a window on from vector k to vector k + 1. */
  #advance(window: Float64Array[], k: number): void {
    const [previous, q, w] = window;
    this.multiply(q, w);
    if (k > 0) axpy(-this.beta[k - 1], previous, w);
    axpy(-(this.alpha[k] ??= dot(q, w)), q, w);
    setScaled(w, 1 / (this.beta[k] ??= norm(w)), w);
    window.push(window.shift()!);
  }
}

/** Keeps every vector, and keeps them orthonormal. */
export class LanczosProcess implements Tridiagonalization {
  readonly basis: Basis;
  readonly alpha: number[] = [];
  readonly beta: number[] = [];
  readonly #w: Float64Array;
  readonly #projections: Float64Array;
  #scale = 0;

  /** `start` must not be zero. */
  constructor(private readonly multiply: LinearMap, start: Float64Array) {
    this.basis = new Basis(LONG_SPACE, start.length);
    this.basis.append(start, norm2(start));
    this.#w = new Float64Array(start.length);
    this.#projections = new Float64Array(start.length);
  }

  step(): boolean {
    const { basis } = this, k = this.alpha.length, w = this.#w;
    this.multiply(basis.at(k) as Float64Array, w);
    this.#scale = Math.max(this.#scale, norm2(w));
    basis.orthogonalize(w, "cgs2", this.#projections.fill(0, 0, k + 1));
    this.alpha.push(this.#projections[k]);
    const length = norm2(w);
    this.beta.push(length);
    if (!(length > 16 * UNIT_ROUNDOFF * this.#scale) || k + 1 === w.length) return false;
    basis.append(w, length);
    return true;
  }

  combine(y: Float64Array, out: Float64Array): Float64Array {
    this.basis.combine(y, y.length, out);
    return out;
  }

  /** T's eigenvalues, smallest first, and its eigenvectors. They are NaN if a product was. */
  ritzPairs(): { values: Float64Array; vectors: Matrix } {
    const { alpha, beta } = this, k = alpha.length, T = Matrix.diagonal(alpha);
    for (let j = 1; j < k; j++) T.set(j, j - 1, beta[j - 1]);
    const values = Number.isFinite(beta[k - 1]) && syevd("vectors", T);
    return { values: values || new Float64Array(k).fill(NaN), vectors: T };
  }
}

/** Options for {@linkcode lanczos}. */
export interface LanczosOptions {
  /** The most steps. Each keeps one more vector. @default {50} */
  steps?: number;
  /** The first vector. @default {a random one} */
  start?: VectorLike;
  /** Seeds the random start. @default {0} */
  seed?: number;
}

/** What {@linkcode lanczos} returns. */
export interface LanczosResult {
  /** Q: an orthonormal column for each step. */
  basis: Matrix;
  /** The diagonal of T = QᵀAQ. */
  diagonal: Float64Array;
  /** The entries beside T's diagonal. */
  offDiagonal: Float64Array;
  /**
   * T's eigenvalues, smallest first. The outer ones approach A's extreme eigenvalues from within.
   */
  ritzValues: Float64Array;
  /** A has an eigenvalue within this distance of each Ritz value, apart from rounding. */
  ritzErrors: Float64Array;
}

/**
 * Reduces a symmetric matrix or operator to a small tridiagonal one. It stops early if it finds an
 * invariant subspace. A product that is not finite makes the Ritz values NaN.
 *
 * @example Usage
 * ```ts
 * import { lanczos, Matrix } from "@mantissa/mantissa";
 *
 * lanczos(Matrix.from([[2, 1], [1, 2]])).ritzValues; // [1, 3], to rounding
 * ```
 */
export function lanczos(A: Operator, options: LanczosOptions = {}): LanczosResult {
  checkOptions("lanczos", options, ["steps", "start", "seed"]);
  check(typeof A?.multiply === "function", "A", "be a matrix or a LinearOperator", A);
  if (A.rows !== A.cols || A.rows === 0) {
    throw new InputError(`A must be square and not empty, but is ${shapeOf(A)}`);
  }
  const {
    steps = 50,
    seed = 0,
    start = new Random(seed).fill(new Float64Array(A.rows), "normal"),
  } = options;
  checkInteger("steps", steps, 1);
  const first = toFiniteVector("start", start, A.rows);
  check(norm2(first) > 0, "The norm of start", "be positive", 0);

  const process = new LanczosProcess((v, out) => A.multiply(v, out), first),
    { alpha, beta } = process;
  while (process.step() && alpha.length < steps);
  const k = alpha.length;

  const basis = new Matrix(A.rows, k), { values: ritzValues, vectors } = process.ritzPairs();
  for (let j = 0; j < k; j++) columnView(basis, j).set(process.basis.at(j));
  return {
    basis,
    diagonal: Float64Array.from(alpha),
    offDiagonal: Float64Array.from(beta.slice(0, -1)),
    ritzValues,
    ritzErrors: vectors.row(k - 1).map((last) => Math.abs(last * beta[k - 1])),
  };
}
