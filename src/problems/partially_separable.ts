/**
 * Group partially separable functions, in which large problems are usually stated. Group i is
 *
 *     cᵢ(x) = gᵢ(αᵢ)/sᵢ,   α = Ax − b + W·e(Ux),
 *
 * where each element eₖ depends on a few entries of Ux, and each gᵢ on one number. The chain rule
 * then gives every derivative from those of the small functions.
 * Conn, Gould and Toint, "LANCELOT: a Fortran package for large-scale nonlinear optimization",
 * 1992.
 */

import { toOutput, toVector } from "../core/checks.ts";
import { addSparseProduct, SparseMatrix } from "../linalg/sparse_matrix.ts";
import { Triplets } from "../linalg/triplets.ts";
import { weigh } from "../linalg/vector.ts";

/** A function of a few variables. */
export interface SmallFunction {
  readonly size: number;
  /** The source of `(u, at, p) => value`, for other arithmetics than fp64. */
  readonly source: string;
  /**
   * Returns the value at the variables from `u[at]` on. Given `g` and `h`, it also writes its
   * gradient from `g[at]` on, and its Hessian from `h[hAt]` on. Entries that are always 0 are left
   * alone.
   */
  evaluate(
    u: Float64Array,
    at: number,
    parameters: readonly number[],
    g?: Float64Array,
    h?: Float64Array,
    hAt?: number,
  ): number;
}

/** A small function with its parameters filled in. */
export interface Term {
  readonly type: SmallFunction;
  readonly parameters: readonly number[];
}

/** The parts of the formula above. */
export interface GroupStructure {
  linear: SparseMatrix;
  constants: Float64Array;
  elementWeights: SparseMatrix;
  elements: readonly Term[];
  /** U: its rows are the variables of the first element, then of the second, and so on. */
  elementVariables: SparseMatrix;
  groups: readonly Term[];
  scales: Float64Array;
}

export const IDENTITY: SmallFunction = {
  size: 1,
  source: "(u, at) => u[at]",
  evaluate(u, at, _, g): number {
    if (g) g[at] = 1;
    return u[at];
  },
};

/** Small functions side by side: a block-diagonal Jacobian, and block-diagonal Hessians. */
class Blocks {
  readonly values: Float64Array;
  readonly gradients: Float64Array;
  readonly hessians: Float64Array;
  /** The term that each variable belongs to. */
  readonly owners: Int32Array;

  constructor(private readonly terms: readonly Term[]) {
    this.owners = Int32Array.from(terms.flatMap(({ type }, k) => Array<number>(type.size).fill(k)));
    this.values = new Float64Array(terms.length);
    this.gradients = new Float64Array(this.owners.length);
    this.hessians = new Float64Array(terms.reduce((sum, { type }) => sum + type.size ** 2, 0));
  }

  evaluate(u: Float64Array, withDerivatives: boolean): void {
    const g = withDerivatives ? this.gradients : undefined;
    for (let k = 0, at = 0, hAt = 0; k < this.terms.length; k++) {
      const { type, parameters } = this.terms[k];
      this.values[k] = type.evaluate(u, at, parameters, g, this.hessians, hAt);
      at += type.size;
      hAt += type.size ** 2;
    }
  }

  /** Visits the entries of Σ weightsₖ·∇²(term k), but not those of a term without weight. */
  eachSecondDerivative(
    weights: Float64Array,
    visit: (i: number, j: number, value: number) => void,
  ): void {
    for (let k = 0, at = 0, hAt = 0; k < this.terms.length; k++) {
      const { size } = this.terms[k].type;
      for (let i = 0; i < size && weights[k] !== 0; i++) {
        for (let j = 0; j < size; j++) {
          visit(at + i, at + j, weights[k] * this.hessians[hAt + i * size + j]);
        }
      }
      at += size;
      hAt += size ** 2;
    }
  }
}

/** The vector function c, with the derivatives of any weighted sum of its entries. */
export class GroupFunctions {
  readonly m: number;
  readonly n: number;
  readonly #parts: GroupStructure;
  readonly #transposed: Record<"A" | "W" | "U", SparseMatrix>;
  readonly #elements: Blocks;
  readonly #groups: Blocks;
  /** Scratch vectors, by what they have an entry for. */
  readonly #scratch: Record<"group" | "element" | "internal" | "otherInternal", Float64Array>;
  /**
   * The point at which the blocks hold derivatives, since Hessian products repeat it many times.
   */
  readonly #differentiatedAt: Float64Array;

  constructor(parts: GroupStructure) {
    const { linear: A, elementWeights: W, elementVariables: U } = parts;
    this.m = A.rows;
    this.n = A.cols;
    this.#parts = parts;
    this.#transposed = { A: A.transpose(), W: W.transpose(), U: U.transpose() };
    this.#elements = new Blocks(parts.elements);
    this.#groups = new Blocks(parts.groups);
    const [group, element, internal, otherInternal] = [A.rows, W.cols, U.rows, U.rows].map((
      length,
    ) => new Float64Array(length));
    this.#scratch = { group, element, internal, otherInternal };
    this.#differentiatedAt = new Float64Array(this.n).fill(NaN);
  }

  get parts(): GroupStructure {
    return this.#parts;
  }

