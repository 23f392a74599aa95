import { median } from "../scripts/experiments/lab.ts";
import { lazy } from "../src/core/lazy.ts";

/**
 * Benchmarks the first contender, and runs the others between its runs, so that a machine whose
 * speed drifts treats all alike. At the end it prints each one's median time, and the median of its
 * time over the first's.
 */
export function sideBySide(
  title: string,
  rounds: number,
  prepare: () => Record<string, () => unknown>,
): void {
  const contenders = lazy(() => Object.entries(prepare())), times: number[][] = [];

  Deno.bench(title, { n: rounds, warmup: 0 }, (timer) => {
    times.push(
      contenders().map(([, run], k) => {
        if (k === 0) timer.start();
        const start = performance.now();
        run();
        const elapsed = performance.now() - start;
        if (k === 0) timer.end();
        return elapsed;
      }),
    );
  });

  addEventListener("unload", () => {
    if (times.length === 0) return;
    const figures = contenders().map(([name], k) => {
      const ratio = median(times.map((round) => round[k] / round[0])).toFixed(2);
      const time = Number(median(times.map((round) => round[k])).toPrecision(3));
      return `${name} ${time} ms${k > 0 ? ` (${ratio}×)` : ""}`;
    });
    console.log(`${title}: ${figures.join(", ")}`);
  });
}
