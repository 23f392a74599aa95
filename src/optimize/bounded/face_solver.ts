/** Newton steps on a face of the box, which is given by a mask: 1 if free, and 0 if held. */

import type { Random } from "../../core/random.ts";
import { norm } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import type { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { Triplets } from "../../linalg/triplets.ts";
import { normInf, weigh } from "../../linalg/vector.ts";
import type { Meter } from "../meter.ts";
import { productOf } from "../objective.ts";
import { findNegativeCurvature } from "../steps/eigenvalue_oracle.ts";
import type { Point } from "../steps/position.ts";
import { TruncatedCg } from "../steps/truncated_cg.ts";
import { TrustSubproblem } from "../steps/trust_subproblem.ts";
import { STEPS_BETWEEN_ESTIMATES, Units } from "../steps/units.ts";

/** A Hessian at one point, in the variables' units. */
export interface FaceSolver {
  readonly multiply: LinearMap;
  /** How many faces are worth visiting for one step. */
  readonly mostFaces: number;
  /** Lowers the model with gradient g. The next call may overwrite the result. */
  step(g: Float64Array, free: Float64Array, radius: number): Float64Array;
  /** Whether there is curvature below −ε, or better a unit direction that has it. */
  curvesDown(free: Float64Array, epsilon: number): boolean | Float64Array;
}

const LEAST_CURVATURE = 1e-2;

/**
 * Makes the solvers of one run, and keeps its units. A second derivative that is not finite, as
 * that of x^1.5 on its bound, counts as 0: the trust region still guards the step.
 */
export class FaceSolvers {
  readonly units: Units;
  #cg: TruncatedCg | undefined;
  #stepsSinceEstimate = Infinity;

  constructor(private readonly n: number, private readonly run: { meter: Meter; random: Random }) {
    this.units = new Units(n);
  }

  /** `shift` is added to the scaled matrix, in multiples of its norm. */
  factoring(given: Matrix | SparseMatrix, { x, g }: Pick<Point, "x" | "g">, shift = 0): FaceSolver {
    const { n, units, run: { meter } } = this;
    // A curvature that is small by chance must not let its variable move by many times its size.
    const sizes = sizesOf(x),
      pull = LEAST_CURVATURE * normInf(g.map((slope, i) => slope * sizes[i]));
    units.follow(
      finite(given.diagonal()).map((h, i) => Math.max(Math.abs(h), pull / sizes[i] ** 2)),
    );
    const H = units.matrix(given);
    finite(H instanceof Matrix ? H.data : H.values);
    return {
      multiply: productOf(H),
      mostFaces: 20,
      step(g, free, radius): Float64Array {
        const kept = indicesOf(free), w = new Float64Array(n);
        if (kept.length === 0) return w;
        using face = new TrustSubproblem(submatrix(H, kept), meter);
        const slopes = Float64Array.from(kept, (i) => g[i]);
        face.solve(slopes, radius, shift * face.normBound, 0.01).s.forEach((s, k) =>
          w[kept[k]] = s
        );
        return w;
      },
      curvesDown(free, epsilon): boolean {
        const kept = indicesOf(free);
        if (kept.length === 0) return false;
        meter.count("curvatureChecks");
        using face = new TrustSubproblem(submatrix(H, kept), meter);
        return !face.isCurvatureAbove(epsilon);
      },
    };
  }

  /** CG stops at the relative residual `forcing`. */
  iterating(given: LinearMap, forcing: number): FaceSolver {
    const { n, units, run } = this, cg = this.#cg ??= new TruncatedCg(n);
    const sound: LinearMap = (v, out) => (given(v, out), void finite(out));
    if (this.#stepsSinceEstimate > STEPS_BETWEEN_ESTIMATES) {
      units.estimate(sound, run.random);
      this.#stepsSinceEstimate = 0;
    }
    const H = units.product(sound, new Float64Array(n));
    let target: number | undefined;
    return {
      multiply: H,
      mostFaces: 5,
      step: (g, free, radius) => {
        const slopes = g.map((slope, i) => slope * free[i]);
        const enough = target ??= forcing * norm(slopes);
        const onFace: LinearMap = (v, out) => (H(v, out), weigh(free, out));
        const limits = { target: (): number => enough, maxSteps: 100 + 10 * n };
        const { s, steps } = cg.solve(onFace, slopes, radius, limits);
        this.#stepsSinceEstimate += steps + 1;
        return s;
      },
      curvesDown(free, epsilon): boolean | Float64Array {
        // The identity on the held variables adds no small eigenvalue to slow the search.
        const answer = findNegativeCurvature(
          (v, out) => {
            H(v.map((value, i) => value * free[i]), out);
            for (let i = 0; i < n; i++) if (free[i] === 0) out[i] = v[i];
          },
          n,
          epsilon,
          run,
        );
        return typeof answer === "object" && answer.v.map((value, i) => value * free[i]);
      },
    };
  }
}

/** The variables' magnitudes. One that is near 0 is taken to be like the others. */
export function sizesOf(x: Float64Array): Float64Array {
  const usual = Math.min(normInf(x), 1) || 1;
  return x.map((value) => Math.max(Math.abs(value), usual));
}

function finite(values: Float64Array): Float64Array {
  if (Number.isFinite(norm(values))) return values;
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) values[i] = 0;
  return values;
}

function indicesOf(mask: Float64Array): number[] {
  const indices: number[] = [];
  mask.forEach((value, i) => value !== 0 && indices.push(i));
  return indices;
}

function submatrix(H: Matrix | SparseMatrix, kept: readonly number[]): Matrix | SparseMatrix {
  const size = kept.length;
  if (size === H.rows) return H;
  if (H instanceof Matrix) {
    const part = new Matrix(size, size);
    kept.forEach((j, l) =>
      kept.forEach((i, k) => part.data[k + l * size] = H.data[i + j * H.rows])
    );
    return part;
  }
  const places = new Int32Array(H.rows).fill(-1), entries = new Triplets();
  kept.forEach((i, k) => places[i] = k);
  for (const i of kept) {
    for (let k = H.rowStart[i]; k < H.rowStart[i + 1]; k++) {
      if (places[H.columns[k]] >= 0) entries.add(places[i], places[H.columns[k]], H.values[k]);
    }
  }
  return entries.build(size, size);
}
