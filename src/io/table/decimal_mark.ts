import { describe } from "../../core/errors.ts";
import { overflows, parseNumber } from "../scanner.ts";
import { failAt, type Separator } from "./records.ts";

interface Sighting {
  cell: string;
  line: number;
}

/** Reads a table's numbers, and makes sure that the whole file agrees on its decimal mark. */
export class NumberReader {
  #point: Sighting | undefined;
  #comma: Sighting | undefined;
  /** Whether some comma could not have parted thousands. */
  #isCommaCertain: boolean;

  constructor(
    private readonly path: string,
    separator: Separator,
    private readonly decimal?: "." | ",",
  ) {
    // Semicolons are what a spreadsheet uses where the comma is taken.
    this.#isCommaCertain = separator === ";" || decimal === ",";
  }

  /** Returns nothing for text. */
  read(cell: string, line: number): number | undefined {
    const hasComma = cell.includes(","), value = parseNumber(this.#plain(cell, hasComma));
    if (value === undefined) return undefined;
    if (overflows(cell, value)) failAt(this.path, line, `${describe(cell)} is too large for fp64`);
    if (this.decimal) return value;
    if (hasComma) {
      this.#comma ??= { cell, line };
      this.#isCommaCertain ||= !/^[+−-]?[1-9]\d{0,2},\d{3}$/.test(cell);
    } else if (!this.#point && cell.includes(".")) this.#point = { cell, line };
    return value;
  }

  /** Throws if the file can be read in two ways. */
  finish(): void {
    const comma = this.#comma, point = this.#point;
    if (!comma || (this.#isCommaCertain && !point)) return;
    const doubt = point
      ? `has a comma, but ${describe(point.cell)} on line ${point.line} has a point`
      : "may have a decimal comma or a thousands separator";
    failAt(
      this.path,
      comma.line,
      `${describe(comma.cell)} ${doubt}. Set the option decimal to "." or ","`,
    );
  }

  /** Once the user has named the decimal mark, the other one may part thousands. */
  #plain(cell: string, hasComma: boolean): string {
    if (this.decimal === ".") {
      return hasComma && /^[+−-]?\d{1,3}(,\d{3})+(\.|$)/.test(cell)
        ? cell.replaceAll(",", "")
        : cell;
    }
    if (this.decimal === "," && cell.includes(".")) {
      return /^[+−-]?\d{1,3}(\.\d{3})+(,|$)/.test(cell)
        ? cell.replaceAll(".", "").replace(",", ".")
        : "";
    }
    return hasComma ? cell.replace(",", ".") : cell;
  }
}
