/**
 * Refinement by the general alternating-direction implicit (GADI) iteration, after the idea of Ge,
 * Liu and Zhang, 2025. With ω = 0 it is the HSS iteration of Bai, Golub and Ng, 2003.
 */

import {
  check,
  checkBetween,
  checkChoice,
  checkPositive,
  toFiniteVector,
  type VectorLike,
  withDefaults,
} from "../../core/checks.ts";
import { InputError } from "../../core/errors.ts";
import { lazy } from "../../core/lazy.ts";
import { formatEstimate } from "../../core/numbers.ts";
import type { CycleEnd } from "../../krylov/cycle.ts";
import { extremeEigenvalues } from "../../krylov/spectrum.ts";
import { norm, scale } from "../../linalg/long_vector.ts";
import { Matrix } from "../../linalg/matrix.ts";
import { checkSameShape } from "../../linalg/operator.ts";
import { FP64 } from "../../linalg/routines.ts";
import { SparseMatrix } from "../../linalg/sparse_matrix.ts";
import { normInf } from "../../linalg/vector.ts";
import { normalizer } from "../../precision/power_of_two.ts";
import { CountedOperator } from "../counted_operator.ts";
import { type Iteration, iterativeSolver } from "../iterative.ts";
import { checkIterative } from "../krylov_methods.ts";
import { defineMethod, type LinearMethod } from "../method.ts";
import type { Settings } from "../options.ts";
import type { LinearLedger, LinearStep } from "../result.ts";
import { ShiftedPart, type ShiftedSolver } from "./shifted_part.ts";

/** Options for {@linkcode gadi}. */
export interface GadiOptions {
  /**
   * The shift α, which decides the number of steps: a number, or a trained `ParameterPredictor`.
   * @default {√(λmin·λmax) of M, which suits ω = 0}
   */
  alpha?: number | { predict(features: VectorLike): { value: number; warnings: string[] } };
  /** What the predictor is asked about. @default {[the number of rows]} */
  features?: VectorLike;
  /** ω, from 0 (HSS) through 1 (Douglas-Rachford) to below 2. @default {0} */
  omega?: number;
  /** The part M of A = M + N. @default {the symmetric part of A} */
  splitting?: Matrix | SparseMatrix;
  /** How the two shifted systems are solved. @default {"cg"} */
  inner?: "cg" | "direct";
  /** The relative residual of the inner CG. @default {0.03} */
  innerTolerance?: number;
}

const optionsOf = (options: GadiOptions) =>
  withDefaults("gadi", options, {
    alpha: undefined,
    features: undefined,
    omega: 0,
    splitting: undefined,
    inner: "cg",
    innerTolerance: 0.03,
  });

/** The residual need not fall at every step. After this many without a record, α doubles. */
const PATIENCE = 8;
/** Doublings of α, in a row and to no avail, after which the run has stalled. */
const MOST_FUTILE_RAISES = 6;

/**
 * For a large nonsymmetric matrix whose symmetric part is positive definite. Each step solves with
 * αI + M and αI + N, which are well conditioned, so that a low `precision` still reaches an fp64
 * residual.
 *
 * @example Usage
 * ```ts
 * import { gadi, solve } from "@mantissa/mantissa";
 *
 * solve([[4, 1], [-1, 3]], [5, 2], { method: gadi({ omega: 1 }), precision: "fp16" }).x; // [1, 1]
 * ```
 */
export function gadi(options: GadiOptions = {}): LinearMethod {
  const given = optionsOf(options), { alpha = 1, omega, features = [], splitting } = given;
  if (typeof alpha === "number") checkPositive("alpha", alpha);
  else check(typeof alpha?.predict === "function", "alpha", "be a number or a predictor", alpha);
  toFiniteVector("features", features);
  check(
    typeof omega === "number" && omega >= 0 && omega < 2,
    "omega",
    "be at least 0 and below 2",
    omega,
  );
  check(splitting === undefined || isStored(splitting), "splitting", "be a matrix", splitting);
  checkChoice("inner", given.inner, ["cg", "direct"]);
  checkBetween("innerTolerance", given.innerTolerance, 0, 1);

  return defineMethod("gadi", (source, settings, ledger) => {
    checkIterative("gadi", settings);
    if (!isStored(source)) {
      throw new InputError('"gadi" splits A, and so needs a Matrix or a SparseMatrix');
    }
    if (settings.preconditioner) {
      throw new InputError('"gadi" takes a splitting, not a preconditioner');
    }
    const A = new CountedOperator(source, ledger);
    const splitter = new Splitting(toSparse(source), given, settings, ledger);
    const strategy = {
      name: "gadi",
      patience: PATIENCE * MOST_FUTILE_RAISES,
      begin: () => splitter.begin(),
    };
    return {
      ...iterativeSolver(A, strategy, settings),
      [Symbol.dispose]: () => splitter[Symbol.dispose](),
    };
  });
}

/** A = M + N, with solvers for the latest α. */
class Splitting implements Disposable {
  readonly #M: SparseMatrix;
  readonly #parts: ((alpha: number) => ShiftedSolver)[];
  readonly #precision: string;
  readonly #spectrum: () => [number, number] | undefined;
  #shifted: { alpha: number; solvers: ShiftedSolver[] } | undefined;

