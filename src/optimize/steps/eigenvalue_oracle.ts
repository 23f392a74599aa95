/**
 * The minimum eigenvalue oracle: finds a unit v with vᵀHv ≤ −ε/2, or certifies λmin ≥ −ε.
 * Royer, O'Neill and Wright, "A Newton-CG algorithm with complexity guarantees for smooth
 * unconstrained optimization", 2020, Procedure 2 and Appendix B.
 */

import { syevd } from "../../../native/lapack_orthogonal.ts";
import { checkBetween, checkBoolean, checkChoice, checkPositive } from "../../core/checks.ts";
import type { Random } from "../../core/random.ts";
import { CgRecurrence } from "../../krylov/cg.ts";
import { LanczosProcess } from "../../krylov/lanczos.ts";
import { axpy, dot, LONG_SPACE, norm, scale } from "../../linalg/long_vector.ts";
import { columnView, symmetricFromProducts } from "../../linalg/matrix.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { normInf } from "../../linalg/vector.ts";
import type { Meter } from "../meter.ts";

/** How a second-order method looks for negative curvature. */
export interface OracleOptions {
  /**
   * Lanczos keeps a vector for each step, CG a few in all, and the dense form the whole Hessian.
   * @default {"lanczos" up to 500 variables, and "cg" beyond}
   */
  oracle?: "lanczos" | "cg" | "dense";
  /** The chance of missing an eigenvalue. The dense form has none. @default {0.01} */
  failureProbability?: number;
  /** A bound on the Hessian's 2-norm. @default {an estimate from the products} */
  hessianBound?: number;
  /**
   * Stops Lanczos once ten steps lower its estimate by at most 1e-5. That is quicker, and voids the
   * probability. @default {false}
   */
  stopOnStagnation?: boolean;
}

export const ORACLE_DEFAULTS = {
  oracle: undefined,
  failureProbability: 0.01,
  hessianBound: undefined,
  stopOnStagnation: false,
};

export function checkOracleOptions(options: OracleOptions): void {
  const { oracle = "cg", failureProbability = 0.01, hessianBound = 1 } = options;
  checkChoice("oracle", oracle, ["lanczos", "cg", "dense"]);
  if (oracle !== "dense") checkBetween("failureProbability", failureProbability, 0, 1);
  checkPositive("hessianBound", hessianBound);
  checkBoolean("stopOnStagnation", options.stopOnStagnation ?? false);
}

export interface NegativeCurvature {
  /** It has length 1. */
  v: Float64Array;
  /** vᵀHv, from a product of its own. */
  curvature: number;
}

/** `"unknown"` means that a product was not finite, or that rounding hid the answer. */
export type OracleAnswer = NegativeCurvature | "certified" | "unknown";

type Search = Float64Array | "certified" | "unknown";

/** `maxSteps` replaces the number of steps that the probability calls for. */
export function findNegativeCurvature(
  H: LinearMap,
  n: number,
  epsilon: number,
  { random, meter }: { random: Random; meter: Meter },
  options: OracleOptions & { maxSteps?: number } = {},
): OracleAnswer {
  if (n === 0) return "certified";
  meter.count("curvatureChecks");
  const { oracle = n <= 500 || options.stopOnStagnation ? "lanczos" : "cg" } = options;
  const start = random.fill(new Float64Array(n), "normal");
  const evidence = new Evidence(n, epsilon, options);
  const v = oracle === "dense"
    ? searchDense(H, n, epsilon)
    : oracle === "cg"
    ? searchByCg(H, start, epsilon, evidence)
    : searchByLanczos(H, start, epsilon, evidence, options.stopOnStagnation);
  if (typeof v === "string") return v;

  scale(1 / norm(v), v);
  const Hv = new Float64Array(n);
  H(v, Hv);
  const curvature = dot(v, Hv);
  return curvature <= -0.499 * epsilon ? { v, curvature } : "unknown";
}

/** Twice the largest Ritz value of a short Lanczos run, which very likely bounds ‖H‖₂. */
export function estimateNorm(H: LinearMap, n: number, random: Random): number {
  const process = new LanczosProcess(H, random.fill(new Float64Array(n), "normal"));
  while (process.step() && process.alpha.length < 8);
  return 2 * normInf(process.ritzPairs().values);
}

