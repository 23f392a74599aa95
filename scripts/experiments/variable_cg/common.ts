import {
  lanczos,
  type LinearResult,
  type Matrix,
  readMatrix,
  solve,
  SparseMatrix,
  variableCg,
  type VariableCgOptions,
} from "../../../mod.ts";
import type { Lab } from "../lab.ts";

export const PAPER = "Gratton, Simon, Titley-Peloquin and Toint, " +
  '"Minimizing convex quadratics with variable precision conjugate gradients", 2020';

export const EPSILON = 1e-5;

/** The rows of the paper's tables. Its exact methods use the exact test for stopping. */
const VARIANTS = {
  "CG": { variant: "theoretical", products: "exact" },
  "CGR": { variant: "theoretical", products: "exact", reorthogonalize: true },
  "theoretical iCG": { variant: "theoretical", products: "continuous" },
  "theoretical iCGR": { variant: "theoretical", products: "continuous", reorthogonalize: true },
  "continuous iCG": { products: "continuous" },
  "continuous iCGR": { products: "continuous", reorthogonalize: true },
  "discrete iCG": { products: "discrete" },
  "discrete iCGR": { products: "discrete", reorthogonalize: true },
} as const satisfies Record<string, VariableCgOptions>;

export type Variant = keyof typeof VARIANTS;

export interface Quadratic {
  A: Matrix | SparseMatrix;
  b: Float64Array;
  eigenvalues: [number, number];
}

export interface Measured extends LinearResult {
  /** In fp64 products, by the paper's model. */
  modelledCost: number;
  /** (q(x) − q*)/|q*|. */
  error: number;
}

export function measure(
  { A, b, eigenvalues }: Quadratic,
  variant: Variant,
  seed: number,
  energyTolerance = EPSILON,
): Measured {
  const method = variableCg({ ...VARIANTS[variant], eigenvalues, energyTolerance, seed });
  const result = solve(A, b, { method });
  const best = solve(A, b).x;
  const miss = result.x.map((value, i) => value - best[i]);
  const dot = (u: Float64Array, v: Float64Array): number =>
    u.reduce((sum, value, i) => sum + value * v[i], 0);
  return {
    ...result,
    modelledCost: result.history.at(-1)?.modelledCost ?? 0,
    error: dot(miss, A.multiply(miss)) / dot(b, best),
  };
}

/** The diagonal matrix whose entries go from 1/κ to 1, evenly in the logarithm. */
export function logSpaced(n: number, condition: number): Omit<Quadratic, "b"> {
  const A = SparseMatrix.diagonal(
    Array.from({ length: n }, (_, k) => condition ** (k / (n - 1) - 1)),
  );
  return { A, eigenvalues: [1 / condition, 1] };
}

/** Reads a public matrix, or records that it is missing. */
export async function publicMatrix(
  name: string,
  lab: Lab,
): Promise<Omit<Quadratic, "b"> | undefined> {
  const folder = Deno.env.get("MANTISSA_DATA");
  for (
    const path of folder
      ? [".mtx", ".mtx.gz"].map((ending) => `${folder}/matrices/${name}${ending}`)
      : []
  ) {
    if (!await Deno.stat(path).catch(() => false)) continue;
    const A = await readMatrix(path), { ritzValues } = lanczos(A, { steps: A.rows });
    return { A, eigenvalues: [ritzValues[0], ritzValues[ritzValues.length - 1]] };
  }
  const reason =
    `set MANTISSA_DATA to a folder that has matrices/${name}.mtx, from the Harwell-Boeing collection`;
  lab.observe(
    { claim: `The results for ${name}`, paper: "reported", ours: "not run" },
    "cannot be reproduced",
    reason,
  );
}
