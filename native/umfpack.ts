/**
 * Sparse LU factorization in fp64 by UMFPACK.
 * Davis, "Algorithm 832: UMFPACK V4.3, an unsymmetric-pattern multifrontal method", 2004.
 */

import { checkInteger } from "../src/core/checks.ts";
import type { Transpose } from "./blas.ts";
import { checkBuffer } from "./buffers.ts";
import type { CheckedRows } from "./compressed.ts";
import { lazy } from "../src/core/lazy.ts";
import { type LibraryInfo, type LibrarySpec, openLibrary, unsupported } from "./library.ts";
import { FactorTooLarge } from "./memory.ts";
import { Owner } from "./owner.ts";
import { addressCell } from "./struct.ts";

const UMFPACK: LibrarySpec = {
  title: "UMFPACK",
  variable: "MANTISSA_UMFPACK",
  stem: "umfpack",
  linuxNames: ["libumfpack.so.6", "libumfpack.so.5"],
  homebrewFormula: "suite-sparse",
  debianPackage: "libsuitesparse-dev",
};

// Positions in UMFPACK's arrays of settings and statistics.
const CONTROL = { length: 20, pivotTolerance: 3, refinements: 7, diagonalTolerance: 15, scale: 16 };
const INFO = { length: 90, flops: 42, entriesOfL: 43, entriesOfU: 44 };
const FORECAST = { strategy: 18, boundOnL: 23, boundOnU: 24, withDiagonalPivots: 36 };

const SYSTEM = { N: 0, T: 1 } as const;
const SINGULAR = 1, OUT_OF_MEMORY = -1, SYMMETRIC_STRATEGY = 3;
/** A value, and its share of the indices and of the frontal matrices. */
const BYTES_PER_ENTRY = 12;

const library = lazy(() => {
  // The routines with 64-bit indices, because the others stop at 2 GB of workspace.
  const B = "buffer";
  const { file, symbols } = openLibrary(UMFPACK, {
    SuiteSparse_version: { parameters: [B], result: "i32" },
    umfpack_dl_defaults: { parameters: [B], result: "void" },
    umfpack_dl_symbolic: { parameters: ["i64", "i64", B, B, B, B, B, B], result: "i32" },
    umfpack_dl_numeric: { parameters: [B, B, B, "pointer", B, B, B], result: "i32" },
    umfpack_dl_solve: { parameters: ["i64", B, B, B, B, B, "pointer", B, B], result: "i32" },
    umfpack_dl_free_symbolic: { parameters: [B], result: "void" },
    umfpack_dl_free_numeric: { parameters: [B], result: "void" },
  });
  // Older releases of UMFPACK cannot tell their own version.
  const parts = new Int32Array(3);
  symbols.SuiteSparse_version(parts);
  const version = `from SuiteSparse ${parts.join(".")}`;
  if (parts[0] < 5) throw unsupported(UMFPACK, version, "SuiteSparse 5 or later");
  return { file, version, symbols };
});

export function umfpackInfo(): LibraryInfo {
  const { file, version } = library();
  return { file, version };
}

/** `"threshold"` pivoting favours sparse factors; `"partial"` takes each column's largest entry. */
export type Pivoting = "threshold" | "partial";

/** The LU factors of a square matrix. They keep no reference to the matrix. */
export class UmfpackFactor implements Disposable {
  readonly order: number;
  /** Whether a pivot is exactly zero. */
  readonly isSingular: boolean;
  readonly flops: number;
  /** The number of entries of L and U. */
  readonly entries: number;
  readonly #control: Float64Array;
  readonly #numeric = addressCell();
  readonly #rightHandSide: Float64Array;
  readonly #owner: Owner;

  /**
   * Factors A, given the rows of Aᵀ, which are the columns that UMFPACK works on. `checkSize` is
   * told the expected bytes before they are allocated, and may throw.
   */
  constructor(transposed: CheckedRows, pivoting: Pivoting, checkSize?: (bytes: number) => void) {
    const n = this.order = transposed.rows;
    checkInteger("rows", n, 1);
    checkInteger("cols", transposed.cols, n, n);
    this.#control = settings(pivoting);
    this.#rightHandSide = new Float64Array(n);
    this.#owner = ownNumeric(this.#numeric);

    const { symbols } = library(), info = new Float64Array(INFO.length);
    const matrix = [
      widen(transposed.rowStart),
      widen(transposed.columns),
      // UMFPACK takes the null address of an empty array for a missing argument.
      transposed.values.length > 0 ? transposed.values : new Float64Array(1),
    ] as const;
    const symbolic = addressCell(), order = BigInt(n);
    try {
      checkStatus(
        symbols.umfpack_dl_symbolic(order, order, ...matrix, symbolic, this.#control, info),
      );
      checkSize?.(BYTES_PER_ENTRY * expectedEntries(info));
      const analysis = Deno.UnsafePointer.create(symbolic[0]);
      const status = symbols.umfpack_dl_numeric(
        ...matrix,
        analysis,
        this.#numeric,
        this.#control,
        info,
      );
      this.isSingular = checkStatus(status) === SINGULAR;
    } finally {
      symbols.umfpack_dl_free_symbolic(symbolic);
    }
    this.flops = info[INFO.flops];
    this.entries = info[INFO.entriesOfL] + info[INFO.entriesOfU];
  }

  /** x ← op(A)⁻¹x. */
  solveInPlace(op: Transpose, x: Float64Array): void {
    this.#owner.checkAlive();
    checkBuffer("x", x, Float64Array, this.order);
    const b = this.#rightHandSide, numeric = Deno.UnsafePointer.create(this.#numeric[0]);
    b.set(x);
    checkStatus(
      library().symbols
        .umfpack_dl_solve(BigInt(SYSTEM[op]), null, null, null, x, b, numeric, this.#control, null),
    );
  }

  [Symbol.dispose](): void {
    this.#owner[Symbol.dispose]();
  }
}

function settings(pivoting: Pivoting): Float64Array {
  const control = new Float64Array(CONTROL.length);
  library().symbols.umfpack_dl_defaults(control);
  // Callers scale and refine, so UMFPACK needs the matrix only while it factors.
  control[CONTROL.scale] = control[CONTROL.refinements] = 0;
  if (pivoting === "partial") {
    control[CONTROL.pivotTolerance] = control[CONTROL.diagonalTolerance] = 1;
  }
  return control;
}

/** The bounds hold for any pivots, and are far too high where the diagonal will be used. */
function expectedEntries(info: Float64Array): number {
  return info[FORECAST.strategy] === SYMMETRIC_STRATEGY && info[FORECAST.withDiagonalPivots] > 0
    ? info[FORECAST.withDiagonalPivots]
    : info[FORECAST.boundOnL] + info[FORECAST.boundOnU];
}

function ownNumeric(numeric: BigUint64Array): Owner {
  return new Owner(() => library().symbols.umfpack_dl_free_numeric(numeric));
}

/** Copies indices into little-endian 64-bit integers, with one spare so that none is empty. */
function widen(indices: Int32Array): Int32Array {
  const halves = new Int32Array(2 * indices.length + 2);
  for (let k = 0; k < indices.length; k++) halves[2 * k] = indices[k];
  return halves;
}

/** Returns UMFPACK's status if it is success or a warning. */
function checkStatus(status: number): number {
  if (status === OUT_OF_MEMORY) {
    throw new FactorTooLarge("The sparse LU factor is too large for memory");
  }
  if (status < 0) throw new Error(`UMFPACK failed with status ${status}`);
  return status;
}
