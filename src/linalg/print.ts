/** Matrices as text for people. */

const EDGE = 4, MOST_LISTED = 10, DIGITS = 6;

/** A number with six significant digits and no trailing zeros. */
export function formatNumber(value: number): string {
  const rounded = Number(value.toPrecision(DIGITS)), size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}

/**
 * The indices to show out of `count`: all of a few, or both ends with a gap (null) between them.
 */
export function indicesToShow(count: number): (number | null)[] {
  const range = (first: number, length: number): number[] =>
    Array.from({ length }, (_, k) => first + k);
  if (count <= MOST_LISTED) return range(0, count);
  return [...range(0, EDGE), null, ...range(count - EDGE, EDGE)];
}

/** A title over aligned columns. The middle of a large matrix is left out. */
export function formatGrid(
  title: string,
  { rows, cols }: { rows: number; cols: number },
  cell: (i: number, j: number) => string,
): string {
  if (rows === 0 || cols === 0) return title;
  const shownColumns = indicesToShow(cols);
  const grid = indicesToShow(rows).map((i) =>
    shownColumns.map((j) => i === null ? (j === null ? "⋱" : "⋮") : j === null ? "⋯" : cell(i, j))
  );
  const widths = shownColumns.map((_, k) => Math.max(...grid.map((row) => row[k].length)));
  const lines = grid.map((row) => row.map((text, k) => text.padStart(widths[k] + 2)).join(""));
  return [title, ...lines].join("\n");
}