/** Scales a direction to a length, with the sign that does not climb g. */
export function pointDownhill(d: Float64Array, g: Float64Array, length: number): Float64Array {
  // A slope of exactly 0, as at a saddle, must not give a zero step.
  scale((dot(d, g) >= 0 ? -length : length) / norm(d), d);
  return d;
}

/** Says when a Krylov space in which H + εI/2 is positive definite has become a certificate. */
class Evidence {
  readonly #probability: number;
  #steps = 0;
  #normEstimate = 0;

  constructor(
    private readonly n: number,
    private readonly epsilon: number,
    private readonly options: OracleOptions & { maxSteps?: number },
  ) {
    this.#probability = options.failureProbability ?? 0.01;
  }

  /** Takes each diagonal entry of the shifted tridiagonal matrix, and CG's relative residual. */
  isEnough(diagonal: number, residual: number): boolean {
    const { n, epsilon, options } = this, probability = this.#probability;
    // CG never shrinks the start's part along an eigenvalue below the shift, and a random start is
    // unlikely to have so small a part.
    if (residual <= probability / Math.sqrt(2.75 * n)) return true;
    // No eigenvalue of a positive definite tridiagonal matrix exceeds twice its largest diagonal.
    this.#normEstimate = Math.max(this.#normEstimate, 2 * diagonal);
    const bound = options.hessianBound ?? this.#normEstimate;
    const needed = 1 + Math.log(2.75 * n / probability ** 2) / 2 * Math.sqrt(bound / epsilon);
    return ++this.#steps >= (options.maxSteps ?? Math.max(needed, 10));
  }
}

function searchDense(H: LinearMap, n: number, epsilon: number): Search {
  const A = symmetricFromProducts(n, H);
  const values = Number.isFinite(norm(A.data)) && syevd("vectors", A);
  if (!values) return "unknown";
  return values[0] <= -epsilon / 2 ? A.column(0) : "certified";
}

function searchByLanczos(
  H: LinearMap,
  start: Float64Array,
  epsilon: number,
  evidence: Evidence,
  stopOnStagnation = false,
): Search {
  const process = new LanczosProcess(H, start), { alpha, beta } = process, estimates: number[] = [];
  // The pivots of T + εI/2 stay positive until a Ritz value passes −ε/2.
  for (let k = 0, pivot = 1, residual = 1;; k++) {
    const canGoOn = process.step(), diagonal = alpha[k] + epsilon / 2;
    if (!Number.isFinite(beta[k])) return "unknown";
    pivot = diagonal - (k > 0 ? beta[k - 1] ** 2 / pivot : 0);
    if (pivot <= 0) {
      process.basis.combine(columnView(process.ritzPairs().vectors, 0), k + 1, start);
      return start;
    }
    residual *= beta[k] / pivot;
    if (!canGoOn || evidence.isEnough(diagonal, residual)) return "certified";
    if (!stopOnStagnation) continue;
    estimates.push(process.ritzPairs().values[0]);
    if (k >= 10 && estimates[k - 10] - estimates[k] <= 1e-5) return "certified";
  }
}

/**
 * Without reorthogonalization n steps prove nothing, so n is no limit here but for a generous one.
 */
function searchByCg(
  H: LinearMap,
  start: Float64Array,
  epsilon: number,
  evidence: Evidence,
): Search {
  const n = start.length, cg = new CgRecurrence(LONG_SPACE, n);
  const [p, Ap] = [cg.p, cg.Ap] as Float64Array[];
  cg.start(start);
  const first = cg.residualNorm();
  for (let k = 0, carried = 0; k < 1000 + 50 * n; k++) {
    H(p, Ap);
    axpy(epsilon / 2, p, Ap);
    const curvature = cg.curvature();
    if (!Number.isFinite(curvature)) break;
    if (curvature <= 0) return p;
    const alpha = cg.advance(curvature), diagonal = 1 / alpha + carried;
    carried = cg.turn() / alpha;
    if (evidence.isEnough(diagonal, cg.residualNorm() / first)) return "certified";
  }
  return "unknown";
}
