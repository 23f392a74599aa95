/** The small language of parameters and loops in which a SIF file's data is written. */

import { describe, InputError } from "../../core/errors.ts";
import type { Card, Part } from "./card.ts";

/** Far more than the largest problems of CUTEst need, and over within seconds. */
const MOST_CARDS = 3e7, MOST_TURNS = 5e6, MOST_PARAMETERS = 5e6;

// deno-fmt-ignore
const FUNCTIONS = new Map<string, (x: number) => number>(Object.entries({
  ABS: Math.abs, SQRT: Math.sqrt, EXP: Math.exp, LOG: Math.log, LOG10: Math.log10,
  SIN: Math.sin, COS: Math.cos, TAN: Math.tan, ARCSIN: Math.asin, ARCCOS: Math.acos, ARCTAN: Math.atan,
  HYPSIN: Math.sinh, HYPCOS: Math.cosh, HYPTAN: Math.tanh,
}));

/** A name with the value that a card gives it. */
export type Entry = [name: string, value: number];

/** Runs the data part, and tells what the names and numbers of its cards stand for meanwhile. */
export class Interpreter {
  readonly #integers = new Map<string, number>();
  readonly #reals = new Map<string, number>();

  /** `settings` replace the values of cards marked $-PARAMETER. */
  constructor(
    private readonly cards: Part,
    private readonly settings: ReadonlyMap<string, number>,
  ) {
    const settable = new Set(
      cards.filter((card) => card.isSettable && /^[IR]E$/.test(card.code)).map((card) =>
        card.field(2)
      ),
    );
    for (const name of settings.keys()) {
      if (settable.has(name)) continue;
      throw new InputError(
        `This problem has no parameter "${name}". It has ${[...settable].join(", ") || "none"}`,
      );
    }
  }

