/** The test behind `"converged"` for equations. It looks at the residuals, never at a step. */

import { pointNear } from "../../autodiff/domain.ts";
import { formatEstimate } from "../../core/numbers.ts";
import { Random } from "../../core/random.ts";
import { areEqual, norm } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import type { Box } from "../box.ts";
import type { Conditions, Goal } from "../goal.ts";
import type { Ending, Iterate } from "../iterate.ts";
import { transposedProduct } from "./curvatures.ts";
import { type Functions, Site } from "./site.ts";

const ABSOLUTE = 1e-8, RELATIVE = 1e-11, ROUNDING = 16 * Number.EPSILON;
/** The relative distance over which a Jacobian shows how it changes. */
const NEARBY = 1e-3;

/**
 * ‖F‖ ≤ tolerance. By default that is 1e-8, and each |Fᵢ| must also be so small that changing the
 * variables in their eleventh digit would explain it. So an equation that was scaled down, or that
 * only fades away, cannot pass for solved. One that was scaled up is excused its rounding.
 */
export class RootGoal implements Goal {
  readonly conditions: Conditions;
  readonly tolerance: number;
  readonly curvatureTolerance = 0;
  scale = 1;
  /** The largest that each variable has been, up to 1. A root at 0 has no size of its own. */
  #usual: Float64Array = new Float64Array(0);
  #last: Site | undefined;

  constructor(
    private readonly functions: Functions,
    private readonly box: Box | undefined,
    private readonly given: number | undefined,
  ) {
    this.tolerance = given ?? ABSOLUTE;
    this.conditions = {
      measure: "residuals",
      evaluate: (x) => this.iterateAt(new Site(functions, x)),
    };
  }

  iterateAt(site: Site): Iterate {
    const residual = (this.#last = site).values.subarray(1);
    return { x: site.x, f: norm(residual), residual };
  }

  begin({ x, f }: Iterate): void {
    this.#usual = new Float64Array(x.length);
    const slope = norm(this.#siteAt(x).gradients().data) / Math.max(1, norm(x));
    this.scale = Math.min(1, slope || f) || 1;
  }

  optimality({ f }: Iterate): number {
    return f;
  }

  isMet({ x, f, residual }: Iterate): boolean {
    this.#usual = this.#usual.map((size, j) => Math.max(size, Math.min(Math.abs(x[j]), 1)));
    if (!(f <= this.tolerance)) return false;
    if (this.given !== undefined) return true;
    return isWithin(residual!, RELATIVE, termsOf(this.#siteAt(x).gradients(), this.#sizesAt(x)));
  }

  judge(fresh: Iterate, isStuck: boolean): Ending | undefined {
    const found = `The norm of the residuals is ${formatEstimate(fresh.f)}`;
    if (this.isMet(fresh)) {
      const message = `${found}, within the tolerance ${formatEstimate(this.tolerance)}.`;
      return { status: "converged", message };
    }
    if (!isStuck || this.given !== undefined || !this.#isRounding(fresh)) return undefined;
    return { status: "converged", message: `${found}, which is as small as rounding allows.` };
  }

  #isRounding({ x, f, residual }: Iterate): boolean {
    const sizes = f <= ABSOLUTE ? this.#sizesAt(x) : x.map(Math.abs),
      G = this.#siteAt(x).gradients();
    // At a multiple root the slope vanishes, but the terms that cancel do not.
    const near = pointNear(x, (j) => NEARBY * sizes[j], new Random(0), this.box);
    const bends = termsOf(this.functions.gradients(near).add(G, -1), sizes);
    const terms = termsOf(G, sizes).map((size, i) =>
      size + (f <= ABSOLUTE ? bends[i] / NEARBY : 0)
    );
    return isWithin(residual!, ROUNDING, terms);
  }

  #sizesAt(x: Float64Array): Float64Array {
    return x.map((value, j) => Math.max(Math.abs(value), this.#usual[j]));
  }

  #siteAt(x: Float64Array): Site {
    return this.#last && areEqual(this.#last.x, x) ? this.#last : new Site(this.functions, x);
  }
}

/** |J|·sizes. */
function termsOf(G: Matrix, sizes: Float64Array): Float64Array {
  return transposedProduct(new Matrix(G.rows, G.cols, G.data.map(Math.abs)), sizes).subarray(1);
}

function isWithin(residuals: Float64Array, share: number, terms: Float64Array): boolean {
  return residuals.every((value, i) =>
    value === 0 || (Math.abs(value) <= share * terms[i] && terms[i] < Infinity)
  );
}
