import { check, checkChoice, checkOptions, toVector, type VectorLike } from "../core/checks.ts";
import { formatNumber } from "../linalg/print.ts";
import { DOMParser, Plot } from "./dependencies.ts";

/** One series. */
export interface Points {
  /** The horizontal coordinates. */
  x: VectorLike;
  /** The vertical coordinates. */
  y: VectorLike;
}

/** One axis. */
export interface Axis {
  /** What the axis measures. */
  label?: string;
  /** Whether its scale is logarithmic. @default {false} */
  log?: boolean;
  /** The values at its ends. @default {those of the data} */
  range?: readonly [number, number];
}

/** Options for {@linkcode plot}. */
export interface PlotOptions {
  /** The heading. */
  title?: string;
  /** The horizontal axis. */
  x?: Axis;
  /** The vertical axis. */
  y?: Axis;
  /** How points are drawn. Lines through a few points mark them too. @default {"lines"} */
  style?: "lines" | "steps" | "dots";
}

// Okabe and Ito's colours, which readers with a colour deficiency can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES = ["none", "6 3", "2 3"];
const FEW_POINTS = 40, LINE_HEIGHT = 18, CHARACTER_WIDTH = 7;

/**
 * Draws named series, and returns a self-contained SVG document. Points that an axis cannot show,
 * such as NaN, or 0 on a logarithmic one, are left out.
 *
 * @example Usage
 * ```ts
 * import { plot } from "@mantissa/mantissa/report";
 *
 * const svg = plot({ squares: { x: [1, 2, 3], y: [1, 4, 9] } }, { y: { log: true } });
 * ```
 */
export function plot(series: Readonly<Record<string, Points>>, options: PlotOptions = {}): string {
  checkOptions("plot", options, ["title", "x", "y", "style"]);
  const { title = "", x = {}, y = {}, style = "lines" } = options;
  checkChoice("style", style, ["lines", "steps", "dots"]);
  for (const axis of [x, y]) checkOptions("An axis", axis, ["label", "log", "range"]);
  const names = Object.keys(series ?? {});
  check(names.length > 0, "The number of series", "be at least 1", 0);

  const data = names.map((name) => visiblePoints(name, series[name], x, y));
  const marks = data.flatMap((points, k) => {
    const colour = COLOURS[k % COLOURS.length];
    const dash = DASHES[Math.floor(k / COLOURS.length) % DASHES.length];
    const curve = style === "steps" ? "step-after" : "linear";
    const hasDots = style === "dots" || (style === "lines" && points.length <= FEW_POINTS);
    const key = `${dash === "none" ? "━" : "┅"} ${names[k]}`;
    return [
      style === "dots"
        ? null
        : Plot.line(points, { stroke: colour, strokeWidth: 2, strokeDasharray: dash, curve }),
      hasDots ? Plot.dot(points, { fill: colour, r: style === "dots" ? 2 : 3 }) : null,
      // Plot's own legend is HTML, which would not survive in an SVG file.
      Plot.text([key], {
        frameAnchor: "top-right",
        textAnchor: "start",
        dx: 14,
        dy: k * LINE_HEIGHT,
        fill: colour,
      }),
    ];
  });

  const legendWidth = 45 + CHARACTER_WIDTH * Math.max(...names.map((name) => name.length));
  const svg = Plot.plot({
    document: new DOMParser().parseFromString("<html></html>", "text/html"),
    width: 600 + legendWidth,
    height: Math.max(380, 110 + LINE_HEIGHT * names.length),
    marginTop: title ? 56 : 32,
    marginRight: legendWidth,
    marginBottom: 44,
    marginLeft: 60,
    x: { ...scaleOf(x, data.flat().map((point) => point[0])), labelAnchor: "center" },
    y: scaleOf(y, data.flat().map((point) => point[1])),
    marks: [
      Plot.frame({ stroke: "#bbb" }),
      Plot.text([title], { frameAnchor: "top", dy: -48, fontSize: 14, fontWeight: "bold" }),
      ...marks,
    ],
  });
  svg.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  svg.setAttribute("style", "font-size: 12px; background: white; color: #222");
  return svg.outerHTML;
}

function visiblePoints(name: string, points: Points, x: Axis, y: Axis): [number, number][] {
  const xs = toVector(`${name}.x`, points?.x), ys = toVector(`${name}.y`, points.y, xs.length);
  const shows = ({ log }: Axis, value: number): boolean =>
    Number.isFinite(value) && (!log || value > 0);
  return Array.from(xs, (value, k): [number, number] => [value, ys[k]]).filter(([a, b]) =>
    shows(x, a) && shows(y, b)
  );
}

function scaleOf({ label, log, range }: Axis, values: number[]): Plot.ScaleOptions {
  const low = range?.[0] ?? values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = range?.[1] ?? values.reduce((a, b) => Math.max(a, b), -Infinity);
  const common = { label: label ?? null, labelArrow: false, grid: true, tickFormat: formatNumber };
  if (!(low <= high)) return { ...common, domain: [0, 1] };
  if (!log) {
    const isCount = values.every(Number.isInteger) && high - low < 10 && !range;
    return {
      ...common,
      domain: [low, high],
      nice: !range && !isCount,
      interval: isCount ? 1 : undefined,
      type: "linear",
    };
  }
  // Whole decades, or powers of two where the range is short, and at most nine ticks.
  const base = high / low < 100 ? 2 : 10, logOf = base === 2 ? Math.log2 : Math.log10;
  const first = Math.floor(logOf(low)), last = Math.max(Math.ceil(logOf(high)), first + 1);
  const stride = Math.ceil((last - first) / 8);
  const power = (k: number): number => base === 2 ? 2 ** k : Number(`1e${k}`);
  const domain = range ?? [power(first) || low, Math.min(power(last), Number.MAX_VALUE)];
  const ticks = Array.from(
    { length: Math.floor((last - first) / stride) + 1 },
    (_, k) => power(last - k * stride),
  );
  return {
    ...common,
    type: "log",
    domain,
    ticks: ticks.filter((tick) => tick >= domain[0] && tick <= domain[1]),
  };
}
