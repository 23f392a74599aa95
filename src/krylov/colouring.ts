/**
 * Colourings of a matrix's rows, in which no entry joins two rows of one colour.
 * Jones and Plassmann, "A parallel graph coloring heuristic", 1993.
 * Luby, "A simple parallel algorithm for the maximal independent set problem", 1986.
 */

import type { CompressedRows } from "../../native/compressed.ts";
import { counting } from "../../native/kernels/row_block.ts";
import { Random } from "../core/random.ts";
import { transposeRows } from "../linalg/compress.ts";

const UNCOLOURED = -1;

/** A row's neighbours are its columns in each of these patterns. */
type Graph = readonly CompressedRows[];

/** The rows of each colour, rising. */
export function colourRows(
  a: CompressedRows,
  method: "greedy" | "jones-plassmann-luby",
  seed = 0,
): Int32Array[] {
  const colour = (graph: Graph): Int32Array =>
    method === "greedy" ? greedy(graph) : jonesPlassmannLuby(graph, new Random(seed));
  // Most patterns are symmetric, and checking a colouring is cheaper than transposing.
  const guess = colour([a]);
  return groupsOf(isProper(a, guess) ? guess : colour([a, transposeRows(a)]));
}

/** Row by row. On a grid it colours by parity, and the points with even coordinates come first. */
function greedy(graph: Graph): Int32Array {
  const palette = new Palette(graph);
  for (let i = 0; i < graph[0].rows; i++) palette.paint(i);
  return palette.colours;
}

/** In each round, the rows whose random priority beats all their uncoloured neighbours'. */
function jonesPlassmannLuby(graph: Graph, random: Random): Int32Array {
  const n = graph[0].rows, palette = new Palette(graph), { colours } = palette;
  const priority = random.fill(new Float64Array(n), "uniform");
  const wins = (i: number): boolean =>
    graph.every(({ rowStart, columns }) => {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        if (colours[columns[k]] === UNCOLOURED && priority[columns[k]] > priority[i]) return false;
      }
      return true;
    });
  for (let left = counting(n); left.length > 0;) {
    for (const i of left.filter(wins)) palette.paint(i);
    left = left.filter((i) => colours[i] === UNCOLOURED);
  }
  return colours;
}

class Palette {
  readonly colours: Int32Array;
  /** The last row that had a neighbour of each colour, with a place in front for "uncoloured". */
  readonly #seenBy: Int32Array;

  constructor(private readonly graph: Graph) {
    this.colours = new Int32Array(graph[0].rows).fill(UNCOLOURED);
    this.#seenBy = new Int32Array(graph[0].rows + 2).fill(-1);
  }

  /** Gives a row the first colour that no neighbour has. */
  paint(i: number): void {
    const { colours } = this, seenBy = this.#seenBy;
    for (const { rowStart, columns } of this.graph) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) seenBy[colours[columns[k]] + 1] = i;
    }
    let colour = 0;
    while (seenBy[colour + 1] === i) colour++;
    colours[i] = colour;
  }
}

function isProper({ rows, rowStart, columns }: CompressedRows, colours: Int32Array): boolean {
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      if (colours[columns[k]] === colours[i] && columns[k] !== i) return false;
    }
  }
  return true;
}

function groupsOf(colours: Int32Array): Int32Array[] {
  const sizes: number[] = [];
  for (const colour of colours) sizes[colour] = (sizes[colour] ?? 0) + 1;
  const groups = sizes.map((size) => new Int32Array(size));
  for (let i = colours.length - 1; i >= 0; i--) groups[colours[i]][--sizes[colours[i]]] = i;
  return groups;
}
