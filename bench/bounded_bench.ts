// The memory and time of a large problem with bounds, at three sizes.

import { minimize } from "../mod.ts";
import { measureApart, megabytes, peakBytes } from "./own_process.ts";

/** A chain of springs under a wavy load, of which about half ends on a bound. */
function chain(x: Float64Array): number {
  let sum = 0;
  for (let i = 1; i < x.length; i++) {
    sum += 10 * (x[i] - x[i - 1]) ** 2 + x[i] ** 4 - 8 * Math.sin(i / 50) * x[i];
  }
  return sum;
}

function measure(n: number): string {
  const solve = (size: number) => minimize(chain, new Float64Array(size), { lower: -1, upper: 1 });
  // Loads the libraries, whose code is no part of the figure.
  solve(300);
  const before = Deno.memoryUsage().rss,
    start = performance.now(),
    { status, iterations } = solve(n);
  const bytes = peakBytes() - before, seconds = (performance.now() - start) / 1000;
  return `${status} in ${iterations} iterations and ${seconds.toFixed(1)} s, with ` +
    `${megabytes(bytes)} MB, or ${(bytes / n).toFixed(0)} bytes for each variable`;
}

await measureApart(
  import.meta.url,
  Object.fromEntries([5e4, 1e5, 2e5].map((n) => [`n = ${n}`, () => measure(n)])),
);
