/** The entry points for linear systems. */

import {
  check,
  checkChoice,
  checkOptions,
  toFiniteVector,
  type VectorLike,
} from "../core/checks.ts";
import { displayable } from "../core/display.ts";
import { InputError } from "../core/errors.ts";
import { DistributedMatrix } from "../linalg/distributed_matrix.ts";
import { Matrix } from "../linalg/matrix.ts";
import { LinearOperator } from "../linalg/operator.ts";
import { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { auto } from "./auto.ts";
import { solveColumns } from "./columns.ts";
import { conjugateResidual } from "./conjugate_residual.ts";
import { gadi } from "./gadi/gadi.ts";
import { cg, gmres } from "./krylov_methods.ts";
import {
  type LinearMethod,
  localShapeOf,
  type Operand,
  prepare,
  type PreparedSolver,
} from "./method.ts";
import { COMMON_OPTIONS, type CommonOptions, toSettings } from "./options.ts";
import { gmresIr, refinement, transprecision } from "./refinement.ts";
import { linearLedger, type LinearResult } from "./result.ts";
import { variableCg } from "./variable_cg.ts";

/** The name of a method for linear systems. */
export type LinearMethodName =
  | "auto"
  | "transprecision"
  | "refinement"
  | "gmres-ir"
  | "cg"
  | "variable-cg"
  | "gmres"
  | "conjugate-residual"
  | "gadi";

const METHODS: Record<LinearMethodName, () => LinearMethod> = {
  auto,
  transprecision,
  refinement,
  "gmres-ir": gmresIr,
  cg,
  "variable-cg": variableCg,
  gmres,
  "conjugate-residual": conjugateResidual,
  gadi,
};

/** A matrix as an argument. An array is read as rows. */
export type MatrixLike =
  | Matrix
  | SparseMatrix
  | LinearOperator
  | DistributedMatrix
  | readonly VectorLike[];

/** Options for {@linkcode factorize}. */
export interface FactorizeOptions extends CommonOptions {
  /** A name, or a value such as `transprecision({ verify: true })`. @default {"auto"} */
  method?: LinearMethodName | LinearMethod;
}

/** Options for {@linkcode solve}. */
export interface SolveOptions extends FactorizeOptions {
  /** The point to start from, for a single right-hand side. */
  x0?: VectorLike;
}

const SHARED_OPTIONS = ["method", ...COMMON_OPTIONS] as const;

/**
 * Solves Ax = b, and says how accurate x is. By default `"converged"` promises a relative error of
 * at most 10·2⁻⁵³ in the ∞-norm. A rectangular A gets the least-squares or minimum-norm solution.
 * An iterative method promises a true relative residual of at most `tolerance`. With a
 * `DistributedMatrix`, every rank makes the call, and b and x are its own entries.
 *
 * @example Usage
 * ```ts
 * import { solve } from "@mantissa/mantissa";
 *
 * const { x, status } = solve([[4, 1], [1, 3]], [5, 4]); // [1, 1], "converged"
 * ```
 *
 * @throws {InputError} If shapes disagree, an entry is not finite, or an option is wrong.
 */
export function solve(A: MatrixLike, b: VectorLike, options?: SolveOptions): LinearResult;
/** Solves AX = B with one factorization. The status and the errors are the worst column's. */
export function solve(A: MatrixLike, B: Matrix, options?: FactorizeOptions): LinearResult<Matrix>;
export function solve(
  A: MatrixLike,
  b: VectorLike | Matrix,
  options: SolveOptions = {},
): LinearResult<Float64Array | Matrix> {
  checkOptions("solve", options, [...SHARED_OPTIONS, "x0"]);
  const matrix = toOperand(A), { rows, cols } = localShapeOf(matrix);
  const rightHandSide = toRightHandSide(b, rows);
  const x0 = options.x0 === undefined ? undefined : toFiniteVector("x0", options.x0, cols);
  if (x0 && b instanceof Matrix) throw new InputError("x0 needs b to be a vector, not a Matrix");
  using system = new PreparedSystem(matrix, options);
  return system.solve(rightHandSide, x0);
}

/** A factored matrix. Declare it with `using`, which frees its memory at the end of the block. */
export interface Factorization extends Disposable {
  /** Solves Ax = b. The first result's `cost` includes the factorization. */
  solve(b: VectorLike): LinearResult;
  /** Solves AX = B. The status and the errors are the worst column's. */
  solve(B: Matrix): LinearResult<Matrix>;
}

/**
 * Factors A once, for many right-hand sides, each with the promise of {@linkcode solve}.
 * It keeps a copy of A, so later changes to A do not reach it.
 *
 * @example Usage
 * ```ts
 * import { factorize } from "@mantissa/mantissa";
 *
 * using factor = factorize([[4, 1], [1, 3]]);
 * factor.solve([5, 4]).x; // [1, 1]
 * factor.solve([4, 1]).x; // [1, 0]
 * ```
 */
export function factorize(A: MatrixLike, options: FactorizeOptions = {}): Factorization {
  checkOptions("factorize", options, SHARED_OPTIONS);
  const matrix = A instanceof Matrix || A instanceof SparseMatrix ? A.clone() : toOperand(A);
  const system = new PreparedSystem(matrix, options), { rows } = localShapeOf(matrix);
  return {
    solve: (b: VectorLike | Matrix) => system.solve(toRightHandSide(b, rows)),
    [Symbol.dispose]: () => system[Symbol.dispose](),
  } as Factorization;
}

/** A method prepared for one matrix, with the ledger of its work. */
class PreparedSystem implements Disposable {
  readonly #ledger = linearLedger();
  readonly #unknowns: number;
  #solver: PreparedSolver | undefined;

  constructor(A: Operand, options: FactorizeOptions) {
    const { method = "auto" } = options;
    if (typeof method === "string") checkChoice("method", method, Object.keys(METHODS));
    const chosen = typeof method === "string" ? METHODS[method]() : method;
    this.#unknowns = localShapeOf(A).cols;
    this.#solver = prepare(chosen, A, toSettings(options), this.#ledger);
  }

  solve(b: Float64Array | Matrix, x0?: Float64Array): LinearResult<Float64Array | Matrix> {
    const solver = this.#solver;
    if (!solver) throw new InputError("This factorization was already disposed of");
    const result = b instanceof Matrix
      ? solveColumns(solver, b, this.#unknowns)
      : solver.solve(b, x0);
    return displayable({ ...result, cost: this.#ledger.settle() });
  }

  [Symbol.dispose](): void {
    this.#solver?.[Symbol.dispose]();
    this.#solver = undefined;
  }
}

function toOperand(A: MatrixLike): Operand {
  if (A instanceof Matrix || A instanceof SparseMatrix || A instanceof LinearOperator) return A;
  if (A instanceof DistributedMatrix) return A;
  const kinds = "be a Matrix, a SparseMatrix, a LinearOperator or an array of rows";
  check(Array.isArray(A), "A", kinds, A);
  return Matrix.from(A);
}

function toRightHandSide(b: VectorLike | Matrix, rows: number): Float64Array | Matrix {
  if (!(b instanceof Matrix)) return toFiniteVector("b", b, rows);
  check(b.rows === rows, "b.rows", `be ${rows}`, b.rows);
  const k = b.data.findIndex((value) => !Number.isFinite(value));
  check(k < 0, `b[${k % rows}][${Math.floor(k / rows)}]`, "be finite", b.data[k]);
  return b;
}
