import {
  gadi,
  type GadiOptions,
  type ParameterPredictor,
  solve,
  type SparseMatrix,
} from "../../../mod.ts";
import { filled } from "../../../src/linalg/vector.ts";
import { plot } from "../../../src/report/mod.ts";

export const TOLERANCE = 1e-6;

/** The step, with its fraction, at which residuals that start from 1 cross the tolerance. */
export function crossing(residuals: readonly number[]): number {
  const k = residuals.findIndex((residual) => residual <= TOLERANCE),
    before = residuals[k - 1] ?? 1;
  return k < 0 ? Infinity : k + Math.log(before / TOLERANCE) / Math.log(before / residuals[k]);
}

/** The steps of GADI on Ax = A·1, or Infinity if they exceed the budget. */
export function gadiSteps(A: SparseMatrix, options: GadiOptions, budget = Infinity): number {
  const { history } = solve(A, A.multiply(filled(A.rows, 1)), {
    method: gadi({ innerTolerance: 1e-3, ...options }),
    tolerance: TOLERANCE,
    maxIterations: Math.min(Math.ceil(budget), 1000),
  });
  return crossing(history.map(({ residual }) => residual));
}

/** A predictor's band against the grid size, with its data and some known best values. */
export function bandPlot(
  title: string,
  predictor: ParameterPredictor,
  truth: { x: number[]; y: number[] },
  label: string,
): string {
  const { observations } = predictor, sizes = observations.map(({ features: [N] }) => N);
  const x = Array.from(
    { length: 60 },
    (_, k) => sizes[0] * (truth.x.at(-1)! / sizes[0]) ** (k / 59),
  );
  const predictions = x.map((N) => predictor.predict(N));
  return plot({
    "predicted": { x, y: predictions.map(({ value }) => value) },
    "95%, lower": { x, y: predictions.map(({ interval }) => interval[0]) },
    "95%, upper": { x, y: predictions.map(({ interval }) => interval[1]) },
    "trained on": { x: sizes, y: observations.map(({ best }) => best) },
    "best": truth,
  }, { title, x: { label: "N", log: true }, y: { label, log: true } });
}
