/**
 * The analysis of a sparse symmetric matrix, and its Cholesky factorization in fp64, by CHOLMOD.
 * Chen, Davis, Hager and Rajamanickam, "Algorithm 887: CHOLMOD, supernodal sparse Cholesky
 * factorization and update/downdate", 2008.
 */

import { checkInteger } from "../src/core/checks.ts";
import { checkBuffer } from "./buffers.ts";
import type { CheckedRows } from "./compressed.ts";
import { lazy } from "../src/core/lazy.ts";
import { type LibraryInfo, type LibrarySpec, openLibrary, unsupported } from "./library.ts";
import { FactorTooLarge } from "./memory.ts";
import { openBlasInfo } from "./openblas.ts";
import { Owner } from "./owner.ts";
import { addressCell, Struct } from "./struct.ts";

const CHOLMOD: LibrarySpec = {
  title: "CHOLMOD",
  variable: "MANTISSA_CHOLMOD",
  stem: "cholmod",
  linuxNames: ["libcholmod.so.5", "libcholmod.so.4", "libcholmod.so.3"],
  homebrewFormula: "suite-sparse",
  debianPackage: "libsuitesparse-dev",
};

// Byte offsets in CHOLMOD's structs on 64-bit systems, which versions 3 to 5 share.
// deno-fmt-ignore
const COMMON = {
  bytes: 4096, supernodal: 48, finalLL: 60, quickReturn: 136, print: 144, status: 1972,
};
const ANALYSIS = { flops: 1976, entries: 1984 };
// deno-fmt-ignore
const SPARSE = {
  bytes: 88, nrow: 0, ncol: 8, nzmax: 16, p: 24, i: 32, x: 48,
  stype: 64, xtype: 72, sorted: 80, packed: 84,
};
const DENSE = { bytes: 56, nrow: 0, ncol: 8, nzmax: 16, d: 24, x: 32, xtype: 48 };
// deno-fmt-ignore
const FACTOR = {
  permutation: 16, nsuper: 104, ssize: 112, xsize: 120, maxcsize: 128,
  super: 144, pi: 152, px: 160, s: 168, isSuper: 184,
};

const REAL = 1, UPPER_TRIANGLE = 1, SOLVE_A = 0, ALWAYS_SUPERNODAL = 2;
const NOT_POSITIVE_DEFINITE = 1, OUT_OF_MEMORY = -2, TOO_LARGE = -3;

const library = lazy(() => {
  const { file, symbols } = openLibrary(CHOLMOD, {
    cholmod_version: { parameters: ["buffer"], result: "i32" },
    cholmod_start: { parameters: ["buffer"], result: "i32" },
    cholmod_finish: { parameters: ["buffer"], result: "i32" },
    cholmod_analyze: { parameters: ["buffer", "buffer"], result: "pointer" },
    cholmod_copy_factor: { parameters: ["pointer", "buffer"], result: "pointer" },
    cholmod_factorize_p: {
      parameters: ["buffer", "buffer", "pointer", "usize", "pointer", "buffer"],
      result: "i32",
    },
    cholmod_solve: { parameters: ["i32", "pointer", "buffer", "buffer"], result: "pointer" },
    cholmod_free_factor: { parameters: ["buffer", "buffer"], result: "i32" },
    cholmod_free_dense: { parameters: ["buffer", "buffer"], result: "i32" },
    omp_get_max_active_levels: { parameters: [], result: "i32", optional: true },
    omp_set_max_active_levels: { parameters: ["i32"], result: "void", optional: true },
  });
  const parts = new Int32Array(3);
  symbols.cholmod_version(parts);
  const version = parts.join(".");
  if (parts[0] < 3 || parts[0] > 5) throw unsupported(CHOLMOD, version, "version 3, 4 or 5");
  return { file, version, symbols };
});

export function cholmodInfo(): LibraryInfo {
  const { file, version } = library();
  return { file, version };
}

/**
 * The structure of L. A supernode is a run of columns with one pattern, stored as a dense block by
 * columns. The three arrays of starts have one entry for each supernode, and one for the end.
 */
export interface Supernodes {
  readonly count: number;
  /** Column k of L belongs to row and column `permutation[k]` of A. */
  readonly permutation: Int32Array;
  readonly firstColumn: Int32Array;
  readonly rowStart: Int32Array;
  readonly valueStart: Int32Array;
  /** Each supernode's rows, rising, so that its own columns come first. */
  readonly rows: Int32Array;
}

