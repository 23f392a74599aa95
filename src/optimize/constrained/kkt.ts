import { errorOfDifferences } from "../../autodiff/difference_errors.ts";
import { Random } from "../../core/random.ts";
import { norm } from "../../linalg/long_vector.ts";
import type { LinearMap } from "../../linalg/operator.ts";
import { normInf } from "../../linalg/vector.ts";
import type { Conditions } from "../goal.ts";
import type { Iterate, Task } from "../method.ts";
import type { Smooth } from "../objective.ts";
import { ProxStep } from "../prox/prox_step.ts";
import { proxResidual } from "../prox/regularizer.ts";
import { type ConstraintSet, NO_CONSTRAINTS } from "./constraint_set.ts";
import { Sample } from "./sample.ts";

/** The rounding error of a constraint, relative to the size of its terms. */
const ROUNDING = 4 * Number.EPSILON;

/** How much the functions change if every variable changes by its own size. */
interface Sizes {
  objective: number;
  constraints: Float64Array;
}

/**
 * The conditions of Karush, Kuhn and Tucker, for L = f + λᵀc. The residual has an entry for each
 * variable, the prox step along ∇L, and one for each constraint: the smaller of |λ| and the slack
 * on the side that λ's sign names. A multiplier of the wrong sign therefore counts in full.
 */
export class KktConditions implements Conditions {
  readonly measure: string;
  readonly #constraints: ConstraintSet;
  #firstSizes: Sizes | undefined;
  readonly #probes: Float64Array[];
  readonly #proxStep: ProxStep | undefined;

  constructor(private readonly task: Task<Smooth>) {
    this.#constraints = task.constraints ?? NO_CONSTRAINTS;
    this.measure = task.constraints ? "KKT residual" : "prox step";
    this.#proxStep = task.regularizer && new ProxStep({ ...task, regularizer: task.regularizer });
    const random = new Random(0);
    this.#probes = [0, 1].map(() =>
      new Float64Array(Math.max(task.x0.length, this.#constraints.m)).map(() =>
        (random.bits() & 1 ? 1 : -1) * (0.5 + random.uniform())
      )
    );
  }

  evaluate(
    x: Float64Array,
    multipliers: Float64Array = new Float64Array(this.#constraints.m),
  ): Iterate {
    return this.iterateAt(new Sample(this.task, x), multipliers);
  }

  /** What a method yields. */
  iterateAt(at: Sample, multipliers: Float64Array, details?: Iterate["details"]): Iterate {
    const { x, c, violation } = at, { lower, upper, m } = this.#constraints, n = x.length;
    const g = at.lagrangianGradient(multipliers), residual = new Float64Array(n + m);
    const f = at.f + (this.task.regularizer?.value(x) ?? 0);
    if (!Number.isFinite(norm(g))) {
      return { x, f, g, residual: residual.fill(NaN), violation, multipliers, details };
    }
    const slopeAt = (point: Float64Array): Float64Array =>
      new Sample(this.task, point).lagrangianGradient(multipliers);
    const measured = this.#proxStep?.measure(x, g, slopeAt);
    residual.set(measured?.residual ?? proxResidual(this.task, x, g));

    const first = this.#firstSizes ??= this.#sizesAtStart(), usualPrices = new Float64Array(m);
    const scaled = this.#spreadOf(at.jacobian().multiply, x, m).map((rounded, i) => {
      const price = Math.abs(multipliers[i]), size = Math.max(rounded, first.constraints[i]);
      const room = multipliers[i] > 0 ? upper[i] - c[i] : c[i] - lower[i], unit = Math.min(1, size);
      const slack = lower[i] === upper[i] ? 0 : Math.max(room, 0);
      residual[n + i] = Math.min(price, slack);
      usualPrices[i] = Math.max(price, first.objective / size);
      const beyondRounding = (amount: number): number =>
        Math.max(0, amount - ROUNDING * rounded) / unit;
      // A small objective has small multipliers, which must not excuse a slack.
      const worth = price * unit / Math.min(1, first.objective);
      return beyondRounding(Math.abs(at.misses[i])) + Math.min(worth, beyondRounding(slack));
    });
    const gradientTerms = this.#spreadOf(at.jacobian().multiplyTransposed, usualPrices, n);
    measured?.gradientTerms.forEach((size, j) => gradientTerms[j] += size);
    const scaledViolation = norm(scaled);
    return { x, f, g, gradientTerms, residual, violation, scaledViolation, multipliers, details };
  }

  gradientError({ x, multipliers }: Iterate): Float64Array | undefined {
    const { objective, box } = this.task, constraints = this.#constraints;
    const at = new Sample(this.task, x), ofObjective = objective.gradientError?.(x, at.gradient());
    if (constraints.derivatives.source !== "finite-differences" || !multipliers) return ofObjective;
    const J = at.jacobian().matrix().toDense();
    return errorOfDifferences((point) => constraints.values(point), x, J, multipliers, box)
      .map((error, j) => error + (ofObjective?.[j] ?? 0));
  }

  #sizesAtStart(): Sizes {
    const start = new Sample(this.task, this.task.x0), { lower, upper, m } = this.#constraints;
    const { x, c } = start, usual = Math.min(normInf(x), 1) || 1;
    const g = start.gradient();
    return {
      // A variable at 0 shows no size. A guess that is too large would excuse the others' slopes.
      objective: normInf(g.map((slope, j) => slope * x[j])) || normInf(g) * usual || 1,
      constraints: this.#spreadOf(start.jacobian().multiply, x, m).map((size, i) =>
        Math.max(size, Math.min(Math.abs(c[i] - lower[i]), Math.abs(c[i] - upper[i]))) || 1
      ),
    };
  }

  /** About |A|·|v|, from two products with random signs. */
  #spreadOf(A: LinearMap, v: Float64Array, rows: number): Float64Array {
    const sizes = new Float64Array(rows), product = sizes.slice();
    for (const probe of this.#constraints.m > 0 ? this.#probes : []) {
      A(v.map((value, j) => value * probe[j]), product);
      for (let i = 0; i < rows; i++) {
        if (Number.isFinite(product[i])) sizes[i] = Math.max(sizes[i], Math.abs(product[i]));
      }
    }
    return sizes;
  }
}
