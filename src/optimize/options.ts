import { check, checkFunction, checkInteger, checkNotNegative } from "../core/checks.ts";
import type { Bound } from "./box.ts";
import type { Progress } from "./result.ts";

/** The options of every optimizer. */
export interface RunOptions {
  /**
   * The `optimality` and `violation` to reach. Left out, it is about 1e-8, made stricter for a
   * problem of small scale and looser where rounding rules that out.
   */
  tolerance?: number;
  /** The most iterations, rejected steps included. @default {10000 for most methods} */
  maxIterations?: number;
  /** The most seconds. The final check of the best point comes on top. @default {Infinity} */
  timeLimit?: number;
  /** Called after each iteration. If it returns `true`, the run ends as `"stopped"`. */
  callback?: (progress: Progress) => unknown;
  /** Seeds a method's random choices. @default {0} */
  seed?: number;
}

/** Bounds on the variables. A start outside them is moved onto them. */
export interface BoundOptions {
  /** A number for all variables, or one for each. @default {-Infinity} */
  lower?: Bound;
  /** A number for all variables, or one for each. @default {Infinity} */
  upper?: Bound;
}

export const RUN_OPTIONS = ["tolerance", "maxIterations", "timeLimit", "callback", "seed"] as const;

export function checkRunOptions(options: RunOptions): void {
  const { tolerance, maxIterations, timeLimit = Infinity, callback } = options;
  if (tolerance !== undefined) checkNotNegative("tolerance", tolerance);
  if (maxIterations !== undefined && maxIterations !== Infinity) {
    checkInteger("maxIterations", maxIterations);
  }
  const isSeconds = typeof timeLimit === "number" && timeLimit >= 0;
  check(isSeconds, "timeLimit", "be a number of seconds", timeLimit);
  if (callback !== undefined) checkFunction("callback", callback);
}
