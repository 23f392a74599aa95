// The extra peak memory of whole runs, in bytes for each variable.

import { minimize, type MinimizeMethodName } from "../mod.ts";
import { chainedRosenbrock } from "../src/problems/rosenbrock.ts";
import { measureApart, peakBytes } from "./own_process.ts";

function bytesPerVariable(method: MinimizeMethodName | undefined, n: number): string {
  // From here the iterations do not grow with n.
  const start = (): number => 1.2;
  minimize(chainedRosenbrock(1000, start), { method });
  const problem = chainedRosenbrock(n, start), before = Deno.memoryUsage().rss;
  const { status } = minimize(problem, { method, tolerance: 1e-5 });
  return `${((peakBytes() - before) / n).toFixed(0)} bytes a variable, ${status}`;
}

const METHODS = [undefined, "lbfgs", "trust-newton-cg", "arncg"] as const;
await measureApart(
  import.meta.url,
  Object.fromEntries(
    METHODS.flatMap((method) =>
      [1e5, 1e6].map((n) => [`${method ?? "default"}, n = ${n}`, () => bytesPerVariable(method, n)])
    ),
  ),
);
