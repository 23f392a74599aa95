/**
 * Plots as SVG text, and a page to put them on. This is an entry point of its own, so that solving
 * never loads the plotting libraries.
 *
 * ```ts
 * import { solve } from "@mantissa/mantissa";
 * import { convergencePlot } from "@mantissa/mantissa/report";
 *
 * const svg = convergencePlot({ cg: solve([[4, 1], [1, 3]], [5, 4], { method: "cg" }) });
 * ```
 *
 * @module
 */

export { type Axis, plot, type PlotOptions, type Points } from "./plot.ts";
export { convergencePlot, type ConvergencePlotOptions, type Run } from "./convergence.ts";
export { performanceProfile } from "./profile.ts";
export { htmlPage, type PagePart } from "./page.ts";
export {
  type CampaignMeasure,
  type CampaignOptions,
  campaignReport,
  type CampaignRun,
  type Contender,
  runCampaign,
} from "./campaign.ts";
