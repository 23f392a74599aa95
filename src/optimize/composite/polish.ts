/** A local, primal solver of subproblems: the method of order 1, run on the subproblem itself. */

import { axpy, norm } from "../../linalg/long_vector.ts";
import { columnView } from "../../linalg/matrix.ts";
import { filled } from "../../linalg/vector.ts";
import { dualStep } from "./dual_step.ts";
import { type Model, penaltiesOf, type Step } from "./model.ts";
import { Search } from "./search.ts";
import { type Functions, Site } from "./site.ts";

/** What a model has in place of each Fᵢ(x + d) − Fᵢ(x), with its gradients in a new matrix. */
export type Changes = Pick<Functions, "values" | "gradients">;

/** It ends at a step that adds less than this share to the decrease. */
const ENOUGH = 1e-5;

/** The model's own Taylor polynomials, as functions of the point. */
export function taylorChanges(model: Model): Changes {
  const { x, curvatures } = model.data, none = new Float64Array(model.m + 1);
  const stepTo = (point: Float64Array): Float64Array => point.map((value, i) => value - x[i]);
  return {
    values: (point) => model.taylor(stepTo(point)),
    gradients: (point) => model.slopes(stepTo(point), none, curvatures?.products(stepTo(point))),
  };
}

/** Improves a feasible point of the model. Returns nothing if it finds no step from there. */
export function polish(
  model: Model,
  changes: Changes,
  from: Float64Array,
  maxSteps = 40,
): Step | undefined {
  const { x, c, weights, outer, nonsmooth, meter } = model.data, rows = model.m + 1;
  const stepTo = (point: Float64Array): Float64Array => point.map((value, i) => value - x[i]);
  const functions: Functions = {
    values: (point) =>
      model.rowChanges(stepTo(point), changes.values(point)).map((change, i) => c[i] + change),
    gradients(point) {
      const d = stepTo(point), r = norm(d), G = changes.gradients(point);
      const scaled = weights.map((M, p) => M?.map((value) => value * (p + 1)));
      penaltiesOf(scaled, rows, r).forEach((term, i) =>
        r > 0 && axpy(term / r / r, d, columnView(G, i))
      );
      return G;
    },
    curvatures(): never {
      throw new Error("A method of order 1 asked for second derivatives");
    },
  };
  const search = new Search(
    { functions, outer, nonsmooth, meter },
    { orders: [1, 1], curved: 0, test: "decrease", isAdaptive: true, solve: dualStep },
    new Site(functions, from),
    filled(rows, usualCurvature(model)),
  );
  for (let k = 0, total = 0; k < maxSteps && search.advance() === "moved"; k++) {
    total += search.step!.change;
    if (search.step!.change >= ENOUGH * total) break;
  }
  const { step, site: { x: point } } = search;
  return step && model.judge({ d: stepTo(point), point }, step.y, -Infinity, changes.values(point));
}

/** About the curvature of the model's rows, over the length of a step. */
function usualCurvature({ m, quadratic, cubic, data }: Model): number {
  const own = data.curvatures?.sum(filled(m + 1, 1 / (m + 1))).norm("inf") ?? 0;
  return own + quadratic[0] + Math.sqrt(cubic[0] * norm(data.G.data)) || 1;
}
