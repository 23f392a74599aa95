import {
  check,
  checkInteger,
  checkOptions,
  overlap,
  toOutput,
  toVector,
  type VectorLike,
} from "../core/checks.ts";
import { InputError } from "../core/errors.ts";

/** Whatever multiplies a vector: a `Matrix`, a `SparseMatrix` or a `LinearOperator`. */
export interface Operator {
  /** The length of the product. */
  readonly rows: number;
  /** The length of the vector that is multiplied. */
  readonly cols: number;
  /** Returns Ax, in `out` if that is given. */
  multiply(x: VectorLike, out?: Float64Array): Float64Array;
}

export type Shape = Pick<Operator, "rows" | "cols">;

/** Checks the arguments of a product, and returns them as vectors. */
export function productOperands(
  A: Shape,
  x: VectorLike,
  out: Float64Array | undefined,
): { x: Float64Array; y: Float64Array } {
  const operands = { x: toVector("x", x, A.cols), y: toOutput(out, A.rows) };
  if (overlap(operands.x, operands.y)) throw new InputError("out must not share memory with x");
  return operands;
}

/** Checks that (i, j), counted from 0, lies within a matrix. */
export function checkPosition(A: Operator, i: number, j: number): void {
  checkInteger("The row index", i, 0, A.rows - 1);
  checkInteger("The column index", j, 0, A.cols - 1);
}

/** Checks that the product AB exists. */
export function checkChain(A: Operator, B: Operator): void {
  if (A.cols === B.rows) return;
  throw new InputError(`Cannot multiply a ${shapeOf(A)} matrix by a ${shapeOf(B)} one`);
}

/** Checks that the sum A + B exists. */
export function checkSameShape(A: Operator, B: Operator): void {
  if (A.rows === B.rows && A.cols === B.cols) return;
  throw new InputError(`Cannot add a ${shapeOf(B)} matrix to a ${shapeOf(A)} one`);
}

export function shapeOf(A: Shape): string {
  return `${A.rows}×${A.cols}`;
}

/** Writes a linear function of `x` into `out`, which arrives as zeros. It must not change `x`. */
export type LinearMap = (x: Float64Array, out: Float64Array) => void;

/** Options for {@linkcode LinearOperator}. */
export interface LinearOperatorOptions {
  /** The product with the transpose, which `transpose()` needs. */
  transposed?: LinearMap;
}

/**
 * A matrix known only by its products with vectors.
 *
 * @example Usage
 * ```ts
 * import { LinearOperator } from "@mantissa/mantissa";
 *
 * const difference = new LinearOperator(2, 3, (x, out) => {
 *   for (let i = 0; i < 2; i++) out[i] = x[i + 1] - x[i];
 * });
 * difference.multiply([1, 4, 9]); // Float64Array [3, 5]
 * ```
 */
export class LinearOperator implements Operator {
  /** The length of the product. */
  readonly rows: number;
  /** The length of the vector that is multiplied. */
  readonly cols: number;
  readonly #product: LinearMap;
  readonly #transposed: LinearMap | undefined;

  /** Wraps a function that writes the product with `x` into `out`. */
  constructor(rows: number, cols: number, product: LinearMap, options: LinearOperatorOptions = {}) {
    checkInteger("rows", rows);
    checkInteger("cols", cols);
    checkOptions("LinearOperator", options, ["transposed"]);
    const { transposed } = options;
    check(typeof product === "function", "product", "be a function", product);
    check(typeof (transposed ?? product) === "function", "transposed", "be a function", transposed);
    this.rows = rows;
    this.cols = cols;
    this.#product = product;
    this.#transposed = transposed;
  }

  /** Returns Ax, in `out` if that is given. */
  multiply(x: VectorLike, out?: Float64Array): Float64Array {
    const operands = productOperands(this, x, out);
    applyMap("The operator's function", this.#product, operands.x, operands.y);
    return operands.y;
  }

  /** Returns Aᵀ. */
  transpose(): LinearOperator {
    if (!this.#transposed) {
      throw new InputError('This operator has no transpose: give it the option "transposed"');
    }
    return new LinearOperator(this.cols, this.rows, this.#transposed, {
      transposed: this.#product,
    });
  }

  /** What `console.log` shows. */
  [Symbol.for("Deno.customInspect")](): string {
    return `LinearOperator ${shapeOf(this)}`;
  }
}

/** Calls a user's map, and catches the slip of returning the result instead of writing it. */
export function applyMap(name: string, map: LinearMap, x: Float64Array, out: Float64Array): void {
  const returned: unknown = map(x, out.fill(0));
  if (returned === out || typeof returned !== "object" || returned === null) return;
  throw new InputError(`${name} must write into its second argument, not return a new array`);
}
