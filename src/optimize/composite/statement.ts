/** From a task to a composite problem, and from a composite method's points to its iterates. */

import { InputError } from "../../core/errors.ts";
import { columnView, Matrix, symmetricFromProducts } from "../../linalg/matrix.ts";
import { type ConstraintSet, NO_CONSTRAINTS } from "../constrained/constraint_set.ts";
import type { Iterate, Run, Task } from "../method.ts";
import type { Smooth } from "../objective.ts";
import { denseCurvatures } from "./curvatures.ts";
import { CONSTRAINTS, type Outer, scaledNorm } from "./outer.ts";
import type { Composite } from "./search.ts";
import type { Functions, Site } from "./site.ts";

export interface Statement {
  readonly functions: Functions;
  readonly outer: Outer;
  /** What a method yields at a point, for the multipliers y = (1, u). */
  iterateAt(site: Site, y: Float64Array): Iterate;
}

/** The task of `minimax` or `solveEquations`, whose objective is not smooth. */
export interface StatedTask extends Task {
  readonly statement?: Statement;
}

/** The function sign·(cᵢ(x) − limit), for a row i of a vector function. */
export interface Row {
  index: number;
  sign: number;
  limit: number;
}

/** The most numbers in a dense array of derivatives: 2 GB. */
const MAX_ENTRIES = 2 ** 28;

/** An objective, which may be absent, and then some rows of a vector function. */
export function functionsOf(
  objective: Smooth | undefined,
  set: ConstraintSet,
  rows: readonly Row[],
): Functions {
  return {
    values(x): Float64Array {
      const c = set.values(x), values = new Float64Array(rows.length + 1);
      values[0] = objective?.value(x) ?? 0;
      rows.forEach(({ index, sign, limit }, i) => values[i + 1] = sign * (c[index] - limit));
      return values;
    },
    gradients(x): Matrix {
      const n = x.length;
      checkSize("first", n * (rows.length + 1));
      const G = new Matrix(n, rows.length + 1);
      objective?.gradient(x, columnView(G, 0));
      if (rows.length === 0) return G;
      const { rowStart, columns, values } = set.jacobian(x).matrix();
      rows.forEach(({ index, sign }, i) => {
        for (let k = rowStart[index]; k < rowStart[index + 1]; k++) {
          G.data[columns[k] + (i + 1) * n] = sign * values[k];
        }
      });
      return G;
    },
    curvatures(x, count) {
      const n = x.length;
      checkSize("second", n * n * count);
      const own = objective?.hessian(x) ?? new Matrix(n, n);
      const others = rows.slice(0, count - 1).map(({ index, sign }) => {
        const weights = new Float64Array(set.m);
        weights[index] = sign;
        return symmetricFromProducts(n, set.hessianAt(x, weights));
      });
      return denseCurvatures([own instanceof Matrix ? own : own.toDense(), ...others]);
    },
  };
}

function checkSize(order: string, entries: number): void {
  if (entries <= MAX_ENTRIES) return;
  throw new InputError(
    `This method holds all ${order} derivatives, ${entries} numbers, and its limit is ${MAX_ENTRIES}`,
  );
}

/** The run's own statement, or that of `minimize`: equalities in a norm, or else inequalities. */
export function statementOf(run: Run<StatedTask>): Statement & Composite {
  const { objective, constraints = NO_CONSTRAINTS, meter, box, regularizer } = run;
  const shared = { meter, nonsmooth: { box, regularizer } };
  if (run.statement) return { ...run.statement, ...shared };

  const { lower, upper } = constraints, isPenalty = lower.some((low, i) => low === upper[i]);
  const rows = [...upper].flatMap((
    limit,
    index,
  ) => [{ index, sign: 1, limit }, ...isPenalty ? [] : [{ index, sign: -1, limit: lower[index] }]])
    .filter(({ limit }) => Number.isFinite(limit));
  return {
    ...shared,
    functions: functionsOf(objective, constraints, rows),
    outer: isPenalty ? scaledNorm() : CONSTRAINTS,
    iterateAt({ x, values, gradients }, y): Iterate {
      if (!run.constraints && !regularizer) return { x, f: values[0], g: gradients().data };
      const multipliers = new Float64Array(constraints.m);
      rows.forEach(({ index, sign }, i) => multipliers[index] += sign * y[i + 1]);
      return run.goal.conditions.evaluate(x, multipliers);
    },
  };
}
