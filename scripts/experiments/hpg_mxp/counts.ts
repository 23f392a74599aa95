import { solve, type SolveOptions } from "../../../mod.ts";
import type { Ordering } from "../../../src/krylov/gauss_seidel.ts";
import { type HpgProblem, hpgProblem } from "../../../src/problems/hpg.ts";
import { convergencePlot } from "../../../src/report/mod.ts";
import { type Experiment, listOf } from "../lab.ts";

/** Steps on 16³, 32³ and 48³ from an independent NumPy prototype, and how far ours may be off. */
const PROTOTYPE = {
  "fp64, natural order": { steps: [21, 41, 66], slack: 1 },
  "mixed, natural order": { steps: [26, 43, 66], slack: 3 },
  "fp64, eight colours": { steps: [16, 29, 44], slack: 1 },
  "mixed, eight colours": { steps: [21, 36, 46], slack: 3 },
  "CG, natural order": { steps: [13, 24, 31], slack: 1 },
};

type Variant = keyof typeof PROTOTYPE;

function variants({ multigrid }: HpgProblem): Record<Variant, SolveOptions> {
  const gmres = (precision: "fp32" | "fp64", ordering: Ordering): SolveOptions => (
    { method: "gmres-ir", precision, preconditioner: multigrid("forward", ordering) }
  );
  return {
    "fp64, natural order": gmres("fp64", "natural"),
    "mixed, natural order": gmres("fp32", "natural"),
    "fp64, eight colours": gmres("fp64", "greedy"),
    "mixed, eight colours": gmres("fp32", "greedy"),
    "CG, natural order": { method: "cg", preconditioner: multigrid("symmetric", "natural") },
  };
}

export const experiment: Experiment = {
  title: "The steps of fp64 GMRES and of GMRES-IR under multigrid (Table 2)",
  paper: 'Kashi, Koukpaizan, Lu, Matheson, Oral and Wang, "Scaling the memory wall using ' +
    'mixed-precision: HPG-MxP on an exascale machine", 2025',
  setup:
    "The 27-point problem to a residual of 1e-9, on grids from 16³ to 64³, or to 128³ at full " +
    "size. The paper's smallest has 8 × 320³ points, so counts are held against a NumPy prototype.",
  run(lab): void {
    const sides = lab.full ? [16, 32, 48, 64, 96, 128] : [16, 32, 48, 64];
    const steps = new Map<string, number[]>(), curves: Record<string, number[]> = {};
    for (const side of sides) {
      const problem = hpgProblem([side, side, side]);
      for (const [variant, options] of Object.entries(variants(problem))) {
        lab.progress(`${side}³, ${variant}`);
        const result = solve(problem.A, problem.b, { ...options, tolerance: 1e-9 });
        const count = result.status === "converged" ? result.iterations : NaN;
        steps.set(variant, [...steps.get(variant) ?? [], count]);
        curves[variant] = result.history.map(({ residual }) => residual);
        lab.rows.push({ side, variant, steps: count, residual: Number(result.residual) });
      }
    }

    for (const [variant, { steps: expected, slack }] of Object.entries(PROTOTYPE)) {
      const ours = steps.get(variant)?.slice(0, expected.length) ?? [];
      lab.require({
        claim: `Steps at 16³, 32³ and 48³, within ${slack}: ${variant}`,
        paper: `none; the prototype takes ${listOf(expected)}`,
        ours: listOf(ours),
      }, expected.every((count, k) => Math.abs(ours[k] - count) <= slack));
    }
    for (const order of ["natural order", "eight colours"]) {
      const [double = [], mixed = []] = [steps.get(`fp64, ${order}`), steps.get(`mixed, ${order}`)];
      const ratios = double.map((count, k) => count / mixed[k]).slice(sides.indexOf(48));
      lab.require({
        claim: `From 48³ up, n_d/n_ir is between 0.9 and 1.1: ${order}`,
        paper: "0.958 to 1.067",
        ours: listOf(ratios),
      }, ratios.every((ratio) => ratio >= 0.9 && ratio <= 1.1));
    }
    lab.observe(
      {
        claim: "The rating and the weak scaling on 9408 nodes",
        paper: "17.23 Pflop/s, 78%",
        ours: "none",
      },
      "cannot be reproduced",
      "it needs the Frontier supercomputer; scripts/run hpg-mxp rates this machine",
    );
    lab.figures.push(convergencePlot(curves, { title: `${sides.at(-1)}³`, label: "residual" }));
  },
};
