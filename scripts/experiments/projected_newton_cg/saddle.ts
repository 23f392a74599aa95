import { Random } from "../../../src/core/random.ts";
import { Matrix } from "../../../src/linalg/matrix.ts";
import { type Factors, nonnegativeFactors } from "../../../src/problems/nonnegative_factors.ts";
import { convergencePlot } from "../../../src/report/mod.ts";
import type { Experiment } from "../lab.ts";
import { factorAsInPaper, PAPER, plantedMatrix } from "./common.ts";

const CASES = [[1, 5, 2], [2, 5, 1], [5, 3, 1]];

export const experiment: Experiment = {
  title: "The escape from a replicated saddle point (Figure 1)",
  paper: PAPER,
  setup: "150×100, or the paper's 300×200 at full size. A factorization of low rank is solved to " +
    "1e-8 and copied, which gives a stationary point of higher rank.",
  run(lab): void {
    const random = new Random(lab.seed), [m, n] = lab.full ? [300, 200] : [150, 100];
    const curves: Record<string, number[]> = {};
    for (const [low, k1, k2] of CASES) {
      const rank = low * k1 * k2, name = `rank ${low} to ${rank}`;
      lab.progress(name);
      const V = plantedMatrix(m, n, rank, random);
      const saddle = nonnegativeFactors(V, low, { tolerance: 1e-8, seed: lab.seed });
      const start = replicate(saddle, k1, k2);
      const first = factorAsInPaper(V, start, "first-order"),
        second = factorAsInPaper(V, start, "second-order");
      lab.require(
        {
          claim: `From ${name}, the first-order mode stays, and the full method at least halves F`,
          paper: "PNCG escapes",
          ours: `${saddle.f.toFixed(1)} to ${first.f.toFixed(1)} and ${second.f.toFixed(1)}`,
        },
        Math.abs(first.f / saddle.f - 1) <= 1e-9 && second.f <= saddle.f / 2,
        "same trend",
      );
      lab.rows.push({ name, saddle: saddle.f, firstOrder: first.f, secondOrder: second.f });
      curves[name] = second.history.map(({ f }) => f);
    }
    lab.figures.push(convergencePlot(curves, { title: "From a saddle point", label: "F" }));
  },
};

/** Equation (40). */
function replicate({ W, Y }: Factors, k1: number, k2: number): Factors {
  const copies = (A: Matrix, share: number): number[][] =>
    Array.from({ length: k1 * k2 }, () => A.scale(1 / share).toArray()).flat();
  return { W: Matrix.from(copies(W.transpose(), k1)).transpose(), Y: Matrix.from(copies(Y, k2)) };
}