  constructor(
    A: SparseMatrix,
    private readonly options: ReturnType<typeof optionsOf>,
    { precision = FP64 }: Settings,
    ledger: LinearLedger,
  ) {
    const { splitting, inner } = options;
    if (splitting) checkSameShape(A, splitting);
    const [M, N] = splitting
      ? [toSparse(splitting), A.add(toSparse(splitting), -1)]
      : symmetricAndSkew(A);
    const symmetries = splitting
      ? [M, N].map((part) => part.isSymmetric() ? "symmetric" as const : "general" as const)
      : ["symmetric", "skew"] as const;
    this.#M = M;
    this.#precision = precision.format.name;
    this.#parts = [M, N].map((S, k) => new ShiftedPart(S, symmetries[k], precision, ledger))
      .map((part) => inner === "cg" ? part.iterative() : part.direct());
    this.#spectrum = lazy(() => {
      const unit = normalizer(normInf(M.values));
      const part = (symmetries[0] === "symmetric" ? M : symmetricAndSkew(M)[0]).scale(unit);
      const H = new CountedOperator(part, ledger);
      const ends = extremeEigenvalues(
        H.space,
        H.rows,
        (x, out) => H.multiply(x as Float64Array, out as Float64Array),
      );
      return ends && [ends[0] / unit, ends[1] / unit];
    });
  }

  begin(): Iteration {
    const { omega, innerTolerance } = this.options, steps: Omit<LinearStep, "residual">[] = [];
    const first = lazy(() => this.#firstAlpha()), size = lazy(() => this.#M.norm("inf"));
    let raises = 0, idle = 0, record = 0;
    const alphaNow = (): number => first().value * 2 ** raises;

    return {
      run: (r, z, { reduction, onStep }): CycleEnd => {
        if (Number.isNaN(first().value)) return "indefinite";
        // The reduction that is still wanted grows as the residual falls.
        [record, idle] = reduction > record ? [reduction, 0] : [record, idle + 1];
        if (idle % PATIENCE === PATIENCE - 1 && this.#precision !== "fp64") raises++;

        for (let tries = 0;; tries++, raises++) {
          const alpha = alphaNow(), [byM, byN] = this.#solversFor(alpha), y = z as Float64Array;
          y.set(r);
          let innerSteps = byM.solveInPlace(y, innerTolerance);
          scale((2 - omega) * alpha, y);
          // A multiplies the second solve's error, which is in units of 1/α.
          innerSteps += byN.solveInPlace(y, innerTolerance * alpha / (alpha + size()));
          if (Number.isFinite(innerSteps + norm(y))) {
            steps.push({ precision: this.#precision, shift: alpha, innerSteps });
            onStep(1);
            return "out-of-steps";
          }
          y.fill(0);
          if (!this.#spectrum()) return "indefinite";
          if (tries === 20) return "non-finite";
        }
      },
      describeStep: (k) => steps[k],
      remark: (status) => {
        if (steps.length === 0 && status === "converged") return undefined;
        if (status !== "converged" && !this.#spectrum()) {
          return "The symmetric part of the splitting's M is not positive definite, as GADI needs.";
        }
        const raised = raises > 0
          ? `, raised to ${formatEstimate(alphaNow())} for ${this.#precision}`
          : "";
        return [`The shift α was ${formatEstimate(first().value)}${raised}.`, ...first().warnings]
          .join(" ");
      },
    };
  }

  [Symbol.dispose](): void {
    for (const solver of this.#shifted?.solvers ?? []) solver[Symbol.dispose]();
    this.#shifted = undefined;
  }

  #firstAlpha(): { value: number; warnings: string[] } {
    const { alpha, features = [this.#M.rows] } = this.options;
    if (typeof alpha === "object") {
      const prediction = alpha.predict(features);
      checkPositive("The predicted alpha", prediction.value);
      return prediction;
    }
    if (alpha !== undefined) return { value: alpha, warnings: [] };
    const [least, largest] = this.#spectrum() ?? [NaN, NaN];
    return { value: Math.sqrt(least) * Math.sqrt(largest), warnings: [] };
  }

  #solversFor(alpha: number): ShiftedSolver[] {
    if (this.#shifted?.alpha !== alpha) {
      this[Symbol.dispose]();
      this.#shifted = { alpha, solvers: this.#parts.map((solverFor) => solverFor(alpha)) };
    }
    return this.#shifted.solvers;
  }
}

function symmetricAndSkew(A: SparseMatrix): [SparseMatrix, SparseMatrix] {
  const half = A.scale(0.5), transposed = half.transpose();
  return [half.add(transposed), half.add(transposed, -1)];
}

function isStored(A: unknown): A is Matrix | SparseMatrix {
  return A instanceof Matrix || A instanceof SparseMatrix;
}

function toSparse(A: Matrix | SparseMatrix): SparseMatrix {
  return A instanceof Matrix ? SparseMatrix.from(A) : A;
}
