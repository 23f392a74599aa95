/** How values show in Deno's Jupyter kernel. */

/** By media type. */
type Display = Record<string, string>;

const MOST_SHOWN = 8;

export function escapeHtml(text: string): string {
  return String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Makes a result show as a table of its fields, without its long history. It stays plain data. */
export function displayable<Result extends object>(result: Result): Result {
  function display(): Display {
    const fields = Object.entries(result).filter(([name]) => name !== "history")
      .map(([name, value]) => [name, summaryOf(value)]).filter(([, text]) => text !== "");
    const cell = (tag: string, text: string): string =>
      `<${tag} style="text-align: left; white-space: pre-wrap">${escapeHtml(text)}</${tag}>`;
    const rows = fields.map(([name, text]) => `<tr>${cell("th", name)}${cell("td", text)}</tr>`);
    return {
      "text/plain": fields.map(([name, text]) => `${name}: ${text}`).join("\n"),
      "text/html": `<table>${rows.join("")}</table>`,
    };
  }
  return Object.defineProperty(result, Symbol.for("Jupyter.display"), { value: display });
}

function summaryOf(value: unknown): string {
  if (typeof value === "number") return String(Number(value.toPrecision(8)));
  if (Array.isArray(value) || value instanceof Float64Array) {
    const more = value.length > MOST_SHOWN ? `, … (${value.length} in all)` : "";
    return Array.from(value.slice(0, MOST_SHOWN), summaryOf).join(", ") + more;
  }
  if (value?.constructor !== Object) return String(value ?? "");
  return Object.entries(value)
    .map(([name, part]) => `${name}${part?.constructor === Object ? ":" : " ="} ${summaryOf(part)}`)
    .join(", ");
}
