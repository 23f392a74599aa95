/** An objective whose value and derivatives come from samples, or are otherwise inexact. */

import { check, checkFunction, checkInteger } from "../../core/checks.ts";
import { InputError } from "../../core/errors.ts";
import { dot, norm } from "../../linalg/long_vector.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { applyMap, type LinearMap } from "../../linalg/operator.ts";
import type { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { Meter } from "../meter.ts";
import type { Run } from "../method.ts";
import { ProblemObjective, type Smooth } from "../objective.ts";
import type { MinimizeOperation } from "../result.ts";
import type { FiniteSum } from "./finite_sum.ts";

/** Derivatives whose error the method chooses: from two functions, or from samples. */
export interface AccuracyControl {
  /** out ← ∇f(x), with an error of at most `error` in the 2-norm. */
  gradient?: (x: Float64Array, error: number, out: Float64Array) => void;
  /** out ← Hv, for one symmetric H within `error` of ∇²f(x). */
  hessianProduct?: (x: Float64Array, v: Float64Array, error: number, out: Float64Array) => void;
  /** A bound on the norm of each term's gradient, from which a sample's size follows. */
  termGradientBound?: number;
  /** A bound on the norm of each term's Hessian. */
  termHessianBound?: number;
}

export interface Sampling {
  sampling?: "none" | "hessian" | "gradient" | "all";
  gradientShare: number;
  hessianShare: number;
  failureProbability: number;
  accuracyControl?: AccuracyControl;
}

/** Smaller samples save little, and say less. */
const LEAST_SAMPLE = 100;
const ADJUSTMENT = 1.2;
/** The iterations without a new least gradient after which the samples are too coarse. */
const PATIENCE = 5;

/** Counts work on a sample as its share of the work on all terms. */
class SampleMeter extends Meter {
  constructor(private readonly whole: Meter, private readonly share: number) {
    super();
  }

  override count(operation: MinimizeOperation, precision?: string, amount = 1): void {
    this.whole.count(operation, precision, amount * this.share);
  }
}

export class Estimates implements Smooth {
  readonly n: number;
  /** δ_g and δ_H, which only accuracy control heeds. */
  readonly errors = { gradient: 0, hessian: 0 };
  /** The shares of the terms in the next samples. */
  readonly shares: { gradient: number; hessian: number };
  /** What `value` evaluates. Without it, f is never evaluated. */
  merit: Smooth | undefined;
  #gradients: Smooth;
  readonly #sum: FiniteSum | undefined;
  readonly #leastShare: number;
  readonly #samplesValues: boolean;
  #isFinal = false;
  #norms = { atLastChange: NaN, least: Infinity, since: 0 };

  constructor(private readonly run: Run, private readonly settings: Sampling) {
    const { objective } = run,
      sum = this.#sum = finiteSumOf(run),
      control = settings.accuracyControl;
    const { sampling = sum && !control ? "gradient" : "none" } = settings;
    if (!sum && (sampling !== "none" || control?.termGradientBound || control?.termHessianBound)) {
      throw new InputError("Sampling needs a FiniteSum: a problem with terms and sample(indices)");
    }
    const least = this.#leastShare = Math.min(1, LEAST_SAMPLE / (sum?.terms ?? 1));
    const isWhole = sampling === "none" || sampling === "hessian";
    this.shares = {
      gradient: isWhole ? 1 : Math.max(settings.gradientShare, least),
      hessian: sampling === "none" ? 1 : Math.max(settings.hessianShare, least),
    };
    this.n = objective.n;
    this.merit = this.#gradients = objective;
    this.#samplesValues = sampling === "all";
  }

  /** Whether gradients are now the true ones. */
  get isExact(): boolean {
    return this.#gradients === this.run.objective && !this.#ownGradient;
  }

  value(x: Float64Array): number {
    return this.merit?.value(x) ?? 0;
  }

  gradient(x: Float64Array, out: Float64Array): void {
    const own = this.#ownGradient;
    if (!own) return this.#gradients.gradient(x, out);
    this.run.meter.count("gradients");
    applyMap(
      "accuracyControl.gradient",
      (at, into) => own(at, this.errors.gradient, into),
      x.slice(),
      out,
    );
  }

  /** One sample serves all of the products. */
  hessianAt(x: Float64Array): LinearMap {
    const { hessianProduct, termHessianBound } = this.settings.accuracyControl ?? {};
    const error = this.errors.hessian;
    if (termHessianBound) {
      this.shares.hessian = this.#shareFor(termHessianBound / error, 2 * this.n);
    }
    if (!hessianProduct) return this.#draw(this.shares.hessian).hessianAt(x);
    const product: LinearMap = (v, out) => hessianProduct(x.slice(), v.slice(), error, out);
    return (v, out) => {
      this.run.meter.count("hessianProducts");
      applyMap("accuracyControl.hessianProduct", product, v, out);
    };
  }

  hessian(x: Float64Array): Matrix | SparseMatrix {
    return this.run.objective.hessian(x);
  }

  /** Draws the sample for the gradients to come. */
  redraw(): void {
    const bound = this.settings.accuracyControl?.termGradientBound;
    if (bound) this.shares.gradient = this.#shareFor(bound / this.errors.gradient, 1);
    if (this.#isFinal) this.shares.gradient = 1;
    this.#gradients = this.#draw(this.shares.gradient);
  }

  /** Moves sampled values on to the gradient's sample, and returns whether that changed them. */
  alignValues(): boolean {
    if (!this.#samplesValues || !this.merit || this.merit === this.#gradients) return false;
    this.merit = this.#gradients;
    return true;
  }

  /** Sizes the next samples by the last two gradients. */
  follow(g: Float64Array, previous: Float64Array): void {
    const gradientNorm = norm(g);
    const { shares } = this, norms = this.#norms;
    if (this.settings.accuracyControl) return;
    const rise = gradientNorm / norms.atLastChange;
    if (!(rise < ADJUSTMENT && rise > 1 / ADJUSTMENT)) {
      norms.atLastChange = gradientNorm;
      const factor = rise < 1 ? ADJUSTMENT : rise > 1 && shares.gradient < 1 ? 1 / ADJUSTMENT : 1;
      shares.gradient = Math.min(1, Math.max(factor * shares.gradient, this.#leastShare));
    }
    // That rule alone settles where the sample's noise is all that is left of the gradient. Slow
    // progress differs from that in keeping its direction.
    const isSteady = dot(g, previous) > 0.5 * gradientNorm * norm(previous);
    if (gradientNorm * ADJUSTMENT < norms.least) [norms.least, norms.since] = [gradientNorm, 0];
    else if (!isSteady && ++norms.since % PATIENCE === 0) this.refine();
  }

  /** Halves the gradient's error, or else the Hessian's. Returns false if both are exact. */
  refine(): boolean {
    const { shares, errors } = this;
    if (this.settings.accuracyControl) {
      errors.gradient /= 2;
      this.#isFinal ||= errors.gradient < Number.EPSILON * this.run.goal.tolerance;
      return !this.isExact;
    }
    const part = shares.gradient < 1 ? "gradient" : "hessian";
    if (shares[part] === 1) return !this.isExact;
    shares[part] = Math.min(1, 2 * shares[part]);
    return true;
  }

  /** Makes all further gradients exact. */
  finish(): void {
    this.#isFinal = true;
  }

  get #ownGradient(): AccuracyControl["gradient"] {
    return this.#isFinal ? undefined : this.settings.accuracyControl?.gradient;
  }

  /** The paper's Lemma 12, which usually asks for more terms than there are. */
  #shareFor(boundOverError: number, events: number): number {
    const size = 16 * boundOverError ** 2 * Math.log(events / this.settings.failureProbability);
    return Math.min(1, size / this.#sum!.terms);
  }

  /** Without replacement, by selection sampling. */
  #draw(share: number): Smooth {
    const { objective, meter, random } = this.run, sum = this.#sum;
    if (!sum || share >= 1) return objective;
    const { terms } = sum, indices = new Int32Array(Math.ceil(share * terms));
    for (let i = 0, k = 0; k < indices.length; i++) {
      if (random.bits() * 2 ** -32 * (terms - i) < indices.length - k) indices[k++] = i;
    }
    const part = sum.sample(indices);
    check(part?.n === this.n, "The n of problem.sample's result", `be ${this.n}`, part?.n);
    return new ProblemObjective(part, new SampleMeter(meter, indices.length / terms));
  }
}

function finiteSumOf({ objective: { source } }: Run): FiniteSum | undefined {
  if (!("problem" in source && "sample" in source.problem)) return undefined;
  const sum = source.problem as FiniteSum;
  checkFunction("problem.sample", sum.sample);
  checkInteger("problem.terms", sum.terms, 1);
  return sum;
}
