/**
 * How a computation ended. Only `"converged"` is a promise: a stated measure of accuracy was
 * checked at the returned point. With any other status the result holds the best point found, and
 * its message says what to try.
 */
export type Status =
  | "converged"
  | "iteration-limit"
  | "time-limit"
  | "stalled"
  | "precision-limit"
  | "singular"
  | "non-finite"
  | "infeasible"
  | "unbounded"
  | "stopped";
