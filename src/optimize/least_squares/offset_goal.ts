import { formatEstimate } from "../../core/numbers.ts";
import { norm } from "../../linalg/long_vector.ts";
import type { Box } from "../box.ts";
import { smoothConditions, Stationarity } from "../goal.ts";
import type { Ending, Iterate } from "../iterate.ts";
import { freeVariables } from "./levenberg_marquardt.ts";
import { RANK_TOLERANCE } from "./linearization.ts";
import type { SumOfSquares } from "./residuals.ts";

const RELATIVE_OFFSET = 1e-11;

/**
 * The default goal of a least-squares fit: the part of the residuals that a change of parameters
 * could still remove is negligible, or mere rounding. Unlike a small gradient, this means accurate
 * parameters whatever their units and their correlation.
 * Bates and Watts, "A relative offset orthogonality convergence criterion for nonlinear least
 * squares", 1981.
 */
export class OffsetGoal extends Stationarity {
  constructor(private readonly objective: SumOfSquares, private readonly bounds?: Box) {
    super(smoothConditions(objective, bounds), bounds, undefined);
  }

  override isMet(iterate: Iterate): boolean {
    const { x, r, linearization } = this.objective.at(iterate.x), model = linearization();
    const { sigma, projection } = model.decompose(freeVariables(iterate, this.bounds));
    const removable = norm(projection.filter((_, k) => !(sigma[k] <= RANK_TOLERANCE * sigma[0])));
    const rounding = Number.EPSILON * norm(x.map((value, j) => value * model.columnNorms[j]));
    return removable <= Math.max(RELATIVE_OFFSET * norm(r), rounding);
  }

  override judge(fresh: Iterate, isStuck: boolean): Ending | undefined {
    const optimality = this.optimality(fresh);
    const isMet = Number.isFinite(optimality) && this.isMet(fresh);
    if (isMet && this.objective.derivatives.source !== "finite-differences") {
      const message =
        "No change of the parameters removes a noticeable part of the residuals. The " +
        `norm of the ${this.conditions.measure} is ${formatEstimate(optimality)}.`;
      return { status: "converged", message };
    }
    // At a minimum where J is singular the offset stays large, and only the gradient can tell.
    return isMet || isStuck ? this.judgeGradient(fresh, true) : undefined;
  }
}
