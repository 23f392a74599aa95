import { check, checkOptions, toVector, type VectorLike } from "../core/checks.ts";
import { normalizer } from "../precision/power_of_two.ts";
import { plot, type PlotOptions, type Points } from "./plot.ts";

/**
 * Draws, for each method, the share of problems that it solved within a factor of the best method's
 * cost, and returns SVG. A cost of Infinity or NaN marks a failure.
 * Dolan and Moré, "Benchmarking optimization software with performance profiles", 2002.
 *
 * @example Usage
 * ```ts
 * import { performanceProfile } from "@mantissa/mantissa/report";
 *
 * const svg = performanceProfile({ cg: [10, 80, Infinity], gmres: [12, 40, 300] });
 * ```
 */
export function performanceProfile(
  costs: Readonly<Record<string, VectorLike>>,
  options: Pick<PlotOptions, "title"> = {},
): string {
  checkOptions("performanceProfile", options, ["title"]);
  return plot(profileCurves(costs), {
    ...options,
    style: "steps",
    x: { label: "cost over the best method's", log: true },
    y: { label: "share of problems solved", range: [0, 1] },
  });
}

/**
 * The corners of each method's profile, from a ratio of 1 to the power of two above the largest.
 */
export function profileCurves(costs: Readonly<Record<string, VectorLike>>): Record<string, Points> {
  const names = Object.keys(costs ?? {}), count = costs?.[names[0]]?.length;
  check(count > 0, "The number of problems", "be at least 1", count);
  const table = names.map((name) =>
    Array.from(toVector(name, costs[name], count), (cost, k) => {
      check(!(cost < 0), `${name}[${k}]`, "not be negative", cost);
      return Number.isNaN(cost) ? Infinity : cost;
    })
  );
  // A cost of 0 is matched only by another.
  const ratios = table.map((row) =>
    row.map((cost, k) => {
      const best = Math.min(...table.map((other) => other[k]));
      return cost === 0 ? 1 : cost / best;
    }).filter(Number.isFinite).sort((a, b) => a - b)
  );
  const end = 2 / normalizer(Math.max(1, ...ratios.map((row) => row.at(-1) ?? 1)));
  return Object.fromEntries(names.map((name, m) => {
    const x = [...new Set([1, ...ratios[m], end])];
    return [name, {
      x,
      y: x.map((limit) => (ratios[m].findLastIndex((ratio) => ratio <= limit) + 1) / count),
    }];
  }));
}
