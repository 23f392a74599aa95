// How the memory and the time of a step of multigrid GMRES-IR grow, from 1e5 to 1e6 unknowns.

import { factorize, solve } from "../mod.ts";
import { hpgProblem } from "../src/problems/hpg.ts";
import { measureApart, peakBytes } from "./own_process.ts";

const STEPS = 30;

function perUnknown(side: number): string {
  // Loads the libraries, whose code is no part of the figure.
  const small = hpgProblem([16, 16, 16]);
  solve(small.A, small.b, { preconditioner: small.multigrid("forward", "greedy") });

  const before = Deno.memoryUsage().rss, { A, b, multigrid } = hpgProblem([side, side, side]);
  const preconditioner = multigrid("forward", "greedy");
  using solver = factorize(A, { method: "gmres-ir", preconditioner, maxIterations: STEPS });
  const times = [0, 1, 2].map(() => {
    const start = performance.now(), { iterations } = solver.solve(b);
    return (performance.now() - start) / iterations;
  });
  const nanoseconds = 1e6 * Math.min(...times) / A.order, bytes = (peakBytes() - before) / A.order;
  return `${A.order} unknowns, each with ${nanoseconds.toFixed(1)} ns a step and ${
    bytes.toFixed(0)
  } bytes`;
}

await measureApart(
  import.meta.url,
  Object.fromEntries([48, 64, 80, 104].map((side) => [`${side}³`, () => perUnknown(side)])),
);