/** An ordering that keeps L sparse, and the structure of that L. It holds no values. */
export class CholmodAnalysis implements Disposable {
  readonly order: number;
  readonly flops: number;
  /** The number of entries of L. */
  readonly entries: number;
  /** Whether L has supernodes. Left to itself, CHOLMOD forms them if L is dense enough to gain. */
  readonly isSupernodal: boolean;
  /** The memory of a factorization in each precision, workspace included. */
  readonly bytes: { fp32: number; fp64: number };
  readonly #symbolic: Deno.PointerObject;
  readonly #owner: Owner;

  /** Only the pattern of the lower triangle is read. */
  constructor(a: CheckedRows, supernodes: "always" | "if-dense" = "if-dense") {
    checkInteger("cols", a.cols, a.rows, a.rows);
    const common = startCommon(), matrix = describeSymmetric(a);
    if (supernodes === "always") common.setInt(COMMON.supernodal, ALWAYS_SUPERNODAL);
    const symbolic = library().symbols.cholmod_analyze(matrix.bytes, common.bytes);
    [this.#symbolic, this.#owner] = ownFactor(symbolic, common);
    this.order = a.rows;
    this.flops = common.getDouble(ANALYSIS.flops);
    this.entries = common.getDouble(ANALYSIS.entries);
    this.isSupernodal = new Deno.UnsafePointerView(this.#symbolic).getInt32(FACTOR.isSuper) !== 0;
    const values = this.isSupernodal ? this.#size(FACTOR.xsize) : this.entries;
    const indices = this.isSupernodal ? this.#size(FACTOR.ssize) : this.entries;
    this.bytes = {
      fp32: 4 * (values + indices),
      fp64: 8 * (values + this.#size(FACTOR.maxcsize)) + 4 * indices,
    };
  }

  /** A copy of the structure, which outlives the analysis. */
  supernodes(): Supernodes {
    this.#owner.checkAlive();
    if (!this.isSupernodal) throw new Error("This analysis has no supernodes");
    const view = new Deno.UnsafePointerView(this.#symbolic), count = this.#size(FACTOR.nsuper);
    const copy = (offset: number, length: number): Int32Array => {
      const array = new Int32Array(length), pointer = view.getPointer(offset);
      if (pointer && length > 0) Deno.UnsafePointerView.copyInto(pointer, array);
      return array;
    };
    return {
      count,
      permutation: copy(FACTOR.permutation, this.order),
      firstColumn: copy(FACTOR.super, count + 1),
      rowStart: copy(FACTOR.pi, count + 1),
      valueStart: copy(FACTOR.px, count + 1),
      rows: copy(FACTOR.s, this.#size(FACTOR.ssize)),
    };
  }

  /** A new `cholmod_factor` without values, which the caller must free. */
  copyFactor(common: Struct): Deno.PointerValue {
    this.#owner.checkAlive();
    return library().symbols.cholmod_copy_factor(this.#symbolic, common.bytes);
  }

  [Symbol.dispose](): void {
    this.#owner[Symbol.dispose]();
  }

  #size(offset: number): number {
    return Number(new Deno.UnsafePointerView(this.#symbolic).getBigUint64(offset));
  }
}

/** The factor LLᵀ of a symmetric matrix. It keeps no reference to the matrix. */
export class CholmodFactor implements Disposable {
  readonly order: number;
  /** If false, the last factorization broke off, and the factor cannot solve. */
  isPositiveDefinite = false;
  readonly flops: number;
  /** The number of entries of L. */
  readonly entries: number;
  readonly #common: Struct;
  readonly #rightHandSide = new Struct(DENSE.bytes);
  readonly #factor: Deno.PointerValue;
  readonly #owner: Owner;

  /** Factors `a` + shift·I, with its analysis if there is one. Only the lower triangle is read. */
  constructor(a: CheckedRows, shift = 0, given?: CholmodAnalysis) {
    const analysis = given ?? new CholmodAnalysis(a);
    using _temporary = given ? undefined : analysis;
    ({ order: this.order, flops: this.flops, entries: this.entries } = analysis);
    const common = this.#common = startCommon();
    [this.#factor, this.#owner] = ownFactor(analysis.copyFactor(common), common);
    try {
      this.refactor(a, shift);
    } catch (error) {
      this.#owner[Symbol.dispose]();
      throw error;
    }
  }

  /** Factors `a` + shift·I with the same analysis. `a` must have the first matrix's pattern. */
  refactor(a: CheckedRows, shift = 0): void {
    this.#owner.checkAlive();
    checkInteger("rows", a.rows, this.order, this.order);
    const { cholmod_factorize_p: factorize } = library().symbols, common = this.#common;
    const matrix = describeSymmetric(a), beta = Float64Array.of(shift, 0);
    withoutOpenMp(() => factorize(matrix.bytes, beta, null, 0n, this.#factor, common.bytes));
    this.isPositiveDefinite = checkStatus(common) !== NOT_POSITIVE_DEFINITE;
  }

  /** x ← A⁻¹x. */
  solveInPlace(x: Float64Array): void {
    this.#owner.checkAlive();
    checkBuffer("x", x, Float64Array, this.order);
    const { symbols } = library(), common = this.#common, n = this.order;
    const b = this.#rightHandSide.setSize(DENSE.nrow, n).setSize(DENSE.ncol, 1)
      .setSize(DENSE.nzmax, n).setSize(DENSE.d, n).setArray(DENSE.x, x).setInt(DENSE.xtype, REAL);

    const solution = symbols.cholmod_solve(SOLVE_A, this.#factor, b.bytes, common.bytes);
    if (!solution) throw failure(common.getInt(COMMON.status));
    const values = new Deno.UnsafePointerView(solution).getPointer(DENSE.x);
    if (values) Deno.UnsafePointerView.copyInto(values, x);
    symbols.cholmod_free_dense(addressCell(solution), common.bytes);
  }

  [Symbol.dispose](): void {
    this.#owner[Symbol.dispose]();
  }
}

/** CHOLMOD reads our rows as columns, so our lower triangle is its upper one. */
function describeSymmetric(a: CheckedRows): Struct {
  return new Struct(SPARSE.bytes)
    .setSize(SPARSE.nrow, a.rows).setSize(SPARSE.ncol, a.cols).setSize(
      SPARSE.nzmax,
      a.values.length,
    )
    .setArray(SPARSE.p, a.rowStart).setArray(SPARSE.i, a.columns).setArray(SPARSE.x, a.values)
    .setInt(SPARSE.stype, UPPER_TRIANGLE).setInt(SPARSE.xtype, REAL)
    .setInt(SPARSE.sorted, 1).setInt(SPARSE.packed, 1);
}

function startCommon(): Struct {
  const common = new Struct(COMMON.bytes);
  library().symbols.cholmod_start(common.bytes);
  // Left to itself, CHOLMOD prints, and accepts a small indefinite matrix as LDLᵀ without pivoting.
  return common.setInt(COMMON.print, 0).setInt(COMMON.finalLL, 1).setInt(COMMON.quickReturn, 1);
}

/** Takes over a new factor and its `common`, or frees both and throws if making it failed. */
function ownFactor(factor: Deno.PointerValue, common: Struct): [Deno.PointerObject, Owner] {
  const { symbols } = library(), status = common.getInt(COMMON.status);
  const owner = new Owner(() => {
    symbols.cholmod_free_factor(addressCell(factor), common.bytes);
    symbols.cholmod_finish(common.bytes);
  });
  if (factor && status >= 0) return [factor, owner];
  owner[Symbol.dispose]();
  throw failure(status);
}

/**
 * CHOLMOD starts four OpenMP threads for its copying loops, whatever the machine has. Idle, they
 * spin and take the cores from OpenBLAS, unless OpenBLAS runs on the same OpenMP threads.
 */
function withoutOpenMp(run: () => void): void {
  const { omp_get_max_active_levels: get, omp_set_max_active_levels: set } = library().symbols;
  if (!get || !set || openBlasInfo().threading === "OpenMP") return run();
  const levels = get();
  set(0);
  run();
  set(levels);
}

/** Returns CHOLMOD's status if it is success or a warning. */
function checkStatus(common: Struct): number {
  const status = common.getInt(COMMON.status);
  if (status < 0) throw failure(status);
  return status;
}

function failure(status: number): Error {
  return status === OUT_OF_MEMORY || status === TOO_LARGE
    ? new FactorTooLarge(
      "The sparse Cholesky factor is too large for memory, or for 32-bit indices",
    )
    : new Error(`CHOLMOD failed with status ${status}`);
}
