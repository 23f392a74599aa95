import { check, isList, toFiniteVector, type VectorLike } from "../core/checks.ts";
import { axpy, dot, norm2, normInf } from "../linalg/vector.ts";
import { columnView, Matrix } from "../linalg/matrix.ts";

/**
 * What the process varies about: the outputs' mean, or a constant or a linear function that is
 * estimated with it, and whose uncertainty then counts.
 */
export type Trend = "mean" | "constant" | "linear";

/** Points, one to a row. With one input, plain numbers will do. */
export type Points = Matrix | readonly VectorLike[] | VectorLike;

/** Checks points, and returns them as columns. */
export function toColumns(name: string, points: Points, dimension?: number): Matrix {
  const rows = points instanceof Matrix ? points.toArray() : points;
  check(isList(rows), name, "be an array of points", points);
  const vectors = Array.from(rows as ArrayLike<VectorLike | number>, (row, i) => {
    const point = toFiniteVector(`${name}[${i}]`, typeof row === "number" ? [row] : row, dimension);
    dimension = point.length;
    return point;
  });
  const columns = new Matrix(dimension ?? 0, vectors.length);
  vectors.forEach((point, j) => columnView(columns, j).set(point));
  return columns;
}

/** The data, in units in which inputs and outputs vary by about 1. */
export class Observations {
  readonly n: number;
  /** Centred, as columns. */
  readonly points: Matrix;
  /** Each input's range. */
  readonly spans: Float64Array;
  /** Less `offset`, and divided by `unit`. */
  readonly y: Float64Array;
  readonly offset: number;
  readonly unit: number;
  /** The trend's functions at each point. */
  readonly F: Matrix;
  readonly #centre: Float64Array;
  /** The inputs that the trend has a slope for, with −1 for the constant. */
  readonly #terms: number[] = [];

  constructor(readonly inputs: Matrix, readonly outputs: Float64Array, trend: Trend) {
    const n = this.n = inputs.cols, d = inputs.rows;
    const ends = (pick: typeof Math.min): Float64Array =>
      inputs.column(0).map((_, c) => inputs.row(c).reduce((a, b) => pick(a, b)));
    const low = ends(Math.min), high = ends(Math.max);
    this.#centre = low.map((value, c) => value / 2 + high[c] / 2);
    this.spans = low.map((value, c) => high[c] - value || Math.abs(value) || 1);
    this.points = this.centred(inputs);

    this.offset = outputs.reduce((sum, value) => sum + value / n, 0);
    const centred = outputs.map((value) => value - this.offset), left = centred.slice();
    // Gram-Schmidt leaves out the slopes that these points cannot tell apart.
    const basis: Float64Array[] = [], count = { mean: 0, constant: 1, linear: d + 1 }[trend];
    for (let term = -1; term < count - 1; term++) {
      const q = left.map((_, j) => this.#termAt(term, this.points, j));
      for (const earlier of basis) axpy(-dot(earlier, q), earlier, q);
      const length = norm2(q);
      if (length <= 1e-6) continue;
      basis.push(q.map((value) => value / length));
      axpy(-dot(basis.at(-1)!, left), basis.at(-1)!, left);
      this.#terms.push(term);
    }
    this.F = this.trendAt(this.points);

    const size = normInf(outputs),
      scatter = norm2(n > basis.length ? left : centred) / Math.sqrt(n);
    this.unit = (n > 1 ? Math.max(scatter, 1e-8 * size) : size) || 1;
    this.y = centred.map((value) => value / this.unit);
  }

  centred({ rows, cols, data }: Matrix): Matrix {
    return new Matrix(rows, cols, data.map((value, k) => value - this.#centre[k % rows]));
  }

  /** A row for each of these centred points. */
  trendAt(points: Matrix): Matrix {
    const F = new Matrix(points.cols, this.#terms.length);
    this.#terms.forEach((term, k) => {
      for (let j = 0; j < points.cols; j++) F.data[j + k * F.rows] = this.#termAt(term, points, j);
    });
    return F;
  }

  #termAt(term: number, points: Matrix, j: number): number {
    return term < 0 ? 1 : points.data[term + j * points.rows] / this.spans[term];
  }
}
