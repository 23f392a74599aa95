/** The table of names. A new method takes one line here. */

import { activeSetNewton } from "./bounded/active_set_newton.ts";
import { projectedNewtonCg } from "./bounded/projected_newton_cg.ts";
import { barrierNewtonCg } from "./conic/barrier_newton_cg.ts";
import { augmentedLagrangian } from "./constrained/default.ts";
import { lipal } from "./constrained/lipal.ts";
import { proximalAl } from "./constrained/proximal_al.ts";
import type { MinimizeMethod } from "./method.ts";
import { arncg } from "./unconstrained/arncg.ts";
import { lbfgs } from "./unconstrained/lbfgs.ts";
import { trustExact } from "./unconstrained/trust_exact.ts";
import { trustNewtonCg } from "./unconstrained/trust_newton_cg.ts";

/** The name of a method of `minimize`. */
export type MinimizeMethodName =
  | "lbfgs"
  | "trust-newton-cg"
  | "trust-exact"
  | "arncg"
  | "active-set-newton"
  | "augmented-lagrangian"
  | "projected-newton-cg"
  | "barrier-newton-cg"
  | "proximal-al"
  | "lipal";

export const METHODS: Readonly<Record<MinimizeMethodName, () => MinimizeMethod>> = {
  "lbfgs": lbfgs,
  "trust-newton-cg": trustNewtonCg,
  "trust-exact": trustExact,
  "arncg": arncg,
  "active-set-newton": activeSetNewton,
  "augmented-lagrangian": augmentedLagrangian,
  "projected-newton-cg": projectedNewtonCg,
  "barrier-newton-cg": barrierNewtonCg,
  "proximal-al": proximalAl,
  "lipal": lipal,
};

export const METHOD_NAMES = Object.keys(METHODS) as MinimizeMethodName[];
