import type { Transpose, Triangle } from "../../native/blas.ts";
import type { Dense } from "../../native/buffers.ts";
import type { CompressedRows } from "../../native/compressed.ts";
import type { Format } from "../precision/formats.ts";
import { normalizer } from "../precision/power_of_two.ts";
import type { Rounder } from "../precision/rounder.ts";
import type { Routines } from "./routines.ts";
import { copyScaled } from "./space.ts";
import { normInf } from "./vector.ts";

type Stored = Dense<Float64Array>;

/**
 * Linear algebra that rounds every operation. Within a sum of products, each product and each
 * partial sum is rounded by `accumulate`; the finished entry is rounded by `store`.
 */
export class EmulatedRoutines implements Routines {
  readonly format: Format;
  readonly storage = Float64Array;
  readonly isNative = false;

  /** `accumulate` must hold every number that `store` gives. */
  constructor(private readonly store: Rounder, private readonly accumulate: Rounder) {
    this.format = store.format;
  }

  create(length: number): Float64Array {
    return new Float64Array(length);
  }

  load(factor: number, from: Float64Array, to: Float64Array): void {
    copyScaled(factor, from, to);
    this.roundInPlace(to);
  }

  roundInPlace(values: Float64Array): void {
    this.store.roundAll(values, values);
  }

  dot(x: Float64Array, y: Float64Array): number {
    return this.store.round(this.#addProducts(0, x, 0, y, 0, x.length));
  }

  /** Scaled first, as BLAS does, since squares leave a narrow format's range very soon. */
  norm(x: Float64Array): number {
    const { accumulate } = this, factor = normalizer(normInf(x));
    let sum = 0;
    for (let i = 0; i < x.length; i++) {
      const entry = accumulate.round(x[i] * factor);
      sum = accumulate.add(sum, accumulate.multiply(entry, entry));
    }
    return this.store.round(accumulate.sqrt(sum) / factor);
  }

  axpy(alpha: number, x: Float64Array, y: Float64Array): void {
    this.#addMultiple(this.store.round(alpha), x, 0, y, 0, x.length);
    this.roundInPlace(y);
  }

  scale(alpha: number, x: Float64Array): void {
    const factor = this.store.round(alpha);
    for (let i = 0; i < x.length; i++) x[i] = this.store.multiply(factor, x[i]);
  }

  gemv({ rows, cols, data }: Stored, x: Float64Array, y: Float64Array): void {
    y.fill(0);
    for (let j = 0; j < cols; j++) this.#addMultiple(x[j], data, j * rows, y, 0, rows);
    this.roundInPlace(y);
  }

  gemm(a: Stored, b: Stored, c: Stored): void {
    const column = ({ rows, data }: Stored, j: number): Float64Array =>
      data.subarray(j * rows, (j + 1) * rows);
    for (let j = 0; j < c.cols; j++) this.gemv(a, column(b, j), column(c, j));
  }

  sparseProduct(
    pattern: CompressedRows,
    values: Float64Array,
    x: Float64Array,
    y: Float64Array,
  ): void {
    const { rows, rowStart, columns } = pattern, { accumulate } = this;
    for (let i = 0; i < rows; i++) {
      let sum = 0;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        sum = accumulate.add(sum, accumulate.multiply(values[k], x[columns[k]]));
      }
      y[i] = this.store.round(sum);
    }
  }

  /** Column by column, so that each entry is one sum and can be accumulated in the wider format. */
  lu({ rows: n, data: a }: Stored, pivots: Int32Array): boolean {
    let isRegular = true;
    for (let j = 0, top = 0; j < n; j++, top += n) {
      for (let k = 0; k < j; k++) {
        const u = a[top + k] = this.store.round(a[top + k]);
        if (u !== 0) this.#addMultiple(-u, a, k * n + k + 1, a, top + k + 1, n - k - 1);
      }
      let row = j;
      for (let i = j + 1; i < n; i++) if (Math.abs(a[top + i]) > Math.abs(a[top + row])) row = i;
      pivots[j] = row + 1;
      for (let k = 0; row !== j && k < n * n; k += n) {
        [a[k + j], a[k + row]] = [a[k + row], a[k + j]];
      }

      const pivot = a[top + j] = this.store.round(a[top + j]);
      if (pivot === 0) a.fill(0, top + j, top + n);
      else for (let i = j + 1; i < n; i++) a[top + i] = this.#quotient(a[top + i], pivot);
      isRegular &&= pivot !== 0;
    }
    return isRegular;
  }

  cholesky({ rows: n, data: a }: Stored): boolean {
    for (let j = 0, top = 0; j < n; j++, top += n) {
      for (let k = 0; k < j; k++) {
        if (a[k * n + j] !== 0) this.#addMultiple(-a[k * n + j], a, k * n + j, a, top + j, n - j);
      }
      const pivot = a[top + j] = this.store.round(this.accumulate.sqrt(a[top + j]));
      if (!(pivot > 0 && pivot < Infinity)) return false;
      for (let i = j + 1; i < n; i++) a[top + i] = this.#quotient(a[top + i], pivot);
    }
    return true;
  }

  trsv(triangle: Triangle, op: Transpose, { rows: n, data: a }: Stored, x: Float64Array): void {
    const isUpper = triangle === "upper", isForward = isUpper === (op === "T");
    for (let step = 0; step < n; step++) {
      // The part of column j that lies off the diagonal.
      const j = isForward ? step : n - 1 - step;
      const first = isUpper ? 0 : j + 1, count = isUpper ? j : n - first;
      if (op === "T") x[j] = this.#addProducts(x[j], a, j * n + first, x, first, count, -1);
      x[j] = this.#quotient(x[j], triangle === "unit lower" ? 1 : a[j * n + j]);
      if (op === "N" && x[j] !== 0) this.#addMultiple(-x[j], a, j * n + first, x, first, count);
    }
  }

  #quotient(sum: number, divisor: number): number {
    return this.store.round(this.accumulate.divide(sum, divisor));
  }

  #addProducts(
    sum: number,
    x: Float64Array,
    xAt: number,
    y: Float64Array,
    yAt: number,
    count: number,
    sign = 1,
  ): number {
    const { accumulate } = this;
    for (let k = 0; k < count; k++) {
      sum = accumulate.add(sum, accumulate.multiply(sign * x[xAt + k], y[yAt + k]));
    }
    return sum;
  }

  /** y ← y + αx on a stretch of each. Factorizations spend all their time here. */
  #addMultiple(
    alpha: number,
    x: Float64Array,
    xAt: number,
    y: Float64Array,
    yAt: number,
    count: number,
  ): void {
    const { accumulate } = this, { mayRoundTwice, splitter, splitsFrom, splitsTo } = accumulate;
    for (let k = 0; k < count; k++) {
      // The usual case, written out: both results are normal numbers, and a split rounds each.
      const product = alpha * x[xAt + k], spread = product * splitter;
      const sum = y[yAt + k] + (spread - (spread - product)), sumSpread = sum * splitter;
      const p = Math.abs(product), s = Math.abs(sum);
      if (mayRoundTwice && p >= splitsFrom && p <= splitsTo && s >= splitsFrom && s <= splitsTo) {
        y[yAt + k] = sumSpread - (sumSpread - sum);
      } else y[yAt + k] = accumulate.add(y[yAt + k], accumulate.multiply(alpha, x[xAt + k]));
    }
  }
}
