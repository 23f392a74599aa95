/** Reads words and numbers from lines of text, and blames errors on the right line. */

import { describe, InputError } from "../core/errors.ts";

const NEWLINE = 10, SPACE = 32, PLUS = 43, MINUS = 45, POINT = 46, ZERO = 48;

/** The powers of ten that fp64 holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

/** A cursor over text that arrives in pieces of whole lines. */
export class Scanner {
  /** The number of the current line, from 1. */
  line = 1;
  #text = "";
  #at = 0;

  /** `source` names the file in errors, and lines that begin with `commentMark` are passed over. */
  constructor(private readonly source: string, private readonly commentMark: string) {}

  /** Goes on with the next piece, whose every line ends in "\n". */
  feed(text: string): void {
    this.#text = text;
    this.#at = 0;
  }

  /** Moves to the next line that is not blank. Returns false at the end of the piece. */
  findText(): boolean {
    while (this.#at < this.#text.length) {
      if (!this.atEndOfLine()) return true;
      this.#at++;
      this.line++;
    }
    return false;
  }

  /** Moves to the next line that is neither blank nor a comment. */
  findData(): boolean {
    while (this.findText()) {
      if (this.#text[this.#at] !== this.commentMark) return true;
      this.restOfLine();
    }
    return false;
  }

  /** Skips blanks, and tells whether the line has nothing more. */
  atEndOfLine(): boolean {
    let code = this.#text.charCodeAt(this.#at);
    while (isBlank(code)) code = this.#text.charCodeAt(++this.#at);
    return code === NEWLINE;
  }

  /** Returns what is left of the line, and stops at its end. */
  restOfLine(): string {
    const start = this.#at;
    return this.#text.slice(start, this.#at = this.#text.indexOf("\n", start));
  }

  /** Requires that nothing but a comment follows `what`. */
  endLine(what: string): void {
    if (this.atEndOfLine()) return;
    const rest = this.restOfLine();
    if (rest[0] !== this.commentMark) this.fail(`unexpected ${describe(rest)} after ${what}`);
  }

  /** Reads an integer from `min` to `max`. */
  integer(what: string, min: number, max: number): number {
    const value = this.number(what);
    if (Number.isInteger(value) && value >= min && value <= max) return value;
    this.fail(`${what} must be an integer from ${min} to ${max}, but is ${value}`);
  }

  /** Reads a number, correctly rounded. */
  number(what: string): number {
    if (this.atEndOfLine()) this.fail(`${what} is missing`);
    const text = this.#text, start = this.#at;
    let at = start, code = text.charCodeAt(at);
    const isNegative = code === MINUS;
    if (isNegative || code === PLUS) code = text.charCodeAt(++at);

    const firstDigit = at;
    let digits = 0, point = -1;
    for (;; code = text.charCodeAt(++at)) {
      if (code >= ZERO && code <= ZERO + 9) digits = 10 * digits + (code - ZERO);
      else if (code === POINT && point < 0) point = at;
      else break;
    }
    const decimals = point < 0 ? 0 : at - point - 1;
    const hasDigits = at - firstDigit > (point < 0 ? 0 : 1);
    const digitsEnd = at;
    while (code !== NEWLINE && !isBlank(code)) code = text.charCodeAt(++at);
    this.#at = at;

    // The quotient of two exact numbers is correctly rounded.
    if (hasDigits && at === digitsEnd && digits < 2 ** 53 && decimals < POWERS_OF_TEN.length) {
      return (isNegative ? -digits : digits) / POWERS_OF_TEN[decimals];
    }
    const word = text.slice(start, at);
    // Number() also reads "0x1f" and "0b1", which are no decimals.
    const isDecimal = hasDigits && (at === digitsEnd || (text.charCodeAt(digitsEnd) | 32) === 101);
    const value = isDecimal ? Number(word) : NaN;
    return Number.isFinite(value) ? value : this.#unusualNumber(word, what);
  }

  fail(problem: string, line: number = this.line): never {
    throw new InputError(`${this.source}, line ${line}: ${problem}`);
  }

  #unusualNumber(word: string, what: string): number {
    const value = parseNumber(word);
    if (value === undefined) {
      const hint = /^[+−-]?\d+,\d/.test(word) ? ": write decimals with a point" : "";
      this.fail(`${what} must be a number, but is ${describe(word)}${hint}`);
    }
    if (overflows(word, value)) this.fail(`${describe(word)} is too large for fp64`);
    return value;
  }
}

/** Reads a decimal number, an infinity or NaN, as people and programs write them. */
export function parseNumber(word: string): number | undefined {
  if (/^[+-]?\d+(\.\d*)?([eE][+-]?\d+)?$/.test(word)) return Number(word);
  const plain = word.replaceAll("−", "-").toLowerCase();
  if (/^[+-]?inf(inity)?$/.test(plain)) return plain[0] === "-" ? -Infinity : Infinity;
  if (/^[+-]?nan$/.test(plain)) return NaN;
  // Fortran marks an exponent with D or Q, and drops the letter before one of three digits.
  const parts = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|(?<=\.\d+)([+-]\d{3}))?$/.exec(
    plain,
  );
  return parts ? Number(`${parts[1]}e${parts[2] ?? parts[3] ?? 0}`) : undefined;
}

/** Whether a word of digits was read as an infinity. */
export function overflows(word: string, value: number): boolean {
  return Math.abs(value) === Infinity && /\d/.test(word);
}

/** Spaces, tabs, no-break spaces, stray byte-order marks, and DOS's end-of-file mark. */
function isBlank(code: number): boolean {
  if (code > SPACE) return code === 0xa0 || code === 0xfeff;
  return code === SPACE || code === 9 || code === 11 || code === 12 || code === 26;
}
