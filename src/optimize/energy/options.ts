import {
  check,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNotNegative,
  checkPositive,
} from "../../core/checks.ts";
import type { Preconditioner } from "../../krylov/preconditioners.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { factorize, type FactorizeOptions } from "../../solve/solve.ts";

/** The options of both `energyTrust` and `energyArc`. B is the Hessian, or JᵀJ, plus a shift. */
export interface EnergyOptions {
  /**
   * How Bs = −g is solved: by a Cholesky factor, by the mixed-precision `factorize`, or by CG from
   * products alone. @default {"cholesky", or "cg" beyond 1000 variables if there is no `hessian`}
   */
  inner?: "cholesky" | "factorize" | "cg";
  /** The options of `factorize`, for that solver. @default {{ accuracy: "backward" }} */
  factorize?: FactorizeOptions;
  /** For CG. Any but a function has the Hessian formed, for its entries. */
  preconditioner?: Preconditioner;
  /** κ: CG stops at the residual κ‖step‖², which is the s-rule. @default {1e-4} */
  accuracy?: number;
  /** The most steps of CG at one point. @default {100 + 2n} */
  maxInnerSteps?: number;
  /** What is added to the diagonal. @default {1e-5 for JᵀJ of usual scale, and otherwise 0} */
  shift?: number;
  /**
   * Raises the shift where B is indefinite, or so near to singular that steps along its one
   * direction lead nowhere. It is no part of the paper. @default {false}
   */
  raiseShift?: boolean;
}

export const ENERGY_DEFAULTS = {
  inner: undefined,
  factorize: undefined,
  preconditioner: undefined,
  accuracy: 1e-4,
  maxInnerSteps: undefined,
  shift: undefined,
  raiseShift: false,
};

export type EnergySettings =
  & EnergyOptions
  & Required<Pick<EnergyOptions, "accuracy" | "raiseShift">>;

export function checkEnergy(settings: EnergySettings): void {
  const { inner, preconditioner } = settings;
  checkChoice("inner", inner ?? "cg", ["cholesky", "factorize", "cg"]);
  if (settings.factorize !== undefined) {
    check(inner === "factorize", "inner", 'be "factorize" to take its options', inner);
    factorize(Matrix.identity(1), settings.factorize)[Symbol.dispose]();
  }
  if (preconditioner !== undefined) {
    check(inner === "cg", "inner", 'be "cg" to take a preconditioner', inner);
  }
  checkPositive("accuracy", settings.accuracy);
  checkInteger("maxInnerSteps", settings.maxInnerSteps ?? 1, 1);
  checkNotNegative("shift", settings.shift ?? 0);
  checkBoolean("raiseShift", settings.raiseShift);
}
