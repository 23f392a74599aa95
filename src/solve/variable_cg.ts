/** Variable-precision CG as a method of `solve`. The algorithms are in krylov/inexact_cg.ts. */

import {
  check,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkOptions,
  checkPositive,
} from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { lazy } from "../core/lazy.ts";
import { Random } from "../core/random.ts";
import type { CycleEnd } from "../krylov/cycle.ts";
import {
  estimatedNorms,
  exactNorms,
  inexactCg,
  type Norms,
  type Spectrum,
} from "../krylov/inexact_cg.ts";
import { lanczos } from "../krylov/lanczos.ts";
import { DistributedMatrix } from "../linalg/distributed_matrix.ts";
import type { Factor } from "../linalg/factor.ts";
import { Matrix } from "../linalg/matrix.ts";
import { LinearOperator } from "../linalg/operator.ts";
import { ScaledSparse, unitScaling } from "../linalg/scaled_matrix.ts";
import { sparseCholesky } from "../linalg/sparse_factors.ts";
import { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { dot, sumOf } from "../linalg/vector.ts";
import { CountedOperator, type WholeOperator } from "./counted_operator.ts";
import {
  continuousProducts,
  type CostedProduct,
  discreteProducts,
  exactProducts,
  type InexactMap,
  userProducts,
} from "./inexact_products.ts";
import { type Iteration, iterativeSolver } from "./iterative.ts";
import { checkIterative, remarkOnSymmetry } from "./krylov_methods.ts";
import { defineMethod, type LinearMethod, type Operand } from "./method.ts";
import type { LinearLedger, LinearStep } from "./result.ts";

/** Options for {@linkcode variableCg}. */
export interface VariableCgOptions {
  /**
   * How Ap is computed: by the cheapest of fp16, fp32 and fp64 that will do (`"discrete"`), with a
   * simulated error of just the allowed size (`"continuous"`), in fp64 (`"exact"`), or by a
   * function.
   * @default {"discrete" for a matrix, and "exact" for a LinearOperator}
   */
  products?: "discrete" | "continuous" | "exact" | InexactMap;
  /** Keep the residuals orthogonal, at the price of storing them all. @default {false} */
  reorthogonalize?: boolean;
  /**
   * The paper's ε. With it, the method makes one run, which ends when q(x) = ½xᵀAx − bᵀx seems to
   * be within a relative ε of its minimum. That is no checked promise, so the status is `"stopped"`
   * unless the residual meets the tolerance too. Without it, runs repeat until the residual does.
   */
  energyTolerance?: number;
  /**
   * `"theoretical"` (Algorithm 1) uses exact norms, for which it factors A.
   * @default {"practical"}
   */
  variant?: "practical" | "theoretical";
  /**
   * The steps over which the practical test measures the fall of q. Raise it if the test ends runs
   * too soon.
   * @default {10}
   */
  delay?: number;
  /** Rough values of A's smallest and largest eigenvalues. @default {estimates by Lanczos} */
  eigenvalues?: readonly [smallest: number, largest: number];
  /** The trace of A. @default {exact for a matrix, and a random estimate for an operator} */
  trace?: number;
  /** A discrete product's error, in units of ‖A‖₂ times the format's unit roundoff. @default {1} */
  levelError?: number;
  /** Seeds the estimates and the simulated errors. @default {0} */
  seed?: number;
}

/**
 * CG whose products get cheaper as it converges, for a symmetric positive definite A.
 * Gratton, Simon, Titley-Peloquin and Toint, "Minimizing convex quadratics with variable precision
 * conjugate gradients", 2020.
 *
 * @example Usage
 * ```ts
 * import { solve, variableCg } from "@mantissa/mantissa";
 *
 * const method = variableCg({ reorthogonalize: true });
 * solve([[4, 1], [1, 3]], [5, 4], { method, tolerance: 1e-6 }).cost;
 * ```
 */
export function variableCg(given: VariableCgOptions = {}): LinearMethod {
  const options = checked(given), name = "variable-cg";
  return defineMethod(name, (source, settings, ledger) => {
    checkIterative(name, settings);
    if (settings.precision || settings.preconditioner) {
      throw new InputError(`"${name}" chooses its own precisions, and takes no preconditioner`);
    }
    if (source instanceof DistributedMatrix) {
      throw new InputError(`"${name}" does not take a DistributedMatrix: use "cg"`);
    }
    const A = new CountedOperator(source, ledger);
    const isSingleCycle = options.energyTolerance !== undefined;
    const spectrum = lazy(() => spectrumOf(A, options));
    const factor = options.variant === "theoretical" ? choleskyOf(source) : undefined;
    const { maxIterations = isSingleCycle ? 3 * A.rows : undefined } = settings;
    const begin = (): Iteration => iteration(A, spectrum, factor, options, ledger);
    const solver = iterativeSolver(A, { name, begin, isSingleCycle, minimizesEnergy: true }, {
      ...settings,
      maxIterations,
    });
    return { ...solver, [Symbol.dispose]: () => factor?.[Symbol.dispose]() };
  });
}

function iteration(
  A: WholeOperator,
  spectrum: () => Spectrum,
  factor: Factor | undefined,
  options: VariableCgOptions,
  ledger: LinearLedger,
): Iteration {
  const { energyTolerance, reorthogonalize = false, delay = 10 } = options;
  const product = lazy(() => productsFor(A, spectrum(), options, ledger));
  const steps: Omit<LinearStep, "residual">[] = [];
  let cycles = 0, precision = "fp64", modelledCost = 0, isOverBudget = false;

  const normsFor = (b: Float64Array, epsilon: number): Norms =>
    !factor
      ? estimatedNorms(b, epsilon, spectrum(), delay)
      : exactNorms(b, epsilon, (x, out) => A.source.multiply(x, out), (x, out) => {
        out.set(x);
        factor.solveInPlace(out);
      });

  return {
    run(b: Float64Array, z: Float64Array, { reduction, maxSteps, onStep }): CycleEnd {
      // The error in q goes with the residual's square. A repeat shows that the products were too
      // rough.
      const epsilon = energyTolerance ?? (reduction / 10 ** cycles++) ** 2;
      return inexactCg(b, z, {
        epsilon,
        maxSteps,
        reorthogonalize,
        norms: normsFor(b, epsilon),
        reduction: energyTolerance === undefined ? reduction : undefined,
        multiply(...request): number {
          const receipt = product()(...request);
          precision = receipt.precision;
          modelledCost += receipt.cost;
          return receipt.omega;
        },
        onStep(residual, inaccuracy, spent): void {
          steps.push({ precision, inaccuracy, modelledCost });
          isOverBudget ||= spent > 1 + 1e-9;
          onStep(residual);
        },
      });
    },
    describeStep: (k) => steps[k],
    remark(status): string | undefined {
      if (status === "converged") return undefined;
      if (isOverBudget && status === "stopped") {
        return "Even the best products were too rough for the paper's bound.";
      }
      if (status !== "stopped" || factor) return remarkOnSymmetry(A.source);
      return "That test is a heuristic, and can miss energyTolerance: reorthogonalize, or raise the delay.";
    },
  };
}

function productsFor(
  A: WholeOperator,
  spectrum: Spectrum,
  options: VariableCgOptions,
  ledger: LinearLedger,
): CostedProduct {
  const {
    products = A.source instanceof LinearOperator ? "exact" : "discrete",
    levelError = 1,
    seed = 0,
  } = options;
  if (typeof products === "function") return userProducts(products, spectrum, ledger);
  if (products === "continuous") return continuousProducts(A, spectrum, seed);
  return products === "exact"
    ? exactProducts(A)
    : discreteProducts(A, spectrum, levelError, ledger);
}

function spectrumOf(A: WholeOperator, options: VariableCgOptions): Spectrum {
  const { seed = 0, eigenvalues = quickSpectrum(A, seed), trace = traceOf(A, seed) } = options;
  // An A that is not definite gets estimates that allow no error, and CG then finds it out.
  return {
    smallest: Math.max(eigenvalues[0], Number.MIN_VALUE),
    largest: Math.abs(eigenvalues[1]),
    trace: Math.max(trace, 0),
  };
}

function quickSpectrum(A: WholeOperator, seed: number): [number, number] {
  const { ritzValues, ritzErrors } = lanczos(A, { steps: 30, seed }), last = ritzValues.length - 1;
  // The smallest Ritz value converges slowly, and from above.
  return [
    Math.max(ritzValues[0] - ritzErrors[0], ritzValues[0] / 10),
    ritzValues[last] + ritzErrors[last],
  ];
}

/** For an operator, the mean of vᵀAv over random signs v, after Hutchinson. */
function traceOf(A: WholeOperator, seed: number): number {
  const SAMPLES = 4, { source } = A;
  if (!(source instanceof LinearOperator)) {
    return sumOf(source.diagonal());
  }
  const random = new Random(seed), v = new Float64Array(A.rows);
  let sum = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    for (let i = 0; i < v.length; i++) v[i] = random.bits() & 1 ? 1 : -1;
    sum += dot(v, A.multiply(v));
  }
  return sum / SAMPLES;
}