  /** Yields the cards that declare something, as often as their loops repeat them. */
  *run(): Generator<Card, void> {
    const ends = matchLoops(this.cards),
      loops: { start: number; value: number; last: number; step: number }[] = [];
    for (let at = 0, work = 0; at < this.cards.length; at++) {
      const card = this.cards[at];
      if (++work > MOST_CARDS) card.fail(`the loops run for more than ${MOST_CARDS} lines`);
      if (this.#reals.size + this.#integers.size > MOST_PARAMETERS) {
        card.fail(`there are more than ${MOST_PARAMETERS} parameters`);
      }
      if (card.section === undefined && card.code === "DO") {
        const next = this.cards[at + 1],
          step = next.code === "DI" ? this.#integer(next, next.field(3)) : 1;
        if (step === 0) next.fail("a loop's step must not be 0");
        const [first, last] = [
          this.#integer(card, card.field(3)),
          this.#integer(card, card.field(5)),
        ];
        // Inner loops are taken to stay as long as they are now, so that the refusal comes at once.
        const turns = loops.reduce(
          (count, outer) => count * ((outer.last - outer.value) / outer.step + 1),
          (last - first) / step,
        );
        if ((last - first) / step > MOST_TURNS) {
          card.fail(`this loop would run more than ${MOST_TURNS} times`);
        }
        if (turns > 2 * MOST_CARDS) {
          card.fail(`these loops would run more than ${MOST_CARDS} lines`);
        }
        // The loop is entered at its end, where it is stepped and tested.
        loops.push({ start: at, value: first - step, last, step });
        at = ends[at];
      } else if (
        card.section !== undefined || !(this.#assign(card) || /^(DI|OD|ND)$/.test(card.code))
      ) yield card;

      for (let loop = loops.at(-1); loop && ends[loop.start] === at; loop = loops.at(-1)) {
        loop.value += loop.step;
        if ((loop.last - loop.value) * loop.step < 0) loops.pop();
        else {
          this.#integers.set(this.cards[loop.start].field(2), loop.value);
          at = loop.start;
        }
      }
    }
  }

  /** The name in a field. On X, Z and A cards, X(I,J) becomes X3,4. */
  name(card: Card, field: 2 | 3 | 5): string {
    const text = card.field(field), open = text.indexOf("(");
    if (open < 0 || !"XZA".includes(card.code[0] ?? " ")) return text;
    const close = text.lastIndexOf(")");
    if (close < open) card.fail(`${describe(text)} lacks its closing bracket`);
    const indices = text.slice(open + 1, close).split(",").filter(Boolean).map((index) =>
      this.#integer(card, index)
    );
    // A blank ends the name. In a few files of CUTEst a number begins after it, ahead of its own
    // field.
    return text.slice(0, open) + indices.join(",") + text.slice(close + 1).split(" ")[0];
  }

  /**
   * The card's value: on a Z card the parameter in field 5, and otherwise the number in field 4.
   */
  value(card: Card, fallback?: number): number {
    return card.code[0] === "Z" ? this.#real(card, 5) : card.number(4, fallback);
  }

  /** The names in fields 3 and 5, with their values. */
  entries(card: Card, fallback?: number): Entry[] {
    const entries: Entry[] = card.field(3)
      ? [[this.name(card, 3), this.value(card, fallback)]]
      : [];
    if (card.field(5) && card.code[0] !== "Z") {
      entries.push([this.name(card, 5), card.number(6, fallback)]);
    }
    return entries;
  }

  /** Carries out a card that sets a parameter. Returns false for any other card. */
  #assign(card: Card): boolean {
    const [kind, operation] = card.code, isInteger = kind === "I";
    if (!operation || !"IRA".includes(kind) || card.code === "IV") return false;
    const operand = (field: 3 | 5): number =>
      isInteger ? this.#integer(card, card.field(field)) : this.#real(card, field);
    const apply = (x: number): number => card.lookUp("function", FUNCTIONS, card.field(3))(x);
    const name = this.name(card, 2),
      setting = card.isSettable ? this.settings.get(name) : undefined;

    let value: number;
    // deno-fmt-ignore
    switch (operation) {
      case "E": value = setting ?? card.number(4); break;
      case "R": value = this.#real(card, 3); break;
      case "I": value = this.#integer(card, card.field(3)); break;
      case "A": value = card.number(4) + operand(3); break;
      case "S": value = card.number(4) - operand(3); break;
      case "M": value = card.number(4) * operand(3); break;
      case "D": value = card.number(4) / operand(3); break;
      case "=": value = operand(3); break;
      case "+": value = operand(3) + operand(5); break;
      case "-": value = operand(3) - operand(5); break;
      case "*": value = operand(3) * operand(5); break;
      case "/": value = operand(3) / operand(5); break;
      case "F": value = apply(card.number(4)); break;
      case "(": value = apply(operand(5)); break;
      default: card.unexpected("the setting of a parameter");
    }
    if (!Number.isFinite(value)) card.fail(`the parameter ${describe(name)} comes out as ${value}`);
    if (isInteger && operation === "E" && !Number.isInteger(value)) {
      card.fail(`${describe(name)} must be an integer, but is ${value}`);
    }
    (isInteger ? this.#integers : this.#reals).set(name, isInteger ? Math.trunc(value) + 0 : value);
    return true;
  }

  #integer(card: Card, name: string): number {
    return card.lookUp("integer parameter", this.#integers, name);
  }

  #real(card: Card, field: 3 | 5): number {
    return card.lookUp("real parameter", this.#reals, this.name(card, field));
  }
}

/**
 * For each DO, the position of the card that closes it: OD closes one loop, and ND all that are
 * open.
 */
function matchLoops(cards: Part): number[] {
  const ends: number[] = [], open: number[] = [];
  const checkClosed = (): void =>
    open.forEach((start) => cards[start].fail("this loop is never closed"));
  cards.forEach((card, at) => {
    if (card.section !== undefined) checkClosed();
    else if (card.code === "DO") open.push(at);
    else if (card.code === "OD" || card.code === "ND") {
      for (const start of open.splice(card.code === "OD" ? -1 : 0)) ends[start] = at;
    }
  });
  checkClosed();
  return ends;
}
