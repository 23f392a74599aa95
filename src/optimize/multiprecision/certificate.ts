import { norm } from "../../linalg/long_vector.ts";
import { formats } from "../../precision/formats.ts";
import type { Conditions } from "../goal.ts";
import type { Iterate, Task } from "../method.ts";
import { normRoundedUp } from "../tunable/emulator.ts";
import { Tunable } from "../tunable/tunable.ts";

/** A vector along g whose computed norm is at least that of every gradient within `error` of g. */
export function boundingVector(g: Float64Array, error: number): Float64Array {
  const length = norm(g), bound = normRoundedUp(length + error, 2 * g.length);
  if (length > 0 && bound / length < Infinity) return g.map((slope) => slope * (bound / length));
  return new Float64Array(g.length).fill(Number.isNaN(bound) ? Infinity : bound, 0, 1);
}

/** Conditions whose `optimality` is a proven upper bound on the norm of the exact gradient. */
export function certifiedConditions(task: Task): Conditions {
  let tunable: Tunable | undefined;
  return {
    measure: "gradient's enclosure",
    evaluate(x): Iterate {
      const f = task.objective.value(x), g = new Float64Array(x.length);
      if (!Number.isFinite(f)) return { x, f, g: g.fill(NaN) };
      const { gradientError } = (tunable ??= new Tunable(task)).enclose(formats.fp64, x, g);
      const residual = boundingVector(g, gradientError);
      if (!(gradientError < Infinity)) task.objective.gradient(x, g);
      return { x, f, g, residual };
    },
  };
}
