/** Labelled examples, and the products with their features that every model needs. */

import { gemm, gemv } from "../../../native/blas.ts";
import { check, checkNotNegative, toFiniteVector, type VectorLike } from "../../core/checks.ts";
import { InputError } from "../../core/errors.ts";
import { takeRows } from "../../linalg/compress.ts";
import { areEqual, axpy, dot, scale } from "../../linalg/long_vector.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";
import { addSparseProduct, fromCompressed, SparseMatrix } from "../../linalg/sparse_matrix.ts";
import type { FiniteSum } from "../../optimize/newton_krylov/finite_sum.ts";
import type { Problem } from "../../optimize/problem.ts";

/** Data to learn from. */
export interface Examples {
  /** A row for each example. */
  readonly features: Matrix | SparseMatrix;
  /** A number for each example. */
  readonly labels: VectorLike;
}

/** The options of every model. */
export interface ModelOptions {
  /** μ: adds μ‖x‖² to the mean loss. @default {0} */
  ridge?: number;
}

export type Features = Examples["features"];

/** Σᵢ lossᵢ(x) at one point. Its derivatives overwrite `out`. */
export interface Loss {
  readonly value: number;
  gradient(out: Float64Array): void;
  hessianProduct(v: Float64Array, out: Float64Array): void;
}

/** Sets a model up for some examples. Each loss that it makes may reuse the last one's memory. */
export type Model = (A: Features, labels: Float64Array) => (x: Float64Array) => Loss;

/** Returns the labels, having checked them and the features. */
export function labelsOf(examples: Examples): Float64Array {
  const A = examples?.features, isMatrix = A instanceof Matrix || A instanceof SparseMatrix;
  check(isMatrix, "features", "be a Matrix or a SparseMatrix", A);
  check(A.rows > 0, "The number of examples", "be at least 1", A.rows);
  const stray = (A instanceof Matrix ? A.data : A.values).find((value) => !Number.isFinite(value));
  check(stray === undefined, "Each feature", "be finite", stray);
  return toFiniteVector("labels", examples.labels, A.rows).slice();
}

/** The labels as 0, 1, 2, …, in the order of their values, and how many there are. */
export function classesOf(examples: Examples): { classes: Float64Array; count: number } {
  const labels = labelsOf(examples), values = [...new Set(labels)].sort((a, b) => a - b);
  const ranks = new Map(values.map((value, k) => [value, k]));
  return { classes: labels.map((label) => ranks.get(label)!), count: values.length };
}

/** 1 for the larger of two labels, and 0 for the other. A sole label counts as 1 if positive. */
export function binaryLabels(examples: Examples): Float64Array {
  const { classes, count } = classesOf(examples);
  if (count > 2) {
    throw new InputError(`labels must take two values, but take ${count}. Use softmaxRegression`);
  }
  return count === 1 ? classes.fill(Number(examples.labels[0] > 0)) : classes;
}

/** The mean loss and a ridge penalty. It keeps its last point, for the products made there. */
export function meanLoss(
  model: Model,
  A: Features,
  labels: Float64Array,
  x0: Float64Array,
  ridge = 0,
): FiniteSum {
  checkNotNegative("ridge", ridge);
  const terms = labels.length, evaluate = model(A, labels), last = x0.slice();
  let loss: Loss | undefined;
  function lossAt(x: Float64Array): Loss {
    if (loss && areEqual(x, last)) return loss;
    last.set(x);
    return loss = evaluate(last);
  }
  function finish(v: Float64Array, out: Float64Array): void {
    scale(1 / terms, out);
    axpy(2 * ridge, v, out);
  }
  return {
    n: x0.length,
    x0,
    terms,
    value: (x) => lossAt(x).value / terms + (ridge && ridge * dot(x, x)),
    gradient(x, out): void {
      lossAt(x).gradient(out);
      finish(x, out);
    },
    hessianProduct(x, v, out): void {
      lossAt(x).hessianProduct(v, out);
      finish(v, out);
    },
    sample(indices): Problem {
      const stray = indices.find((i) => !(i >= 0 && i < terms));
      check(stray === undefined, "Each index", `be from 0 to ${terms - 1}`, stray);
      const chosen = new Float64Array(indices.length).map((_, k) => labels[indices[k]]);
      return meanLoss(model, rowsOf(A, indices), chosen, x0, ridge);
    },
  };
}

/** Z ← AW, for a W that is stored by columns. */
export function scores(A: Features, w: Float64Array, Z: Matrix): Matrix {
  const W = new Matrix(A.cols, Z.cols, w);
  if (!(A instanceof Matrix)) {
    Z.data.fill(0);
    for (let c = 0; c < Z.cols; c++) addSparseProduct(1, A, columnView(W, c), columnView(Z, c));
  } else if (Z.cols === 1) gemv("N", 1, A, w, 0, Z.data);
  else gemm("N", "N", 1, A, W, 0, Z);
  return Z;
}

/** out ← AᵀZ, by columns. */
export function pullBack(A: Features, Z: Matrix, out: Float64Array): void {
  if (A instanceof Matrix) {
    if (Z.cols === 1) return gemv("T", 1, A, Z.data, 0, out);
    return gemm("T", "N", 1, A, Z, 0, new Matrix(A.cols, Z.cols, out));
  }
  const { rows, cols, rowStart, columns, values } = A;
  out.fill(0);
  for (let c = 0; c < Z.cols; c++) {
    const z = columnView(Z, c), sums = out.subarray(c * cols, (c + 1) * cols);
    for (let i = 0; i < rows; i++) {
      const weight = z[i], end = rowStart[i + 1];
      for (let k = rowStart[i]; k < end; k++) sums[columns[k]] += weight * values[k];
    }
  }
}

function rowsOf(A: Features, indices: Int32Array): Features {
  const rows = indices.length, { cols } = A;
  if (A instanceof Matrix) {
    const part = new Matrix(rows, cols);
    for (let j = 0; j < cols; j++) {
      const from = columnView(A, j), to = columnView(part, j);
      for (let k = 0; k < rows; k++) to[k] = from[indices[k]];
    }
    return part;
  }
  return fromCompressed(takeRows(A, indices));
}

/** The sum of the terms, in place of their mean. */
export function totalOf(problem: FiniteSum): Problem {
  const factor = problem.terms;
  return {
    n: problem.n,
    x0: problem.x0,
    value: (x) => factor * problem.value(x),
    gradient(x, out): void {
      problem.gradient!(x, out);
      scale(factor, out);
    },
    hessianProduct(x, v, out): void {
      problem.hessianProduct!(x, v, out);
      scale(factor, out);
    },
  };
}
