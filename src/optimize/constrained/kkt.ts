import { errorOfDifferences } from "../../autodiff/differences.ts";
import { Random } from "../../core/random.ts";
import { norm } from "../../linalg/long_vector.ts";
import type { Conditions } from "../goal.ts";
import type { Iterate, Task } from "../method.ts";
import type { Smooth } from "../objective.ts";
import { proxResidual } from "../prox/regularizer.ts";
import { type ConstraintSet, NO_CONSTRAINTS } from "./constraint_set.ts";
import { Sample } from "./sample.ts";

/** The rounding error of a constraint, relative to the size of its terms. */
const ROUNDING = 4 * Number.EPSILON;

/**
 * The conditions of Karush, Kuhn and Tucker, for L = f + λᵀc. The residual has an entry for each
 * variable, x − prox(x − ∇L), and one for each constraint: the smaller of |λ| and the slack on the
 * side that λ's sign names. A multiplier of the wrong sign therefore counts in full.
 */
export class KktConditions implements Conditions {
  readonly measure: string;
  readonly #constraints: ConstraintSet;
  /** Each constraint's size at the start. */
  #firstSizes: Float64Array | undefined;
  readonly #probes: Float64Array[];

  constructor(private readonly task: Task<Smooth>) {
    this.#constraints = task.constraints ?? NO_CONSTRAINTS;
    this.measure = task.constraints ? "KKT residual" : "prox step";
    const random = new Random(0);
    this.#probes = [0, 1].map(() =>
      task.x0.map(() => (random.bits() & 1 ? 1 : -1) * (0.5 + random.uniform()))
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
    residual.set(proxResidual(this.task, x, g));

    const firstSizes = this.#firstSizes ??= this.#sizesAtStart();
    const scaled = this.#termSizes(at).map((size, i) => {
      const price = Math.abs(multipliers[i]), unit = Math.min(1, Math.max(size, firstSizes[i]));
      const room = multipliers[i] > 0 ? upper[i] - c[i] : c[i] - lower[i];
      const slack = lower[i] === upper[i] ? 0 : Math.max(room, 0);
      residual[n + i] = Math.min(price, slack);
      const beyondRounding = (amount: number): number =>
        Math.max(0, amount - ROUNDING * size) / unit;
      return beyondRounding(Math.abs(at.misses[i])) + Math.min(price * unit, beyondRounding(slack));
    });
    return { x, f, g, residual, violation, scaledViolation: norm(scaled), multipliers, details };
  }

  gradientError({ x, multipliers }: Iterate): Float64Array | undefined {
    const { objective, box } = this.task, constraints = this.#constraints;
    const at = new Sample(this.task, x), ofObjective = objective.gradientError?.(x, at.gradient());
    if (constraints.derivatives.source !== "finite-differences" || !multipliers) return ofObjective;
    const J = at.jacobian().matrix().toDense();
    return errorOfDifferences((point) => constraints.values(point), x, J, box).transpose()
      .multiply(multipliers.map(Math.abs)).map((error, j) => error + (ofObjective?.[j] ?? 0));
  }

  #sizesAtStart(): Float64Array {
    const start = new Sample(this.task, this.task.x0), { lower, upper } = this.#constraints;
    return this.#termSizes(start).map((size, i) => {
      const distance = Math.min(Math.abs(start.c[i] - lower[i]), Math.abs(start.c[i] - upper[i]));
      return Math.max(size, distance) || 1;
    });
  }

  /** About how much each constraint changes if every variable changes by its own size. */
  #termSizes(at: Sample): Float64Array {
    const sizes = new Float64Array(at.c.length), change = sizes.slice();
    for (const probe of sizes.length > 0 ? this.#probes : []) {
      at.jacobian().multiply(probe.map((share, j) => share * at.x[j]), change);
      change.forEach((value, i) => {
        if (Number.isFinite(value)) sizes[i] = Math.max(sizes[i], Math.abs(value));
      });
    }
    return sizes;
  }
}
