/** The preconditioners that are made from a matrix's entries. */

import { check, checkChoice, checkInteger, withDefaults } from "../core/checks.ts";
import { InputError } from "../core/errors.ts";
import { allRows, firstRowOf, type LocalRows } from "../linalg/local_rows.ts";
import { Matrix } from "../linalg/matrix.ts";
import type { LinearMap } from "../linalg/operator.ts";
import type { Product } from "../linalg/space.ts";
import { SparseMatrix } from "../linalg/sparse_matrix.ts";
import type { SparseOperator, Working } from "../linalg/sparse_operator.ts";
import { diagonalOf, inverted } from "./diagonal.ts";
import { GaussSeidel, type Ordering, ORDERINGS } from "./gauss_seidel.ts";
import { incompleteCholesky, incompleteLu } from "./incomplete.ts";

/** A preconditioner with its own options filled in, such as `multigrid({ grid: [64, 64] })`. */
export interface ConfiguredPreconditioner {
  /** What kind it is. */
  readonly name: string;
}

/** A name, a configured value, or a function that writes an approximation of A⁻¹r into `out`. */
export type Preconditioner =
  | "jacobi"
  | "gauss-seidel"
  | "ilu0"
  | "incomplete-cholesky"
  | ConfiguredPreconditioner
  | LinearMap;

/** A preconditioner, set up for the working copy of one matrix. */
export interface Inverse {
  apply: Product;
  /** The working copy, if the preconditioner had to make one, so that no second is needed. */
  operator?: SparseOperator;
}

type Build = (A: LocalRows, working: Working) => Inverse;

// Kept apart from the values, so that how a preconditioner works is no part of the public API.
const builders = new WeakMap<object, Build>();

export function definePreconditioner(name: string, build: Build): ConfiguredPreconditioner {
  const preconditioner = Object.freeze({ name });
  builders.set(preconditioner, build);
  return preconditioner;
}

/** Options for {@linkcode gaussSeidel}. */
export interface GaussSeidelOptions {
  /** `"forward"` is half the work, but does not suit CG. @default {"symmetric"} */
  sweep?: "symmetric" | "forward";
  /** A colouring uses all threads, and often costs more steps. @default {"natural"} */
  ordering?: Ordering;
  /** For the Jones-Plassmann-Luby colouring. @default {0} */
  seed?: number;
}

/**
 * One Gauss-Seidel sweep from zero as a preconditioner.
 *
 * @example Usage
 * ```ts
 * import { gaussSeidel, solve } from "@mantissa/mantissa";
 *
 * solve([[4, 1], [1, 3]], [5, 4], { preconditioner: gaussSeidel({ ordering: "greedy" }) }).x;
 * ```
 */
export function gaussSeidel(options: GaussSeidelOptions = {}): ConfiguredPreconditioner {
  const defaults = { sweep: "symmetric", ordering: "natural", seed: 0 } as const;
  const { sweep, ordering, seed } = withDefaults("gaussSeidel", options, defaults);
  checkChoice("sweep", sweep, ["symmetric", "forward"]);
  checkChoice("ordering", ordering, ORDERINGS);
  checkInteger("seed", seed, 0, Number.MAX_SAFE_INTEGER);
  return definePreconditioner("gauss-seidel", (A, working) => {
    const smoother = new GaussSeidel('"gauss-seidel"', A, working, ordering, seed);
    return {
      apply: (r, out) => smoother.sweepFromZero(sweep, r, out),
      operator: smoother.operator,
    };
  });
}

const NAMED = new Map<unknown, Build | undefined>([
  ["jacobi", (A, working) => jacobi(diagonalOf(A.own), firstRowOf(A), working)],
  ["gauss-seidel", builders.get(gaussSeidel())],
  ["ilu0", (A, working) => ({ apply: incompleteLu(A, working) })],
  ["incomplete-cholesky", (A, working) => ({ apply: incompleteCholesky(A, working) })],
]);

/** Sets a preconditioner up. `A` is absent if its entries are hidden. */
export function inverseFor(
  A: Matrix | LocalRows | undefined,
  choice: Exclude<Preconditioner, LinearMap>,
  working: Working,
): Inverse {
  const build = typeof choice === "string" ? NAMED.get(choice) : builders.get(choice);
  const names = [...NAMED.keys()].map((name) => `"${name}"`).join(", ");
  const kinds = `be ${names}, a value such as multigrid({ grid }), or a function`;
  check(build !== undefined, "preconditioner", kinds, choice);
  if (!A) {
    throw new InputError(
      `"${typeof choice === "string" ? choice : choice.name}" needs entries, which a ` +
        "LinearOperator does not show: pass a function",
    );
  }
  if (!(A instanceof Matrix)) return build(A, working);
  if (choice === "jacobi") return jacobi(A.diagonal(), 0, working);
  return { apply: build(allRows(SparseMatrix.from(A)), working).apply };
}

function jacobi(diagonal: Float64Array, firstRow: number, working: Working): Inverse {
  const weights = inverted('"jacobi"', diagonal, firstRow, working);
  return {
    apply(r, out): void {
      for (let i = 0; i < r.length; i++) out[i] = weights[i] * r[i];
    },
  };
}
