import { checkBoolean, checkChoice } from "../../core/checks.ts";
import { describe } from "../../core/errors.ts";
import { Growing } from "../../core/growing.ts";
import { NumberReader } from "./decimal_mark.ts";
import { detectLayout, isMissing, type Layout } from "./layout.ts";
import { cellsOf, failAt, isComment, type Line, linesOf, SEPARATORS } from "./records.ts";

/** How to read a table of text that can be read in two ways. */
export interface TableOptions {
  /** What parts the cells. A space stands for any run of blanks. @default {detected} */
  separator?: "," | ";" | "\t" | "|" | " ";
  /** The decimal mark. The other one may then part thousands. @default {detected} */
  decimal?: "." | ",";
  /** Whether the first row names the columns. @default {true if it has no numbers} */
  header?: boolean;
}

/** The lines from which the layout is detected. */
const HEAD = 200;

/** A table's columns, in the file's order. */
export async function readColumns(
  path: string,
  pieces: AsyncIterable<string>,
  options: TableOptions,
): Promise<Column[]> {
  checkChoice("separator", options.separator ?? ",", SEPARATORS);
  checkChoice("decimal", options.decimal ?? ".", [".", ","]);
  checkBoolean("header", options.header ?? true);

  let head: Line[] = [], rows = 0, table: TableBuilder | undefined;
  const begin = (): TableBuilder =>
    new TableBuilder(path, detectLayout(path, head, options), options.decimal).add(head);
  for await (const lines of linesOf(path, pieces)) {
    if (table) table.add(lines);
    else {
      head = head.concat(lines);
      rows += lines.filter((line) => !isComment(line)).length;
      if (rows >= HEAD) table = begin();
    }
  }
  return (table ?? begin()).finish();
}

class TableBuilder {
  readonly #columns: Column[];
  readonly #numbers: NumberReader;

  constructor(private readonly path: string, private readonly layout: Layout, decimal?: "." | ",") {
    const { header, width, separator } = layout, names = new Set<string>();
    this.#numbers = new NumberReader(path, separator, decimal);
    this.#columns = Array.from({ length: width }, (_, j) => {
      const name = header?.[j].normalize() || `column${j + 1}`;
      if (names.has(name)) {
        failAt(path, layout.firstLine - 1, `two columns are named ${describe(name)}`);
      }
      names.add(name);
      return new Column(path, name, Boolean(header?.[j]));
    });
  }

  add(lines: readonly Line[]): this {
    const { separator, width, firstLine, header } = this.layout, columns = this.#columns;
    for (const line of lines) {
      if (line.number < firstLine || isComment(line)) continue;
      const cells = cellsOf(line.text, separator);
      // Blanks cannot mark an empty cell, so a short row does not say which one it lacks.
      if (cells.length > width || (cells.length < width && separator === " ")) {
        const problem = `the row has ${cells.length} cells, but ${
          header ? "the header has" : "others have"
        } ${width}`;
        const hint = cells.length > width && separator === ","
          ? ". Are some commas decimal marks, or is the header a title?"
          : "";
        failAt(this.path, line.number, problem + hint);
      }
      for (let j = 0; j < width; j++) {
        const cell = cells[j] ?? "";
        columns[j].add(cell, this.#numbers.read(cell, line.number), line.number);
      }
    }
    return this;
  }

  finish(): Column[] {
    this.#numbers.finish();
    return this.#columns.filter((column) => !column.isMargin);
  }
}

/** Numbers or text, as its cells turn out. */
export class Column {
  readonly #numbers = new Growing(Float64Array, 0);
  readonly #texts: string[] = [];
  #firstText: { cell: string; line: number } | undefined;

  constructor(
    private readonly path: string,
    readonly name: string,
    readonly isNamed: boolean,
  ) {}

  /** Whether it is only space beside the table. */
  get isMargin(): boolean {
    return !this.isNamed && this.#numbers.length === 0 && this.#texts.every((cell) => cell === "");
  }

  add(cell: string, value: number | undefined, line: number): void {
    if (value !== undefined) this.#numbers.push(value);
    else {
      this.#texts.push(cell);
      this.#firstText ??= { cell, line };
    }
    if (this.#numbers.length > 0) this.#refuseText();
  }

  values(): Float64Array | string[] {
    return this.#firstText ? this.#texts : this.numbers().slice();
  }

  numbers(): Float64Array {
    this.#refuseText();
    return this.#numbers.view();
  }

  #refuseText(): void {
    if (!this.#firstText) return;
    const { cell, line } = this.#firstText, column = describe(this.name);
    failAt(
      this.path,
      line,
      isMissing(cell)
        ? `the value of ${column} is missing${cell && ` (${cell})`}. Fill it in, or remove the row`
        : `the value of ${column} must be a number, but is ${describe(cell)}`,
    );
  }
}
