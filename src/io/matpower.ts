/**
 * MATPOWER's case format, version 2. A case is a MATLAB function, and this reads its tables as
 * data. Zimmerman, Murillo-Sánchez and Thomas, "MATPOWER: steady-state operations, planning, and
 * analysis tools for power systems research and education", 2011.
 */

import { describe, InputError } from "../core/errors.ts";
import { Growing } from "../core/growing.ts";
import { Matrix } from "../linalg/matrix.ts";
import { toPath } from "./files.ts";
import { overflows, parseNumber, Scanner } from "./scanner.ts";
import { readLines } from "./text.ts";

/** A power network, in tables with MATPOWER's columns and units. */
export interface PowerCase {
  /** The power that counts as 1 per unit. */
  baseMVA: number;
  /** A row for each bus: number, type, Pd, Qd, Gs, Bs, area, Vm, Va, and so on. */
  bus: Matrix;
  /** A row for each generator: bus, Pg, Qg, Qmax, Qmin, Vg, mBase, status, and so on. */
  gen: Matrix;
  /** A row for each branch: from, to, r, x, b, three ratings, ratio, angle, status, and so on. */
  branch: Matrix;
  /** Every other table of numbers under its own name, such as `gencost`. */
  tables: Record<string, Matrix>;
}

/** The columns that a power flow reads. */
const LEAST_COLUMNS = { bus: 9, gen: 8, branch: 11 } as const;
/** The most numbers in a file, which take 512 MB. */
const MAX_NUMBERS = 2 ** 26;

/**
 * Reads a MATPOWER case file, gzipped or not. It never runs the file, and refuses one that computes
 * its data, since the tables alone would be another network. Names and other text are passed over.
 *
 * @example Usage
 * ```ts ignore
 * import { powerFlow, readMatpower } from "@mantissa/mantissa";
 *
 * const { magnitudes, angles } = powerFlow(await readMatpower("case14.m"));
 * ```
 *
 * @throws {InputError} If the file is malformed. The message names the line.
 */
export async function readMatpower(path: string | URL): Promise<PowerCase> {
  const file = toPath(path), scanner = new Scanner(file, "%"), reader = new CaseReader(scanner);
  for await (const text of readLines(file)) {
    scanner.feed(text);
    while (scanner.findText()) reader.read(scanner.restOfLine().trim());
  }
  const fields = reader.finish();
  function take(name: string, least: number): Matrix {
    const field = fields.get(name);
    if (!field) {
      throw new InputError(`${file} has no mpc.${name}: is it a MATPOWER case of version 2?`);
    }
    fields.delete(name);
    const { table, line } = field;
    if (table.cols >= least || (table.rows === 0 && name !== "bus" && name !== "baseMVA")) {
      return table;
    }
    return scanner.fail(`mpc.${name} needs at least ${least} columns, but has ${table.cols}`, line);
  }
  const baseLine = fields.get("baseMVA")?.line, base = take("baseMVA", 1).data;
  if (base.length !== 1 || !(base[0] > 0 && base[0] < Infinity)) {
    scanner.fail("mpc.baseMVA must be one positive number", baseLine);
  }
  const [bus, gen, branch] = Object.entries(LEAST_COLUMNS).map(([name, least]) =>
    take(name, least)
  );
  const tables = Object.fromEntries([...fields].map(([name, { table }]) => [name, table]));
  return { baseMVA: base[0], bus, gen, branch, tables };
}

/** A table or a list of names whose closing bracket is still to come. */
interface Open {
  name: string;
  line: number;
  closer: "]" | "}";
  values: Growing<Float64Array>;
  columns: number;
  /** The numbers in the row so far. */
  pending: number;
}

const STRING = /'(?:[^']|'')*'|"(?:[^"]|"")*"/.source;
const STRING_OR_COMMENT = new RegExp(`${STRING}|[%#].*|\\.\\.\\..*`, "g");

class CaseReader {
  readonly #fields = new Map<string, { table: Matrix; line: number }>();
  #open: Open | undefined;
  #variable = "mpc";
  #commentDepth = 0;
  #count = 0;

