/** The model of order 1 for a norm, whose dual takes one SVD and a scalar root. */

import { gesdd, type Svd } from "../../../native/lapack_orthogonal.ts";
import { norm, plus, setSum } from "../../linalg/long_vector.ts";
import { columnView, Matrix } from "../../linalg/matrix.ts";
import { rootOfFalling } from "../steps/spectral_model.ts";
import { transposedProduct } from "./curvatures.ts";
import type { Model, Step } from "./model.ts";

/** One serves every weight that is tried at a point. */
const decompositions = new WeakMap<Matrix, Svd<Float64Array> | undefined>();

/** The minimum of g₀ᵀd + ρ‖F + Jd‖ + M‖d‖²/2. Returns nothing if that lies outside the bounds. */
export function gaussNewtonStep(model: Model): Step | undefined {
  const { n, m, quadratic: [M], data: { G, c, outer, meter } } = model;
  if (!decompositions.has(G)) {
    meter.count("factorizations");
    decompositions.set(G, gesdd(new Matrix(n, m, G.data.slice(n))));
  }
  const svd = decompositions.get(G);
  if (!svd) return undefined;
  const [U, Vt] = [svd.u, svd.vt].map(({ rows, cols, data }) => new Matrix(rows, cols, data));
  const F = c.subarray(1), g = columnView(G, 0), top = svd.values[0] || 1;
  const s = svd.values.map((value) => value / top), along = Vt.multiply(F);
  const rest = m > n ? plus(F, -1, transposedProduct(Vt, along)) : F.map(() => 0);

  // u = (JJᵀ + λI)⁻¹(MF − Jg₀), in the singular vectors and in units of the largest value.
  const pull = transposedProduct(U, g), restLength = M / top * (norm(rest) / top);
  const z = along.map((value, k) => M / top * (value / top) - s[k] * pull[k] / top), v = z.slice();
  function excessAt(lambda: number): number {
    for (let k = 0; k < v.length; k++) v[k] = z[k] === 0 ? 0 : z[k] / (s[k] * s[k] + lambda);
    return Math.hypot(norm(v), restLength === 0 ? 0 : restLength / lambda) - outer.radius;
  }
  const lambda = excessAt(0) <= 0 ? 0 : rootOfFalling(excessAt);
  excessAt(lambda);

  // In this form g₀ and Jᵀu do not cancel.
  const within = along.map((value, k) => {
    const divisor = s[k] * s[k] + lambda;
    return divisor === 0 ? -pull[k] / M : -(s[k] * value / top + lambda * pull[k] / M) / divisor;
  });
  const d = U.multiply(within);
  if (m < n) {
    const across = plus(g, -1, U.multiply(pull));
    setSum(across, across, -1, U.multiply(transposedProduct(U, across)));
    setSum(d, d, -1 / M, across);
  }
  const move = model.moveBy(d), u = transposedProduct(Vt, v), y = new Float64Array(m + 1);
  if (move.d.some((value, i) => value !== d[i])) return undefined;
  y[0] = 1;
  y.set(restLength === 0 ? u : setSum(u, u, M / top / top / lambda, rest), 1);
  const step = model.judge(move, y);
  return { ...step, bound: step.change };
}
