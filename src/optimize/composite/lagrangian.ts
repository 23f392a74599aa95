/** The minimum over d of gᵀd + ½dᵀHd + h(x + d), which is a model's Lagrangian. */

import { asColumn } from "../../../native/buffers.ts";
import { potrf, potrs } from "../../../native/lapack_triangular.ts";
import { axpy, norm, plus, setSum } from "../../linalg/long_vector.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";
import { times } from "../../linalg/vector.ts";
import { proxWithin } from "../prox/regularizer.ts";
import type { Model, Move } from "./model.ts";

export interface Minimum extends Move {
  /** How far d falls as g rises by each column of V: H⁻¹V, where nothing holds d back. */
  respond(V: Matrix): Matrix;
  /** H's Cholesky factor, unless H is a multiple of the identity. */
  factor?: Matrix;
}

/** For H = shift·I. */
export function proximalMinimum(model: Model, g: Float64Array, shift: number): Minimum {
  const { x, nonsmooth } = model.data, free = g.map((slope) => -slope / shift);
  if (!nonsmooth.regularizer) {
    const move = model.moveBy(free);
    const respond = (V: Matrix): Matrix => {
      const KV = new Matrix(V.rows, V.cols), n = V.rows;
      for (let i = 0; i < n; i++) {
        if (move.d[i] !== free[i]) continue;
        for (let k = i; k < V.data.length; k += n) KV.data[k] = V.data[k] / shift;
      }
      return KV;
    };
    return { ...move, respond };
  }
  const v = plus(x, 1, free), point = proxWithin(nonsmooth, v, 1 / shift, x.slice());
  return {
    point,
    d: point.map((value, i) => value - x[i]),
    // A prox is known only by its values, and differences are good enough for Newton's method.
    respond(V): Matrix {
      const KV = new Matrix(V.rows, V.cols), near = x.slice(), distance = 1e-8 * (norm(v) || 1);
      for (let j = 0; j < V.cols; j++) {
        const column = columnView(V, j), out = columnView(KV, j), t = distance / norm(column);
        if (!(t < Infinity)) continue;
        proxWithin(nonsmooth, setSum(near, v, t, column), 1 / shift, out);
        for (let i = 0; i < x.length; i++) out[i] = (out[i] - point[i]) / (t * shift);
      }
      return KV;
    },
  };
}

/** For a dense H, with bounds but no regularizer. Returns nothing unless H is positive definite. */
export function quadraticMinimum(model: Model, g: Float64Array, H: Matrix): Minimum | undefined {
  const factor = H.clone();
  if (potrf(factor) !== 0) return undefined;
  const d = times(-1, g);
  potrs(factor, asColumn(d));
  const move = model.moveBy(d);
  if (move.d.every((value, i) => value === d[i])) {
    return { ...move, factor, respond: (V) => solved(factor, V.clone()) };
  }
  return { ...minimumOnFace(model, g, H, move.d), factor };
}

function solved(factor: Matrix, V: Matrix): Matrix {
  potrs(factor, V);
  return V;
}

/** The primal active-set method, from a step d within the bounds. */
function minimumOnFace(model: Model, g: Float64Array, H: Matrix, d: Float64Array): Minimum {
  const { n, data: { x, nonsmooth: { box } } } = model;
  const [low, high] = [box!.lower, box!.upper].map((side) => side.map((value, i) => value - x[i]));
  const isHeld = Array.from(d, (value, i) => value === low[i] || value === high[i]);
  const slopesAt = (): Float64Array => plus(g, 1, H.multiply(d));
  const freed = (V: Matrix): Matrix =>
    new Matrix(n, V.cols, V.data.map((value, k) => isHeld[k % n] ? 0 : value));

  for (let k = 0;; k++) {
    const face = freed(freed(H).transpose());
    isHeld.forEach((held, i) => held && (face.data[i + i * n] = 1));
    potrf(face);
    const respond = (V: Matrix): Matrix => solved(face, freed(V));
    const fall = respond(new Matrix(n, 1, slopesAt())).data;
    let t = 1, blocking = -1;
    fall.forEach((value, i) => {
      const room = value === 0 ? 1 : (d[i] - (value > 0 ? low[i] : high[i])) / value;
      if (room < t) [t, blocking] = [room, i];
    });
    axpy(-t, fall, d);
    if (blocking >= 0) d[blocking] = fall[blocking] > 0 ? low[blocking] : high[blocking];
    const changed = blocking >= 0
      ? blocking
      : slopesAt().findIndex((slope, i) =>
        isHeld[i] && (slope > 0 ? d[i] > low[i] : slope < 0 && d[i] < high[i])
      );
    if (changed < 0 || k > 10 * n) return { ...model.moveBy(d), respond };
    isHeld[changed] = blocking >= 0;
  }
}