  constructor(private readonly scanner: Scanner) {}

  read(line: string): void {
    if (line === "%{") this.#commentDepth++;
    if (this.#commentDepth > 0) {
      if (line === "%}") this.#commentDepth--;
      return;
    }
    let isContinued = false;
    let code = line.replace(STRING_OR_COMMENT, (found) => {
      isContinued ||= found[0] === ".";
      return /^['"]/.test(found) ? "''" : "";
    }).trim();
    if (code === "") return;
    while (code !== "") {
      code = (this.#open ? this.#inside(this.#open, code) : this.#statement(code)).trim();
    }
    if (this.#open && !isContinued) this.#endRow(this.#open);
  }

  finish(): Map<string, { table: Matrix; line: number }> {
    const open = this.#open;
    if (open) this.scanner.fail(`mpc.${open.name} has no closing "${open.closer}"`, open.line);
    return this.#fields;
  }

  /** Reads the start of the code, and returns the rest. */
  #statement(code: string): string {
    const header = /^function\s+(?:\[\s*)?(\w+)\s*\]?\s*=\s*[\w.-]+(?:\s*\(\s*\))?/.exec(code);
    if (header) this.#variable = header[1];
    const idle = header ?? /^(?:[;,]|(?:end|endfunction|return)\b)/.exec(code);
    if (idle) return code.slice(idle[0].length);
    if (/^function\s+\[/.test(code)) {
      this.scanner.fail("this case is of version 1. MATPOWER's savecase writes it as version 2");
    }
    const parts = /^(\w+)\.([\w.]+)\s*=\s*(?:([[{])|([^\s;,]+)\s*(?:[;,]|$))/.exec(code);
    if (!parts || parts[1] !== this.#variable) this.#refuse(code);
    const [whole, , name, opener, word] = parts, { line } = this.scanner;
    if (opener) {
      const closer = opener === "[" ? "]" : "}";
      this.#open = {
        name,
        line,
        closer,
        values: new Growing(Float64Array, 0),
        columns: 0,
        pending: 0,
      };
    } else if (word !== "''") {
      const value = parseNumber(word) ?? this.#refuse(code);
      this.#store(name, new Matrix(1, 1, [value]), line);
    }
    return code.slice(whole.length);
  }

  #inside(open: Open, code: string): string {
    const end = code.indexOf(open.closer), body = end < 0 ? code : code.slice(0, end);
    for (const [word] of open.closer === "]" ? body.matchAll(/;|[^\s,;]+/g) : []) {
      if (word === ";") this.#endRow(open);
      else this.#push(open, word);
    }
    if (end < 0) return "";
    this.#endRow(open);
    this.#open = undefined;
    if (open.closer === "]") {
      const { name, columns, values, line } = open;
      this.#store(
        name,
        new Matrix(columns, values.length / (columns || 1), values.view()).transpose(),
        line,
      );
    }
    return code.slice(end + 1);
  }

  #push(open: Open, word: string): void {
    const value = parseNumber(word);
    if (value === undefined || overflows(word, value)) {
      this.scanner.fail(`mpc.${open.name} must hold plain numbers, but has ${describe(word)}`);
    }
    if (++this.#count > MAX_NUMBERS) {
      this.scanner.fail(`a case may have at most ${MAX_NUMBERS} numbers`);
    }
    open.values.push(value);
    open.pending++;
  }

  #endRow(open: Open): void {
    const { name, pending } = open;
    if (pending > 0 && pending !== (open.columns ||= pending)) {
      this.scanner.fail(
        `this row of mpc.${name} has ${pending} numbers, but its first has ${open.columns}`,
      );
    }
    open.pending = 0;
  }

  #store(name: string, table: Matrix, line: number): void {
    const earlier = this.#fields.get(name);
    if (earlier) this.scanner.fail(`mpc.${name} was already set on line ${earlier.line}`, line);
    this.#fields.set(name, { table, line });
  }

  #refuse(code: string): never {
    this.scanner.fail(
      `${
        describe(code)
      } is code, and a case is read as data. MATPOWER's savecase writes plain tables`,
    );
  }
}
