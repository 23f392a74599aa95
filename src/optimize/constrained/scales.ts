import { norm } from "../../linalg/long_vector.ts";
import { filled, normInf } from "../../linalg/vector.ts";
import { sizesOf } from "../bounded/face_solver.ts";
import type { Sample, Sampler } from "./sample.ts";

/** How much the functions change over a distance like x's own size. A penalty is set in these. */
export interface Scales {
  objective: number;
  /** The objective's change for each unit of distance. */
  slope: number;
  constraints: Float64Array;
}

export function scalesAt({ task, constraints }: Sampler, at: Sample): Scales {
  const { box } = task;
  const sizes = sizesOf(at.x).map((size, j) =>
    box ? Math.min(size, box.upper[j] - box.lower[j]) : size
  );
  const objective = normInf(at.gradient().map((slope, j) => slope * sizes[j])) || 1;
  const slope = objective / (normInf(sizes) || 1);
  if (constraints.isMatrixFree) {
    return { objective, slope, constraints: filled(constraints.m, norm(at.c) || 1) };
  }
  const { rowStart, columns, values } = at.jacobian().matrix();
  const changes = at.misses.map((miss, i) => {
    let change = 0;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      change = Math.max(change, Math.abs(values[k]) * sizes[columns[k]]);
    }
    return change < Infinity && Math.max(change, Math.abs(miss)) || 1;
  });
  return { objective, slope, constraints: changes };
}
