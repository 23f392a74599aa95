import { columnView, Matrix } from "../linalg/matrix.ts";
import type { PreparedSolver } from "./method.ts";
import type { LinearResult } from "./result.ts";

const MEASURES = {
  "forward-error": "forwardError",
  "backward-error": "backwardError",
  residual: "residual",
} as const;

/** Solves for each column of B, and reports the worst of them. */
export function solveColumns(
  solver: PreparedSolver,
  B: Matrix,
  unknowns: number,
): Omit<LinearResult<Matrix>, "cost"> {
  const X = new Matrix(unknowns, B.cols);
  if (B.cols === 0) return { ...solver.solve(new Float64Array(B.rows)), x: X };

  const reports = Array.from({ length: B.cols }, (_, column) => {
    const { x, ...report } = solver.solve(columnView(B, column));
    columnView(X, column).set(x);
    return report;
  });
  type Measure = "forwardError" | "backwardError" | "residual";
  const largest = (measure: Measure): typeof reports[number] =>
    reports.reduce((most, report) => (report[measure] ?? 0) > (most[measure] ?? 0) ? report : most);
  const { forwardError } = largest("forwardError"), { backwardError } = largest("backwardError");
  const { residual } = largest("residual");

  const failed = reports.findIndex(({ status }) => status !== "converged");
  const worst = failed < 0 ? largest(MEASURES[reports[0].promise]) : reports[failed];
  const message = failed < 0 ? worst.message : `Column ${failed} of b: ${worst.message}`;
  return {
    x: X,
    ...worst,
    message,
    forwardError,
    backwardError,
    ...(residual === undefined ? {} : { residual }),
  };
}