  /** out ← c(x). */
  values(x: Float64Array, out: Float64Array): void {
    this.#evaluate(toVector("x", x, this.n), false);
    toOutput(out, this.m);
    for (let i = 0; i < this.m; i++) out[i] = this.#groups.values[i] / this.#parts.scales[i];
  }

  /** out ← Σ weightsᵢ·∇cᵢ(x). */
  gradient(x: Float64Array, weights: Float64Array, out: Float64Array): void {
    this.#differentiate(x);
    const internal = this.#scratch.internal.fill(0);
    this.#pullBack(this.#chained(weights, this.#groups.gradients), internal, toOutput(out, this.n));
  }

  /** out ← Σ weightsᵢ·∇²cᵢ(x)·v. */
  hessianProduct(x: Float64Array, weights: Float64Array, v: Float64Array, out: Float64Array): void {
    this.#differentiate(x);
    const { linear: A, elementWeights: W, elementVariables: U, scales } = this.#parts;
    const { group, element, internal, otherInternal } = this.#scratch,
      { gradients, owners } = this.#elements;
    const Uv = U.multiply(toVector("v", v, this.n), otherInternal);

    // The elements' own curvature.
    internal.fill(0);
    this.#elements.eachSecondDerivative(
      this.#elementWeights(weights),
      (i, j, value) => internal[i] += value * Uv[j],
    );

    // The groups' curvature, along the change in α.
    element.fill(0);
    for (let k = 0; k < Uv.length; k++) element[owners[k]] += gradients[k] * Uv[k];
    addSparseProduct(1, W, element, A.multiply(v, group));
    for (let i = 0; i < this.m; i++) group[i] *= weights[i] * this.#groups.hessians[i] / scales[i];
    this.#pullBack(group, internal, toOutput(out, this.n));
  }

  /** Σ weightsᵢ·∇²cᵢ(x). */
  hessian(x: Float64Array, weights: Float64Array): SparseMatrix {
    this.#differentiate(x);
    const U = this.#parts.elementVariables, blocks = new Triplets(), curvature = new Triplets();
    this.#elements.eachSecondDerivative(
      this.#elementWeights(weights),
      (i, j, value) => blocks.add(i, j, value),
    );
    // A group without curvature is left out: it may hold every variable, and would fill the matrix.
    this.#chained(weights, this.#groups.hessians).forEach((value, i) =>
      value !== 0 && curvature.add(i, i, value)
    );
    const J = this.#innerJacobian();
    const H = this.#transposed.U.multiply(blocks.build(U.rows, U.rows).multiply(U))
      .add(J.transpose().multiply(curvature.build(this.m, this.m).multiply(J)));
    // Rounding differs between the triangles, and Cholesky asks for exact symmetry.
    return H.add(H.transpose()).scale(0.5);
  }

  /** The rows ∇cᵢ(x)ᵀ. */
  jacobian(x: Float64Array): SparseMatrix {
    this.#differentiate(x);
    const slopes = this.#groups.gradients.map((slope, i) => slope / this.#parts.scales[i]);
    return SparseMatrix.diagonal(slopes).multiply(this.#innerJacobian());
  }

  #evaluate(x: Float64Array, withDerivatives: boolean): void {
    const { linear: A, constants, elementWeights: W, elementVariables: U } = this.#parts;
    this.#elements.evaluate(U.multiply(x, this.#scratch.internal), withDerivatives);
    const alpha = A.multiply(x, this.#scratch.group);
    for (let i = 0; i < this.m; i++) alpha[i] -= constants[i];
    addSparseProduct(1, W, this.#elements.values, alpha);
    this.#groups.evaluate(alpha, withDerivatives);
  }

  #differentiate(given: Float64Array): void {
    const x = toVector("x", given, this.n), last = this.#differentiatedAt;
    let same = 0;
    while (same < this.n && x[same] === last[same]) same++;
    if (same === this.n) return;
    this.#evaluate(x, true);
    last.set(x);
  }

  /** weights·derivatives/scales, for each group, in scratch memory. */
  #chained(weights: Float64Array, derivatives: Float64Array): Float64Array {
    const { group } = this.#scratch;
    group.set(toVector("weights", weights, this.m));
    weigh(derivatives, group);
    for (let i = 0; i < this.m; i++) group[i] /= this.#parts.scales[i];
    return group;
  }

  /** The derivative of the weighted sum by each element's value, in scratch memory. */
  #elementWeights(weights: Float64Array): Float64Array {
    return this.#transposed.W.multiply(
      this.#chained(weights, this.#groups.gradients),
      this.#scratch.element,
    );
  }

  /** out ← (∂α/∂x)ᵀ·y + Uᵀ·internal. It overwrites `internal`. */
  #pullBack(y: Float64Array, internal: Float64Array, out: Float64Array): void {
    const { A, W, U } = this.#transposed, { gradients, owners } = this.#elements;
    const byElement = W.multiply(y, this.#scratch.element);
    for (let k = 0; k < internal.length; k++) internal[k] += byElement[owners[k]] * gradients[k];
    addSparseProduct(1, U, internal, A.multiply(y, out));
  }

  /** ∂α/∂x. */
  #innerJacobian(): SparseMatrix {
    const { linear: A, elementWeights: W, elementVariables: U } = this.#parts,
      G = new Triplets(U.rows);
    this.#elements.gradients.forEach((value, k) => G.add(this.#elements.owners[k], k, value));
    return A.add(W.multiply(G.build(W.cols, U.rows).multiply(U)));
  }
}
