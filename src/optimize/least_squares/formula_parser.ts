/**
 * Formulas as people write them. JavaScript's grammar will not do: it refuses −x**2, and gives ^
 * the wrong meaning and rank.
 */

import {
  type Formula,
  FUNCTIONS,
  HYPOT,
  NEGATE,
  OPERATORS,
  type Rule,
  SQUARE,
  STEP_FUNCTIONS,
} from "../../autodiff/rules.ts";
import { describe, InputError } from "../../core/errors.ts";

const MOST_TOKENS = 4000, DEEPEST_NESTING = 200;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[\p{L}_$][\p{L}\p{N}_$.]*|`[^`]*`|\*\*|\S/gu;
const CLOSERS = new Map([["(", ")"], ["[", "]"]]);

const choose = (name: string, test: string): Rule => ({
  value: `Math.${name}(a, b)`,
  first: [`${test} ? 1 : 0`, `${test} ? 0 : 1`],
  second: [],
});
/** Those that take any number of arguments, two at a time. */
const FOLDED = new Map([["min", choose("min", "a <= b")], ["max", choose("max", "a >= b")], [
  "hypot",
  HYPOT,
]]);
const CALLABLE: ReadonlyMap<string, Rule> = new Map([
  ...FUNCTIONS,
  ...FOLDED,
  ...STEP_FUNCTIONS.map((name): [string, Rule] => {
    const first = name === "imul" ? ["0", "0"] : ["0"];
    return [name, { value: `Math.${name}(${name === "imul" ? "a, b" : "a"})`, first, second: [] }];
  }),
]);

/**
 * A model, and the left side of its `=` or `~` if it has one. An input is an index into the names.
 */
export interface Equation {
  response?: Formula;
  model: Formula;
}

export function parseEquation(text: string, names: readonly string[]): Equation {
  return new Parser(text, names).equation();
}

class Parser {
  readonly #tokens: RegExpExecArray[];
  #next = 0;
  #depth = 0;

  constructor(text: string, private readonly names: readonly string[]) {
    this.#tokens = text.replaceAll("−", "-").matchAll(TOKEN).take(MOST_TOKENS + 1).toArray();
    if (this.#tokens.length > MOST_TOKENS) {
      throw new InputError(`The formula has more than ${MOST_TOKENS} parts`);
    }
  }

  equation(): Equation {
    const first = this.#sum();
    const equation = this.#take("=", "~")
      ? { response: first, model: this.#sum() }
      : { model: first };
    if (this.#next < this.#tokens.length) this.#fail("an operator");
    return equation;
  }

  #sum(): Formula {
    return this.#chain(["+", "-"], () => this.#chain(["*", "/"], () => this.#signed()));
  }

  #chain(operators: string[], operand: () => Formula): Formula {
    let left = operand();
    for (let operator; (operator = this.#take(...operators));) {
      left = { rule: OPERATORS.get(operator)!, operands: [left, operand()] };
    }
    return left;
  }

  #signed(): Formula {
    if (++this.#depth > DEEPEST_NESTING) {
      throw new InputError(`The formula is nested more than ${DEEPEST_NESTING} deep`);
    }
    const sign = this.#take("+", "-"), operand = sign ? this.#signed() : this.#power();
    this.#depth--;
    return sign === "-" ? { rule: NEGATE, operands: [operand] } : operand;
  }

  #power(): Formula {
    const base = this.#atom();
    if (!this.#take("**", "^")) return base;
    const exponent = this.#signed();
    return "constant" in exponent && exponent.constant === 2
      ? { rule: SQUARE, operands: [base] }
      : { rule: OPERATORS.get("**")!, operands: [base, exponent] };
  }

  #atom(): Formula {
    const grouped = this.#bracketed(false);
    if (grouped) return grouped[0];
    const token = this.#tokens[this.#next]?.[0] ?? "";
    if (!/^(\.?\d|[\p{L}_$]|`.)/u.test(token)) this.#fail("a number, a name or a bracket");
    this.#next++;
    if (/^[.\d]/.test(token)) return { constant: Number(token) };

    const name = token.replaceAll("`", ""), input = this.names.indexOf(name);
    const operands = input < 0 || CALLABLE.has(name) ? this.#bracketed(true) : undefined;
    if (operands) return call(name, operands);
    if (input >= 0) return { input };
    if (name === "pi") return { constant: Math.PI };
    const known = [...this.names, "pi"].join(", ");
    throw new InputError(
      `The formula has the unknown name ${describe(name)}. The known names are ${known}`,
    );
  }

  #bracketed(isList: boolean): Formula[] | undefined {
    const closer = CLOSERS.get(this.#take(...CLOSERS.keys()) ?? "");
    if (!closer) return undefined;
    const items = [this.#sum()];
    while (isList && this.#take(",")) items.push(this.#sum());
    if (!this.#take(closer)) this.#fail(`"${closer}"`);
    return items;
  }

  #take(...wanted: string[]): string | undefined {
    const token = this.#tokens[this.#next]?.[0];
    return wanted.includes(token) ? (this.#next++, token) : undefined;
  }

  #fail(expected: string): never {
    const token = this.#tokens[this.#next];
    const found = token ? `has ${describe(token[0])} at character ${token.index + 1},` : "ends";
    throw new InputError(`The formula ${found} where ${expected} should be`);
  }
}

function call(name: string, operands: Formula[]): Formula {
  const rule = CALLABLE.get(name);
  if (!rule) {
    const known = [...CALLABLE.keys()].sort().join(", ");
    throw new InputError(
      `The formula calls the unknown function ${describe(name)}. The known functions are ${known}`,
    );
  }
  const count = rule.first.length;
  if (operands.length === count) return { rule, operands };
  if (FOLDED.has(name) && operands.length > count) {
    return operands.reduce((left, right) => ({ rule, operands: [left, right] }));
  }
  throw new InputError(
    `${name} takes ${count} argument(s), but the formula gives it ${operands.length}`,
  );
}
