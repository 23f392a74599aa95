import { check } from "../core/checks.ts";
import { escapeHtml } from "../core/display.ts";
import { formatNumber } from "../linalg/print.ts";

/** A piece of a page. Only `svg` is markup, and it goes in as it is: all else stays text. */
export type PagePart =
  | { heading: string }
  | { text: string }
  | { link: string; to: string }
  | { svg: string }
  | { table: readonly Readonly<Record<string, string | number>>[] };

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2rem }
.table { overflow-x: auto; margin: 1rem 0 }
table { border-collapse: collapse }
th, td { padding: 0.25rem 0.7rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
figure { margin: 1.5rem 0 }`;

/**
 * Returns one HTML page that needs no other file, no script and no network.
 *
 * @example Usage
 * ```ts
 * import { convergencePlot, htmlPage } from "@mantissa/mantissa/report";
 *
 * const html = htmlPage("My run", [{ text: "It converged." }, { svg: convergencePlot({ a: [1, 0.1] }) }]);
 * ```
 */
export function htmlPage(title: string, parts: readonly PagePart[]): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<style>${STYLE}
</style>
<h1>${escapeHtml(title)}</h1>
${parts.map(render).join("\n")}
</html>
`;
}

function render(part: PagePart): string {
  if ("heading" in part) return `<h2>${escapeHtml(part.heading)}</h2>`;
  if ("text" in part) return `<p>${escapeHtml(part.text)}</p>`;
  if ("svg" in part) return `<figure>${part.svg}</figure>`;
  if ("link" in part) {
    check(/^(https?:\/\/|[^:]*$)/.test(part.to), "A link", "be relative, http or https", part.to);
    return `<p><a href="${escapeHtml(part.to)}">${escapeHtml(part.link)}</a></p>`;
  }
  check("table" in part, "A part", "have a heading, text, link, svg or table", part);
  const rows = part.table, columns = [...new Set(rows.flatMap(Object.keys))];
  const cell = (tag: string, column: string, value: string | number = ""): string => {
    const align = rows.some((row) => typeof row[column] === "number") ? ' class="number"' : "";
    return `<${tag}${align}>${
      escapeHtml(typeof value === "number" ? formatNumber(value) : value)
    }</${tag}>`;
  };
  const head = columns.map((column) => cell("th", column, column)).join("");
  const body = rows.map((row) =>
    `<tr>${columns.map((column) => cell("td", column, row[column])).join("")}</tr>`
  );
  return `<div class="table"><table>\n<tr>${head}</tr>\n${body.join("\n")}\n</table></div>`;
}
