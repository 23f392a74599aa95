import { Matrix, type SolveOptions } from "../../../mod.ts";

export const PAPER = "Lee, Vandierendonck, Arif, Peterson and Nikolopoulos, " +
  '"Energy-efficient iterative refinement using dynamic precision", 2018';

export const PRESETS = {
  "Uni-IR": { method: "refinement", precision: "fp64" },
  "Mixed-IR": { method: "refinement", precision: "fp32" },
  "Trans-IR": { method: "transprecision", precision: "fp32" },
} as const satisfies Record<string, SolveOptions>;

/** Entries uniform on [0, 1). The paper does not say what b is. */
export function uniformSystem(n: number, seed: number): [A: Matrix, b: Float64Array] {
  return [
    Matrix.random(n, n, { seed: 2 * seed }),
    Matrix.random(n, 1, { seed: 2 * seed + 1 }).data,
  ];
}
