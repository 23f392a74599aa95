import { describe, InputError } from "../../core/errors.ts";

/** The columns of fields 2 to 6, counted from 0. */
const FIELDS = { 2: [4, 14], 3: [14, 24], 4: [24, 36], 5: [39, 49], 6: [49, 61] } as const;

/** One line of a SIF file, whose fields stand in fixed columns. */
export class Card {
  /** For a line that opens a section: its keyword. */
  readonly section: string | undefined;
  /** Field 1, such as "XE". */
  readonly code: string;
  /** Whether the line is marked as one whose value a user may set. */
  readonly isSettable: boolean;
  readonly #text: string;
  readonly #fields: string[] = [];

  constructor(private readonly file: string, readonly line: number, text: string) {
    this.section = text[0] === " " ? undefined : text.slice(0, 14).trim();
    this.code = text.slice(1, 3).trim();
    this.isSettable = text.includes("$-PARAMETER");
    // A dollar sign at the start of a word opens a comment.
    this.#text = text.replace(/ \$.*/, "");
    if (this.#text.includes("\t")) {
      this.fail("a tab hides the columns, by which SIF is read: use spaces");
    }
    for (const [field, [start, end]] of Object.entries(FIELDS)) {
      this.#fields[Number(field)] = this.#text.slice(start, end).trim();
    }
  }

  field(k: 2 | 3 | 4 | 5 | 6): string {
    return this.#fields[k];
  }

  /** Field 7 of the function part. */
  get expression(): string {
    return this.#text.slice(24, 65);
  }

  /** A number in Fortran's manner. A blank field is `fallback`, or an error without one. */
  number(k: 4 | 6, fallback?: number): number {
    const text = this.field(k).replaceAll(" ", "").replace(/d/i, "e");
    if (text === "" && fallback !== undefined) return fallback;
    if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text))) {
      return Number(text);
    }
    this.fail(
      `columns ${FIELDS[k][0] + 1} to ${FIELDS[k][1]} must hold a number, but hold ${
        describe(this.field(k))
      }`,
    );
  }

  /** Returns what `name` stands for, or fails with the kind of thing that it should have been. */
  lookUp<T>(kind: string, table: ReadonlyMap<string, T>, name: string): T {
    return table.get(name) ?? this.fail(`there is no ${kind} ${describe(name)}`);
  }

  unexpected(section: string): never {
    this.fail(`the code ${describe(this.code)} is not supported in ${section}`);
  }

  fail(problem: string): never {
    throw new InputError(`${this.file}, line ${this.line}: ${problem}`);
  }
}

/** The cards between an opening keyword and its ENDATA. */
export type Part = readonly Card[];

/** Splits a file into its parts: the data, and then the functions of elements and of groups. */
export function splitParts(file: string, lines: readonly string[]): Part[] {
  const parts: Card[][] = [];
  let open: Card[] | undefined;
  lines.forEach((text, k) => {
    if (text.trim() === "" || text[0] === "*") return;
    const card = new Card(file, k + 1, text.trimEnd());
    if (card.section === "ENDATA") open = undefined;
    else if (open) open.push(card);
    else if ((parts.length > 0 ? ["ELEMENTS", "GROUPS"] : ["NAME"]).includes(card.section ?? "")) {
      parts.push(open = [card]);
    } else if (parts.length === 0) card.fail(`a SIF file begins with NAME, not ${describe(text)}`);
    else card.fail("text after ENDATA, such as an external Fortran routine, is not supported");
  });
  open?.at(-1)?.fail("the file ends without ENDATA");
  if (parts.length === 0) throw new InputError(`${file}, line 1: the file is empty`);
  return parts;
}