function choleskyOf(A: Operand): Factor {
  const S = A instanceof Matrix ? SparseMatrix.from(A) : A;
  const factor = S instanceof SparseMatrix && S.isSymmetric() &&
    sparseCholesky(ScaledSparse.of(S, unitScaling(S)));
  if (factor) return factor;
  throw new InputError(
    "The theoretical algorithm needs A to be a symmetric positive definite matrix",
  );
}

function checked(options: VariableCgOptions): VariableCgOptions {
  // deno-fmt-ignore
  checkOptions("variableCg", options, [
    "products", "reorthogonalize", "energyTolerance", "variant", "delay",
    "eigenvalues", "trace", "levelError", "seed",
  ]);
  const {
    products = "exact",
    reorthogonalize = false,
    variant = "practical",
    delay = 1,
    seed = 0,
  } = options;
  const { eigenvalues = [1, 1] } = options;
  if (typeof products !== "function") {
    checkChoice("products", products, ["discrete", "continuous", "exact"]);
  }
  checkBoolean("reorthogonalize", reorthogonalize);
  checkChoice("variant", variant, ["practical", "theoretical"]);
  checkInteger("delay", delay, 1);
  checkInteger("seed", seed, 0, Number.MAX_SAFE_INTEGER);
  for (const name of ["energyTolerance", "trace", "levelError"] as const) {
    checkPositive(name, options[name] ?? 1);
  }
  const isPair = eigenvalues?.length === 2 && eigenvalues[0] > 0 &&
    eigenvalues[0] <= eigenvalues[1] && eigenvalues[1] < Infinity;
  check(isPair, "eigenvalues", "be [smallest, largest], both positive", eigenvalues);
  return { ...options };
}
