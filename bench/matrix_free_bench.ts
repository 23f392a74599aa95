// The memory of the matrix-free second-order methods, each in a process of its own.

import { minimize, type MinimizeMethod, type Problem } from "../mod.ts";
import { arc } from "../src/optimize/cubic/arc.ts";
import { arcConvex } from "../src/optimize/cubic/arc_convex.ts";
import { energyArc } from "../src/optimize/energy/energy_arc.ts";
import { energyTrust } from "../src/optimize/energy/energy_trust.ts";
import { faithfulNewton } from "../src/optimize/newton_krylov/faithful_newton.ts";
import { holderNewtonCg } from "../src/optimize/newton_krylov/holder_newton_cg.ts";
import { inexactNewtonCg } from "../src/optimize/newton_krylov/inexact_newton_cg.ts";
import { geometricSpectrum } from "../src/problems/matrices.ts";
import { measureApart, megabytes, peakBytes } from "./own_process.ts";

const METHODS = [
  arc,
  arcConvex,
  energyTrust,
  energyArc,
  inexactNewtonCg,
  holderNewtonCg,
  faithfulNewton,
]
  .map((make) => make());

/** Σ wᵢxᵢ²/2 + xᵢ⁴/4. Its condition number of 1000 makes each solve take over 100 products. */
function quartic(n: number): Problem {
  const w = geometricSpectrum(n, 1000);
  return {
    n,
    x0: new Float64Array(n).fill(0.1),
    value(x): number {
      let sum = 0;
      for (let i = 0; i < n; i++) sum += x[i] * x[i] * (w[i] / 2 + x[i] * x[i] / 4);
      return sum;
    },
    gradient(x, out): void {
      for (let i = 0; i < n; i++) out[i] = x[i] * (w[i] + x[i] * x[i]);
    },
    hessianProduct(x, v, out): void {
      for (let i = 0; i < n; i++) out[i] = (w[i] + 3 * x[i] * x[i]) * v[i];
    },
  };
}

function extraMemory(method: MinimizeMethod, n: number): string {
  // Loads the libraries, whose code is no part of the figure.
  minimize(quartic(600), { method });
  const problem = quartic(n), before = Deno.memoryUsage().rss;
  const { status, cost } = minimize(problem, { method }), extra = peakBytes() - before;
  return `${status}, ${cost.fp64.hessianProducts} products, ${megabytes(extra)} MB, ` +
    `or ${Math.round(extra / 8 / n)} vectors`;
}

await measureApart(
  import.meta.url,
  Object.fromEntries(
    METHODS.flatMap((method) =>
      [100_000, 400_000].map((n) => [`${method.name}, n = ${n}`, () => extraMemory(method, n)])
    ),
  ),
);
