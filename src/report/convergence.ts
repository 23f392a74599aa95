import { check, checkOptions, isList, type VectorLike } from "../core/checks.ts";
import { plot } from "./plot.ts";

/** A solver's result, or just one value for each iteration. */
export type Run = { readonly history: readonly object[] } | VectorLike;

/** Options for {@linkcode convergencePlot}. */
export interface ConvergencePlotOptions {
  /** The heading. */
  title?: string;
  /** The field of the history to draw. @default {"residual"} */
  measure?: string;
  /** The name of the vertical axis. @default {the measure} */
  label?: string;
}

/**
 * Draws a measure of each run against the iteration, on a logarithmic scale, and returns SVG.
 *
 * @example Usage
 * ```ts
 * import { convergencePlot } from "@mantissa/mantissa/report";
 *
 * const svg = convergencePlot({ slow: [1, 0.5, 0.25], fast: [1, 1e-2, 1e-4] });
 * ```
 */
export function convergencePlot(
  runs: Readonly<Record<string, Run>>,
  options: ConvergencePlotOptions = {},
): string {
  checkOptions("convergencePlot", options, ["title", "measure", "label"]);
  const { title, measure = "residual", label = measure } = options;
  const series = Object.entries(runs ?? {}).map(([name, run]) => {
    const y = valuesOf(name, run, measure);
    return [name, { x: Array.from(y, (_, k) => k + 1), y }] as const;
  });
  return plot(Object.fromEntries(series), {
    title,
    x: { label: "iteration" },
    y: { label, log: true },
  });
}

function valuesOf(name: string, run: Run, measure: string): VectorLike {
  if (isList(run)) return run as VectorLike;
  const history = (run as { history?: readonly object[] } | undefined)?.history;
  check(Array.isArray(history), name, "be a result or an array of numbers", run);
  return history.map((step, k) => {
    const value: unknown = Reflect.get(step, measure);
    check(typeof value === "number", `${name}.history[${k}].${measure}`, "be a number", value);
    return value;
  });
}
