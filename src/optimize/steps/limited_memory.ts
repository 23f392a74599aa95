/**
 * Limited-memory quasi-Newton matrices, built from pairs of a step s and the change y that it made
 * in the gradient. Nocedal and Wright, "Numerical Optimization", 2006, sections 6.2 and 7.2.
 */

import { axpy, dot, norm, scale, setScaled, setSum } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import type { Point } from "./position.ts";

interface Pair {
  s: Float64Array;
  y: Float64Array;
  /** sᵀy. */
  curvature: number;
}

type Sample = Pick<Point, "x" | "g">;

/** The latest pairs, oldest first. Their memory is reused. */
abstract class LimitedMemory {
  protected readonly pairs: Pair[] = [];
  readonly #spare: Pair[] = [];

  constructor(protected readonly n: number, private readonly memory: number) {}

  get isEmpty(): boolean {
    return this.pairs.length === 0;
  }

  /** Learns from the step between two points. Returns false if the pair is unsafe, and skips it. */
  update(from: Sample, to: Sample): boolean {
    const { n, pairs } = this;
    const pair = this.#spare.pop() ??
      { s: new Float64Array(n), y: new Float64Array(n), curvature: 0 };
    pair.curvature = dot(setSum(pair.s, to.x, -1, from.x), setSum(pair.y, to.g, -1, from.g));
    const isSafe = Number.isFinite(pair.curvature) && this.admits(pair);
    (isSafe ? pairs : this.#spare).push(pair);
    if (pairs.length > this.memory) this.#spare.push(pairs.shift()!);
    if (isSafe) this.rebuild();
    return isSafe;
  }

  clear(): void {
    this.#spare.push(...this.pairs.splice(0));
    this.rebuild();
  }

  protected abstract admits(pair: Pair): boolean;
  protected abstract rebuild(): void;
}

function keepsDefinite({ s, y, curvature }: Pair): boolean {
  return curvature > Number.EPSILON * norm(s) * norm(y);
}

/** The inverse of the BFGS matrix, by the two-loop recursion. */
export class InverseBfgs extends LimitedMemory {
  #gamma = 1;
  readonly #alphas: number[] = [];

  readonly multiply: LinearMap = (v, out) => {
    const { pairs } = this, alphas = this.#alphas;
    out.set(v);
    for (let k = pairs.length - 1; k >= 0; k--) {
      alphas[k] = dot(pairs[k].s, out) / pairs[k].curvature;
      axpy(-alphas[k], pairs[k].y, out);
    }
    scale(this.#gamma, out);
    pairs.forEach(({ s, y, curvature }, k) => axpy(alphas[k] - dot(y, out) / curvature, s, out));
  };

  protected admits = keepsDefinite;

  protected rebuild(): void {
    const last = this.pairs.at(-1), length = last ? norm(last.y) : 1;
    this.#gamma = last ? last.curvature / length / length : 1;
  }
}

/** A matrix B = γI + Σ weightₖ·uₖuₖᵀ that stands in for the Hessian. */
export abstract class QuasiNewton extends LimitedMemory {
  #gamma = 1;
  #count = 0;
  readonly #terms: { u: Float64Array; weight: number }[] = [];

  readonly multiply: LinearMap = (v, out) => {
    setScaled(out, this.#gamma, v);
    for (let k = 0; k < this.#count; k++) {
      const { u, weight } = this.#terms[k];
      axpy(weight * dot(u, v), u, out);
    }
  };

  /** An upper bound on ‖B‖₂. */
  normBound(): number {
    let [up, down] = [this.#gamma, -this.#gamma];
    for (const { u, weight } of this.#terms.slice(0, this.#count)) {
      if (weight > 0) up += weight * dot(u, u);
      else down -= weight * dot(u, u);
    }
    return this.isDefinite ? up : Math.max(up, down);
  }

  protected abstract readonly isDefinite: boolean;

  protected restart(gamma: number): void {
    this.#gamma = gamma;
    this.#count = 0;
  }

  /** The vector of the next term, for the caller to fill before `add`. */
  protected nextVector(): Float64Array {
    return (this.#terms[this.#count] ??= { u: new Float64Array(this.n), weight: 0 }).u;
  }

  protected add(weight: number): void {
    this.#terms[this.#count++].weight = weight;
  }
}

/** The BFGS matrix itself, which is positive definite. */
export class ForwardBfgs extends QuasiNewton {
  protected readonly isDefinite = true;
  protected admits = keepsDefinite;

  protected rebuild(): void {
    const last = this.pairs.at(-1);
    this.restart(last ? dot(last.y, last.y) / last.curvature : 1);
    for (const { s, y, curvature } of this.pairs) {
      const Bs = this.nextVector();
      this.multiply(s, Bs);
      const sBs = dot(s, Bs);
      if (!(sBs > 0)) continue;
      this.add(-1 / sBs);
      this.nextVector().set(y);
      this.add(1 / curvature);
    }
  }
}

/** The symmetric rank-one matrix from B₀ = I, which may be indefinite. */
export class Sr1 extends QuasiNewton {
  protected readonly isDefinite = false;

  /** A pair is skipped if the cosine between s and y − Bs is at most `leastCosine`. */
  constructor(n: number, memory: number, private readonly leastCosine = 1e-4) {
    super(n, memory);
  }

  protected admits(pair: Pair): boolean {
    return this.#weightFor(pair) !== undefined;
  }

  /** Each term depends on all before it, so dropping the oldest changes them all. */
  protected rebuild(): void {
    this.restart(1);
    for (const pair of this.pairs) {
      const weight = this.#weightFor(pair);
      if (weight !== undefined) this.add(weight);
    }
  }

  /** Leaves Bs − y in the next vector. */
  #weightFor({ s, y }: Pair): number | undefined {
    const w = this.nextVector();
    this.multiply(s, w);
    axpy(-1, y, w);
    const ws = dot(w, s), length = norm(w), isNews = length > 1e-12 * norm(y);
    return isNews && Math.abs(ws) > this.leastCosine * length * norm(s) ? -1 / ws : undefined;
  }
}
