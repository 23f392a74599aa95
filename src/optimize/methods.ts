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
import { arc } from "./cubic/arc.ts";
import { arcConvex } from "./cubic/arc_convex.ts";
import { energyArc } from "./energy/energy_arc.ts";
import { energyTrust } from "./energy/energy_trust.ts";
import { faithfulNewton } from "./newton_krylov/faithful_newton.ts";
import { holderNewtonCg } from "./newton_krylov/holder_newton_cg.ts";
import { inexactNewtonCg } from "./newton_krylov/inexact_newton_cg.ts";
import { ir2n } from "./proximal/ir2n.ts";
import { lazyTensor } from "./tensor/lazy_tensor.ts";
import { gcho } from "./composite/gcho.ts";
import { inexactPgm } from "./composite/inexact_pgm.ts";
import { mta } from "./composite/mta.ts";
import { rhota } from "./composite/rhota.ts";
import { inexactModel } from "./bregman/inexact_model.ts";
import { istp } from "./direct_search/istp.ts";
import { mpr2 } from "./multiprecision/mpr2.ts";
import { trophy } from "./multiprecision/trophy.ts";
import { tunableLineSearch } from "./surrogate/tunable_line_search.ts";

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
  | "lipal"
  | "ir2n"
  | "lazy-tensor"
  | "energy-trust"
  | "energy-arc"
  | "arc"
  | "arc-convex"
  | "inexact-newton-cg"
  | "holder-newton-cg"
  | "faithful-newton"
  | "gcho"
  | "mta"
  | "rhota"
  | "inexact-pgm"
  | "trophy"
  | "mpr2"
  | "tunable-line-search"
  | "istp"
  | "inexact-model";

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
  "ir2n": ir2n,
  "lazy-tensor": lazyTensor,
  "energy-trust": energyTrust,
  "energy-arc": energyArc,
  "arc": arc,
  "arc-convex": arcConvex,
  "inexact-newton-cg": inexactNewtonCg,
  "holder-newton-cg": holderNewtonCg,
  "faithful-newton": faithfulNewton,
  "gcho": gcho,
  "mta": mta,
  "rhota": rhota,
  "inexact-pgm": inexactPgm,
  "trophy": trophy,
  "mpr2": mpr2,
  "tunable-line-search": tunableLineSearch,
  "istp": istp,
  "inexact-model": inexactModel,
};

export const METHOD_NAMES = Object.keys(METHODS) as MinimizeMethodName[];
